import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from kenzan.crosscheck import shimoyama
from kenzan.crosscheck.shimoyama import _finite, _grid
from kenzan.errors import InputError, NoSolutionError, PrecisionError

INF = math.inf
MODEL = {"theta": 0.3, "lam": 2.0, "delta": 0.1}


def test_ruin_probability_matches_the_r_package_actuar():
    published = [6.000e-01, 8.120e-02, 1.099e-02, 1.487e-03, 2.013e-04, 2.724e-05]
    found = shimoyama.ruin_probability(u=range(6), theta=2 / 3, alpha=5).probability
    assert [float(f"{value:.3e}") for value in found] == published


def test_lattice_paths_give_catalans_triangle():
    rows = [(1,), (1, 1), (1, 2, 2), (1, 3, 5, 5), (1, 4, 9, 14, 14)]  # OEIS A009766
    assert shimoyama.g_coefficients(n=1).coefficients == (1,)
    for n, row in enumerate(rows, start=2):
        assert shimoyama.g_coefficients(n=n).coefficients == (*row, 0)


@pytest.mark.parametrize("n", [1, 2, 3, 7, 120])
def test_lattice_paths_agree_with_the_recursion_at_the_barrier(n):
    q = 1.05 / 2.35
    g = sum(c * q**power for power, c in enumerate(shimoyama.g_coefficients(n=n).coefficients))
    term = shimoyama.dividend_term(n=n, u=3, b=3, **MODEL).value
    assert_allclose(term, 1.3 / 1.05**n * (1 - q) ** (n - 1) * g, rtol=1e-12)


def test_the_tables_of_the_paper():
    theta0, theta = shimoyama.standard_deviation_loading(h=[1.645, 2.576], lam=20).loading
    assert (round(theta0, 3), round(theta, 3)) == (0.520, 0.815)
    terms = {"n": [20, 40, 60], "u": 5, "theta": theta}
    barriers = shimoyama.fair_barrier(theta0=theta0, **terms).barrier
    # The rounding of the quoted inputs moves the barriers by about 0.01.
    assert_allclose(barriers, [19.14, 29.30, 39.44], atol=0.015, rtol=0)
    premium = shimoyama.net_premium(b=barriers, lam=20, **terms)
    assert_allclose(premium.gross, 36.29, atol=0.005)
    assert_allclose(premium.net, 20 * (1 + theta0), rtol=1e-13)
    # Table 1 reads 9.91% and 5.13%; the simulation below sides with these.
    ruin = shimoyama.ruin_by_claim(n=20, u=5, b=[INF, barriers[0]], theta=[theta0, theta])
    assert ruin.probability.round(4).tolist() == [0.0994, 0.0549]


def test_the_loading_falls_with_the_root_of_the_term():
    loading = shimoyama.standard_deviation_loading(h=[0, 3], lam=2, t=9).loading
    assert_allclose(loading, [0, 1], rtol=1e-15)


@pytest.mark.parametrize(
    ("n", "theta0", "theta"), [(1, 0, 0.5), (30, 0, 1e-9), (5, 2 - 1e-15, 2), (50, 10, 1e4)]
)
def test_the_fair_barrier_pays_back_the_extra_loading(n, theta0, theta):
    b = shimoyama.fair_barrier(n=n, u=2, theta0=theta0, theta=theta).barrier
    paid = shimoyama.dividends_by_claim(n=n, u=2, b=b, theta=theta, lam=1, delta=0).value
    assert_allclose(paid, n * (theta - theta0), rtol=1e-12)


@pytest.mark.parametrize(
    "case",
    [
        {"n": 20, "u": 5, "b": INF, "theta": 0.52, "lam": 20, "delta": 0},
        {"n": 20, "u": 5, "b": 19.14, "theta": 0.815, "lam": 20, "delta": 0},
        {"n": 8, "u": 6, "b": 4, **MODEL},
    ],
)
def test_the_recursions_agree_with_simulation(case):
    run = shimoyama.simulate(**case, paths=200_000, seed=1)
    ruin = shimoyama.ruin_by_claim(**{key: case[key] for key in ("n", "u", "b", "theta")})
    paid = shimoyama.dividends_by_claim(**case)
    assert abs(run.ruin_by_claim - ruin.probability) < 4 * run.ruin_by_claim_error < 0.005
    assert abs(run.dividends_by_claim - paid.value) <= 4 * run.dividends_by_claim_error < 0.1


@pytest.mark.parametrize("delta", [0, 0.1])
def test_dividends_until_ruin_agree_with_simulation(delta):
    case = {"u": 1, "b": 2, **MODEL, "delta": delta}
    run = shimoyama.simulate(n=120, **case, paths=40_000, seed=2)
    exact = shimoyama.dividends_until_ruin(**case).value
    assert abs(run.dividends_until_ruin - exact) < 4 * run.dividends_until_ruin_error < 0.1


