"""Identities and inequalities: what must be proved, refuted, or left open."""

import pytest
from sympy import (
    Abs,
    Derivative,
    E,
    Eq,
    Function,
    Ge,
    Gt,
    Integral,
    Le,
    Lt,
    Matrix,
    Max,
    Min,
    Ne,
    Or,
    Piecewise,
    Rational,
    Sum,
    Symbol,
    atan,
    binomial,
    cos,
    cosh,
    erf,
    exp,
    factorial,
    floor,
    gamma,
    log,
    oo,
    pi,
    sin,
    sinh,
    sqrt,
    symbols,
    tan,
)

from kenzan.calculus import Phi
from kenzan.claims import Identity, Inequality
from kenzan.errors import InputError
from kenzan.prove import _relations, judge

x, y, z, t = symbols("x y z t", real=True)
a, b, c = symbols("a b c", positive=True)
w = Symbol("w", nonnegative=True)
n, m = symbols("n m", integer=True, positive=True)
k = Symbol("k", integer=True)
f, g = Function("f", real=True), Function("g", positive=True)
half, tiny = Rational(1, 2), Rational(1, 10**60)


def identity(printed, derived, *domain):
    return judge(Identity(printed=printed, derived=derived, domain=domain))


TRUE = {
    "rational": (1 / a + 1 / b, (a + b) / (a * b)),
    "exponents add": (exp(x / (1 + a)) * exp(a * x / (1 + a)), exp(x)),
    "finer exponential": (
        (exp(x / 2) + exp(x / 3)) ** 2,
        exp(x) + 2 * exp(5 * x / 6) + exp(2 * x / 3),
    ),
    "logarithms": (log((a**2 + 2 * a * b + b**2) / 12), 2 * log(a + b) - 2 * log(2) - log(3)),
    "logarithm on a domain": (log(x * y), log(-x) + log(-y), x < 0, y < 0),
    "symbolic power": ((a * b + a) ** x / (b + 1) ** (x - 1), a**x * (b + 1)),
    "power of a power": (((a + b) ** x) ** (1 / x), a + b, x > 0),
    "root of a square": (sqrt(x**2 - 2 * x * y + y**2), x - y, x >= y),
    "root, both signs": (sqrt(x**2 - 2 * x * y + y**2), Abs(x - y)),
    "surds": (1 / (sqrt(a + 1) + sqrt(a)), sqrt(a + 1) - sqrt(a)),
    "mixed roots": ((a + 1) ** Rational(1, 3) * sqrt(4 * a + 4), 2 * (a + 1) ** Rational(5, 6)),
    "normal tails": (Phi(x - y) + Phi(y - x), 1),
    "erf": (Phi(x), (1 + erf(x / sqrt(2))) / 2),
    "Black-Scholes": (
        a * exp(-((log(a / b) / c + c / 2) ** 2) / 2),
        b * exp(-((log(a / b) / c - c / 2) ** 2) / 2),
    ),
    "maximum": (Max(x, y) + Min(x, y), x + y),
    "put-call": (Max(x - a, 0) - Max(a - x, 0), x - a),
    "cases": (Piecewise((x, x > y), (y, True)), Max(x, y)),
    "factorials": (factorial(n + 1) - factorial(n), n**2 * factorial(n - 1)),
    "Pascal": (binomial(n, m) + binomial(n, m - 1), binomial(n + 1, m)),
    "gamma": (gamma(a + 2), a * (a + 1) * gamma(a)),
    "alternating": ((-a) ** n * (-1) ** n, a**n),
    "zero base": (w ** (n + 1), w * w**n + 0 * x),
    "circular": (sin(2 * x) ** 2, 4 * sin(x) ** 2 * (1 - sin(x) ** 2)),
    "hyperbolic": (cosh(x) ** 2 - sinh(x) ** 2, 1),
    "linear constraint": (a**2 + b, b**2 + a, Eq(a + b, 1)),
    "quadratic constraint": (x**3, 2 * x + 1, Eq(x**2, x + 1)),
    "chain rule": (Derivative(f(x**2), x), 2 * x * f(t).diff(t).subs(t, x**2)),
    "unknown positive function": (log(g(x) ** 2 * a), 2 * log(g(x)) + log(a)),
    "integral": (Integral(t**2 * exp(-(a - b) * t), (t, 0, oo)), 2 / (a - b) ** 3, a > b),
    "Gaussian": (
        Integral(t**2 * exp(-((t - x) ** 2) / (2 * a**2)), (t, -oo, oo)),
        sqrt(2 * pi) * a * (a**2 + x**2),
    ),
    "narrow peak": (Integral(exp(-((t - 5000) ** 2) / 200), (t, -oo, oo)), 10 * sqrt(2 * pi)),
    "gamma integral": (Integral(t**a * exp(-b * t), (t, 0, oo)), gamma(a + 1) / b ** (a + 1)),
    "improper at an end": (Integral(1 / sqrt(t), (t, 0, a)), 2 * sqrt(a)),
    "ranges add": (
        Integral(f(t), (t, x, y)) + Integral(2 * f(z), (z, y, 1)) / 2,
        Integral(f(t), (t, x, 1)),
    ),
    "no closed form": (Integral(exp(x + t**3), (t, 0, 1)), exp(x) * Integral(exp(t**3), (t, 0, 1))),
    "last term": (Sum(f(k), (k, 1, n + 1)), Sum(f(k), (k, 1, n)) + f(n + 1)),
    "annuity": (Sum((1 + a) ** -k, (k, 1, n)), (1 - (1 + a) ** -n) / a),
    "geometric series": (Sum(a**k, (k, 0, oo)), 1 / (1 - a), a < 1),
    "matrix": (Matrix([[1, x], [0, 1]]) ** 2, Matrix([[1, 2 * x], [0, 1]])),
}


