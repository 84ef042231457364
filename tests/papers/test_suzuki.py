import importlib
import math
import random
from collections import Counter
from decimal import Context, Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from kenzan.certify import exact, precision
from kenzan.crosscheck import suzuki as crosscheck
from kenzan.errors import InputError, NoSolutionError, PrecisionError
from kenzan.reference import suzuki as reference
from kenzan.reference.suzuki import _game
from kenzan.reference.suzuki._contract import Contract
from tests.sampling import sampled

ROOT = Path(__file__).parents[2]
MARKET = {"r": 0.05, "sigma": 0.2, "h": 0.001, "C": 0.04}
FIGURE = MARKET | {"delta": 0.02, "alpha": 1, "rho": 0.05, "beta": 0.1, "ell": 0.7}

# Each change to the figure's terms, and the shape of its regions of surrender and of conversion.
# An edge is 0, 1 or ∞, or else lies below (<) or above (>) 1.
REGIMES = {
    "the figure": ({}, "0< | >∞"),
    "no recovery": ({"ell": 1}, "0< | >∞"),
    "no default": ({"h": 0}, "0< | >∞"),
    "frequent default": ({"h": 0.03, "C": 0.06}, "0< | >∞"),
    "a charge that is never capped": ({"alpha": 0.04}, "0< | >∞"),
    "no charge": ({"alpha": 0}, "0< | >∞"),
    "a cap of zero": ({"rho": 0}, "0< | >∞"),
    "surrender at 1 too": ({"h": 0.03}, "0< 11 | >∞"),
    "a band from 1": ({"C": 0.01}, "0< 1> | >∞"),
    "a band up to 1": ({"sigma": 0.01}, "0< <1 | >∞"),
    "a band across 1": ({"sigma": 0.02, "C": 0.01}, "0< <> | >∞"),
    "surrender up to 1": ({"alpha": 1, "rho": 1}, "01 | >∞"),
    "surrender beyond 1": ({"rho": 0, "C": 0.01}, "0> | >∞"),
    "no surrender": ({"C": 0.0508}, " | 1∞"),
    "a band alone": ({"alpha": 0.9, "rho": 0.95, "h": 0.03, "C": 0.072}, "<1 | >∞"),
    "no bonus": ({"delta": 0}, "0< 1∞ | "),
    "no bonus, and C = r": ({"delta": 0, "C": 0.05}, "0< 1∞ | "),
    "no bonus, and C > r": ({"delta": 0, "h": 0.03, "C": 0.07}, "0< | >∞"),
    "no premium": ({"beta": 0}, "0< 1∞ | 1∞"),
    "indifference near 0": ({"h": 0, "C": 0.05}, " | >∞"),
    "nothing to lose near 0": ({"alpha": 2, "rho": 1, "h": 0.03, "C": 0.1}, "<1 | >∞"),
    "a logarithmic recovery": ({"alpha": 2, "rho": 1, "h": 0.03, "C": 0.08}, "<1 | >∞"),
    "a negative rate": ({"r": -0.01, "C": -0.02}, "0< | >∞"),
}
RATIOS = (1e-30, 0.1, 0.7, 0.9, 0.95, 0.99, 1, 1.05, 1.5, 4)

each_regime = pytest.mark.parametrize("regime", REGIMES)


def terms_of(regime):
    return FIGURE | REGIMES[regime][0]


def shape(regions):
    def mark(edge):
        return {0: "0", 1: "1", math.inf: "∞"}.get(float(edge), "<" if edge < 1 else ">")

    return " | ".join(" ".join(mark(low) + mark(high) for low, high in part) for part in regions)


def edges(regions):
    return [float(edge) for part in regions for interval in part for edge in interval]


def assert_agrees_with_the_obstacle_solver(terms):
    """The tolerances are those at which the solver accepts its own two meshes."""
    regions = reference.stopping_regions(**terms, digits=16)
    assert edges(regions) == pytest.approx(edges(crosscheck.stopping_regions(**terms)), rel=1e-8)
    prices = [float(reference.price(x=z, y=1, **terms, digits=16).price) for z in RATIOS]
    expected = crosscheck.price(x=RATIOS, y=1, **terms).price
    assert prices == pytest.approx(expected, rel=1e-9, abs=1e-9)
    return shape(regions)


@each_regime
def test_each_regime_agrees_with_the_obstacle_solver(regime):
    assert assert_agrees_with_the_obstacle_solver(terms_of(regime)) == REGIMES[regime][1]


def thousandths(low, high):
    return st.integers(low, high).map(lambda n: n / 1000)


