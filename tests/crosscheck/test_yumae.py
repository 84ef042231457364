import itertools
import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.stats import norm

from kenzan.crosscheck import yumae
from kenzan.errors import InputError, NoSolutionError, PrecisionError

CONTRACT = {"T": 1, "r_f": 0.05, "r_g": 0.03, "beta": 0.9, "assets": 1.2, "liabilities": 1}
PAPER = {**CONTRACT, "mu": 0.1, "sigma": 0.3, "target_return": 0.08}
CASES = {
    "the paper": {},
    "a high target": {"target_return": 0.09},
    "a jump, below the riskless return": {"target_return": 0.02},
    "always a bonus, below the riskless return": {"target_return": 0.0768},
    "just above the riskless return": {"target_return": 0.07690664456404},
    "never a bonus, 2K + a < 0": {"r_g": 0.09, "target_return": -0.16},
    "r_g above r_f": {"r_g": 0.06, "target_return": 0.05},
    "mu below r_f": {"mu": 0.01},
    "full participation": {"beta": 1},
    "the bond ends on the threshold": {"beta": 1, "r_g": 0.05},
    "a remote threshold": {"beta": 1e-12, "target_return": 0.3},
    "huge multipliers": {"mu": 0.06, "target_return": 0.09},
    "multipliers near overflow": {"mu": 0.05327, "target_return": 0.09},
    "a long term": {"T": 40, "mu": 0.25, "sigma": 0.15, "target_return": 30},
}


class ClosedForm:
    """Theorem 3.1 with lognormal partial moments, solved by Newton's method from a given point."""

    def __init__(self, case, start):
        names = ("T", "r_f", "r_g", "mu", "sigma", "beta", "assets", "liabilities", "target_return")
        T, r_f, r_g, mu, sigma, beta, A, L, target = (mpmath.mpf(str(case[n])) for n in names)
        self.T, self.r_f, self.mu, self.sigma, self.equity = T, r_f, mu, sigma, A - L
        self.xi, self.b = (mu - r_f) / sigma, 1 - beta * L / A
        self.threshold = A * (1 + mpmath.expm1(r_g * T) / beta)
        self.K = (A - L) * (1 + target) - self.threshold + L * mpmath.exp(r_g * T)

        def misses(a, ell):
            self.a, self.ell = a * start.a, ell * start.ell
            return self.expect(lambda c, d, _: (c, d)) - self.K, self.assets(0, 1) - A

        misses(*mpmath.findroot(misses, (1, 1), solver="mdnewton", tol=1e-60, verify=False))
        assert max(map(abs, misses(self.a / start.a, self.ell / start.ell))) < 1e-25

    def expect(self, polynomial, t=0, phi=1):
        """Sum over the pieces y = c + d phi(T) the mean of a polynomial(c, d, cost) in phi(T)."""
        c, half, b, left = self.K + self.a / 2, self.ell / 2, self.b, self.T - t
        if half < 0:
            pieces = [(0, -b * c / half, 1 / b), (-c / half, mpmath.inf, 1)]
        else:
            tie = -2 * b * c / (1 + b) / half
            pieces = [(0, tie, 1), (tie, mpmath.inf, 1 / b)]
        spread = abs(self.xi) * mpmath.sqrt(left)
        centre, total = mpmath.log(phi) - self.r_f * left - spread**2 / 2, 0
        for low, high, cost in pieces:
            for power, factor in enumerate(polynomial(c, half * cost, cost)):
                low_z, high_z = (
                    (mpmath.log(max(end, 0)) - centre) / spread - power * spread
                    for end in (low, high)
                )
                mass = mpmath.ncdf(high_z) if low <= 0 else mpmath.ncdf(-low_z)
                total += factor * mpmath.exp(power * centre + (power * spread) ** 2 / 2) * mass
        return total

    def assets(self, t, price):
        shock = (mpmath.log(price) - (self.mu - self.sigma**2 / 2) * t) / self.sigma
        phi = mpmath.exp(-self.xi * shock - (self.xi**2 / 2 + self.r_f) * t)
        above = self.expect(lambda c, d, cost: (0, cost * c, cost * d), t, phi) / phi
        return self.threshold * mpmath.exp(-self.r_f * (self.T - t)) + above

    def units(self, t, price):
        return mpmath.diff(lambda moved: self.assets(t, moved), price)

    def point(self):
        variance = self.expect(lambda c, d, _: (c * c, 2 * c * d, d * d)) - self.K**2
        bonus = self.expect(lambda c, d, cost: (int(cost != 1),))
        return self.a, self.ell, mpmath.sqrt(variance) / self.equity, self.units(0, 1), bonus


