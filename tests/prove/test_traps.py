"""Statements built to draw a wrong verdict, each with the verdicts that would be wrong."""

import pytest
from sympy import (
    Abs,
    Derivative,
    Eq,
    Function,
    Ge,
    Gt,
    Integral,
    Le,
    Lt,
    Matrix,
    MatrixSymbol,
    Max,
    Ne,
    Or,
    Piecewise,
    Product,
    Q,
    Rational,
    Sum,
    Symbol,
    Trace,
    acos,
    asin,
    atan,
    binomial,
    cos,
    exp,
    factorial,
    floor,
    gamma,
    log,
    oo,
    pi,
    sign,
    sin,
    sqrt,
    symbols,
    tan,
    zeta,
)
from sympy import Identity as Eye

from kenzan.calculus.matrices import Gradient, MatrixIntegral, Scalar, Symmetric, matrix_function
from kenzan.claims import Identity, Inequality, Limit, Quoted, Rounded, Solution
from kenzan.prove import judge
from kenzan.prove._algebra import holds

x, y, s, t = symbols("x y s t", real=True)
a, b = symbols("a b", positive=True)
w = Symbol("w", nonnegative=True)
n, N = symbols("n N", integer=True, positive=True)
i, j, k = symbols("i j k", integer=True)
f, G = Function("f", real=True), Function("G")
whole, even = Function("whole", integer=True), Function("even", even=True)
nonzero, size = Function("nonzero", nonzero=True), Function("size", nonnegative=True)
A, B, S = MatrixSymbol("A", N, N), MatrixSymbol("B", N, N), Symmetric("S", N)
u, v = MatrixSymbol("u", N, 1), MatrixSymbol("v", N, 1)
p = matrix_function("p", N, 1)
tiny = Rational(1, 10**60)


def same(printed, derived, *domain, **rest):
    return Identity(printed=printed, derived=derived, domain=domain, **rest)


def true(relation, *domain, **rest):
    return Inequality(printed=relation, domain=domain, **rest)


def step(condition):
    return Piecewise((1, condition), (0, True))


