"""Uchiyama's reference functions, against the crosscheck, closed forms and published values."""

import inspect
import math
import random
from decimal import Context, Decimal
from fractions import Fraction

import pytest
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp, mpf

from kenzan import certify
from kenzan.crosscheck import uchiyama as crosscheck
from kenzan.errors import InputError, NoSolutionError, PrecisionError
from kenzan.reference import uchiyama
from kenzan.reference.uchiyama._bells import Bell, area, nested_area
from tests.sampling import sampled

STANDARD = {
    "t": 20,
    "x": 3,
    "z": 2,
    "T": 40,
    "beta": 0.05,
    "m1": 0.0799,
    "m2": -0.0011,
    "x0": 1,
    "v": 0.0522,
    "rho": 0.302,
    "sigma": 0.179,
    "lam": 0.04,
    "gamma": 5,
    "w": 20,
    "r": 0.01,
    "alpha": 10,
}
EDGES = [
    {},
    {"t": 0},
    {"t": 1e-12},
    {"t": 40 - 2**-20},
    {"t": 40},
    {"beta": 0},
    {"beta": 1e-12},
    {"beta": 0.5},
    {"beta": 1e6},
    {"gamma": 1},
    {"gamma": 0.5},
    {"m2": 0},
    {"m2": 1e-20},
    {"m2": 0.002},
    {"m1": -0.05, "m2": 0},
    {"m1": 0, "m2": 0, "beta": 0},
    {"rho": 0},
    {"rho": -0.99},
]


def arguments(name, changes):
    names = inspect.signature(getattr(uchiyama, name)).parameters
    return {key: value for key, value in (STANDARD | changes).items() if key in names}


def reference(name, **changes):
    return getattr(uchiyama, name)(**arguments(name, changes))


def on_mean_path(**changes):
    wage, average = reference("mean_wage", **changes)
    return changes | {"x": wage, "z": average}


def assert_agree(name, changes, tolerance=1e-11):
    """The crosscheck keeps about 14 digits, less what its sums and exponents cancel."""
    theirs = getattr(crosscheck, name)(**arguments(name, changes))
    ours = reference(name, **changes, digits=20)
    assert ours.certified
    for key, value in ours.as_dict().items():
        # These three are sums whose terms are of order one and can cancel.
        floor = 1e-13 if key in ("total", "g1") or name == "final_wage_share" else 0
        assert getattr(theirs, key) == pytest.approx(float(value), rel=tolerance, abs=floor), key


def assert_rounding_of(fewer, more):
    for short, long in zip(fewer, more, strict=True):
        assert short.decimal == Context(prec=fewer.digits).plus(long.decimal)


def drawn_plan(number):
    """`number(low, high)` draws a multiple of 1/1024, which a float holds exactly."""
    T = number(1, 50)
    return {
        "T": T,
        "t": T * number(0, 1),
        "x": number(0.2, 5),
        "z": number(0.2, 5),
        "beta": number(0, 1),
        "m1": number(-0.1, 0.1),
        "m2": number(-1, 1) / 512,
        "v": number(0.01, 0.25),
        "rho": number(-0.8, 0.8),
        "sigma": number(0.1, 0.3),
        "lam": number(-0.02, 0.1),
        "gamma": number(0.3, 10),
    }


def assert_plan_agrees(plan):
    for name in uchiyama.__all__:
        try:
            assert_agree(name, plan, tolerance=1e-9)
        except NoSolutionError:
            for module in (uchiyama, crosscheck):
                with pytest.raises(NoSolutionError):
                    getattr(module, name)(**arguments(name, plan))


@pytest.mark.parametrize("changes", EDGES, ids=str)
@pytest.mark.parametrize("name", uchiyama.__all__)
def test_the_crosscheck_agrees_at_each_edge(name, changes):
    # The crosscheck's t is the float itself, and so must ours be when T - t is tiny.
    exact_date = {"t": Fraction((STANDARD | changes)["t"])}
    assert_agree(name, changes | exact_date)


@given(st.data())
def test_the_crosscheck_agrees_at_drawn_plans(data):
    def number(low, high):
        return data.draw(st.integers(math.ceil(low * 1024), int(high * 1024))) / 1024

    assert_plan_agrees(drawn_plan(number))


@pytest.mark.parametrize("changes", EDGES, ids=str)
@pytest.mark.parametrize("name", uchiyama.__all__)
def test_50_digits_are_the_rounding_of_200(name, changes):
    assert_rounding_of(reference(name, **changes), reference(name, **changes, digits=200))


@pytest.mark.parametrize("name", uchiyama.__all__)
def test_1000_digits(name):
    assert_rounding_of(reference(name, digits=200), reference(name, digits=1000))


