import math
import random
from decimal import Context, Decimal

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kenzan.crosscheck import yumae as crosscheck
from kenzan.errors import InputError, NoSolutionError, PrecisionError
from kenzan.generated import yumae as generated
from kenzan.reference import yumae as reference

POLICY = {"T": 1, "r_f": 0.05, "r_g": 0.03, "beta": 0.9, "assets": 1.2, "liabilities": 1}
EXAMPLE = POLICY | {"mu": 0.1, "sigma": 0.3, "target_return": 0.08}

CHANGES = {
    "the example": {},
    "a target of 9%": {"target_return": 0.09},
    "below the riskless return": {"target_return": 0.02},
    "just below it": {"target_return": 0.0769},
    "far below it": {"target_return": -3},
    "never a bonus": {"r_g": 0.1, "target_return": -0.217},
    "always a bonus": {"r_g": 0, "target_return": 0.0768},
    "mu below r_f": {"mu": 0.01},
    "mu and the target both low": {"mu": 0.01, "target_return": 0.05},
    "the whole return paid out": {"beta": 1},
    "the bond ends on the threshold": {"beta": 1, "r_g": 0.05, "target_return": 0.052},
    "the same, from below": {"beta": 1, "r_g": 0.05, "target_return": 0.05},
    "a guarantee above r_f": {"r_g": 0.07},
    "the mean on the threshold": {"r_g": 0, "target_return": 0},
    "huge multipliers": {"mu": 0.06, "target_return": 0.09},
    "negative rates": {"r_f": -0.01, "r_g": -0.02, "T": 7},
    "a long term": {"T": 30, "target_return": 5},
}
regimes = pytest.mark.parametrize(
    "case", [EXAMPLE | change for change in CHANGES.values()], ids=list(CHANGES)
)


def policy_of(case):
    return {name: case[name] for name in POLICY}


def tolerance(case):
    """The crosscheck's stated bound on its relative error."""
    return 1e-11 * (1 + case["sigma"] / abs(case["mu"] - case["r_f"]) / math.sqrt(case["T"]))


def floats(result):
    return [float(value) for value in result]


def assert_frontiers_agree(case):
    expected = crosscheck.frontier_point(**case)
    found = reference.frontier_point(**case, digits=20)
    assert list(found.as_dict()) == list(expected._fields)
    # The crosscheck's states end where a probability underflows.
    assert floats(found) == pytest.approx(list(expected), rel=tolerance(case), abs=1e-290)


def assert_portfolios_agree(case, t, stock_price):
    state = {"t": t, "stock_price": stock_price}
    expected = crosscheck.portfolio(**state, **case)
    assets, units = floats(reference.portfolio(**state, **case, digits=20))
    floor, position = 1e-14 * case["assets"], abs(units) * stock_price
    assert abs(expected.assets - assets) <= tolerance(case) * max(abs(assets), position) + floor
    assert abs(expected.risky_units - units) * stock_price <= tolerance(case) * position + floor


def assert_payoffs_agree(case, stock_price):
    expected = crosscheck.terminal_payoff(stock_price=stock_price, **case)
    found = floats(reference.terminal_payoff(stock_price=stock_price, **case, digits=20))
    size = max(case["assets"], *map(abs, found))
    assert found == pytest.approx(list(expected), rel=0, abs=tolerance(case) * size)


def drawn_case(uniform):
    """Plausible parameters, with a target on either side of the riskless return."""

    def either_sign(size):
        return size if uniform(0, 1) < 0.7 else -size

    policy = {
        "T": round(uniform(0.5, 20), 1),
        "r_f": round(uniform(-0.01, 0.08), 3),
        "r_g": round(uniform(-0.01, 0.06), 3),
        "beta": round(uniform(0.3, 1), 2),
        "assets": round(uniform(1.02, 3), 2),
        "liabilities": 1,
    }
    sigma = round(uniform(0.05, 0.5), 2)
    start = float(reference.riskless_return(**policy).value)
    return policy | {
        "mu": round(policy["r_f"] + sigma * either_sign(uniform(0.1, 0.8)), 4),
        "sigma": sigma,
        "target_return": round(start + either_sign(10 ** uniform(-4, 0)), 6),
    }


def test_the_numbers_of_section_5():
    at_eight = reference.frontier_point(**EXAMPLE)
    at_nine = reference.frontier_point(**EXAMPLE | {"target_return": 0.09})
    quoted = at_eight.a, at_eight.ell, at_eight.risk, at_nine.risk
    assert [f"{value:.3f}" for value in quoted] == ["0.052", "-0.014", "0.019", "0.224"]
    assert f"{at_eight.bonus_probability:.4f} {at_nine.bonus_probability:.4f}" == "0.8916 0.0510"
    assert f"{reference.riskless_return(**POLICY).value:.4f}" == "0.0769"


@regimes
def test_against_the_crosscheck(case):
    policy = policy_of(case)
    expected = crosscheck.riskless_return(**policy).value
    assert float(reference.riskless_return(**policy).value) == pytest.approx(expected, rel=1e-15)
    assert_frontiers_agree(case)
    for stock_price in (1e-5, 0.6, 1.1, 30):
        assert_payoffs_agree(case, stock_price)
    for stock_price in (0.6, 1.1):
        assert_portfolios_agree(case, 0.4 * case["T"], stock_price)


