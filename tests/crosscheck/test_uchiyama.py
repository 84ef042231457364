"""The Uchiyama crosscheck against raw moments, duality, simulation and published values."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from kenzan.crosscheck import uchiyama
from kenzan.crosscheck.uchiyama import _hjb
from kenzan.errors import InputError, NoSolutionError, PrecisionError

# Table 1 and equation (25) of the paper.
WAGE = {"beta": 0.05, "m1": 0.0799, "m2": -0.0011}
RISK = {"v": 0.0522, "rho": 0.302, "sigma": 0.179}
STANDARD = {"t": 20, "x": 3, "z": 2, "T": 40, **WAGE, **RISK}
INVESTOR = {"lam": 0.04, "gamma": 5}
FUND = {"w": 20, "r": 0.01, "alpha": 10}
SHARES = [uchiyama.equity_share, uchiyama.exact_equity_share]
EDGES = [
    *({}, {"t": 0}, {"t": 1e-9}, {"t": 40 - 1e-8}, {"t": 40 - 1e-8, "x": 2}),
    *({"beta": 0}, {"beta": 1e-12}, {"beta": 0.5}, {"beta": 1e6}),
    *({"m2": 0}, {"m2": 0.002}, {"m1": -0.5}, {"rho": -0.9, "v": 0.3}, {"rho": 1 - 1e-12}),
]


def series_moments(p):
    """g1 to g4 from the raw moment equations, by Taylor series to 60 digits."""
    with mpmath.workdps(60):
        t, x, z, T, beta, m1, m2, v, rho, sigma = (mpmath.mpf(p[name]) for name in STANDARD)
        tau = T - t

        def mass(s):
            return -mpmath.expm1(-beta * s) / beta if beta else s

        def integral(rate, forcing):
            """The series in u = (s - t) / tau of y, where y' = rate y + forcing from y = 0."""
            y = [0, 0]
            for k, term in enumerate(forcing):
                y.append((rate[0] * y[-1] + rate[1] * y[-2] + term) / (k + 1))
            return y[1:]

        def moment(wage_power, extra_rate, forcing):
            growth = wage_power * (m1 + 2 * m2 * t) + extra_rate
            return integral((growth * tau, 2 * wage_power * m2 * tau**2), forcing)

        def power_of_wage(n, extra_rate):
            linear, square = (n * (m1 + 2 * m2 * t) + extra_rate) * tau, 2 * n * m2 * tau**2
            return [1, *moment(n, extra_rate, [linear, square] + [0] * 200)[1:]]

        # Y' = X - beta Y, so that Z_T = past + Y_T x tau / mass(T) in the scaled time.
        cross = moment(1, -beta, power_of_wage(2, v**2))
        past, unit = z * mpmath.exp(-beta * tau) * mass(t) / mass(T), x * tau / mass(T)
        future = unit * sum(moment(0, -beta, power_of_wage(1, 0)))
        mean = past + future
        square = past**2 + 2 * past * future + 2 * unit**2 * sum(moment(0, -2 * beta, cross))
        stock = past + unit * sum(moment(0, -beta, power_of_wage(1, rho * v * sigma)))
        wage = past + unit * sum(cross) / sum(power_of_wage(1, 0))
        g2, g3 = mpmath.log(square / mean**2) / tau, mpmath.log(stock / mean) / (sigma * tau)
        own = mpmath.log(wage / mean) - rho * v * g3 * tau
        g4 = own / (v * mpmath.sqrt((1 - rho**2) * (g2 - g3**2)))
        return np.array([mpmath.log(mean / z), g2, g3, g4])


def random_liability(random):
    T = random.uniform(1, 50)
    bounds = {"x": (0.5, 4), "z": (0.5, 4), "m1": (-0.05, 0.1), "m2": (-0.002, 0.002)}
    bounds |= {"v": (0.01, 0.25), "rho": (-0.9, 0.9), "sigma": (0.1, 0.4)}
    return {name: random.uniform(*ends) for name, ends in bounds.items()} | {
        "T": T,
        "t": T * random.choice([0, 1e-9, random.random(), random.random(), 1 - 1e-8]),
        "beta": random.choice([0, 1e-9, 0.05, 0.4]),
    }