def test_the_crosscheck_is_right_or_refuses_near_risk_neutrality():
    assert_agree("value_function", {"gamma": 1e-12, "lam": 1e-7, "rho": 0})
    for changes in ({"gamma": 1e-12}, {"v": 1e12}):
        with pytest.raises(PrecisionError, match="lost in rounding"):
            crosscheck.final_wage_share(**arguments("final_wage_share", changes))


def test_the_numbers_of_section_4():
    start, middle = (reference("equity_share", **on_mean_path(t=t)) for t in (0, 20))
    assert round(100 * (start.total.decimal - start.hedge.decimal)) == 25
    assert round(100 * start.total.decimal) == 32
    assert round(100 * middle.hedge.decimal, 2) == Decimal("5.89")


def test_the_quoted_hedges_do_not_come_from_one_set_of_inputs():
    """Each of 5.89% and 9.65% is within the rounding of the inputs, but their ratio is not."""
    ratios = [
        reference("equity_share", **case | {"rho": 0.5}).hedge
        / reference("equity_share", **case | {"rho": rho}).hedge
        for m1 in (0.0798, 0.08)
        for m2 in (-0.00115, -0.00105)
        for v in (0.0521, 0.0523)
        for sigma in (0.17895, 0.17905)
        for case in [on_mean_path(m1=m1, m2=m2, v=v, sigma=sigma)]
        for rho in (0.3015, 0.3025)
    ]
    assert 9.655 / 5.885 < 1.644 < min(ratios) < max(ratios) < 1.651


@pytest.mark.parametrize("t", [5, 20, 35])
def test_the_share_is_within_0_002_points_of_the_exact_optimum(t):
    case = {key: float(value) for key, value in on_mean_path(t=t).items()}
    exact = crosscheck.exact_equity_share(**arguments("equity_share", case))
    assert abs(reference("equity_share", **case).total - exact.total) < 2e-5


def test_the_share_turns_up_at_an_extreme_risk_aversion():
    before, least, after = (
        reference("equity_share", **on_mean_path(gamma=gamma)).total for gamma in (71, 72, 73)
    )
    assert before > least < after


@pytest.mark.parametrize(
    ("strike", "prices"),
    [
        (95, (7.0544, 5.6731, 5.0806)),
        (100, (3.7845, 1.9964, 0.6722)),
        (105, (1.6729, 0.3565, 4e-4)),
    ],
)
def test_levy_average_options(strike, prices):
    """The values of QuantLib's test-suite/asianoptions.cpp, after Haug.

    Levy takes the past's part of the average off the strike and matches the rest, which is a new
    average over the days that are left.
    """
    for elapsed, price in zip((0, 90, 180), prices, strict=True):
        left, future = Fraction(270 - elapsed, 360), 1 - elapsed / 270
        g = reference("matched_moments", t=0, T=left, x=100, z=100, beta=0, v=0.15, m1=0.05, m2=0)
        forward, rest = 100 * future * mp.exp(g.g1), strike - 100 * (1 - future)
        spread = mp.sqrt(g.g2 * float(left))
        d = mp.log(forward / rest) / spread + spread / 2
        call = math.exp(-0.1 * left) * (forward * mp.ncdf(d) - rest * mp.ncdf(d - spread))
        assert abs(call - price) < 1e-4


def test_200_digits_match_the_moments_of_a_plain_average():
    """Of a driftless wage over one year, whose moments are elementary."""
    plan = {"t": 0, "T": 1, "x": 1, "z": 2, "beta": 0, "m1": 0, "m2": 0}
    g = reference("matched_moments", **plan, v=1, rho=0.5, sigma=2, digits=200)
    with mp.workdps(220):
        g2, g3 = mp.log(2 * (mp.e - 2)), mp.log(mp.e - 1) / 2
        g4 = (mp.log(mp.e - 1) - g3 / 2) / mp.sqrt(mpf(3) / 4 * (g2 - g3**2))
        for ours, expected in zip(g, (-mp.log(2), g2, g3, g4), strict=True):
            assert abs(ours / expected - 1) < mpf(10) ** -199


@pytest.mark.parametrize("bits", sampled([53, 20, 300], every=3))
@pytest.mark.parametrize("slope", [0, 7, -40, -3000])
@pytest.mark.parametrize("curvature", [0, 5, -30])
def test_the_areas_are_enclosed_and_narrow(bits, slope, curvature):
    """Against Arb's quadrature. The two orders of a pair of bells add up to a product."""
    first, second, length = Bell(fmpq(slope), fmpq(curvature)), Bell(fmpq(-2), fmpq(1)), fmpq(3, 2)
    with certify.precision(bits):
        single = area(first, length)
        both = nested_area(first, second, length) + nested_area(second, first, length)
    with certify.precision(2 * bits + 50):
        one, other = (
            certify.integral(lambda y, ctx, bell=bell: ctx.exp(bell.exponent(y)), 0, length)
            for bell in (first, second)
        )
        for ours, expected in ((single, one), (both, one * other)):
            assert ours.contains(expected)
            assert ours.rad() < expected * arb(2) ** (6 - bits)


