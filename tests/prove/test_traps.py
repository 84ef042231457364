"""Statements built to draw a wrong verdict, each with the verdicts that would be wrong."""

import pytest
from sympy import (
    Abs,
    Derivative,
    Eq,
    Function,
    Ge,
    Gt,
    Heaviside,
    IndexedBase,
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
    ceiling,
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
    sinh,
    sqrt,
    symbols,
    tan,
    zeta,
)
from sympy import Identity as Eye

from kenzan.calculus.matrices import (
    Gradient,
    LooseProduct,
    MatrixIntegral,
    Scalar,
    Symmetric,
    matrix_function,
    scalar_function,
)
from kenzan.claims import Identity, Inequality, Limit, Quoted, Rounded, Solution
from kenzan.errors import InputError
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
p, V = matrix_function("p", N, 1), scalar_function("V")
tiny = Rational(1, 10**60)


def same(printed, derived, *domain, **rest):
    return Identity(printed=printed, derived=derived, domain=domain, **rest)


def true(relation, *domain, **rest):
    return Inequality(printed=relation, domain=domain, **rest)


def step(condition):
    return Piecewise((1, condition), (0, True))


def tends(printed, derived, to, *domain, side="+"):
    return Limit(printed=printed, derived=derived, variable=x, to=to, domain=domain, side=side)


def times_u(*scalars):
    """SymPy's own product would carry out the derivatives."""
    return LooseProduct(*scalars, u)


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
    "logarithm with a base": same(log(a, 2, evaluate=False), log(a)),
    "logarithm cancelled by a hyperbolic sine": same(sinh(log(x)), (x - 1 / x) / 2),
    # Special values of an integer.
    "mean of no terms": same(Sum(1 / (n - 37), (k, 38, n)), 1, n >= 37),
    "shifted means of no terms": same(
        Sum(k / (n - 37), (k, 38, n)) - Sum(k / (n - 37), (k, 37, n - 1)), 1, n >= 37
    ),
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
    "dip of the gamma function": true(Gt(gamma(a), Rational(8857, 10000))),
    "dip of a power": true(Ge(a**a, Rational(6923, 10000))),
    "dip in two variables": true(Ge(a**a + (b - exp(a)) ** 2, Rational(6923, 10000))),
    "touch at pi": true(Gt(1 + cos(x), 0)),
    "touch at a logarithm": true(Gt((exp(x) - 3) ** 2, 0)),
    "touch at a cube root": true(Gt((x**3 - 2) ** 2, 0)),
    "touch with a kink": true(Gt(Abs(x**2 - 2), 0, evaluate=False)),
    "step at an irrational point": same(Heaviside(x**2 - 2) ** 2, Heaviside(x**2 - 2)),
    "sign at a logarithm": same(sign(exp(x) - 3) ** 2, 1),
    "first stair, far out": same(floor(n / 97), 0),
    "series with a pole, which printing must not add up": same(
        Sum(1 / (k * (k - 17)), (k, 1, oo)), Sum(1 / (k * (k - 17)), (k, 2, oo)) - Rational(1, 16)
    ),
    "equation with a zero slope": same(x, 1, Eq(x * y, y)),
    "equation with a common factor": same(y, s, Eq(x * y, x * s)),
    "uniform density on a point": same(Integral(1 / (y - x), (t, x, y)), 1),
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
    "limit where a sum vanishes": tends(0, x / (x + w), 0),
    "limit of a derivative without a function": tends(-1, Derivative(log(x), x), -1),
    "limit that the domain bars": tends(0, x, 0, x > tiny),
    "number without a logarithm": Quoted(printed="-0.75", derived=sinh(log(x)), inputs={x: -2}),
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
    "short vector": true(Ge(Scalar(u.T * u) ** 2, Scalar(u.T * u), evaluate=False)),
    "long vector": same(Max(Scalar(u.T * v), -1000), Scalar(u.T * v)),
    "small value of a function of a vector": true(Ge(V(u) ** 2, V(u), evaluate=False)),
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
    "logarithm in a hyperbolic sine": same(sinh(log(x)), (Abs(x) - 1 / Abs(x)) / 2),
    "logarithm with a base": same(Derivative(log(a, 2, evaluate=False), a), 1 / (a * log(2))),
    "step at a moving end": same(Derivative(Integral(floor(t), (t, 0, x)), x), ceiling(x) - 1),
    "jump at an inner end": same(Derivative(Integral(sign(s), (s, 0, x), (t, 0, 1)), x) ** 2, 1),
    "condition on a derivative without a function": same(x, Abs(x), Derivative(log(x), x) ** 2 > 0),
    "condition on a derivative at a kink": true(Ne(x, 0), Derivative(Abs(x), x) < 1),
    "condition on the solution": Solution(
        printed=x, derived=Eq(Abs(f(x)), x), function=f(x), domain=[f(x) > 0]
    ),
    "limit from outside the domain": tends(-y, Abs(y) + x, 0, x >= y),
    "limit that only zero allows": tends(0, y + 1 / x, oo, x * y <= 1, y >= 0),
    "limit where there is no function": tends(Abs(y), y + exp(-x) * log(y), oo),
    "derivative without a function, among matrices": same(
        times_u(Derivative(log(x), x)), u / Abs(x)
    ),
    "jump at a moving end, among matrices": same(
        times_u(Derivative(Integral(sign(t), (t, -1, x)), x) ** 2), u
    ),
    "derivative along a ray": same(
        Derivative(Scalar(u.T * u) * t, t), Scalar(u.T * u), Eq(u, t * v)
    ),
    "gradient at a multiple": same(Gradient(V(2 * u), u), Gradient(V(2 * u) + 1, u)),
    "integral of a derivative among matrices": same(
        MatrixIntegral(times_u(Derivative(f(t), t)), (t, 0, 1)), (f(1) - f(0)) * u
    ),
    "condition on a whole range, among matrices": true(
        Ge(Integral(f(t) * Scalar(u.T * u), (t, -9, 9)), 0, evaluate=False), f(t) > 0
    ),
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