def test_a_seed_fixes_the_simulation():
    runs = [shimoyama.simulate(n=5, u=1, b=2, **MODEL, paths=99, seed=seed) for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]


@pytest.mark.parametrize("u", [0, 5, 300])
def test_ruin_by_claim_tends_to_ruin_at_any_time(u):
    finite = shimoyama.ruin_by_claim(n=900, u=u, b=INF, theta=1.5)
    assert_allclose(finite, shimoyama.ruin_probability(u=u, theta=1.5), rtol=1e-12)


def test_ruin_under_a_barrier_is_certain_in_the_end():
    assert_allclose(shimoyama.ruin_by_claim(n=900, u=1, b=[0, 3], theta=0.3), 1, rtol=1e-13)


@pytest.mark.parametrize("u", [0, 40, 45])
def test_the_terms_add_up_to_the_dividends_without_ruin(u):
    total = shimoyama.dividends_by_claim(n=900, u=u, b=40, **MODEL)
    assert_allclose(total, shimoyama.dividends_without_ruin(u=u, b=40, **MODEL), rtol=1e-12)


def test_an_excess_is_paid_at_once_and_only_once():
    terms = shimoyama.dividend_term(n=[[1], [2]], u=[4, 7], b=4, **MODEL).value
    assert_allclose(terms[:, 1] - terms[:, 0], [3, 0], atol=1e-14)
    values = shimoyama.dividends_until_ruin(u=[4, 7], b=4, alpha=2, **MODEL).value
    assert_allclose(values[1] - values[0], 3, rtol=1e-14)


@pytest.mark.parametrize("b", [1e9, INF])
def test_an_unreachable_barrier_pays_nothing(b):
    assert shimoyama.dividends_by_claim(n=9, u=1, b=b, **MODEL).value == 0
    assert shimoyama.dividends_until_ruin(u=1, b=b, **MODEL).value == 0
    assert shimoyama.dividends_without_ruin(u=1, b=b, **MODEL).value == 0


@pytest.mark.parametrize(("delta", "interior"), [(0.01, True), (0.2, True), (0.3, False)])
def test_no_barrier_beats_the_optimal_one(delta, interior):
    model = {**MODEL, "delta": delta, "alpha": 2}
    best = shimoyama.optimal_barrier(**model).barrier
    rivals = np.r_[np.linspace(0.01, 12, 30), best + 1e-4, abs(best - 1e-4)]
    values = shimoyama.dividends_until_ruin(u=0, b=np.r_[best, rivals], **model).value
    assert (best > 0) == interior
    assert (values[0] > values[1:]).all()


def test_the_roots_at_zero_interest():
    assert_allclose(shimoyama.roots(theta=0.25, lam=3, delta=0, alpha=2), [0, 0.4], rtol=1e-15)


def _hard_cases():
    return [
        *shimoyama.ruin_by_claim(n=200, u=[0, 90], b=INF, theta=[1e-6, 1e6]).probability,
        *shimoyama.ruin_by_claim(n=200, u=50, b=[51, 70], theta=[0.1, 30]).probability,
        *shimoyama.dividend_term(n=200, u=0, b=9, theta=[1e-6, 1e3], lam=1, delta=0).value,
        *shimoyama.dividend_term(n=200, u=0, b=9, theta=0.1, lam=1, delta=[0.1, 9]).value,
    ]


def test_a_finer_and_longer_grid_changes_nothing(monkeypatch):
    standard = _hard_cases()
    monkeypatch.setattr(_grid, "_PANEL_WIDTH", 1.7)
    monkeypatch.setattr(_finite, "_margin", lambda n: 600.0)
    assert_allclose(standard, _hard_cases(), rtol=5e-13)


def test_a_coarser_or_shorter_grid_would_be_noticed(monkeypatch):
    standard = _hard_cases()
    with monkeypatch.context() as patch:
        patch.setattr(_grid, "_PANEL_WIDTH", 25.0)
        assert not np.allclose(standard, _hard_cases(), rtol=1e-9, atol=0)
    monkeypatch.setattr(_finite, "_margin", lambda n: 30.0)
    assert not np.allclose(standard, _hard_cases(), rtol=1e-9, atol=0)


