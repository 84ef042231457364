"""Models for the Batbold crosscheck, and two independent measures of a solution."""

import numpy as np
from scipy import integrate, linalg

ONE_FACTOR = {
    "gamma": 4,
    "delta": 2,
    "beta": 0.03,
    "kappa": 0.004,
    "r0": 0.01,
    "Pi0": 5,
    "theta": 0.01,
    "lam": 0.2,
    "r": 1,
    "Pi": 2,
    "K": 0.3,
    "Sigma": 0.01,
    "Lam": 5,
}
MARKET = ("r", "K", "Sigma", "Lam")
# gamma on both sides of 1, and gamma + delta above, at and below 1.
PREFERENCES = [(4, 2), (4, 0), (0.7, 1.5), (0.75, 0.25), (0.8, 0.1)]


def random_model(n, gamma=4, delta=2, seed=0):
    """A model in which no matrix is symmetric."""
    normal = np.random.default_rng([n, seed]).standard_normal
    return {
        **ONE_FACTOR,
        "gamma": gamma,
        "delta": delta,
        "beta": 0.08,
        "theta": 0.02 * normal(n),
        "lam": 0.2 * normal(n) / n**0.5,
        "r": normal(n) / n**0.5,
        "Pi": normal(n),
        "K": np.diag(np.linspace(0.4, 1.5, n)) + 0.15 * normal((n, n)) / n**0.5,
        "Sigma": 0.02 * (np.eye(n) + 0.3 * normal((n, n)) / n**0.5),
        "Lam": 3 * normal((n, n)) / n,
    }


def pick(p, names):
    return {name: p[name] for name in names}


def without(p, *names):
    return {name: value for name, value in p.items() if name not in names}


def hamiltonian(p, X, log_g, gradient, hessian, c, Psi):
    """The bracket of (4.4) over gamma V, at W = 1, from the derivatives of log G."""
    gamma = p["gamma"]
    V = np.exp(gamma * log_g) / (1 - gamma)
    first = np.append(1 - gamma, gamma * gradient)
    second = np.outer(first, first) + linalg.block_diag(gamma - 1, gamma * hessian)
    carry = p["r0"] + np.dot(p["r"], X) + p["kappa"] * (p["Pi0"] + np.dot(p["Pi"], X))
    wealth_drift = carry + np.dot(Psi, p["lam"] + np.dot(p["Lam"], X)) - c
    drift = np.append(wealth_drift, np.dot(p["K"], p["theta"] - X))
    volatility = np.vstack([Psi, p["Sigma"]])
    ambiguity = p["delta"] / (2 * (1 - gamma)) * np.sum((first @ volatility) ** 2)
    diffusion = np.trace(volatility @ volatility.T @ second) / 2
    utility = c ** (1 - gamma) / (1 - gamma)
    return (drift @ first + diffusion - p["beta"] + utility / V - ambiguity) / gamma


def true_g(p, X, horizon=None):
    """G and G'/G where delta = 0 makes the equation linear: an integral over horizons."""
    gamma, K, Sigma, Lam, lam = (p[name] for name in ("gamma", "K", "Sigma", "Lam", "lam"))
    c = 1 - 1 / gamma
    F, drift = K + c * Sigma * Lam, K * p["theta"] - c * Sigma * lam
    rate = p["beta"] / gamma + c * (p["r0"] + p["kappa"] * p["Pi0"] + lam**2 / (2 * gamma))
    rate_slope = c * (p["r"] + p["kappa"] * p["Pi"] + Lam * lam / gamma)

    def flow(_, state):
        a0, a, A = state[:3]
        term = np.exp(a0 + a * X + A * X**2 / 2)
        return [
            Sigma**2 * (A + a**2) / 2 + drift * a - rate,
            (Sigma**2 * A - F) * a + drift * A - rate_slope,
            Sigma**2 * A**2 - 2 * F * A - c * Lam**2 / gamma,
            term,
            term * (a + A * X),
        ]

    def spent(_, state):
        return state[0] + 60

    spent.terminal = True
    path = integrate.solve_ivp(
        flow, (0, horizon or 1e6), np.zeros(5), "LSODA", rtol=1e-13, atol=1e-13, events=spent
    )
    return path.y[3, -1], path.y[4, -1] / path.y[3, -1]
