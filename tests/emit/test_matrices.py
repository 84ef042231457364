"""Emitted matrix expressions, on mpmath's matrices and on balls."""

import pytest
import sympy
from mpmath import mp
from sympy import Determinant, Identity, Inverse, MatrixSymbol, Trace, ZeroMatrix, exp, symbols

from kenzan.calculus.matrices import Scalar
from kenzan.certify import BALLS, evaluate
from kenzan.emit._module import Function, render_module
from kenzan.errors import InputError

N, s = symbols("N s")
A, B, x = MatrixSymbol("A", N, N), MatrixSymbol("B", N, N), MatrixSymbol("x", N, 1)
GIVEN = ("1/3", [[1, 2], [3, 5]], [[2, -1], [7, 4]], [3, -2])


def emitted(body, arguments=(s, A, B, x)):
    module = {}
    exec(render_module([Function("f", arguments, body)], "test", "test"), module)
    return module["f"]


@pytest.mark.parametrize(
    "build",
    [
        lambda s, A, B, x, one, scalar: A * B.T - s * B * A + one / 3,
        lambda s, A, B, x, one, scalar: -(A + s * B).inv().T * x,
        lambda s, A, B, x, one, scalar: (1 - s) * A**3 * (B + A).inv() * (A + B).T,
        lambda s, A, B, x, one, scalar: exp(s / scalar(x.T * A * x)) * x * x.T - A,
        lambda s, A, B, x, one, scalar: (Trace(A * B) + Determinant(A + B)) * A,
    ],
)
def test_both_contexts_agree_with_explicit_matrices(build):
    function = emitted(build(s, A, B, x, Identity(N), Scalar))
    explicit = [sympy.Rational(GIVEN[0]), *map(sympy.ImmutableMatrix, GIVEN[1:])]
    expected = sympy.Matrix(build(*explicit, sympy.eye(2), lambda m: m[0]).doit()).evalf(45)
    certified = evaluate(lambda: function(*GIVEN, ctx=BALLS).tolist(), digits=40)
    with mp.workdps(45):
        plain = function(*GIVEN)
        for i in range(expected.rows):
            for j in range(expected.cols):
                assert mp.almosteq(plain[i, j], mp.mpf(expected[i, j]), 1e-40)
                assert mp.almosteq(mp.mpf(str(certified[i][j])), mp.mpf(expected[i, j]), 1e-38)


def test_sizes_come_from_the_arguments():
    size, zero = emitted((1 / N, ZeroMatrix(N, 1)))(*GIVEN, ctx=BALLS)
    assert (size, zero.tolist()) == (BALLS.convert("1/2"), [[0], [0]])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (Inverse(MatrixSymbol("C", N, N)), "not an argument"),
        (Identity(sympy.Symbol("M")), "no argument has the size"),
        (x * A, "do not fit"),
        (Scalar(A * x), "do not fit"),
        (A**s, "whole powers"),
    ],
)
def test_refusals(body, cause):
    with pytest.raises(InputError, match=cause):
        emitted(body)
