import math
from decimal import Decimal
from fractions import Fraction

import pytest
from flint import arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from kenzan.certify import (
    BALLS,
    bracket,
    derivative,
    evaluate,
    exact,
    precision,
    root,
    system_root,
)
from kenzan.certify._roots import remembered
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


@given(st.fractions(Fraction(1, 10), 9, max_denominator=50), st.booleans())
def test_the_enclosure_covers_every_value_of_a_ball_parameter(centre, with_derivative):
    with precision(200):
        parameter = BALLS.convert(centre) + arb(0, 1e-9)
        slope = (lambda x: 2 * x) if with_derivative else None
        found = root(lambda x: x * x - parameter, "0.1", 4, derivative=slope)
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


def test_a_derivative_proves_uniqueness():
    def f(x):
        return x * x * x - 3 * x + 3  # Not monotone, but it has one real root.

    found = evaluate(lambda: root(f, -9, 9, derivative=lambda x: derivative(f, x)), 10)
    assert found == Decimal("-2.103803403")
    with pytest.raises(NoSolutionError, match="more than"):
        root(BALLS.sin, 1, 10, derivative=BALLS.cos)


def test_a_system_with_badly_scaled_unknowns():
    scale = exact("1e40")

    def solve():
        return system_root(
            lambda x, y: [BALLS.exp(x) - y / scale, x * y - scale],
            lambda x, y: [[BALLS.exp(x), -1 / scale], [y, x]],
            [3, scale],
        )

    omega = evaluate(lambda: [arb(1).lambertw(), scale / arb(1).lambertw()], 200)
    assert evaluate(solve, 200) == omega


def test_damping_keeps_newton_inside_the_domain():
    found = evaluate(lambda: system_root(lambda x: [BALLS.log(x) + 1], lambda x: [[1 / x]], [50]))
    assert found == evaluate(lambda: [BALLS.exp(-1)])


def test_a_system_covers_a_ball_parameter():
    with precision(100):
        (x,) = system_root(lambda x: [x * x - arb(2, 1e-9)], lambda x: [[2 * x]], [1])
        assert x.contains(arb(2 + 0.99e-9).sqrt())
        assert x.rad() < 1e-9


@pytest.mark.parametrize("gap", [1, "1e-20", "1e-50"])
def test_a_near_miss_is_no_root_of_a_system(gap):
    with pytest.raises(PrecisionError), precision(100):
        system_root(lambda x: [(x - 1) * (x - 1) + exact(gap)], lambda x: [[2 * x - 2]], [3.3])


def test_a_remembered_function_tells_a_ball_from_a_wider_one():
    calls = []
    double = remembered(lambda x: calls.append(x) or 2 * x)
    points = [1, arb(1), arb(1, 1), arb(1, 2)]
    assert [str(double(x)) for x in points * 2] == [str(2 * x) for x in points * 2]
    assert len(calls) == len(points)