@pytest.mark.sweep
@given(
    terms=st.fixed_dictionaries(
        {
            "r": thousandths(-10, 100),
            "sigma": thousandths(50, 600),
            "h": thousandths(0, 100),
            "delta": thousandths(0, 100),
            "alpha": thousandths(0, 2000),
            "rho": thousandths(0, 1000),
            "beta": thousandths(0, 500),
            "ell": thousandths(0, 1000),
        }
    ),
    margin=thousandths(1, 80),
)
def test_drawn_contracts_agree_with_the_obstacle_solver(terms, margin):
    C = round(terms["r"] + terms["h"] - margin, 3)
    assert_agrees_with_the_obstacle_solver(terms | {"C": C})


@given(r=thousandths(-50, 200), sigma=thousandths(20, 1000), h=thousandths(0, 200))
def test_roots_agree_with_the_eigenvalues(r, sigma, h):
    market = {"r": r, "sigma": sigma, "h": h, "C": 0.04}
    roots = [float(root) for root in reference.roots(**market)]
    assert roots == pytest.approx(crosscheck.roots(**market), rel=1e-12)


def test_rational_roots_are_exact():
    assert list(reference.roots(**MARKET | {"h": 0, "C": 0.05})) == [1, 0]
    assert list(reference.roots(**MARKET | {"h": 0, "C": 0.07})) == [1, 1]


def assert_meets_the_variational_inequalities(terms):
    """By differences of 50-digit prices, which are good to the square of their step."""
    r, sigma, h, C, delta, alpha, rho, beta, ell = (Fraction(str(terms[name])) for name in FIGURE)
    step, error = Fraction(1, 10**13), Fraction(1, 10**18)

    def f(z):
        return Fraction(reference.price(x=z, y=1, **terms).price.decimal)

    for z in (Fraction(n, 1001) for n in (200, 700, 930, 955, 990, 1050, 1300, 1600, 5000)):
        left, value, right = f(z - step), f(z), f(z + step)
        floor = 1 - min(alpha * max(1 - z, 0), rho)
        growth, default = (C + delta * z, 0) if z > 1 else (C, h)
        drift = (
            sigma**2 * z**2 / 2 * (left - 2 * value + right) / step**2
            + (r - growth) * (z * (right - left) / (2 * step) - value)
            + default * ((1 - ell) * floor - value)
        )
        is_converted = z > 1 and value == 1 + beta
        assert value >= floor - error
        assert z < 1 or value <= 1 + beta
        assert is_converted or drift <= error
        assert value <= floor + error or drift >= -error

    # A kink is concave only where the fund surrenders, and convex only where the insurer converts.
    joints = [Fraction(1), *([1 - rho / alpha] if alpha > rho else [])]
    for part in reference.stopping_regions(**terms):
        joints += [Fraction(e.decimal) for interval in part for e in interval if 0 < e < math.inf]
    for z in joints:
        kink = (f(z - step) - 2 * f(z) + f(z + step)) / step
        assert kink > -1e-8 or (z == 1 and f(z) == 1)
        assert kink < 1e-8 or (z == 1 and f(z) == 1 + beta)


@pytest.mark.parametrize("regime", sampled(REGIMES, every=3))
def test_the_price_meets_the_variational_inequalities(regime):
    assert_meets_the_variational_inequalities(terms_of(regime))


@pytest.mark.parametrize("alpha", ["1", "0.04"])
def test_without_recovery_the_thresholds_solve_the_corrected_proposition(alpha):
    terms = FIGURE | {"ell": 1, "alpha": alpha}
    L, U = reference.boundaries(**terms)
    theta1, theta2 = reference.roots(**MARKET)
    with mpmath.workdps(60):
        alpha, rho, beta, a, b = map(mpmath.mpf, (alpha, "0.05", "0.1", "1", "-2.5"))

        def Gamma(x, y):
            is_capped = (alpha - rho) / alpha > L
            top = (1 - rho) * y if is_capped else alpha * L * (y - 1) + (1 - alpha) * y
            return top / ((y - x) * L**x)

        first, second = Gamma(theta1, theta2), Gamma(theta2, theta1)
        area = mpmath.quad(lambda z: mpmath.exp(a * (z - U)) * (z / U) ** b, [1, U])
        slope = -(1 + beta) * mpmath.exp(a * (1 - U)) * U ** (-b - 2)
        assert abs((1 + beta) / U**2 * (U + area) - first - second) < 1e-48
        assert abs(slope - (theta1 - 1) * first - (theta2 - 1) * second) < 1e-48