@pytest.mark.parametrize(
    ("name", "changes", "zeros"),
    [
        ("matched_moments", {"t": 40}, ["g1", "g2", "g3", "g4"]),
        ("matched_moments", {"rho": 0}, ["g3"]),
        ("matched_moments", {"x": 2, "m1": 0, "m2": 0}, ["g1"]),
        ("equity_share", {"t": 40}, ["hedge"]),
        ("equity_share", {"gamma": 1}, ["hedge"]),
        ("equity_share", {"rho": 0, "lam": 0}, ["total", "hedge"]),
        ("equity_share", {"t": 0, "lam": 0.2, "rho": -0.5, "v": 0.2, "sigma": 0.5}, ["total"]),
        ("value_function", {"t": 40, "gamma": 1}, ["value"]),
    ],
)
def test_exact_zeros(name, changes, zeros):
    result = reference(name, **changes)
    assert [key for key, value in result.as_dict().items() if value == 0] == zeros


def test_with_no_past_the_share_is_that_of_a_final_wage_plan():
    assert list(reference("equity_share", t=0)) == list(reference("final_wage_share"))


def test_the_edges_are_limits():
    tiny = Fraction(1, 10**60)
    for at, near in [
        ({"beta": 0}, {"beta": tiny}),
        ({"m2": 0}, {"m2": -tiny}),
        ({"t": 0}, {"t": tiny}),
    ]:
        for name in ("matched_moments", "equity_share", "value_function"):
            assert list(reference(name, **at)) == list(reference(name, **near))
    assert list(reference("equity_share", beta=1 / tiny)) == list(reference("final_wage_share"))
    assert all(0 < abs(g) < 1e-59 for g in reference("matched_moments", t=40 - tiny))


def test_near_retirement_g4_has_the_slope_of_a_plain_average():
    """The mean of a Brownian motion over a short time has variance 1/3 and covariance 1/2."""
    g4 = reference("matched_moments", t=40 - Fraction(1, 10**30), rho=0.6).g4
    assert float(g4) * 1e30 == pytest.approx(0.4 / math.sqrt(1 / 3 - 0.09), rel=1e-14)


def test_g4_can_exceed_what_brownian_motions_allow():
    assert reference("matched_moments", rho=0.9999).g4 < -20


@pytest.mark.parametrize(
    ("changes", "reason"),
    [({"rho": 1}, "no risk of its own"), ({"rho": 0.99, "sigma": 2, "v": 0.1}, "not positive")],
)
def test_the_share_outlives_g4(changes, reason):
    with pytest.raises(NoSolutionError, match=reason):
        reference("matched_moments", **changes)
    for name in ("equity_share", "value_function"):
        assert_agree(name, changes)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"t": 41}, "t must be at most T"),
        ({"rho": 1.01}, "rho must be"),
        ({"gamma": 0}, "gamma must be"),
        ({"beta": -1}, "beta must be"),
        ({"beta": 1e100}, "at most 1e100"),
        ({"m1": -30}, "at most 500"),
        ({"v": 6}, "at most 500"),
        ({"digits": 1001}, "digits"),
    ],
)
def test_refusals(changes, reason):
    with pytest.raises(InputError, match=reason):
        reference("equity_share", **changes)


@pytest.mark.sweep
def test_sweep_against_the_crosscheck():
    draw = random.Random(1)
    for _ in range(1000):
        assert_plan_agrees(
            drawn_plan(lambda low, high: round(draw.uniform(low, high) * 1024) / 1024)
        )


@pytest.mark.sweep
def test_sweep_over_many_magnitudes_gives_consistent_digits_or_a_refusal():
    draw, answered = random.Random(2), 0

    def size(low, high):
        return Fraction(f"{10 ** draw.uniform(low, high):.3e}")

    def signed(low, high):
        return draw.choice([0, 1, 1, -1, -1]) * size(low, high)

    for _ in range(150):
        T, part = size(-3, 2), size(-20, 0)
        plan = {
            "T": T,
            "t": T * draw.choice([0, 1, part, 1 - part, Fraction(1, 3)]),
            "x": size(-9, 9),
            "z": size(-9, 9),
            "beta": abs(signed(-12, 12)),
            "m1": signed(-9, 1),
            "m2": signed(-12, -1),
            "v": size(-6, 0),
            "sigma": size(-3, 0),
            "rho": draw.choice([signed(-9, 0), 1 - size(-12, 0), -1]),
            "gamma": size(-2, 3),
        }
        for name in uchiyama.__all__:
            try:
                fewer = reference(name, **plan)
            except (InputError, NoSolutionError, PrecisionError):
                continue
            assert_rounding_of(fewer, reference(name, **plan, digits=200))
            answered += 1
    assert answered > 650