@pytest.mark.parametrize("change", [edge for edge in EDGES if edge != {"beta": 1e6}])
def test_matched_moments_agree_with_the_raw_moments(change):
    p = STANDARD | change
    assert_allclose(uchiyama.matched_moments(**p), series_moments(p).astype(float), rtol=1e-13)


def printed_value_and_hedge(p, lam, gamma, w, r, alpha):
    """(19) and the second term of (21), with F2 and F3 as printed, to 25 digits."""
    with mpmath.workdps(60):
        gamma, tau, sharpe = mpmath.mpf(gamma), mpmath.mpf(p["T"]) - p["t"], lam / p["sigma"]
        power, step = (gamma - 1) / gamma, mpmath.mpf("1e-25")

        def log_f3(x):
            g1, g2, g3, _ = series_moments(p | {"x": x})
            rate = (g3**2 + sharpe**2) / (2 * gamma) + r + power * sharpe * g3
            log_f2 = power * (rate * tau - g1)
            return (gamma - 1) * (gamma - 2) * (g2 - g3**2) * tau / 2 - gamma * log_f2

        here, moved = log_f3(p["x"]), log_f3(p["x"] * (1 + step))
        value = (w / (alpha * p["z"])) ** (1 - gamma) / (1 - gamma) * mpmath.exp(here)
        return float(value), float((moved - here) / step * p["rho"] * p["v"] / (gamma * p["sigma"]))


def value_and_hedge(p, **investor):
    value = uchiyama.value_function(**p, **investor, **FUND).value
    return value, uchiyama.equity_share(**p, **investor).hedge


@pytest.mark.parametrize("change", [{}, {"t": 40 - 1e-8}, {"rho": -0.9, "v": 0.3}])
def test_the_printed_value_is_the_value_of_optimal_investment(change):
    p = STANDARD | change
    expected = printed_value_and_hedge(p, **INVESTOR, **FUND)
    assert_allclose(value_and_hedge(p, **INVESTOR), expected, rtol=1e-13)


@pytest.mark.sweep
def test_the_approximation_on_random_plans():
    random, errors = np.random.default_rng(0), []
    for _ in range(200):
        p, investor = random_liability(random), {"lam": 0.04, "gamma": random.uniform(0.5, 10)}
        found = [*uchiyama.matched_moments(**p), *value_and_hedge(p, **investor)]
        expected = [*series_moments(p), *printed_value_and_hedge(p, **investor, **FUND)]
        errors.append(np.abs(found / np.array(expected, float) - 1))
    print(f"g1 to g4, value, hedge: {np.max(errors, axis=0)}")
    assert np.max(errors) < 1e-12


@pytest.mark.parametrize(
    ("strike", "prices"),
    [
        (95, [7.0544, 5.6731, 5.0806]),
        (100, [3.7845, 1.9964, 0.6722]),
        (105, [1.6729, 0.3565, 0.0004]),
    ],
)
def test_levy_average_options(strike, prices):
    """The values of QuantLib's test-suite/asianoptions.cpp, after Haug.

    Levy takes the past's part of the average off the strike, and matches only the rest.
    """
    t, T = np.array([0, 90, 180]) / 360, 270 / 360
    g = uchiyama.matched_moments(
        t=t, x=100, z=100, T=T, beta=0, v=0.15, rho=0, sigma=1, m1=0.10 - 0.05, m2=0
    )
    mean, past = 100 * np.exp(g.g1), 100 * t / T
    forward, strike = mean - past, strike - past
    spread = np.sqrt(np.log1p(np.expm1(g.g2 * (T - t)) * (mean / forward) ** 2))
    d = np.log(forward / strike) / spread + spread / 2
    call = np.exp(-0.10 * (T - t)) * (forward * special.ndtr(d) - strike * special.ndtr(d - spread))
    assert_allclose(call, prices, rtol=0, atol=1e-4)


