"""The nonlinear equation of one factor, against its integral over horizons."""

import numpy as np
import pytest

from kenzan.crosscheck import batbold
from kenzan.crosscheck.batbold import _pde
from kenzan.errors import NoSolutionError, PrecisionError
from tests.crosscheck.batbold.models import ONE_FACTOR, PREFERENCES, hamiltonian, true_g


def pde_error(p, X):
    found = batbold.nonlinear_pde(X=X, **p)
    G, slope = true_g(p, X)
    exposure = (p["lam"] + p["Lam"] * X) / p["gamma"] + p["Sigma"] * slope
    return max(abs(found.G / G - 1), abs(found.exposure - exposure))


@pytest.mark.parametrize(
    "change", [{}, {"Lam": -60}, {"Lam": 0, "K": 0.1}, {"gamma": 0.6, "beta": 0.1}]
)
@pytest.mark.parametrize("X", [0.01, -0.07])
def test_pde_matches_the_integral_over_horizons(change, X):
    assert pde_error({**ONE_FACTOR, "delta": 0, **change}, X) < 1e-9


@pytest.mark.sweep
def test_pde_matches_the_integral_on_random_models():
    random, errors = np.random.default_rng(0), []
    while len(errors) < 200:
        K, Sigma = random.uniform(0.05, 1), random.uniform(0.005, 0.03)
        spread = Sigma / (2 * K) ** 0.5
        p = {
            **ONE_FACTOR,
            "delta": 0,
            "K": K,
            "Sigma": Sigma,
            "Lam": random.uniform(-1, 1) / spread,
        }
        p |= {"gamma": random.choice([0.5, 0.8, 2, 5, 10]), "beta": random.uniform(0.02, 0.15)}
        try:
            errors.append(pde_error(p, 0.01 + spread * random.uniform(-5, 5)))
        except NoSolutionError:
            continue
    print(f"nonlinear_pde: {max(errors):.1e}")
    assert max(errors) < 2e-9


@pytest.mark.parametrize(("gamma", "delta"), PREFERENCES)
def test_pde_solution_satisfies_the_robust_hjb_equation(gamma, delta):
    p = {**ONE_FACTOR, "gamma": gamma, "delta": delta, "beta": 0.08}
    offsets = 0.004 * np.arange(-3, 4)
    G, c, Psi = batbold.nonlinear_pde(X=0.02 + offsets, **p)
    log_g, slope, half_curvature = np.polynomial.polynomial.polyfit(offsets, np.log(G), 6)[:3]
    state = (p, np.array([0.02]), log_g, slope, 2 * half_curvature, c[3])
    assert hamiltonian(*state, Psi[3:4]) == pytest.approx(0, abs=1e-9)
    up, down = (hamiltonian(*state, Psi[3:4] + sign) for sign in (1, -1))
    assert up == pytest.approx(down, abs=1e-8)


def test_log_linear_error_is_second_order_in_the_factors_spread():
    def error(Sigma):
        p = {**ONE_FACTOR, "Sigma": Sigma, "X": 0.01}
        exact = batbold.nonlinear_pde(**p).consumption_ratio
        return batbold.policy(W=1, **p).consumption / exact - 1

    assert abs(error(0.01)) < 1e-3
    assert error(0.002) / error(0.001) == pytest.approx(4, rel=0.05)


def test_pde_refuses_what_its_mesh_cannot_resolve(monkeypatch):
    with pytest.raises(PrecisionError, match="too far from theta"):
        batbold.nonlinear_pde(X=100, **ONE_FACTOR)
    monkeypatch.setattr(_pde, "_MARGINS", (1, 2))
    with pytest.raises(PrecisionError, match="cut off"):
        batbold.nonlinear_pde(X=0.01, **ONE_FACTOR)
