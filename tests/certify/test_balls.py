import math
from fractions import Fraction

import flint
import mpmath
import pytest
from flint import acb, arb, arb_series, fmpq
from hypothesis import given
from hypothesis import strategies as st

from kenzan.certify import BALLS, UndecidedError, precision

MP = mpmath.mp.clone()
MP.dps = 80

UNARY = [
    *("exp", "expm1", "log", "log1p", "sqrt", "ncdf", "erf", "erfc", "gamma", "factorial"),
    *("fabs", "sign", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh"),
]
positive = st.fractions(Fraction(1, 1000), 40, max_denominator=1000)


def assert_close(ours, theirs):
    ball = arb(ours)
    assert ball.is_exact() or ball.rel_accuracy_bits() > 150
    assert ball.overlaps(arb(theirs) * arb(1, 1e-70))


@pytest.mark.parametrize("name", UNARY)
@given(x=positive)
def test_functions_agree_with_mpmath(name, x):
    with precision(200):
        assert_close(getattr(BALLS, name)(x), getattr(MP, name)(MP.convert(x)))


@given(positive, st.fractions(-9, 9, max_denominator=4))
def test_power_agrees_with_mpmath(x, y):
    with precision(200):
        assert_close(BALLS.power(x, y), MP.power(x, y))


@pytest.mark.parametrize("n", [-3, 0, 7, Fraction(5, 2)])
@pytest.mark.parametrize("k", [0, 2, 9, 150, Fraction(1, 4)])
def test_binomial_agrees_with_mpmath(n, k):
    with precision(200):
        if n == -3 and k == Fraction(1, 4):
            assert not BALLS.binomial(n, k).is_finite()
        else:
            assert_close(BALLS.binomial(n, k), MP.binomial(n, k))


def test_only_the_extremes_are_beyond_mpmath():
    names = {name for name in dir(BALLS) if not name.startswith("_")}
    assert {name for name in names if not hasattr(MP, name)} == {"maximum", "minimum"}


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (BALLS.exp(0), 1),
        (BALLS.exp(0 * BALLS.pi), 1),
        (BALLS.log(1), 0),
        (BALLS.ncdf(0), fmpq(1, 2)),
        (BALLS.sqrt("0.09"), fmpq(3, 10)),
        (BALLS.sqrt(0), 0),
        (BALLS.power("8/27", "-2/3"), fmpq(9, 4)),
        (BALLS.power(-1, 10**30 + 1), -1),
        (BALLS.power(0, 0), 1),
        (BALLS.factorial(30), math.factorial(30)),
        (BALLS.binomial(200, 100), math.comb(200, 100)),
        (BALLS.maximum("1/3", -1, "0.3"), fmpq(1, 3)),
        (BALLS.minimum("1/3", BALLS.pi), fmpq(1, 3)),
        (BALLS.fsum([1, "1/2"]), fmpq(3, 2)),
        (BALLS.fprod([3, "1/2"]), fmpq(3, 2)),
        (BALLS.convert(0.1), fmpq(*(0.1).as_integer_ratio())),
    ],
)
def test_exact_results_stay_exact(value, expected):
    assert type(value) is fmpq
    assert value == expected


def test_huge_results_become_balls():
    for value in (BALLS.power(3, 10**12), BALLS.factorial(10**9), BALLS.binomial(10**9, 10**8)):
        assert type(value) is arb
        assert value.rel_accuracy_bits() > 5


@pytest.mark.parametrize(
    "value",
    [
        BALLS.sqrt(-1),
        BALLS.log(0),
        BALLS.log1p(-2),
        BALLS.power(-8, "1/3"),
        BALLS.power(0, -1),
        BALLS.power(BALLS.nan, 0),
        BALLS.power(1, BALLS.nan),
        BALLS.gamma(-2),
        BALLS.maximum(BALLS.nan, 1),
        0 * BALLS.log(-1),
    ],
)
def test_nothing_is_finite_outside_the_real_domain(value):
    assert not value.is_finite()


def test_powers_of_a_ball_centred_on_zero():
    square, cube = BALLS.power(arb(0, 2), 2), BALLS.power(arb(0, 2), 3)
    assert arb(2, 2.1).contains(square)
    assert square.contains(arb(2, 2))
    assert arb(0, 8.1).contains(cube)
    assert cube.contains(arb(0, 8))


def test_a_doubtful_sign_is_never_guessed():
    assert BALLS.sign(0 * BALLS.pi) == 0
    for doubtful in (BALLS.pi - BALLS.pi, BALLS.nan, arb_series([0, 1])):
        with pytest.raises(UndecidedError):
            BALLS.sign(doubtful)


def test_the_maximum_of_overlapping_balls_holds_both_cases():
    assert BALLS.maximum(arb(1, 0.25), arb(0, 2)).contains(arb(1.5, 0.49))


@pytest.mark.parametrize(
    ("name", "point"), [("sqrt", -2), ("log", -2), ("log1p", -2), ("atan", 2j), ("fabs", 1j)]
)
def test_complex_balls_notice_branch_cuts(name, point):
    box = acb(arb(0, 0.1), arb(0, 0.1))
    assert not getattr(BALLS, name)(box + point).is_finite()
    assert getattr(BALLS, name)(box + 3).is_finite()


def test_flint_series_pass_through():
    series = BALLS.sqrt(arb_series([4, 1], prec=3))
    assert type(series) is arb_series
    assert series[2] == fmpq(-1, 64)


def test_precision_nests_and_is_restored_after_an_error():
    before = flint.ctx.prec, flint.ctx.cap
    with precision(300, terms=7):
        with pytest.raises(KeyError), precision(500, terms=99):
            raise KeyError
        assert (flint.ctx.prec, flint.ctx.cap) == (300, 7)
    assert (flint.ctx.prec, flint.ctx.cap) == before