@pytest.mark.parametrize("beta", [1e6, 1e12, 1e50])
def test_a_large_beta_leaves_the_final_wage(beta):
    p, tolerance = STANDARD | {"beta": beta}, 1 / beta + 1e-14
    final = [np.log(3 / 2) + 0.0799 * 20 - 0.0011 * 1200, 0.0522**2, 0.302 * 0.0522, 20]
    assert_allclose(uchiyama.matched_moments(**p), final, rtol=tolerance)
    for share in SHARES:
        expected = uchiyama.final_wage_share(**RISK, **INVESTOR)
        assert_allclose(share(**p, **INVESTOR), expected, rtol=tolerance)


def test_nothing_is_left_to_hedge_at_retirement():
    p = STANDARD | {"t": 40}
    assert uchiyama.matched_moments(**p) == (0, 0, 0, 0)
    assert uchiyama.value_function(**p, **INVESTOR, **FUND).value == pytest.approx(-1 / 4)
    for share in SHARES:
        assert share(**p, **INVESTOR) == (0.04 / (5 * 0.179**2), 0)


@pytest.mark.parametrize("share", SHARES)
def test_the_hedge_is_full_at_entry_and_absent_under_log_utility(share):
    final = uchiyama.final_wage_share(**RISK, **INVESTOR)
    assert_allclose(share(**STANDARD | {"t": [0, 1e-10]}, **INVESTOR).hedge, final.hedge, rtol=1e-9)
    assert share(**STANDARD, lam=0.04, gamma=1) == (0.04 / 0.179**2, 0)


NO_LOGNORMAL = STANDARD | {"beta": 0, "rho": 0.999, "sigma": 0.5, "v": 0.1}


@pytest.mark.parametrize("p", [STANDARD | {"rho": 1}, STANDARD | {"rho": -1}, NO_LOGNORMAL])
def test_the_share_outlives_g4(p):
    with pytest.raises(NoSolutionError, match="g4 is undefined"):
        uchiyama.matched_moments(**p)
    approximate, exact = (share(**p, **INVESTOR).hedge for share in SHARES)
    assert approximate == pytest.approx(exact, rel=0.02)


def test_g4_is_refused_where_rounding_decides_it():
    with pytest.raises(PrecisionError, match="lost in rounding"):
        uchiyama.matched_moments(**STANDARD | {"beta": 1e15, "rho": 1 - 1e-12})


def dual_value(p, lam, gamma, w, r, alpha):
    """The utility of the payoff in B whose marginal utility is proportional to the state price."""
    g1, g2, g3, _ = uchiyama.matched_moments(**p)
    tau, sharpe = p["T"] - p["t"], lam / p["sigma"]
    nodes, weights = np.polynomial.hermite_e.hermegauss(120)
    weights, B = weights / weights.sum(), np.sqrt(tau) * nodes
    shock = np.add.outer(g3 * B, np.sqrt(g2 - g3**2) * B)
    liability = alpha * p["z"] * np.exp(g1 - g2 * tau / 2 + shock)
    state_price = np.exp(-(r + sharpe**2 / 2) * tau - sharpe * B)
    payoff = (liability ** (gamma - 1) @ weights / state_price) ** (1 / gamma)
    ratio = (payoff * w / (weights @ (state_price * payoff)))[:, np.newaxis] / liability
    utility = np.log(ratio) if gamma == 1 else ratio ** (1 - gamma) / (1 - gamma)
    return weights @ utility @ weights


@pytest.mark.parametrize("gamma", [0.5, 1, 5])
@pytest.mark.parametrize("change", EDGES)
def test_no_payoff_beats_the_best_constant_share(change, gamma):
    p, investor = STANDARD | change, {"lam": 0.04, "gamma": gamma, **FUND, "w": 30}
    found = uchiyama.value_function(**p, **investor).value
    assert found == pytest.approx(dual_value(p, **investor), rel=1e-13, abs=0)


