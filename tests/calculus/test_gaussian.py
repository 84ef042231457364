import mpmath
import pytest
from sympy import Abs, Max, Min, Piecewise, Rational, exp, log, sin, sqrt, symbols

from kenzan.calculus import Gaussian, Lognormal, Phi
from kenzan.claims import Identity
from kenzan.errors import NoSolutionError
from kenzan.prove import judge
from kenzan.verdicts import Verdict

z, m, r, c = symbols("z m r c", real=True)
x, s, spot, strike, T = symbols("x s spot strike T", positive=True)
MEAN, DEVIATION = Rational(1, 3), Rational(3, 4)


def is_proved(expected, derived):
    return judge(Identity(printed=expected, derived=derived)).verdict is Verdict.PROVED


def by_quadrature(function, breaks):
    """The mean of a function of a normal variable, at 30 digits."""
    mean, deviation = mpmath.mpf(1) / 3, mpmath.mpf(3) / 4
    return mpmath.quad(
        lambda value: function(value) * mpmath.npdf(value, mean, deviation), [-20, *breaks, 20]
    )


def test_black_scholes():
    law = Lognormal(x, log(spot) + (r - s**2 / 2) * T, s * sqrt(T))
    call = exp(-r * T) * law.expectation(Max(x - strike, 0))
    d1 = (log(spot / strike) + (r + s**2 / 2) * T) / (s * sqrt(T))
    assert is_proved(spot * Phi(d1) - strike * exp(-r * T) * Phi(d1 - s * sqrt(T)), call)
    assert not is_proved(spot * Phi(d1) - strike * exp(-r * T) * Phi(d1), call)


def test_moments_without_truncation():
    assert is_proved(m**4 + 6 * m**2 * s**2 + 3 * s**4, Gaussian(z, m, s).expectation(z**4))
    assert is_proved(exp(c * m + c**2 * s**2 / 2), Lognormal(x, m, s).expectation(x**c))


@pytest.mark.parametrize(
    ("expression", "function", "breaks"),
    [
        (Abs(z - 1) ** 3, lambda v: abs(v - 1) ** 3, [1]),
        (2**z * Max(z, 0), lambda v: 2**v * max(v, 0), [0]),
        (
            Piecewise((z**2 * exp(1 - 2 * z), Abs(z) < 1), (z, True)),
            lambda v: v**2 * mpmath.exp(1 - 2 * v) if abs(v) < 1 else v,
            [-1, 1],
        ),
    ],
)
def test_gaussian_against_quadrature(expression, function, breaks):
    with mpmath.workdps(30):
        derived = mpmath.mpf(Gaussian(z, MEAN, DEVIATION).expectation(expression).evalf(30))
        assert mpmath.almosteq(derived, by_quadrature(function, breaks), 1e-24)


@pytest.mark.parametrize(
    ("expression", "function"),
    [
        (Min(Max(x, 1), 2) ** 2, lambda v: min(max(v, 1), 2) ** 2),
        (log(3 * x) * Abs(x - 2) / x, lambda v: mpmath.log(3 * v) * abs(v - 2) / v),
        (sqrt(x) * Max(x + 1, 0), lambda v: mpmath.sqrt(v) * (v + 1)),
    ],
)
def test_lognormal_against_quadrature(expression, function):
    with mpmath.workdps(30):
        derived = mpmath.mpf(Lognormal(x, MEAN, DEVIATION).expectation(expression).evalf(30))
        expected = by_quadrature(lambda v: function(mpmath.exp(v)), [0, mpmath.log(2)])
        assert mpmath.almosteq(derived, expected, 1e-24)


def test_each_tail_is_its_own_phi():
    assert Gaussian(z, 0, 1).probability(z > 40) == Phi(-40)
    assert Gaussian(z, 0, 1).probability(Abs(z) > 40) == 2 * Phi(-40)
    assert Lognormal(x, 0, 1).probability(x < strike) == Phi(log(strike))


def test_a_break_below_zero_is_never_reached():
    law = Lognormal(x, m, s)
    assert law.probability(x > c, [c <= 0]) == 1


@pytest.mark.parametrize(
    ("law", "expression", "reason"),
    [
        (Gaussian(z, 0, c), z, "c is positive"),
        (Gaussian(z, 0, 1), sin(z), "no closed form"),
        (Gaussian(z, 0, 1), 1 / z, "no closed form"),
        (Gaussian(z, 0, 1), exp(z**2), "no closed form"),
        (Lognormal(x, 0, 1), 1 / (1 + x), "no closed form"),
        (Lognormal(x, 0, 1), Max(x - c, 0), "lies between"),
    ],
)
def test_refusals(law, expression, reason):
    with pytest.raises(NoSolutionError, match=reason):
        law.expectation(expression)
