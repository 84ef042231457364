"""Matrix claims of symbolic size: true identities, traps, and shapes that do not fit."""

import json
from pathlib import Path
from random import Random

import pytest
import sympy
from sympy import (
    Basic,
    BlockMatrix,
    Determinant,
    Eq,
    Function,
    Ge,
    ImmutableMatrix,
    Integral,
    Inverse,
    MatMul,
    MatrixSymbol,
    Q,
    Trace,
    Transpose,
    ZeroMatrix,
    exp,
    log,
    sqrt,
    symbols,
)

from kenzan.calculus.matrices import (
    Gradient,
    Hessian,
    LooseProduct,
    LooseSum,
    MatrixIntegral,
    MatrixSum,
    Scalar,
    Symmetric,
    derivative,
    expanded,
    invertible,
    matrix_function,
    scalar_function,
)
from kenzan.claims import Identity, Inequality, Solution
from kenzan.prove import judge

N, M = symbols("N M", integer=True, positive=True)
s, t = symbols("s t", real=True)
A, B, C = (MatrixSymbol(name, N, N) for name in "ABC")
x, y = (MatrixSymbol(name, N, 1) for name in "xy")
R, S, ONE = MatrixSymbol("R", N, M), Symmetric("S", N), sympy.Identity(N)
f, b = scalar_function("f"), matrix_function("b", N, 1)
g, SPAN, k = Function("g", real=True), (t, 0, 3), symbols("k", integer=True)
STACK = BlockMatrix([[x.T], [A]])


def verdict(printed, derived, *domain):
    return judge(Identity(printed=printed, derived=derived, domain=domain))


@pytest.mark.parametrize(
    "case",
    [
        (Transpose(A * B), B.T * A.T),
        ((A + B) ** 2, A**2 + A * B + B * A + B**2),
        (x.T * A * y, Scalar(y.T * A.T * x)),
        (x.T * S * y, y.T * S * x),
        (x.T * A * y, y.T * A * x, Eq(A.T, A)),
        (Trace(A * B * C), Trace(C.T * B.T * A.T)),
        (Trace(A * x * y.T), y.T * A * x),
        (Trace(R * R.T), Trace(R.T * R)),
        (Trace(s * ONE), s * N),
        (Trace(B.I * A * B), Trace(A), invertible(B)),
        (Inverse(A * B), B.I * A.I),
        (Inverse(s * R * R.T + s * A), Inverse(R * R.T + A) / s),
        (Inverse(Transpose(A + B)), Transpose(Inverse(B + A))),
        (A.I - B.I, A.I * (B - A) * B.I),
        (A * (A + B * C).I + B * C * (A + B * C).I, ONE, invertible(A + B * C)),
        (
            (ONE + A * B).I * A,
            A * (ONE + B * A).I,
            invertible(ONE + A * B),
            invertible(ONE + B * A),
        ),
        (Determinant(A * B.T), Determinant(B) * Determinant(A)),
        (STACK.T * STACK, x * x.T + A.T * A),
        (Trace(STACK * STACK.T), Scalar(x.T * x) + Trace(A.T * A)),
        (LooseProduct(A, x.T, y), Scalar(y.T * x) * A),
        (A * B, B * A, Eq(N, 1)),
        (A * B, B * A, Eq(B, A**2)),
        (Gradient(exp(Scalar(x.T * S * x)), x), 2 * exp(Scalar(x.T * S * x)) * S * x),
        (
            Hessian(log(1 + Scalar(x.T * x)) + f(x), x).T,
            Hessian(f(x) + log(1 + Scalar(x.T * x)), x),
        ),
        (derivative(Inverse(A + t * B), t), -(A + t * B).I * B * (A + t * B).I),
        (LooseSum(A * B, -A * B), 0),
        (S * A.T, Transpose(A * S.T), Q.symmetric(S)),
        (Trace(A * B), Trace(A * B.T), Q.symmetric(A), Q.positive_definite(A)),
        (
            MatrixIntegral(g(t) * A * b(t) + x, SPAN),
            A * MatrixIntegral(g(s) * b(s), (s, 0, 3)) + 3 * x,
        ),
        (Integral(Scalar(x.T * b(t)), SPAN), Scalar(MatrixIntegral(b(t).T, SPAN) * x)),
        (MatrixIntegral(Scalar(x.T * b(t)) * b(t), SPAN), MatrixIntegral(b(t) * b(t).T, SPAN) * x),
        (MatrixSum(A * b(k), (k, 1, M)), A * MatrixSum(b(k), (k, 1, M))),
    ],
    ids=str,
)
def test_true_identities_are_proved_for_every_size(case):
    judgement = verdict(*case)
    assert judgement.verdict == "proved", judgement.evidence