@given(st.randoms(use_true_random=False))
def test_against_the_crosscheck_at_drawn_points(source):
    assert_frontiers_agree(drawn_case(source.uniform))


@regimes
def test_fifty_digits_are_the_rounding_of_two_hundred(case):
    calls = [
        (reference.riskless_return, policy_of(case)),
        (reference.frontier_point, case),
        (reference.terminal_payoff, case | {"stock_price": 1.3}),
        (reference.portfolio, case | {"t": 0.25, "stock_price": 0.9}),
    ]
    for function, arguments in calls:
        short, long = (function(**arguments, digits=digits) for digits in (50, 200))
        assert short.certified
        assert [v.decimal for v in short] == [Context(prec=50).plus(v.decimal) for v in long]


def test_a_thousand_digits():
    risk = reference.frontier_point(**EXAMPLE, digits=1000).risk.decimal
    assert len(risk.as_tuple().digits) == 1000
    assert Context(prec=50).plus(risk) == reference.frontier_point(**EXAMPLE).risk.decimal


@regimes
def test_the_false_root_is_never_returned(case):
    point = reference.frontier_point(**case)
    excess = case["target_return"] - reference.riskless_return(**policy_of(case)).value
    assert mpmath.sign(point.a) == mpmath.sign(excess) == -mpmath.sign(point.ell)


def test_a_root_with_a_gain_of_the_wrong_sign_is_refused(monkeypatch):
    right, misalignment = generated.price_and_gain, generated.misalignment

    def mirrored(*arguments, ctx):
        return generated.PriceAndGainValues(*(-value for value in right(*arguments, ctx=ctx)))

    monkeypatch.setattr(generated, "price_and_gain", mirrored)
    monkeypatch.setattr(generated, "misalignment", lambda *at, ctx: -misalignment(*at, ctx=ctx))
    with pytest.raises(PrecisionError, match="not that of the optimal payoff"):
        reference.frontier_point(**EXAMPLE)


@regimes
def test_a_is_the_slope_of_the_variance(case):
    """Proposition 3.2, by a central difference that is good to about 50 digits."""
    with mpmath.workdps(100):
        step, equity = mpmath.mpf("1e-30"), mpmath.mpf("0.2")
        target = mpmath.mpf(str(case["target_return"]))
        above, below = (
            reference.frontier_point(**case | {"target_return": target + move}, digits=90).risk
            for move in (step, -step)
        )
        slope = equity * (above**2 - below**2) / (2 * step)
        assert abs(slope / reference.frontier_point(**case).a - 1) < 1e-45


@regimes
def test_the_portfolio_meets_the_budget_the_payoff_and_its_own_slope(case):
    with mpmath.workdps(140):
        tiny, price = mpmath.mpf("1e-30"), mpmath.mpf("1.05")

        def assets(t, stock_price):
            return reference.portfolio(t=t, stock_price=stock_price, **case, digits=130).assets

        assert abs(assets("1e-80", 1) - mpmath.mpf("1.2")) < 1e-60
        slope = (assets(0.5, price + tiny) - assets(0.5, price - tiny)) / (2 * tiny)
        units = reference.portfolio(t=0.5, stock_price=price, **case).risky_units
        assert abs(slope / units - 1) < 1e-45
        final = reference.terminal_payoff(stock_price=price, **case).assets
        assert abs(assets(case["T"] - mpmath.mpf("1e-12"), price) / final - 1) < 1e-10


def test_the_units_replicate_the_payoff():
    def units(t, prices):
        logs = np.log(prices)
        grid = np.linspace(logs.min() - 1e-9, logs.max() + 1e-9, 12)
        held = [
            reference.portfolio(t=t, stock_price=math.exp(at), **EXAMPLE, digits=6).risky_units
            for at in grid
        ]
        return np.interp(logs, grid, floats(held))

    def miss(units):
        run = crosscheck.simulate_hedge(**EXAMPLE, steps=16, paths=300, seed=1, units=units)
        return run.replication_rms

    assert miss(units) < 1.1 * miss(None) < miss(lambda t, prices: 0 * prices) / 2


def test_the_payoff_may_have_one_piece():
    never, always = (
        reference.frontier_point(**EXAMPLE | CHANGES[name]).bonus_probability
        for name in ("never a bonus", "always a bonus")
    )
    assert (never, always) == (0, 1)


def test_the_threshold_is_an_atom_that_pays_no_bonus():
    case = EXAMPLE | {"r_g": 0, "target_return": 0.09}
    for stock_price in (0.1, 0.5):
        payoff = reference.terminal_payoff(stock_price=stock_price, **case)
        assert [value.decimal for value in payoff] == [Decimal("1.2"), Decimal("0.2"), 1]


def test_multipliers_far_past_float64():
    point = reference.frontier_point(**EXAMPLE | {"mu": "0.0501", "target_return": "0.09"})
    assert point.a.decimal.adjusted() > 300_000
    assert 0 < point.bonus_probability < mpmath.mpf("1e-300000")