def check_against_closed_form(case):
    point = yumae.frontier_point(**case)
    t, price = 0.9 * case["T"], math.exp(case["sigma"] * math.sqrt(case["T"]) / 2)
    later = yumae.portfolio(t=t, stock_price=price, **case)
    bound = 1e-11 * (1 + case["sigma"] / abs(case["mu"] - case["r_f"]) / math.sqrt(case["T"]))
    with mpmath.workdps(70):
        exact = ClosedForm(case, point)
        assert_allclose(point, [float(x) for x in exact.point()], rtol=bound, atol=1e-290)
        expected = [float(f(mpmath.mpf(t), price)) for f in (exact.assets, exact.units)]
    assert_allclose(later, expected, rtol=bound, atol=1e-14 * case["assets"])


@pytest.mark.parametrize("name", CASES)
def test_every_regime_agrees_with_the_closed_form(name):
    check_against_closed_form(PAPER | CASES[name])


def random_cases(count):
    random = np.random.default_rng(0)
    for _ in range(count):
        T, sigma, sharpe, assets, equity_share, excess = 10 ** random.uniform(
            [-1, -1.3, -3, -2, -2, -8], [1.5, 0, 0.2, 6, -0.05, 0.5]
        )
        r_f, r_g = random.uniform(-0.01, 0.08, 2)
        contract = {"T": T, "r_f": r_f, "r_g": r_g, "beta": min(random.uniform(0.05, 1.2), 1)}
        contract |= {"assets": assets, "liabilities": assets * (1 - equity_share)}
        target = yumae.riskless_return(**contract).value + random.choice([-1, 1]) * excess
        mu = r_f + random.choice([-1, 1]) * sharpe * sigma
        yield contract | {"mu": mu, "sigma": sigma, "target_return": target}


@pytest.mark.sweep
def test_the_stated_accuracy_holds_over_many_magnitudes():
    refusals = []
    for case in random_cases(300):
        try:
            check_against_closed_form(case)
        except PrecisionError as error:
            refusals.append(str(error))
    assert len(refusals) < 30
    assert all("too large for float64" in refusal for refusal in refusals)


def test_section_5_of_the_paper():
    point = yumae.frontier_point(**PAPER | {"target_return": [0.08, 0.09]})
    assert (point.a[0].round(3), point.ell[0].round(3)) == (0.052, -0.014)
    assert point.risk.round(3).tolist() == [0.019, 0.224]
    # The text has about 80%, falling towards 0. The closed form gives these.
    assert point.bonus_probability.round(4).tolist() == [0.8916, 0.0510]


def test_the_hard_cases_are_what_they_claim_to_be():
    def point(name):
        return yumae.frontier_point(**PAPER | CASES[name])

    assert point("multipliers near overflow").a > 1e290
    assert point("never a bonus, 2K + a < 0").bonus_probability == 0
    assert point("always a bonus, below the riskless return").bonus_probability == 1
    assert point("a jump, below the riskless return").ell > 0
    assert point("mu below r_f").risky_units < 0


