import pytest
import sympy
from sympy import Derivative, Function, MatAdd, MatMul, MatrixSymbol, Symbol, Trace, exp, symbols

from kenzan.calculus.matrices import (
    LooseProduct,
    LooseSum,
    MatrixIntegral,
    Scalar,
    matrix_function,
)
from kenzan.prove._display import formula

a, b, t = symbols("a b t", real=True)
N = Symbol("N", integer=True, positive=True)
A, x, y = MatrixSymbol("A", N, N), MatrixSymbol("x", N, 1), MatrixSymbol("y", N, 1)
p, f = matrix_function("p", N, 1), Function("f")
SHOWN = [
    (MatAdd(A * x, MatMul(-a / b, y)), "-(a/b)*y + A*x", r"- \frac{a}{b} y + A x"),
    (LooseSum(x, MatMul(-a / b, y), -b), "x - (a/b)*y - b", r"x - \frac{a}{b} y - b"),
    (a + Scalar(x.T * y), "a + x.T*y", "a + x^{T} y"),
    (a - Scalar(-x.T * y), "a + x.T*y", "a + x^{T} y"),
    (a - Scalar(x.T * x + x.T * y), "a - (x.T*x + x.T*y)", "a - (x^{T} x + x^{T} y)"),
    (Scalar(x.T * y) ** 2, "(x.T*y)**2", "(x^{T} y)^{2}"),
    (LooseProduct(LooseProduct(a, x), LooseSum(b, y)), "a*x*(b + y)", "a x (b + y)"),
    (LooseProduct(A, LooseProduct(x.T, y)), "A*(x.T*y)", "A (x^{T} y)"),
    (LooseProduct(x, -a, 2), "x*(-a)*(2)", "x (- a) (2)"),
    (LooseProduct(-(a + b), x), "(-a - b)*x", "(- a - b) x"),
    (Trace(LooseProduct(x, y.T)), "Trace((x*y.T))", r"\operatorname{tr}(x y^{T})"),
    (p(t).T, "p(t).T", "p{(t )}^{T}"),
    (
        LooseProduct(Derivative(f(t), t), x),
        "Derivative(f(t), t)*x",
        r"(\frac{d}{d t} f{(t )}) x",
    ),
    (
        MatrixIntegral(t * x, (t, 0, 1)),
        "Integral(t*x, (t, 0, 1))",
        r"\int\limits_{0}^{1} t x\, dt",
    ),
    (
        MatrixIntegral(x + y, (t, 0, 1)),
        "Integral((x + y), (t, 0, 1))",
        r"\int\limits_{0}^{1} (x + y)\, dt",
    ),
]


@pytest.mark.parametrize(("expression", "text", "latex"), SHOWN, ids=[row[1] for row in SHOWN])
def test_matrix_formula_has_the_brackets_that_it_needs(expression, text, latex):
    shown = formula(expression)
    assert (shown.text, shown.latex.replace(r"\left", "").replace(r"\right", "")) == (text, latex)


def test_a_remembered_part_prints_as_sympy_prints_it_in_every_place():
    part = (a - b) / (1 + exp(-t))
    for whole in (part, -part, part**2, 1 / part - part, exp(part) * part, 1 - a * (part + b)):
        shown = formula(whole)
        assert (shown.text, shown.latex) == (str(whole), sympy.latex(whole))
        assert shown.typeset == sympy.pretty(whole, use_unicode=True, num_columns=96)