@pytest.mark.parametrize(
    ("change", "L", "U"),
    [
        ({}, "0.62938142931", "1.64634123168"),
        ({"h": 0.03, "C": 0.06}, "0.61978629228", "1.36943022216"),
    ],
)
def test_thresholds_have_the_obstacle_solvers_digits(change, L, U):
    found = reference.boundaries(**FIGURE | change)
    assert (f"{found.L:.11f}", f"{found.U:.11f}") == (L, U)


@pytest.mark.parametrize(
    ("C", "ell", "expected"),
    [
        ("0.04", 0.7, "0.63 1.65"),
        ("0.04003", 0.7, "0.63 1.65"),
        ("0.04004", 0.7, "0.63 1.64"),
        ("0.04018", 0.7, "0.63 1.64"),
        ("0.04019", 0.7, "0.62 1.64"),
        ("0.0403", 1, "0.63 1.64"),
    ],
)
def test_which_guarantees_give_the_figure(C, ell, expected):
    L, U = reference.boundaries(**FIGURE | {"C": C, "ell": ell}, digits=10)
    assert f"{L:.2f} {U:.2f}" == expected


def test_the_documented_readings_are_those_of_the_printed_equations(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    readings = importlib.import_module("derivations.suzuki.readings").readings
    terms = {name: str(value) for name, value in FIGURE.items()} | {"C": "0.04016"}
    found = readings(terms, guess=(0.7, 1.6))
    without_recovery = [float(edge) for edge in reference.boundaries(**terms | {"ell": 1})]
    assert found["the sign, the power and the roots"] == pytest.approx(without_recovery, rel=1e-12)
    found["these and the recovery"] = reference.boundaries(**terms)
    page = (ROOT / "docs/papers/suzuki.md").read_text(encoding="utf-8")
    for corrected, (L, U) in found.items():
        assert f"| {corrected} | {L:.3f} | {U:.3f} |" in page


def test_the_price_is_exact_where_a_party_stops():
    def price(x, **change):
        return reference.price(x=x, y=80, **FIGURE | change, digits=4).price.decimal

    assert [price(10), price(200), price(80, h=0.03)] == [76, 88, 80]
    assert price(10, alpha=2, rho=1, C=0.04) > 0
    assert price(10, alpha=1, rho=1) == 10


def test_the_price_scales_with_the_contract():
    small, large = (reference.price(x=9 * y, y=10 * y, **FIGURE).price for y in (1, 10**500))
    assert small.decimal.as_tuple().digits == large.decimal.as_tuple().digits


def test_a_fund_that_never_surrenders_is_priced_at_any_depth():
    price = reference.price(x="1e-900", y=1, **terms_of("no surrender")).price
    assert price.decimal == Decimal("1.425")  # h(1 - ell)(1 - rho) / (r - C + h)


@pytest.mark.parametrize("regime", ["the figure", "surrender at 1 too", "a band across 1"])
def test_fifty_digits_are_the_rounding_of_two_hundred(regime):
    def values(digits):
        terms = terms_of(regime) | {"digits": digits}
        regions = reference.stopping_regions(**terms)
        return [
            *reference.roots(**{name: terms[name] for name in (*MARKET, "digits")}),
            *(edge for part in regions for interval in part for edge in interval),
            *(reference.price(x=x, y=1, **terms).price for x in (0.9, 0.96, 1.4)),
        ]

    rounded = [Context(prec=50).plus(value.decimal) for value in values(200)]
    assert [value.decimal for value in values(50)] == rounded


@each_regime
def test_boundaries_answers_exactly_where_there_are_two_thresholds(regime):
    terms = terms_of(regime)
    if REGIMES[regime][1] in ("0< | >∞", "01 | >∞", "0> | >∞"):
        found = [float(edge) for edge in reference.boundaries(**terms)]
        assert found == pytest.approx(crosscheck.boundaries(**terms), rel=1e-8)
    else:
        with pytest.raises(NoSolutionError, match=r"kenzan\.crosscheck\.suzuki\.price"):
            reference.boundaries(**terms)


@pytest.mark.parametrize(
    ("regime", "cause"),
    [
        ("surrender at 1 too", "w >= W_s would fail .* at x/y = 1;"),
        ("a band from 1", "from 1 to 1.34546"),
        ("no surrender", "does not surrender there"),
        ("no bonus", "never converts"),
        ("no premium", "beta = 0"),
    ],
)
def test_boundaries_names_the_condition_that_fails(regime, cause):
    with pytest.raises(NoSolutionError, match=cause):
        reference.boundaries(**terms_of(regime))


@pytest.mark.parametrize("C", [0.051, 0.06])
def test_an_infinite_value_is_refused_unless_the_insurer_can_convert(C):
    terms = FIGURE | {"C": C}
    with pytest.raises(NoSolutionError, match="infinite"):
        reference.price(x=1, y=1, **terms)
    assert reference.price(x=1.01, y=1, **terms).price.decimal == Decimal("1.1")


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"sigma": 0}, InputError, "sigma"),
        ({"rho": 1.1}, InputError, "rho"),
        ({"ell": -0.1}, InputError, "ell"),
        ({"beta": 1e-240}, InputError, "0 or at least 1e-20"),
        ({"x": 0}, InputError, "x must"),
        ({"digits": 1001}, InputError, "digits"),
        ({"h": 0, "C": 0.07, "rho": 1}, NoSolutionError, "theta1 = theta2.*crosscheck"),
        pytest.param(
            {"sigma": 1e-4},
            PrecisionError,
            "sigma is too small.*crosscheck",
            marks=pytest.mark.sweep,
        ),
    ],
)
def test_refusals(change, error, cause):
    with pytest.raises(error, match=cause):
        reference.price(**{"x": 1, "y": 1} | FIGURE | change)