@pytest.mark.parametrize("target", [0.02, 0.08, 0.09])
def test_a_is_the_slope_of_the_variance(target):
    point = yumae.frontier_point(**PAPER | {"target_return": target + np.array([-1e-6, 0, 1e-6])})
    variance = (0.2 * point.risk) ** 2
    assert_allclose((variance[2] - variance[0]) / (0.2 * 2e-6), point.a[1], rtol=1e-6)


@pytest.mark.parametrize("target", [0.02, 0.079])
def test_a_general_optimiser_finds_the_same_least_risk(target):
    """Fix which of 40 states pay a bonus, solve that convex problem, and try every such split."""
    edges = norm.ppf(np.linspace(0, 1, 41))
    rows = np.array([np.full(40, 1 / 40), np.diff(norm.cdf(edges + 0.05 / 0.3))])
    threshold = 1.2 * (1 + math.expm1(0.03) / 0.9)
    mean = 1 + target - (threshold - math.exp(0.03)) / 0.2
    budget = (1.2 * math.exp(0.05) - threshold) / 0.2
    risks = []
    for split, side in itertools.product(range(40), (1, -1)):
        bonus = (np.arange(40) >= split)[::side]
        matrix = rows * [np.ones(40), np.where(bonus, 1 / (1 - 0.9 / 1.2), 1)]
        found = minimize(
            lambda y: ((y - mean) @ (y - mean), 2 * (y - mean)),
            np.zeros(40),
            jac=True,
            bounds=[(0, None) if paid else (None, 0) for paid in bonus],
            constraints={
                "type": "eq",
                "fun": lambda y, matrix=matrix: matrix @ y - [mean, budget],
                "jac": lambda y, matrix=matrix: matrix,
            },
            method="SLSQP",
            tol=1e-12,
        )
        if found.success:
            risks.append(math.sqrt(found.fun / 40))
    risk = yumae.frontier_point(**PAPER | {"target_return": target}).risk
    assert risk < min(risks) < 1.03 * risk


@pytest.mark.parametrize("r_g", [0.03, 0.06])
def test_the_riskless_return_needs_no_stock(r_g):
    target = yumae.riskless_return(**CONTRACT | {"r_g": r_g}).value
    case = PAPER | {"r_g": r_g, "target_return": target}
    assert yumae.frontier_point(**case) == (0, 0, 0, 0, r_g == 0.03)
    assert yumae.frontier_point(**case | {"mu": 0.05}).risk == 0
    assert_allclose(yumae.terminal_payoff(stock_price=[0.5, 2], **case).equity, 0.2 * (1 + target))
    run = yumae.simulate_hedge(**case, steps=3, paths=50, seed=0)
    assert_allclose(run, [0, 0, target, 0, 0, 0], atol=1e-14)


@pytest.mark.parametrize("name", ["the paper", "mu below r_f", "a jump, below the riskless return"])
def test_the_payoff_has_the_mean_and_risk_of_its_frontier_point(name):
    case = PAPER | CASES[name]
    shocks = norm.ppf((np.arange(1000) + 0.5) / 1000)
    payoff = yumae.terminal_payoff(stock_price=np.exp(case["mu"] - 0.045 + 0.3 * shocks), **case)
    point, returns = yumae.frontier_point(**case), payoff.equity / 0.2 - 1
    assert_allclose(returns.mean(), case["target_return"], atol=2e-3 * point.risk)
    assert_allclose(returns.std(), point.risk, rtol=5e-3)
    bonus = payoff.liabilities > math.exp(0.03) + 1e-14
    assert_allclose(bonus.mean(), point.bonus_probability, atol=1e-3)


