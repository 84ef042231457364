import math

import flint
import mpmath
import pytest
from flint import arb, fmpq

from kenzan.certify import BALLS, coefficients, evaluate, precision
from kenzan.certify._taylor import geometric_sum
from kenzan.errors import InputError, PrecisionError

MP = mpmath.mp.clone()
MP.dps = 50


def coefficient(f, n, at=0):
    return coefficients(f, n, at=at)[n]


def catalan(z):
    return (1 - BALLS.sqrt(1 - 4 * z)) / (2 * z)


def test_small_orders_are_exact():
    assert coefficient(catalan, 60) == fmpq(math.comb(120, 60), 61)
    assert coefficient(lambda z: BALLS.exp(2 - BALLS.sqrt(4 + z)), 1) == fmpq(-1, 4)
    assert coefficients(lambda z: BALLS.power(8 + z, "-1/3"), 1) == [fmpq(1, 2), fmpq(-1, 48)]
    assert coefficients(lambda z: (2 + z) ** -2, 1) == [fmpq(1, 4), fmpq(-1, 4)]
    assert coefficients(lambda z: 3, 1) == [3, 0]


def test_large_orders_go_past_flints_cap_and_restore_it():
    cap = flint.ctx.cap
    expected = evaluate(lambda: fmpq(math.comb(1000, 500), 501))
    assert evaluate(lambda: coefficient(catalan, 500)) == expected
    assert flint.ctx.cap == cap


@pytest.mark.parametrize(
    "name",
    [
        *("exp", "expm1", "log", "log1p", "sqrt", "ncdf", "erf", "erfc", "gamma", "factorial"),
        *("fabs", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh"),
    ],
)
@pytest.mark.parametrize("at", ["0", "1", "0.7"])
def test_functions_of_series_agree_with_mpmath(name, at):
    function = getattr(BALLS, name)
    if at == "0" and name in ("log", "sqrt", "gamma", "fabs"):
        with pytest.raises(PrecisionError):
            evaluate(lambda: coefficients(function, 3), 5)
        return
    with precision(150):
        ours = coefficients(function, 3, at=at)
        for mine, theirs in zip(ours, MP.taylor(getattr(MP, name), MP.mpf(at), 3), strict=True):
            assert abs(mine - arb(theirs)) < 1e-35


def test_rational_series_mix_with_balls():
    def f(z):
        return BALLS.pi * z + BALLS.power(2, z) / (1 - z)

    assert evaluate(lambda: coefficient(f, 1)) == evaluate(lambda: BALLS.pi + BALLS.log(2) + 1)


def test_a_term_lost_to_truncation_is_not_taken_for_zero():
    assert coefficient(lambda z: (BALLS.expm1(z) - z) / z, 1) == fmpq(1, 2)
    assert coefficient(lambda z: z**5 / z**5, 0) == 1


def test_a_derivative_over_a_ball_covers_it():
    assert coefficient(lambda x: x * x * x, 1, arb(2, 0.5)).contains(arb(12.75, 5.99))


def test_refusals():
    with pytest.raises(PrecisionError, match="pole"):
        coefficient(lambda z: 1 / z, 2)
    with pytest.raises(PrecisionError, match="divided by zero"):
        coefficient(lambda z: z / (z - z), 2)
    with pytest.raises(InputError):
        coefficient(catalan, -1)


@pytest.mark.parametrize("bits", [30, 100, 200, 500], ids="{} bits".format)
def test_a_geometric_sum_is_enclosed_however_little_its_ratio_matters(bits):
    """As the bits rise, the ratio is dropped, used once, and divided by in part and in full."""

    def parts(z):
        return BALLS.exp(3 * z) / 7, BALLS.exp(z / 4 - 45) * z

    def plain(z):
        first, ratio = parts(z)
        return first / (1 - ratio)

    with precision(3000):
        expected = coefficients(plain, 70)
    with precision(bits):
        found = coefficients(lambda z: geometric_sum(*parts(z)), 70)
        for ours, true in zip(found, expected, strict=True):
            assert ours.contains(true)
            assert ours.rad() < arb(2) ** (10 - bits)


def test_a_rational_geometric_sum_is_exact():
    assert coefficients(lambda z: geometric_sum(1 + z, z + z * z), 5) == [1, 2, 3, 5, 8, 13]