@pytest.mark.parametrize(
    "terms",
    [
        (0.012, 0.31, 0.00033, 0.0122442, 0, 0.017, 1, 0.077, 0.74),
        pytest.param(
            (0.004, 0.33, 0.00055, 0.00455, 0, 0.028, 0.79, 0.46, 1), marks=pytest.mark.sweep
        ),
    ],
)
def test_a_far_conversion_with_nothing_to_earn_near_zero(terms):
    assert (
        assert_agrees_with_the_obstacle_solver(dict(zip(FIGURE, terms, strict=True))) == "01 | >∞"
    )


@pytest.mark.parametrize("change", [{"delta": 0}, {"beta": 0}], ids=str)
def test_steep_powers_do_not_cancel_across_the_cap(change):
    terms = {"x": 0.97, "y": 1} | FIGURE | {"sigma": 1e-3} | change
    assert float(reference.price(**terms).price) == pytest.approx(
        crosscheck.price(**terms).price, rel=1e-9
    )


@pytest.mark.sweep
def test_a_steep_solution_is_found():
    assert_agrees_with_the_obstacle_solver(FIGURE | {"sigma": 0.005, "C": 0})


@pytest.mark.parametrize(
    ("reached", "slope_above", "cause"),
    [(fmpq(1), fmpq(1), "concave"), (fmpq(9, 10), None, "overlap")],
)
def test_a_solution_that_breaks_an_inequality_is_not_returned(reached, slope_above, cause):
    contract = Contract(**{name: exact(value) for name, value in FIGURE.items()})
    with precision(128), pytest.raises(NoSolutionError, match=cause):
        _game._lower_gaps(contract, reached, slope_above)


def random_terms(rng, edge_share):
    def spread(low, high):
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.2g}")

    def either(usual, *special):
        return rng.choice(special) if rng.random() < edge_share else usual

    r, h = round(rng.uniform(-0.01, 0.1), 3), either(spread(1e-4, 0.2), 0)
    ell, rho = either(round(rng.random(), 2), 0, 1), either(spread(0.005, 1), 0, 1)
    return {
        "r": r,
        "sigma": spread(0.03, 1),
        "h": h,
        "C": round(either(r + h - spread(1e-4, 0.15), r, r + h * ell, r + h, r + h + 0.013), 9),
        "delta": either(spread(1e-4, 0.2), 0),
        "alpha": either(spread(0.01, 2), 0, 1, rho),
        "rho": rho,
        "beta": either(spread(0.001, 1), 0),
        "ell": ell,
    }


@pytest.mark.sweep
@pytest.mark.parametrize("edge_share", [0, 0.3])
def test_sweep_gives_right_answers_or_an_infinite_value(edge_share):
    rng, shapes = random.Random(3), Counter()
    for _ in range(500):
        terms = random_terms(rng, edge_share)
        try:
            crosscheck.stopping_regions(**terms)
        except NoSolutionError:
            with pytest.raises(NoSolutionError, match="infinite"):
                reference.stopping_regions(**terms)
            shapes["infinite"] += 1
        except PrecisionError:
            assert_meets_the_variational_inequalities(terms)
            shapes[f"beyond the obstacle solver: {terms}"] += 1
        else:
            shapes[assert_agrees_with_the_obstacle_solver(terms)] += 1
    print(dict(shapes))
    assert len(shapes) >= 10


@pytest.mark.sweep
def test_a_thousand_digits():
    long, short = (reference.price(x=1.4, y=1, **FIGURE, digits=n).price for n in (1000, 200))
    assert Context(prec=200).plus(long.decimal) == short.decimal