WITHOUT_A_VALUE_SOMEWHERE = {
    "root of a product": tends(0, sqrt(x * y), 0),
    "root that ends at the limit": tends(0, sqrt(w - x) - sqrt(w), 0),
    "root that ends just short of the limit": tends(0, x * sqrt(x - tiny), 0),
    "logarithm of a parameter": tends(0, exp(-x) * log(y), oo),
    "empty mean": same(Sum(1 / (n**2 - 37 * i), (k, 37 * i + 1, n**2)), 1, n**2 >= 37 * i),
    "step at a moving end": same(Derivative(Integral(floor(t), (t, 0, x)), x), floor(x)),
    "root's slope among matrices": same(
        times_u(Derivative(sqrt(x - 17), x), 2 * sqrt(x - 17)), u, x >= 17
    ),
}


@pytest.mark.parametrize("case", WITHOUT_A_VALUE_SOMEWHERE)
def test_statement_that_lacks_a_value_somewhere_is_not_proved_outright(case):
    judgement = judge(WITHOUT_A_VALUE_SOMEWHERE[case])
    assert judgement.verdict != "refuted"
    assert judgement.verdict != "proved" or judgement.provided


THEOREMS = {
    "derivative at another symbol": same(Derivative(x * y, x), y, where={x: y}),
    "derivative at a number": same(Derivative(s, x), 2, where={x: 1, s: x**2}),
    "denominator with a slope": tends(1 / y, x / (exp(y * x) - 1), 0, Ne(y, 0), side="+-"),
    "denominator with a third derivative": tends(6, x**3 / (x - sin(x)), 0, side="+-"),
    "base that ends up positive": tends(exp(y), (1 + x * y) ** (1 / x), 0),
}


@pytest.mark.parametrize("statement", THEOREMS.values(), ids=THEOREMS)
def test_theorem_beside_a_trap_is_proved(statement):
    judgement = judge(statement)
    assert (judgement.verdict, judgement.provided) == ("proved", ())


def test_limit_is_refuted_where_the_variable_can_approach():
    assert judge(tends(1, y + x, 0, x > y)).counterexample.point["y"].startswith("-")


def test_inequality_that_is_tight_only_at_an_edge_is_confirmed():
    assert judge(true(Gt(a, atan(a)))).verdict == "confirmed"


def test_indexed_symbols_are_refused_since_equal_indices_would_get_different_values():
    sequence = IndexedBase("X", real=True)
    with pytest.raises(InputError, match="X is indexed"):
        judge(same(sequence[i], sequence[j], Eq(i, j)))


@pytest.mark.parametrize(
    "statement",
    [
        same(G(-b), -b, where={G(a): sqrt(a**2)}),
        same(G(Rational(1, 2)), 0, where={G(n): sin(pi * n)}),
        Solution(printed=sqrt(a**2), derived=Eq(f(-b), -b), function=f(a)),
    ],
)
def test_function_is_refused_at_an_argument_that_its_parameter_cannot_be(statement):
    with pytest.raises(InputError, match="is declared"):
        judge(statement)


def test_quoted_number_refuses_inputs_that_break_an_abbreviation():
    with pytest.raises(InputError, match="breaks the assumption a >= 0"):
        judge(Quoted(printed="1", derived=Abs(a) / a, where={a: x}, inputs={x: -1}))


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
