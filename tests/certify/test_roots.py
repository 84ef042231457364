import math
from decimal import Decimal
from fractions import Fraction

import pytest
from flint import arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from kenzan.certify import BALLS, bracket, evaluate, exact, precision, root
from kenzan.certify._roots import bracket_by_floats, remembered
from kenzan.errors import InputError, NoSolutionError, PrecisionError


def test_a_thousand_digits_take_a_few_dozen_evaluations():
    points = []

    def f(x):
        points.append(x)
        return x * BALLS.exp(x) - 1

    assert evaluate(lambda: root(f, 0, 10), 1000) == evaluate(lambda: arb(1).lambertw(), 1000)
    assert len(points) < 40


@settings(max_examples=100)
@given(
    st.integers(-600, 600),
    st.sampled_from([BALLS.log, BALLS.sqrt, BALLS.atan, lambda x: BALLS.power(x, 9)]),
)
def test_roots_of_any_magnitude(exponent, g):
    def solve():
        target = g(BALLS.exp(exponent))

        def f(x):
            return g(x) - target

        return root(f, *bracket(f, 1, math.inf if exponent > 0 else 0))

    assert evaluate(solve, 30) == evaluate(lambda: BALLS.exp(exponent), 30)


@given(st.fractions(Fraction(1, 10), 9, max_denominator=50))
def test_the_enclosure_covers_every_value_of_a_ball_parameter(centre):
    with precision(200):
        parameter = BALLS.convert(centre) + arb(0, 1e-9)
        found = root(lambda x: x * x - parameter, "0.1", 4)
        assert found.contains(parameter.lower().sqrt())
        assert found.contains(parameter.upper().sqrt())
        assert found.rad() < 1e-7


def test_exact_roots():
    assert evaluate(lambda: root(BALLS.sin, -1, 2)) == 0
    assert root(lambda x: 3 * x - 1, "1/3", 1) == fmpq(1, 3)


def test_a_tiny_root_beside_zero_and_a_triple_root():
    tiny = exact("-1e-300")
    assert evaluate(lambda: root(lambda x: BALLS.sinh(x) - tiny, -1, 2), 9) == Decimal("-1e-300")
    triple = evaluate(lambda: root(lambda x: BALLS.power(x - BALLS.pi, 3), 0, 5), 30)
    assert triple == evaluate(lambda: BALLS.pi, 30)


@pytest.mark.parametrize(
    "f", [lambda x: 1 / (x * x - 2), lambda x: BALLS.sign(x * x - 2), BALLS.tan]
)
def test_a_pole_or_a_jump_is_no_root(f):
    with pytest.raises(PrecisionError, match="pole or a jump"):
        evaluate(lambda: root(f, 1, 2), 5, extra_bits=500)


def test_a_step_may_land_on_a_removable_singularity():
    def f(x):  # The first secant step is to 2.
        return (x * x * x - 7 * x * x + 13 * x - 5) * (x - 2) / (x - 2) + x - 2

    expected = evaluate(lambda: root(lambda x: x * x * x - 7 * x * x + 14 * x - 7, "2.1", 3))
    assert evaluate(lambda: root(f, 1, 3)) == expected


def test_bad_brackets():
    with pytest.raises(NoSolutionError, match="same sign"):
        root(BALLS.exp, 0, 1)
    with pytest.raises(InputError):
        root(BALLS.sin, 4, 3)
    with pytest.raises(NoSolutionError, match="no change of sign"):
        bracket(lambda x: x * x + 1, 0, -math.inf)


@given(st.fractions(-1000, 1000, max_denominator=10**9))
def test_a_rational_root_is_exact(fraction):
    x0 = BALLS.convert(fraction)
    with precision(200):
        found = root(lambda x: (x - x0) * (x * x + 1), -1001, 1002)
    assert (type(found), found) == (fmpq, x0)


def test_a_tie_at_a_rational_root_goes_to_even_and_a_near_one_does_not():
    def solve(square):
        return evaluate(lambda: root(lambda x: x * x - square, 0, 1), 1)

    tie, hair = exact("0.45") ** 2, exact("1e-300")
    assert [str(solve(tie + side * hair)) for side in (-1, 0, 1)] == ["0.4", "0.4", "0.5"]


@pytest.mark.parametrize(
    ("rough", "is_close"),
    [
        (lambda x: math.exp(x) - 3, True),
        (lambda x: math.exp(x) - 3.001, False),
        (lambda x: math.exp(1e6 * x) - 3, False),
        (lambda x: math.log(x), False),
        (lambda x: 1 / x, False),
        (lambda x: math.nan, False),
        (lambda x: 0.0, False),
        (lambda x: 1.0, False),
    ],
)
def test_floats_guide_a_search_and_cannot_mislead_it(rough, is_close):
    def f(x):
        return BALLS.exp(x) - 3

    with precision(200):
        low, high = bracket_by_floats(f, rough, lambda g: bracket(g, 0))
        assert low < BALLS.log(3) < high
        assert (high - low < fmpq(1, 10**9)) == is_close


def test_a_remembered_function_tells_a_ball_from_a_wider_one():
    calls = []
    double = remembered(lambda x: calls.append(x) or 2 * x)
    points = [1, arb(1), arb(1, 1), arb(1, 2)]
    assert [str(double(x)) for x in points * 2] == [str(2 * x) for x in points * 2]
    assert len(calls) == len(points)