@pytest.mark.parametrize(
    "case",
    [
        (A * B, B * A),
        (S * A, A * S),
        (Transpose(A * B), A.T * B.T),
        ((A + B) ** 2, A**2 + 2 * A * B + B**2),
        (x.T * A * y, y.T * A * x),
        (x * y.T, y * x.T),
        (x * x.T, Scalar(x.T * x) * ONE),
        (Trace(A * B * C), Trace(B * A * C)),
        (Trace(A * B), Trace(A) * Trace(B)),
        (Trace(A * A), Trace(A * A.T)),
        (Trace(ONE), 2),
        (Inverse(A * B), A.I * B.I),
        (Inverse(A + B), A.I + B.I),
        (A.I, A.T.I),
        (R * Inverse(R.T * R) * R.T, ONE),
        (Determinant(s * A), s * Determinant(A)),
        (Determinant(-A), Determinant(A)),
        (Gradient(x.T * A * x, x), 2 * A * x),
        (sqrt(Scalar(x.T * y) ** 2), Scalar(x.T * y)),
        (f(x), f(y)),
        (b(s), b(t)),
        (MatrixIntegral(g(t) * b(t), SPAN), MatMul(g(t), MatrixIntegral(b(t), SPAN))),
        (
            MatrixIntegral(b(t) * b(t).T, SPAN) * 3,
            MatrixIntegral(b(t), SPAN) * MatrixIntegral(b(t), SPAN).T,
        ),
        (MatrixSum(b(k), (k, 1, M)), M * b(1)),
        (A * S, S * A, Q.symmetric(A), Q.positive_definite(A)),
        # Cayley-Hamilton at N = 2 alone.
        (A**2 + Determinant(A) * ONE, Trace(A) * A),
    ],
    ids=str,
)
def test_traps_are_refuted(case):
    judgement = verdict(*case)
    assert judgement.verdict == "refuted", judgement.evidence
    assert "explicit" in judgement.evidence


def test_a_counterexample_can_be_checked_by_hand():
    example = verdict(x.T * A * y, y.T * A * x).counterexample
    at = {name: sympy.Matrix(json.loads(example.point[name])) for name in "Axy"}
    assert str((at["x"].T * at["A"] * at["y"])[0]) == example.printed
    assert str((at["y"].T * at["A"] * at["x"])[0]) == example.derived


@pytest.mark.parametrize(
    ("printed", "derived", "cause"),
    [
        (x, x.T, "one side is N×1 and the other 1×N"),
        (LooseSum(s, x), x, "adds scalar and N×1"),
        (LooseProduct(x, A), x, "multiplies N×1 by N×N"),
        (LooseSum(R, A), A, "adds N×M and N×N"),
        (Scalar(A * x), s, "uses N×1 as a scalar"),
        (Trace(R), s, "trace of N×M"),
        (LooseProduct(MatrixSymbol("P", 2, 3), MatrixSymbol("P", 2, 3)), s, "2×3 by 2×3"),
    ],
)
def test_shapes_that_do_not_fit_are_refuted(printed, derived, cause):
    judgement = verdict(printed, derived)
    assert judgement.verdict == "refuted"
    assert cause in judgement.evidence


def test_shapes_fit_where_the_domain_makes_them():
    assert verdict(x, x.T, Eq(N, 1)).verdict == "proved"
    assert verdict(Transpose(R * R.T + A), R * R.T + A.T, Eq(M, N)).verdict == "proved"


def test_an_inverse_that_only_one_side_needs_is_no_proof():
    assert verdict(MatMul(A, A.I), ONE).verdict == "undecided"
    assert verdict(MatMul(A, A.I), ONE, invertible(A)).verdict == "proved"


def test_a_truth_of_one_size_is_only_confirmed():
    assert verdict(A**2 + Determinant(A) * ONE, Trace(A) * A, Eq(N, 2)).verdict == "confirmed"


def test_a_condition_that_cannot_be_sampled_never_refutes():
    assert verdict(A * B * A, A * A * B, Eq(A * B, B * A)).verdict in ("confirmed", "undecided")