@pytest.mark.parametrize("case", TRUE.values(), ids=TRUE)
def test_true_identity_is_proved_without_simplify(case):
    judgement = identity(*case)
    assert judgement.verdict == "proved", judgement.evidence
    assert "simplify" not in judgement.evidence


@pytest.mark.parametrize("case", TRUE.values(), ids=TRUE)
def test_tiny_change_to_a_true_identity_is_refuted(case):
    printed, derived, *domain = case
    judgement = identity(printed, derived * (1 + tiny), *domain)
    if isinstance(derived, Integral) or getattr(derived, "has", bool)(Integral) is True:
        assert judgement.verdict != "proved"  # quadrature works at a lower precision
    else:
        assert judgement.verdict == "refuted", judgement.evidence


FALSE = {
    "root of a square": (sqrt(x**2 + 2 * x + 1), x + 1),
    "fails at one point": (Piecewise((1, Ne(x, Rational(17, 123))), (0, True)), 1),
    "fails on a sliver": (Max(0, (x - 1000) * (Rational(1000001, 1000) - x)), 0),
    "fails only on the edge": (Piecewise((0, a < b), (1, True)), 0, a <= b),
    "far below the usual precision": (exp(x), exp(x) + Rational(1, 10**400)),
    "tiny numbers": (Rational(1, 3**60), Rational(1, 3**61)),
    "near-integer": (exp(pi * sqrt(163)), 262537412640768744),
    "arctangent's branch": (atan(x) + atan(1 / x), pi / 2, Ne(x, 0)),
    "special integer": (Integral(cos(k * t), (t, 0, pi)), 0),
    "second derivative": (f(x).diff(x, 3), 0),
    "Simpson's rule": (Integral(f(t), (t, -1, 1)), (f(-1) + 4 * f(0) + f(1)) / 3),
    "floor": (floor(x + y), floor(x) + floor(y)),
    "sum's last term": (Sum(a**k, (k, 0, n)), (1 - a**n) / (1 - a), Ne(a, 1)),
    "shapes": (Matrix([[x, y]]), Matrix([x, y])),
}


@pytest.mark.parametrize("case", FALSE.values(), ids=FALSE)
def test_false_identity_is_refuted(case):
    judgement = identity(*case)
    assert judgement.verdict == "refuted", judgement.evidence
    assert judgement.counterexample.printed != judgement.counterexample.derived


OPEN = {
    "removable singularity": ((x**2 - 1) / (x - 1), x + 1),
    "logarithm of a negative": (log(x * y), log(x) + log(y)),
    "product of roots": (sqrt(x) * sqrt(y), sqrt(x * y)),
    "geometric sum at 1": (Sum(a**k, (k, 0, n - 1)), (1 - a**n) / (1 - a)),
    "divergent series": (Sum(2**k, (k, 0, oo)), -1),
    "integral through a pole": (Integral(1 / t**2, (t, -1, 1)), -2),
    "divergent integral": (Integral(exp(a * t), (t, 0, oo)), -1 / a),
    "derivative at a kink": (Derivative(Abs(x), x) * x, Abs(x)),
    "empty domain": (x, x + 1, x > 1, x < 0),
    "empty domain, true formula": (x, x, y**2 + 1 < 0),
    "no integer in the domain": (k, k + 1, k > 0, k < 1),
    "below any precision": (x, x + exp(-(10**9) * (1 + x**2)), x > 1),
}