FALSE = {
    # Branch cuts, and roots of squares.
    "arcsine of a sine": same(asin(sin(x)), x),
    "arccosine of a cosine": same(acos(cos(a)), a),
    "arctangent of a tangent": same(atan(tan(a)), a),
    "arctangents add": same(atan(a) + atan(b), atan((a + b) / (1 - a * b)), Ne(a * b, 1)),
    "power of a square": same((x**2) ** Rational(3, 2), x**3),
    "root of an expanded square": same(sqrt(a**2 - 2 * a * b + b**2), a - b),
    "half angle": same(sqrt((1 - cos(2 * x)) / 2), sin(x)),
    "nested root": same(sqrt(a + 1 - 2 * sqrt(a)), sqrt(a) - 1),
    "negative base, whole exponent": same(x**y * Abs(x), x**y * x, Ne(x, 0)),
    "gamma left of zero": same(gamma(x) * Abs(x + 40), gamma(x) * (x + 40)),
    # Special values of an integer.
    "orthogonality": same(Integral(cos(n * t) * cos(3 * t), (t, 0, pi)), 0),
    "zero to the zero": same(w ** (n - 1) * step(Eq(w, 0)), 0),
    "binomial past its row": same(binomial(n, 17) * step(n <= 17), 0),
    "Euler's one exception": true(Ne(n**2 - 82 * n + 1681, 0)),
    "parity": same((-1) ** (n * (n + 1) / 2), (-1) ** n),
    # Differences of 1e-60.
    "tiny term": same(log(1 + a), log(1 + a) + tiny * a),
    "tiny exponent": same(a ** (1 + tiny), a),
    "tiny change to a quadrature": same(
        Integral(exp(t**3), (t, 0, 1)), Integral(exp(t**3 * (1 + tiny)), (t, 0, 1))
    ),
    "tinier, and far out": same(exp(x) + tiny**2 * step(x > 1000), exp(x)),
    # Failure on a small part of the domain.
    "sliver between roots": true(Ge((x - 1234) * (x - 1234 - tiny), 0)),
    "sliver in two variables": true(Ge(((x - 7 * y - 11) ** 2 - tiny).expand(), 0)),
    "one irrational point": true(Ne(x**2, 2)),
    "irrational double root": true(Gt((x**2 - 2) ** 2, 0)),
    "transcendental crossing": true(Ne(exp(x), 2 + x)),
    "value at a guarded point": same(
        Piecewise((log(1 / (x - y**3 - y)), Ne(x, y**3 + y)), (5, True)),
        Piecewise((-log(x - y**3 - y), Ne(x, y**3 + y)), (7, True)),
    ),
    "function that may vanish": true(Gt(size(x), 0)),
    # Divergence.
    "harmonic series": same(Sum(1 / k, (k, 1, oo)), Sum(1 / k, (k, 2, oo)) + 1),
    "Grandi's series": same(Sum((-1) ** k, (k, 0, oo)), Rational(1, 2)),
    "zeta continued": same(Sum(k, (k, 1, oo)), -Rational(1, 12)),
    "geometric series too far": same(Sum(a**k / 10**k, (k, 0, oo)), 10 / (10 - a), Ne(a, 10)),
    "p-series too far": same(Sum(k**-a, (k, 1, oo)), zeta(a), Ne(a, 1)),
    "integral too far": same(Integral(exp(-(x + 9) * t), (t, 0, oo)), 1 / (x + 9), Ne(x, -9)),
    "integral across a pole": same(Integral(t**-2, (t, x + 9, 1)), 1 / (x + 9) - 1, Ne(x, -9)),
    "principal value": same(Integral(1 / t, (t, -1, 1)), 0),
    "odd integrand": same(Integral(t, (t, -oo, oo)), 0),
    "oscillation": same(Integral(sin(t), (t, 0, oo)), 1),
    "pole behind a guard": true(
        Gt(Integral(Piecewise((1 / (t + w), t + w > 0), (1, True)), (t, 0, 1)), 0, evaluate=False)
    ),
    "zero times divergence": same(Integral(t, (t, -1, 1)) * Integral(exp(t**2), (t, 0, oo)) + x, x),
    # Bound variables.
    "index caught by an inner sum": same(
        Sum(1 / Sum(k + i**2, (i, 1, 2)), (k, i, i)), Rational(1, 8), i > 0
    ),
    "argument caught by a product": same(
        G(k), factorial(3) ** 2, k > 0, where={G(x): Product(x * k, (k, 1, 3))}
    ),
    "argument caught by a derivative": same(G(y), 3 * y**2, where={G(x): Derivative(x * y**2, x)}),
    "parameter caught by an equation": Solution(
        printed=t, derived=Eq(Integral(f(x), (t, 0, 2)), 2), function=f(x)
    ),
    "moving jump": same(Derivative(Integral(step(t < x), (t, 0, 1)), x), 0, x > 0, x < 1),
    # Abbreviations and limits.
    "solution with hardly a value": Solution(
        printed=(-a) ** x, derived=Eq(a * f(a).diff(a), x * f(a)), function=f(a)
    ),
    "solution without a value": Solution(
        printed=log(-1 - x**2), derived=Eq(f(x).diff(x), 2 * x / (1 + x**2)), function=f(x)
    ),
    "limit with a near neighbour": Limit(
        printed=-1, derived=x / sqrt(x**2) * 1, variable=x, to=0, domain=[x < tiny]
    ),
    "limit at a special value": Limit(printed=0, derived=exp(-w * x), variable=x, to=oo),
    "number across a pole": Quoted(
        printed="0.0", derived=1 / (x - Rational(52, 100)), inputs={x: Rounded("0.5")}
    ),
    "number within a jump": Quoted(printed="0.5", derived=floor(x), inputs={x: Rounded("1.0")}),
    "number that is 0/0": Quoted(printed="0", derived=x / y, inputs={x: 0, y: 0}),
    # Matrices.
    "matrices commute": same((A + B) ** 2, A**2 + 2 * A * B + B**2),
    "true for size one": same(Trace(A * B), Trace(A) * Trace(B)),
    "symmetric product": same((S * A).T, S * A, Q.symmetric(A)),
    "gradient on a diagonal": same(Gradient(u.T * v, u), 2 * u, Eq(v, u)),
    "trace of the identity": same(Trace(Eye(N) + A), Trace(A) + 2),
    "negative base among matrices": same((-a) ** (2 * b) * u, a ** (2 * b) * u),
    "another range": same(
        MatrixIntegral(p(t), (t, w**2, a)), MatrixIntegral(p(t), (t, w, a)), a > w
    ),
    "square of a vector": true(Gt(Scalar(u.T * u), 0)),
}