@pytest.mark.parametrize(("r_g", "bonus"), [(0, 0), (-0.01, 1)])
@pytest.mark.parametrize("mu", [0, 0.1])
def test_exactly_the_riskless_return_gives_exact_zeros(mu, r_g, bonus):
    case = EXAMPLE | {"r_f": 0, "r_g": r_g, "mu": mu, "target_return": 0}
    assert reference.riskless_return(**policy_of(case)).value == 0
    assert floats(reference.frontier_point(**case)) == [0, 0, 0, 0, bonus]
    assert floats(reference.portfolio(t=0.5, stock_price=2, **case)) == [1.2, 0]
    assert floats(reference.terminal_payoff(stock_price=2, **case)) == [1.2, 0.2, 1]


def test_the_rounded_riskless_return_gives_a_tiny_risk():
    start = reference.riskless_return(**POLICY).value
    assert 0 < reference.frontier_point(**EXAMPLE | {"target_return": start}).risk < 1e-49


@pytest.mark.sweep
def test_a_target_too_near_the_riskless_return_is_not_called_unsolvable():
    def risk(digits):
        start = reference.riskless_return(**POLICY, digits=digits).value
        return reference.frontier_point(**EXAMPLE | {"target_return": start}).risk

    assert 0 < risk(1000) < mpmath.mpf("1e-999")
    with pytest.raises(PrecisionError):
        risk(1500)


def test_the_initial_assets_round_even_at_a_tie():
    now = reference.portfolio(t=0, stock_price=1, **EXAMPLE | {"assets": 1.15}, digits=2)
    assert now.assets.decimal == Decimal("1.2")


@pytest.mark.parametrize(
    ("change", "error", "reason"),
    [
        ({"mu": 0.05}, NoSolutionError, "no portfolio beats"),
        ({"mu": 0.05, "target_return": 0}, NoSolutionError, "not unique"),
        ({"liabilities": 1.2}, InputError, "below assets"),
        ({"beta": 0}, InputError, "beta must be"),
        ({"beta": 1.01}, InputError, "beta must be"),
        ({"sigma": 0}, InputError, "sigma must be"),
        ({"r_g": -101}, InputError, "T is limited to 100"),
        ({"mu": "0.0500001"}, InputError, "from 1e-6 to 30"),
        ({"sigma": 0.001}, InputError, "from 1e-6 to 30"),
    ],
)
def test_refusals(change, error, reason):
    with pytest.raises(error, match=reason):
        reference.frontier_point(**EXAMPLE | change)


def test_the_portfolio_ends_before_maturity():
    with pytest.raises(InputError, match="terminal_payoff"):
        reference.portfolio(t=1, stock_price=1, **EXAMPLE)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(400))
def test_sweep(seed):
    source = random.Random(seed)
    case = drawn_case(source.uniform)
    t = round(source.uniform(0, 0.95) * case["T"], 2)
    stock_price = round(math.exp(source.gauss(0, case["sigma"] * math.sqrt(t))), 6)
    short, long = (reference.frontier_point(**case, digits=digits) for digits in (50, 200))
    exact = Context(prec=50, Emax=10**17, Emin=-(10**17))
    assert [value.decimal for value in short] == [exact.plus(value.decimal) for value in long]
    assert_frontiers_agree(case)
    assert_payoffs_agree(case, stock_price)
    units = reference.portfolio(t=t, stock_price=stock_price, **case).risky_units
    if abs(units) * stock_price < 1e5:  # the crosscheck refuses a far larger position
        assert_portfolios_agree(case, t, stock_price)


@pytest.mark.parametrize("regime", ["never a bonus", "always a bonus"])
def test_a_payoff_without_breaks_is_also_that_of_the_general_formulas(regime):
    """The reference finds these from the constraints, and not from the multipliers."""
    case = EXAMPLE | CHANGES[regime]
    point = reference.frontier_point(**case)
    T, r_f, r_g, beta, assets, liabilities = policy = [str(case[name]) for name in POLICY]
    mu, sigma, target = (str(case[name]) for name in ("mu", "sigma", "target_return"))
    with mpmath.workdps(50):
        xi, b, K, _, _ = generated.problem(*policy, mu, sigma, target)
        payoff = -(2 * K + point.a) / point.ell, point.ell, b
        assert payoff[0] < 0
        early, late = (generated.density(t, "1.3", xi, r_f, mu, sigma) for t in ("0.4", T))
        held = generated.portfolio(
            "0.4", "1.3", early, *payoff, xi, sigma, T, r_f, r_g, beta, assets
        )
        final = generated.final_assets(late, *payoff, T, r_g, beta, assets)
        expected = held.assets, final, *generated.shares(final, T, r_g, beta, assets, liabilities)
        found = (
            reference.portfolio(t="0.4", stock_price="1.3", **case).assets,
            *reference.terminal_payoff(stock_price="1.3", **case),
        )
        assert all(abs(x / y - 1) < 1e-45 for x, y in zip(found, expected, strict=True))