@pytest.mark.parametrize("case", OPEN.values(), ids=OPEN)
def test_trap_is_neither_proved_nor_refuted(case):
    assert identity(*case).verdict in ("undecided", "confirmed")


@pytest.mark.parametrize(
    "name",
    [
        "removable singularity",
        "empty domain",
        "empty domain, true formula",
        "divergent series",
        "below any precision",
    ],
)
def test_trap_is_not_even_confirmed(name):
    assert identity(*OPEN[name]).verdict == "undecided"


def test_singularity_that_both_sides_share_is_shown():
    judgement = identity(1 / (x - y) + 1, (x - y + 1) / (x - y))
    assert judgement.verdict == "proved"
    assert [str(proviso) for proviso in judgement.provided] == ["x - y != 0"]


def test_simplify_is_the_last_resort():
    judgement = identity(gamma(a) * gamma(a + half), 2 ** (1 - 2 * a) * sqrt(pi) * gamma(2 * a))
    assert (judgement.verdict, "simplify" in judgement.evidence) == ("proved", True)


def test_sampling_alone_only_confirms():
    assert identity(atan(a) + atan(1 / a), pi / 2).verdict == "confirmed"


def test_counterexample_is_short_and_in_the_domain():
    point = identity(x * y, x + y, x > 20, y < -x).counterexample.point
    assert all(len(value) <= 5 for value in point.values())
    assert Rational(point["x"]) > 20
    assert Rational(point["y"]) < -Rational(point["x"])


def test_spot_check_catches_a_false_proof(monkeypatch):
    monkeypatch.setattr(_relations, "unsettled_cases", lambda *_: ())
    judgement = identity(exp(x), 1 + x)
    assert judgement.verdict == "undecided"
    assert "disagree" in judgement.evidence


HOLDING = {
    "square": (Ge(x**2 + y**2, 2 * x * y),),
    "discriminant": (Ge(x**2 - x * y + y**2, 0),),
    "chain": (Lt(x, z), x < y, y <= z),
    "unit interval": (Le(w * (1 - w), w), w <= 1),
    "surd": (Gt(x + sqrt(x**2 + a), 0),),
    "discount": (Lt(exp(-a * b), 1),),
    "logarithm": (Gt(log(a / b), 0), a > b),
    "normal": (Lt(Phi(x), Phi(x + a)),),
    "integer": (Ge(k, 1), k > 0),
    "constants": (Gt(E**pi + a, 23, evaluate=False),),
    "integral": (Gt(Integral(exp(t**3), (t, 0, a)), 0, evaluate=False),),
    "disjunction": (Gt(x**2, 1), Or(x > 1, x < -2)),
}


@pytest.mark.parametrize("case", HOLDING.values(), ids=HOLDING)
def test_inequality_is_proved_and_its_opposite_refuted(case):
    relation, *domain = case
    judgement = judge(Inequality(printed=relation, domain=domain))
    assert judgement.verdict == "proved", judgement.evidence
    assert judge(Inequality(printed=relation.negated, domain=domain)).verdict == "refuted"


@pytest.mark.parametrize(
    "case",
    [
        (Gt(x**2 + y**2, 2 * x * y),),
        (Lt(w, 1), w <= 1),
        (Gt(x**2 - 2 * x + 1, tiny),),
        (Lt(a, 10**5),),
    ],
)
def test_inequality_that_fails_only_at_an_edge_is_refuted(case):
    assert judge(Inequality(printed=case[0], domain=case[1:])).verdict == "refuted"


def test_inequality_beyond_the_sign_rules_is_only_confirmed():
    assert judge(Inequality(printed=tan(a) > a, domain=[a < 1])).verdict == "confirmed"


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        (Identity(printed=0.5 * x, derived=x / 2), "float"),
        (Identity(printed="__import__('os')", derived=x), "not str"),
        (Identity(printed=x, derived=x, domain=[x != 1]), "Ne"),
        (Identity(printed=x, derived=x, domain=[x]), "not a condition"),
        (Identity(printed=x, derived=Symbol("x")), "named x"),
        (Identity(printed=Symbol("A", commutative=False), derived=x), "real"),
        (Identity(printed=x, derived=y, where={x: y + 1, y: x}), "one another"),
        (Identity(printed=(), derived=()), "nothing"),
        (Inequality(printed=a > 0), "evaluate=False"),
        (x, "statement"),
    ],
)
def test_malformed_statement_names_its_cause(statement, cause):
    with pytest.raises(InputError, match=cause):
        judge(statement)