def _closed_forms(n, u, b, theta, lam, delta, alpha):
    """Return (1-5), (2-3), (2-4), (2-12), (2-17) and (2-23), in mpmath."""
    exp, factorial, d = mpmath.exp, mpmath.factorial, delta / lam
    radical = mpmath.sqrt((theta - d) ** 2 + 4 * (1 + theta) * d)
    rho, R = ((radical + sign * (d - theta)) / (2 + 2 * theta) for sign in (1, -1))
    h = (1 + rho) * exp(rho * alpha * u) - (1 - R) * exp(-R * alpha * u)
    slope = rho * (1 + rho) * exp(rho * alpha * b) + R * (1 - R) * exp(-R * alpha * b)
    best = mpmath.log((1 - R) * R**2 / ((1 + rho) * rho**2)) / (rho + R)
    q, g, term = (1 + d) / (2 + theta + d), 0, 0
    for l in range(n):
        g += (n - l - 1) * factorial(n + l - 2) / factorial(l) / factorial(n - 1) * q**l
        term += (q * (b - u)) ** (n - l - 1) / factorial(n - l - 1) * (1 - q) ** l * g
    return {
        "psi": exp(-theta / (1 + theta) * alpha * u) / (1 + theta),
        "rho": alpha * rho,
        "R": alpha * R,
        "b": (max(best, 0) + 1) / alpha,
        "V": h / slope / alpha,
        "W": exp(-rho * (b - u)) / rho,
        "w": term * (1 + theta) / (1 + d) ** n * exp(-(1 + d) / (1 + theta) * (b - u)),
        "phi": exp(-u) * (1 + (1 + theta) * exp((2 + theta) / (1 + theta) * (u - b))) / (2 + theta),
    }


@pytest.mark.parametrize("draws", [20, pytest.param(600, marks=pytest.mark.sweep)])
def test_the_stated_accuracy_holds_over_many_magnitudes(draws):
    low, high = [0.31, -2, -2, -6, -2, -12, -1], [2.7, 2.5, 3, 3, 2, 2, 1]
    for row in 10 ** np.random.default_rng(0).uniform(low, high, (draws, 7)):
        n, u, gap, theta, lam, delta, alpha = row
        n, b, model = int(n), u + gap, {"theta": theta, "lam": lam, "delta": delta}
        rho, R = shimoyama.roots(**model, alpha=alpha)
        drift = 2e-15 * gap * max(1, delta / lam)
        until_ruin = shimoyama.dividends_until_ruin(u=u, b=b, **model, alpha=alpha)
        found = {
            "psi": (shimoyama.ruin_probability(u=u, theta=theta, alpha=alpha)[0], 1e-12),
            "rho": (rho, 1e-15),
            "R": (R, 1e-15),
            "b": (shimoyama.optimal_barrier(**model, alpha=alpha)[0] + 1 / alpha, 1e-13),
            "V": (until_ruin.value, 1e-14 + alpha * drift),
            "W": (shimoyama.dividends_without_ruin(u=u, b=b, **model)[0], 1e-14 + drift),
            "w": (shimoyama.dividend_term(n=n, u=u, b=b, **model)[0], 3e-13 + 2e-15 * n),
            "phi": (shimoyama.ruin_by_claim(n=1, u=u, b=b, theta=theta)[0], 3e-13),
        }
        with mpmath.workdps(80):
            exact = _closed_forms(n, *map(mpmath.mpf, (u, b, theta, lam, delta, alpha)))
        for name, (value, bound) in found.items():
            assert abs(value - exact[name]) <= bound * exact[name] + 1e-290, (name, row)


@pytest.mark.parametrize(
    "bad",
    [{"n": 0}, {"n": 10_001}, {"u": -1}, {"b": -INF}, {"theta": 0}, {"lam": 1e99}, {"delta": -1}],
)
def test_an_argument_outside_the_domain_is_named(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))} "):
        shimoyama.dividend_term(**{"n": 1, "u": 1, "b": 2, **MODEL, **bad})


def test_problems_without_an_answer_are_refused():
    undiscounted = {**MODEL, "delta": 0}
    with pytest.raises(NoSolutionError):
        shimoyama.optimal_barrier(**undiscounted)
    with pytest.raises(NoSolutionError):
        shimoyama.dividends_without_ruin(u=1, b=2, **undiscounted)
    with pytest.raises(InputError, match="b = inf"):
        shimoyama.dividends_until_ruin(u=1, b=INF, **undiscounted)
    with pytest.raises(PrecisionError, match="too large"):
        shimoyama.dividends_until_ruin(u=1, b=1e4, **undiscounted)
    with pytest.raises(PrecisionError, match="too far"):
        shimoyama.dividends_without_ruin(u=0, b=1e9, theta=1, lam=1, delta=1e-12)
    for theta in (1e9, 1e17):
        with pytest.raises(PrecisionError, match="too weakly"):
            shimoyama.fair_barrier(n=7, u=1, theta0=1, theta=theta)
    with pytest.raises(InputError, match="theta0"):
        shimoyama.fair_barrier(n=1, u=1, theta0=0.3, theta=0.3)
    with pytest.raises(InputError, match="n times paths"):
        shimoyama.simulate(n=10_000, u=1, b=2, **MODEL, paths=10**6, seed=0)