TRUE = {
    "derivative at a patched point": same(Derivative(Piecewise((x, Ne(x, 0)), (0, True)), x), 1),
    "derivative at a kink": same(Derivative(Abs(x), x) ** 2, 1),
    "derivative where there is no function": same(Derivative(log(x), x), 1 / Abs(x)),
    "moving jump": same(Derivative(Integral(step(t < x), (t, 0, 1)), x), 1, x > 0, x < 1),
    "jump at a moving end": same(Derivative(Integral(sign(t), (t, -1, x)), x) ** 2, 1),
    "second derivative across a kink": same(
        Derivative(Integral(Abs(t - x), (t, 0, 1)), x, 2), 2, x > 0, x < 1
    ),
    "Leibniz's rule fails": same(Derivative(Integral(x**3 * exp(-(x**2) * t), (t, 0, oo)), x), 1),
    "zero times divergence": same(w * Integral(exp(-w * t), (t, 0, oo)), 1),
    "zero times no value": same(
        Integral(t, (t, -1, 1)) * log(x) + x, Integral(t**3, (t, -1, 1)) * log(x) + Abs(x)
    ),
    "whole function": true(Ge(whole(x) * (whole(x) - 1), 0)),
    "even function": true(Ge((even(k) - 1) ** 2, 1, evaluate=False)),
    "function without zeros": true(Gt(Abs(nonzero(x)) + Abs(nonzero(x) * x), 0, evaluate=False)),
    "function whose zero hides a logarithm": same(
        (f(y) - f(0)) * log(x) + x, (f(y) - f(0)) * log(x) + Abs(x)
    ),
    "condition on a whole range": true(Gt(Integral(f(t), (t, -9, 9)), 0), f(t) > 0),
    "condition that SymPy dropped": true(Gt(x + 1, y), a > 0, where={a: x - y}),
    "abbreviation named as a bound variable": same(
        Integral(t * y, (t, 0, 2)) + t, 3 * y, where={t: y}
    ),
    "condition without a value": true(Gt(x**2, 0), Eq(x, y), x / y > 0),
    "one by one": same(Matrix([[x]]), x),
    "list against a column": same([x, y], Matrix([x, y])),
    "gradient on a diagonal": same(Gradient(u.T * v, u), u, Eq(v, u)),
    "change of variable among matrices": same(
        MatrixIntegral(2 * f(2 * t) * p(2 * t), (t, 0, a)),
        MatrixIntegral(f(t) * p(t), (t, 0, 2 * a)),
    ),
    "empty sum": same(Sum(f(k), (k, n, n - 1)), 0),
    "reversed integral": true(Lt(Integral(exp(t**3), (t, a, 0)), 0, evaluate=False)),
    "cancellation": same(log(1 + exp(-1000 - a)) + 1000 + a, log(1 + exp(1000 + a))),
    "three nested sums": same(
        Sum(Sum(Sum(f(j) * k + i * j, (i, 1, 2)), (j, 1, n)), (k, 1, 3)),
        Sum(12 * f(j) + 9 * j, (j, 1, n)),
    ),
}


@pytest.mark.parametrize("statement", FALSE.values(), ids=FALSE)
def test_false_statement_is_neither_proved_nor_confirmed(statement):
    judgement = judge(statement)
    assert judgement.verdict in ("refuted", "undecided"), judgement.evidence


@pytest.mark.parametrize("statement", TRUE.values(), ids=TRUE)
def test_statement_that_is_true_wherever_it_has_a_value_is_not_refuted(statement):
    judgement = judge(statement)
    assert judgement.verdict != "refuted", judgement.counterexample


def unevaluated(kind, left, right):
    return kind(left, right, evaluate=False)


NOT_THEOREMS = {
    "negative base": (Ge(x**y, 0), [Eq(y, 1)]),
    "negative base, open exponent": (Ge(x**y, 0), []),
    "disjunct without a value": (Ne(x, 0), [Or(Eq(x, 0), 1 / x > 0)]),
    "logarithm in a disjunct": (Ne(x, 0), [Or(log(x) > 1, Le(x * (1 + y**2), 0))]),
    "function that is zero": (
        Eq(x, 1),
        [unevaluated(Ge, Function("nil", zero=True)(y) * (x - 1), 0)],
    ),
    "index caught by an inner sum": (
        Eq(Sum(1 / Sum(k + i**2, (i, 1, 2)), (k, i, i)), 1 / Sum(i + i**2, (i, 1, 2))),
        [],
    ),
    "sign of a reversed integral": (unevaluated(Ge, Integral(exp(t**3), (t, 0, x)), 0), []),
    "sign of an empty integral": (unevaluated(Gt, Integral(exp(t**3), (t, 0, w)), 0), []),
    "real number taken for whole": (Ge(x, 1), [x > 0, Eq(2 * x, k)]),
    "root of a product": (Eq(sqrt(x * y), sqrt(Abs(x)) * sqrt(Abs(y)) * sign(x)), []),
    "bound that may be zero": (Gt(w, 0), [x >= 0, x <= w]),
    "maximum at a tie": (Gt(Max(x, y), x), [y >= x]),
}


@pytest.mark.parametrize(("goal", "domain"), NOT_THEOREMS.values(), ids=NOT_THEOREMS)
def test_exact_test_proves_nothing_false_without_the_spot_check(goal, domain):
    assert not holds(goal, domain)