@pytest.mark.parametrize("change", EDGES)
def test_equity_share_is_rule_16_applied_to_the_value(change):
    p, h = STANDARD | change | INVESTOR, 1e-3
    steps = 1 + h * np.arange(-2, 3)
    grid = {"w": 20 * steps[:, np.newaxis], "x": p["x"] * steps}
    V = uchiyama.value_function(**p | FUND | grid).value
    first = np.array([1, -8, 0, 8, -1]) / (12 * h)
    curvature = np.array([-1, 16, -30, 16, -1]) / (12 * h**2) @ V[:, 2]
    myopic = -(first @ V[:, 2]) / curvature * p["lam"] / p["sigma"] ** 2
    hedge = -(first @ V @ first) / curvature * p["rho"] * p["v"] / p["sigma"]
    assert_allclose(uchiyama.equity_share(**p), [myopic + hedge, hedge], rtol=0, atol=1e-8)


def along_the_mean_path(t):
    return STANDARD | INVESTOR | {"t": t} | uchiyama.mean_wage(t=t, x0=1, **WAGE)._asdict()


def test_the_hedge_quoted_in_section_4():
    assert uchiyama.equity_share(**along_the_mean_path(20)).hedge == pytest.approx(0.0589, abs=5e-5)


def test_the_approximation_is_close_but_not_exact_in_the_standard_case():
    p = along_the_mean_path(np.arange(0, 41, 4))
    gap = np.abs(uchiyama.equity_share(**p).total - uchiyama.exact_equity_share(**p).total)
    assert 1e-5 < gap.max() < 2e-5


def test_mean_wage():
    t = np.array([1e-9, 5, 40])
    mean = uchiyama.mean_wage(t=t, x0=2, beta=0.3, m1=0.05, m2=0)
    assert_allclose(mean.x, 2 * np.exp(0.05 * t), rtol=1e-14)
    assert_allclose(mean.z, 2 * special.exprel(0.35 * t) / special.exprel(0.3 * t), rtol=1e-14)
    assert uchiyama.mean_wage(t=0, x0=2, **WAGE) == (2, 2)


def test_expected_pension_is_the_same_from_every_point_of_the_mean_path():
    p = along_the_mean_path(np.array([0, 7, 33]))
    g1 = uchiyama.matched_moments(**{name: p[name] for name in STANDARD}).g1
    assert_allclose(p["z"] * np.exp(g1), uchiyama.mean_wage(t=40, x0=1, **WAGE).z, rtol=1e-14)


@pytest.mark.parametrize("gamma", [0.05, 0.5, 1, 5, 1e4])
@pytest.mark.parametrize("rho", [-1, 0, 0.302, 1])
def test_final_wage_share_is_proposition_4(gamma, rho):
    hedge = (1 - 1 / gamma) * rho * 0.0522 / 0.179
    total = 0.04 / (gamma * 0.179**2) + hedge
    found = uchiyama.final_wage_share(**RISK | {"rho": rho}, lam=0.04, gamma=gamma)
    assert_allclose(found, [total, hedge], rtol=0, atol=1e-14 * max(1, total))


def hjb_error(p, gamma, sign):
    """The error of the exact hedge, relative to a final-wage plan's, where it has a closed form.

    A power of the value solves a linear equation: it is the moment of Z_T of order
    (gamma - 1) (1 - rho^2 (1 - 1/gamma)), under a shifted wage drift. If rho makes the order 2,
    the elasticity is that of E[Z_T^2], which two-moment matching gives exactly at gamma = 3.
    """
    rho = sign * np.sqrt((gamma - 3) * gamma) / (gamma - 1)
    found = uchiyama.exact_equity_share(**p | {"rho": rho}, lam=0.04, gamma=gamma).hedge
    shifted = p["m1"] - (1 - 1 / gamma) * rho * p["v"] * 0.04 / p["sigma"]
    unhedged = p | {"m1": shifted, "rho": 1e-20}
    expected = uchiyama.equity_share(**unhedged, lam=0.04, gamma=3).hedge / (2 / 3 * 1e-20)
    return abs(found / ((1 - 1 / gamma) * rho) - expected) * p["sigma"] / p["v"]


@pytest.mark.parametrize(("gamma", "sign"), [(3.5, 1), (10, -1)])
@pytest.mark.parametrize("change", EDGES)
def test_exact_share_where_the_value_is_a_second_moment(change, gamma, sign):
    assert hjb_error(STANDARD | change, gamma, sign) < 1e-10


