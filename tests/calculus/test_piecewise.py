from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Abs, Heaviside, Max, Min, Piecewise, Rational, oo, sign, symbols

from kenzan.calculus import minimiser, pieces
from kenzan.errors import NoSolutionError

x, y, c, d = symbols("x y c d", real=True)
small = st.fractions(-3, 3, max_denominator=4).map(Rational)


@pytest.mark.parametrize(
    ("expression", "domain", "expected"),
    [
        (x**2, [], [(-oo, oo, x**2)]),
        (Abs(c * x - 1), [c < 0], [(-oo, 1 / c, c * x - 1), (1 / c, oo, 1 - c * x)]),
        (sign(x) + Heaviside(x - 1), [], [(-oo, 0, -1), (0, 1, 1), (1, oo, 2)]),
        (Max(x, -x, 1), [], [(-oo, -1, -x), (-1, 1, 1), (1, oo, x)]),
        (Min(x + c, x + d), [c < d], [(-oo, oo, x + c)]),
        (Piecewise((1, (x > c) & (x < d)), (0, True)), [c > d], [(-oo, oo, 0)]),
        (Piecewise((x, c >= 0), (1, True)), [c >= 0], [(-oo, oo, x)]),
        (Piecewise((1, sympy.Eq(x, 0)), (x, True)), [], [(-oo, oo, x)]),
        (Piecewise((1, Abs(x) < 1), (0, True)), [], [(-oo, -1, 0), (-1, 1, 1), (1, oo, 0)]),
        (Max(c, d) * x, [], [(-oo, oo, Max(c, d) * x)]),
    ],
)
def test_pieces(expression, domain, expected):
    assert pieces(expression, x, domain) == expected


def test_breaks_outside_the_range_are_dropped():
    assert pieces(Abs(x - c), x, [c <= 0], low=0) == [(0, oo, x - c)]
    assert pieces(Abs(x - 2), x, low=0, high=1) == [(0, 1, 2 - x)]


@given(small, small, small, small)
def test_each_piece_agrees_with_the_expression(p, q, r, s):
    expression = Max(Abs(x - p) - 1, Min(q * x, r)) + Piecewise((x, x < s), (2, True))
    for low, high, formula in pieces(expression, x, low=-5, high=5):
        inside = low + (high - low) * Rational(37, 101)
        assert formula.subs(x, inside) == expression.subs(x, inside)


@pytest.mark.parametrize(
    ("expression", "options", "reason"),
    [
        (Abs(x - c) + Abs(x - d), {}, "lies between"),
        (Abs(c * x - 1), {}, "sign of c"),
        (Max(x**3, 1), {}, "not linear"),
        (Piecewise((x, c > 0), (1, True)), {}, "sign of c"),
        (Piecewise((x, x > 0)), {}, "no case applies"),
        (x, {"low": c, "high": d}, "at most"),
    ],
)
def test_pieces_refuses_to_guess(expression, options, reason):
    with pytest.raises(NoSolutionError, match=reason):
        pieces(expression, x, **options)


def test_a_convex_kink_holds_the_minimum_over_a_range():
    best = minimiser((x - y) ** 2 / 2 + c * Abs(x), x, [c > 0]).subs(c, 2)
    assert [best.subs(y, value) for value in (-5, -2, 1, 2, 3)] == [-3, 0, 0, 0, 1]


def test_a_concave_kink_makes_the_minimum_jump_and_a_tie_goes_left():
    best = minimiser((x - y) ** 2 / 2 - Abs(x), x)
    assert [best.subs(y, Rational(value)) for value in (-3, 0, "1/10")] == [
        -4,
        -1,
        Fraction(11, 10),
    ]


@pytest.fixture(scope="module")
def three_parabolas():
    objective = (x - y) ** 2 + c * Abs(x) + d * Max(x - 1, 0) + Piecewise((x**2, x < 0), (0, True))
    return objective, minimiser(objective, x)


@given(small, small, small)
def test_no_point_beats_the_minimiser(three_parabolas, p, q, r):
    objective, best = (each.subs({y: p, c: q, d: r}) for each in three_parabolas)

    # With these parameters every vertex and kink is a multiple of 1/48.
    def value(z):
        return (z - p) ** 2 + q * abs(z) + r * max(z - 1, 0) + (z**2 if z < 0 else 0)

    p, q, r = (Fraction(each.p, each.q) for each in (p, q, r))
    assert objective.subs(x, best) == min(value(Fraction(n, 48)) for n in range(-300, 301))


@pytest.mark.parametrize(
    ("objective", "reason"),
    [
        (x**2 + Heaviside(x), "continuous"),
        (Abs(x), "upward parabola"),
        (c * x**2, "upward parabola"),
        (x**4, "upward parabola"),
    ],
)
def test_minimiser_refuses_other_functions(objective, reason):
    with pytest.raises(NoSolutionError, match=reason):
        minimiser(objective, x)