def test_the_portfolio_ends_in_the_payoff():
    prices = np.array([0.005, 0.6, 1.5])  # below, at and above the threshold
    end = yumae.terminal_payoff(stock_price=prices * [[1 - 1e-6], [1], [1 + 1e-6]], **PAPER).assets
    late = yumae.portfolio(t=1 - 1e-15, stock_price=prices, **PAPER)
    assert np.sign(end[1] - 1.2 * (1 + math.expm1(0.03) / 0.9)).tolist() == [-1, 0, 1]
    assert_allclose(late.assets, end[1], rtol=1e-13)
    assert_allclose(late.risky_units, (end[2] - end[0]) / (2e-6 * prices), rtol=1e-7)


@pytest.mark.sweep
@pytest.mark.parametrize(("target", "order"), [(0.08, 1 / 2), (0.02, 1 / 4)])
def test_the_hedge_converges_at_the_order_of_its_payoff(target, order):
    case, steps = PAPER | {"target_return": target}, [16, 64, 256]
    misses = [yumae.simulate_hedge(**case, steps=n, paths=10_000, seed=1)[0] for n in steps]
    assert_allclose(-np.polyfit(np.log(steps), np.log(misses), 1)[0], order, atol=0.04)


def test_the_hedge_realises_the_frontier_point():
    run = yumae.simulate_hedge(**PAPER, steps=256, paths=4000, seed=2)
    assert abs(run.mean_return - 0.08) < 4 * run.mean_return_error < 2e-3
    assert abs(run.risk - yumae.frontier_point(**PAPER).risk) < 4 * run.risk_error < 2e-3


@pytest.mark.parametrize("target", [0.08, 0.02])
def test_the_default_units_are_those_of_the_portfolio(target):
    case = PAPER | {"target_return": target}

    def exact(t, prices):
        return yumae.portfolio(t=t, stock_price=prices, **case).risky_units

    def run(units):
        return yumae.simulate_hedge(**case, steps=4, paths=100, seed=3, units=units)

    assert_allclose(run(None), run(exact), rtol=1e-5)


def test_a_wrong_rule_does_not_replicate():
    start = yumae.frontier_point(**PAPER).risky_units
    right, wrong = (
        yumae.simulate_hedge(**PAPER, steps=128, paths=2000, seed=4, units=units)
        for units in (None, lambda t, prices: start)
    )
    assert wrong.replication_rms > 8 * right.replication_rms


@pytest.mark.parametrize(
    "bad",
    [
        {"T": 0},
        {"sigma": 0},
        {"beta": 0},
        {"beta": 1.1},
        {"liabilities": 1.2},
        {"liabilities": 0},
        {"r_g": 99},
        {"mu": 4},
        {"target_return": math.nan},
        {"t": 1},
        {"stock_price": 0},
    ],
)
def test_an_argument_outside_the_domain_is_named(bad):
    with pytest.raises(InputError, match=rf"^\|?{next(iter(bad))}\b"):
        yumae.portfolio(**{"t": 0, "stock_price": 1, **PAPER, **bad})


@pytest.mark.parametrize("units", [1, lambda t, s: s[1:], lambda t, s: math.nan, lambda t, s: "1"])
def test_a_malformed_rule_is_refused(units):
    with pytest.raises(InputError, match=r"^units"):
        yumae.simulate_hedge(**PAPER, steps=2, paths=5, seed=0, units=units)


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"mu": 0.05}, NoSolutionError, "beats"),
        ({"mu": 0.05, "target_return": 0}, NoSolutionError, "not unique"),
        ({"mu": 0.053, "target_return": 0.09}, PrecisionError, "too large"),
        ({"mu": 0.05 + 1e-13, "target_return": 0}, PrecisionError, "nine digits"),
    ],
)
def test_problems_without_an_answer_are_refused(change, error, cause):
    with pytest.raises(error, match=cause):
        yumae.frontier_point(**PAPER | change)


def test_assets_that_would_be_rounding_noise_are_refused():
    ruinous = PAPER | {"T": 100, "r_g": 0.3}
    with pytest.raises(PrecisionError, match="rounding"):
        yumae.portfolio(t=0, stock_price=1, **ruinous)