def test_a_positive_definite_matrix_is_sampled_as_one():
    claim = Inequality(printed=Ge(Scalar(x.T * S * x), 0), domain=[Q.positive_definite(S)])
    assert judge(claim).verdict == "confirmed"


def test_an_integral_is_not_evaluated_as_if_its_variable_were_a_step():
    assert verdict(MatrixIntegral(t**2 * x, SPAN), 9 * x).verdict in ("proved", "confirmed")
    assert verdict(MatrixIntegral(t**2 * x, SPAN), 8 * x).verdict == "refuted"


def test_blocks_that_do_not_fit_are_refuted_by_shape():
    crooked = Basic.__new__(BlockMatrix, ImmutableMatrix([[A, x.T]]))
    assert "shapes do not fit" in verdict(crooked, BlockMatrix([[A, x]])).evidence


def test_equal_arguments_give_an_unknown_function_equal_values():
    assert verdict(b(s), b(t), Eq(s, t)).verdict in ("proved", "confirmed")


def test_inequalities_between_scalars():
    assert judge(Inequality(printed=Ge(Scalar(x.T * A.T * A * x), 0))).verdict == "proved"
    assert judge(Inequality(printed=Ge(Scalar(x.T * S * x), 0))).verdict == "refuted"


def test_solutions():
    def solves(function, solution, *equations):
        return judge(Solution(function=function, printed=solution, derived=equations)).verdict

    heat = Eq(Trace(Hessian(f(t, x), x)), sympy.Derivative(f(t, x), t))
    assert solves(f(t, x), Scalar(x.T * x) + 2 * N * t, heat) == "proved"
    assert solves(f(t, x), Scalar(x.T * x) + 2 * t, heat) == "refuted"
    growth = Eq(derivative(b(t), t), b(t) + x), Eq(b(0), ZeroMatrix(N, 1), evaluate=False)
    assert solves(b(t), (exp(t) - 1) * x, *growth) == "proved"
    assert solves(b(t), exp(t) * x - x + exp(t) * y, *growth) == "refuted"


def test_the_example_of_the_docs():
    page = (Path(__file__).parents[2] / "docs/matrices.md").read_text(encoding="utf-8")
    exec(page.split("```")[1].removeprefix("python"), {})


def random_square(random, depth):
    if not depth:
        return random.choice([A, B, S, ONE, x * y.T, x * x.T])
    one, other = random_square(random, depth - 1), random_square(random, random.randrange(depth))
    return random.choice(
        [
            sympy.MatAdd(one, MatMul(-2, other)),
            MatMul(one, other),
            Transpose(one),
            Inverse(sympy.MatAdd(one, MatMul(7, ONE))),
            MatMul(Trace(one), other),
        ]
    )


def explicit(node, at):
    """SymPy's own arithmetic on explicit matrices."""
    if node in at:
        return at[node]
    parts = [explicit(part, at) for part in node.args]
    rules = {
        Scalar: lambda m: m[0],
        Trace: lambda m: m.trace(),
        Transpose: lambda m: m.T,
        Inverse: lambda m, _: m.inv(),
        sympy.MatPow: lambda m, n: m**n,
        sympy.MatAdd: lambda first, *rest: sum(rest, first),
        MatMul: lambda *factors: sympy.prod(factors),
        ZeroMatrix: sympy.zeros,
    }
    return rules.get(type(node), node.func)(*parts) if parts else node


@pytest.mark.parametrize("seed", range(25))
def test_the_normal_form_and_its_gradient_agree_with_explicit_matrices(seed):
    random = Random(seed)
    expression = random_square(random, 3)
    at = {m: sympy.randMatrix(2, 2, 1, 9, prng=random) / 11 for m in (A, B)}
    at |= {S: at[B] + at[B].T + at[A] * at[A].T, ONE: sympy.eye(2), N: sympy.Integer(2)}
    at |= {x: sympy.Matrix([2, -3]) / 5, y: sympy.Matrix([1, 4]) / 3}
    assert explicit(expanded(expression), at) == explicit(expression, at)

    scalar, step = Scalar(MatMul(y.T, expression, x)), sympy.Matrix([3, 1]) / 10**30
    ahead, behind = (explicit(scalar, {**at, x: at[x] + sign * step}) for sign in (1, -1))
    slope = explicit(derivative(scalar, x), at)
    assert abs((ahead - behind) / 2 - slope.dot(step)) < sympy.Rational(1, 10**70)