@pytest.mark.sweep
def test_exact_share_on_random_plans():
    random = np.random.default_rng(1)
    errors = [
        hjb_error(random_liability(random), random.uniform(3.05, 10), random.choice([-1, 1]))
        for _ in range(200)
    ]
    print(f"exact_equity_share: {max(errors):.1e}")
    assert max(errors) < 1e-9


def test_an_unsettled_hjb_solution_is_refused(monkeypatch):
    with pytest.raises(PrecisionError, match="too far"):
        uchiyama.exact_equity_share(**STANDARD, lam=0.04, gamma=1e20)
    monkeypatch.setattr(_hjb, "_DEGREES", (3, 4))
    with pytest.raises(PrecisionError, match="did not settle"):
        uchiyama.exact_equity_share(**STANDARD | {"v": 0.2}, **INVESTOR)


@pytest.mark.parametrize(
    "change", [{}, {"t": 0, "beta": 0}, {"beta": 50, "rho": -0.8}, {"t": 35, "v": 0.2, "rho": 0.9}]
)
def test_simulation_has_the_moments_11_to_14(change):
    p = STANDARD | change
    g1, g2, g3, g4 = uchiyama.matched_moments(**p)
    tau, v, rho = p["T"] - p["t"], p["v"], p["rho"]
    mean = p["z"] * np.exp(g1)
    wage = p["x"] * np.exp(p["m1"] * tau + p["m2"] * (p["T"] ** 2 - p["t"] ** 2))
    covariance = rho * v * g3 * tau + v * np.sqrt((1 - rho**2) * (g2 - g3**2)) * g4
    matched = mean * np.array(
        [1, mean * np.exp(g2 * tau), np.exp(p["sigma"] * g3 * tau), wage * np.exp(covariance)]
    )
    sample = uchiyama.simulate_moments(**p, paths=100_000, seed=1, steps=64)
    estimates, errors = np.reshape(sample, (2, 4))
    assert (np.abs(estimates - matched) < 4 * errors).all()
    assert (errors < 0.01 * matched).all()


def test_standard_errors_describe_the_scatter_between_seeds():
    samples = uchiyama.simulate_moments(**STANDARD, paths=1000, seed=np.arange(100), steps=32)
    estimates, errors = np.reshape(samples, (2, 4, -1))
    assert_allclose(estimates.std(axis=1), errors.mean(axis=1), rtol=0.25)
    again = uchiyama.simulate_moments(**STANDARD, paths=1000, seed=7, steps=32)
    assert again.mean == samples.mean[7]


def test_simulation_refuses_tails_that_its_paths_cannot_reach():
    with pytest.raises(PrecisionError, match="too few"):
        uchiyama.simulate_moments(**STANDARD | {"v": 0.5}, paths=10_000, seed=1)
    with pytest.raises(PrecisionError, match="steps are too few"):
        uchiyama.simulate_moments(**STANDARD | {"m1": 7, "beta": 10}, paths=100, seed=1, steps=32)


@pytest.mark.parametrize(
    "change",
    [
        *({"t": -1}, {"t": 41}, {"T": 0}, {"x": 0}, {"z": -1}, {"beta": -1}, {"beta": 1e200}),
        *({"v": 0}, {"rho": 1.1}, {"sigma": 0}, {"m1": np.nan}, {"gamma": 0}, {"lam": "4%"}),
        *({"w": 0}, {"alpha": 0}, {"r": np.inf}),
    ],
)
def test_bad_input_is_refused(change):
    with pytest.raises(InputError, match=f"^{next(iter(change))} "):
        uchiyama.value_function(**STANDARD | INVESTOR | FUND | change)


def test_results_beyond_float64_are_refused():
    with pytest.raises(InputError, match="drift and variance"):
        uchiyama.matched_moments(**STANDARD | {"m1": 1e9})
    for w in (1e-100, 1e100):
        with pytest.raises(PrecisionError, match="range of float64"):
            uchiyama.value_function(**STANDARD | INVESTOR | FUND | {"w": w})
