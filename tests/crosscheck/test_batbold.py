"""The Batbold crosscheck against the HJB equation itself, limits and published benchmarks."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, linalg

from kenzan.crosscheck import batbold
from kenzan.crosscheck.batbold import _pde
from kenzan.crosscheck.batbold._care import stabilising_solution
from kenzan.crosscheck.batbold._loglinear import consumption_rate, discounted_problem
from kenzan.crosscheck.batbold._model import Market, Model
from kenzan.errors import InputError, NoSolutionError, PrecisionError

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


@pytest.mark.parametrize(
    ("A", "B", "Q", "X"),
    [
        ([[0, 1], [0, 0]], [0, 1], [[1, 0], [0, 2]], [[2, 1], [1, 2]]),
        (
            [[4, 3], [-4.5, -3.5]],
            [1, -1],
            [[9, 6], [6, 4]],
            (1 + 2**0.5) * np.array([[9, 6], [6, 4]]),
        ),
    ],
)
def test_carex_benchmarks(A, B, Q, X):
    """Examples 1.1 and 1.2 of Abels and Benner, SLICOT Working Note 1999-14."""
    found = stabilising_solution(np.array(A, float), np.array([B], float).T, np.array(Q, float))
    assert_allclose(found, X, rtol=1e-13)


def test_ill_conditioned_benchmark():
    """A case from SciPy's tests. Its three equations can be solved one after another."""
    b = 1e-6
    root = (1 + b**2) ** 0.5
    cross = 1 / (2 + root)
    exact = [[(1 + root) / b**2, cross], [cross, (1 - (b * cross) ** 2) / 4]]
    found = stabilising_solution(np.diag([1.0, -2]), np.array([[b], [0]]), np.ones((2, 2)))
    assert_allclose(found, exact, rtol=1e-13)


@pytest.mark.parametrize(("gamma", "delta"), PREFERENCES)
@pytest.mark.parametrize("n", [1, 3, 12])
def test_policy_maximises_the_hamiltonian_and_solves_the_linearised_equation(n, gamma, delta):
    p = random_model(n, gamma, delta)
    g1, a0, a, A = batbold.riccati(**p)
    states = 0.05 * np.random.default_rng(1).standard_normal((3, n))
    for X, value, c, Psi in zip(states, *batbold.policy(W=1, X=states, **p), strict=True):
        log_g = a0 + a @ X + X @ A @ X / 2
        state = (p, X, log_g, a + A @ X, A)
        best = hamiltonian(*state, c, Psi)
        assert value == pytest.approx(np.exp(gamma * log_g) / (1 - gamma), rel=1e-13)
        assert best - np.exp(-log_g) + g1 * (1 - np.log(g1) - log_g) == pytest.approx(0, abs=1e-14)
        for step in np.eye(n):
            up, down = (hamiltonian(*state, c, Psi + sign * step) for sign in (1, -1))
            assert up == pytest.approx(down, abs=1e-13)
            assert (up - best) * (1 - gamma) < 0
        for factor in (0.9999, 1.0001):
            assert (hamiltonian(*state, c * factor, Psi) - best) * (1 - gamma) < 0


def coefficient_equations(p, unknowns, log):
    """The coefficients of (A.7), the definition (4.17) and the stationary covariance C."""
    n, gamma, delta = len(p["r"]), p["gamma"], p["delta"]
    (g1, a0), a = unknowns[:2], unknowns[2 : n + 2]
    A, C = unknowns[n + 2 :].reshape(2, n, n)
    K, Sigma, Lam, lam, theta = (p[name] for name in ("K", "Sigma", "Lam", "lam", "theta"))
    S, c = Sigma @ Sigma.T, (gamma + delta - 1) / (gamma + delta)
    q, w = c * gamma / (gamma - 1), (gamma - 1) / (gamma * (gamma + delta))
    F, drift = K + Sigma @ Lam * c, K @ theta - Sigma @ lam * c
    quadratic = A @ S @ A * q - F.T @ A - A @ F - A * g1 - Lam.T @ Lam * w
    linear = A @ (S @ a * q + drift) - F.T @ a - a * g1 - Lam.T @ lam * w
    linear -= (p["r"] + p["Pi"] * p["kappa"]) * (gamma - 1) / gamma
    constant = (q * (a @ S @ a) + np.sum(S * A) - w * (lam @ lam)) / 2 + drift @ a
    constant += g1 * (1 - log(g1) - a0)
    constant -= (p["beta"] + (gamma - 1) * (p["r0"] + p["kappa"] * p["Pi0"])) / gamma
    mean = log(g1) + a0 + a @ theta + (theta @ A @ theta + np.sum(A * C)) / 2
    stationary = K @ C + C @ K.T - S
    return np.concatenate([[constant, mean], linear, quadratic.ravel(), stationary.ravel()])


def forward_error(p):
    """The relative size of one Newton step whose residual is computed to 40 digits."""
    found = batbold.riccati(**p)
    C = linalg.solve_continuous_lyapunov(p["K"], p["Sigma"] @ p["Sigma"].T)
    unknowns = np.concatenate([np.ravel(part) for part in (*found, C)])
    stepped = unknowns + 1e-30j * np.eye(len(unknowns))
    jacobian = np.array([coefficient_equations(p, u, np.log).imag * 1e30 for u in stepped]).T
    with mpmath.workdps(40):
        exact = np.frompyfunc(mpmath.mpf, 1, 1)
        precise = {name: exact(value) for name, value in p.items()}
        residual = coefficient_equations(precise, exact(unknowns), mpmath.log).astype(float)
    steps = np.split(np.linalg.solve(jacobian, residual), np.cumsum([np.size(f) for f in found]))
    return max(np.abs(s).max() / np.abs(f).max() for s, f in zip(steps, found, strict=False))


@pytest.mark.parametrize(("n", "gamma"), [(2, 4), (10, 4), (3, 1 + 1e-9), (3, 0.7), (3, 0.2)])
def test_coefficients_are_accurate(n, gamma):
    assert forward_error(random_model(n, gamma)) < 1e-13


@pytest.mark.sweep
def test_coefficients_are_accurate_on_random_models():
    errors = [
        forward_error(random_model(n, gamma, delta, seed))
        for n in (1, 2, 3, 5, 10)
        for gamma, delta in PREFERENCES
        for seed in range(4)
    ]
    print(f"riccati: {max(errors):.1e}")
    assert max(errors) < 1e-12


@pytest.mark.parametrize(("gamma", "delta"), PREFERENCES)
def test_the_branch_is_the_limit_of_long_horizons(gamma, delta):
    p = random_model(3, gamma, delta)
    found = batbold.riccati(**p)

    def flow(_, A):
        unknowns = np.concatenate([[found.g1], np.zeros(4), A, np.zeros(9)])
        return coefficient_equations(p, unknowns, np.log)[5:14]

    limit = integrate.solve_ivp(flow, (0, 100), np.zeros(9), "LSODA", rtol=1e-11, atol=1e-12)
    assert_allclose(found.A.ravel(), limit.y[:, -1], rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize("K", [[[0.3, 2], [-2, 0.3]], [[0.5, 1], [0, 0.5]]])
def test_mean_reversion_may_spiral_or_be_defective(K):
    assert forward_error({**random_model(2), "K": np.array(K)}) < 1e-13


def test_constant_opportunities_give_the_robust_merton_rule():
    p = {**ONE_FACTOR, "r": 0, "Pi": 0, "Lam": 0}
    rate = (0.03 + 3 * (0.01 + 0.004 * 5 + 0.2**2 / (2 * 6))) / 4
    assert_allclose(np.hstack(batbold.policy(W=2, X=0.3, **p)[1:]), [2 * rate, 0.2 / 6], rtol=1e-14)
    assert_allclose(batbold.nonlinear_pde(X=0.03, **p), [1 / rate, rate, 0.2 / 6], rtol=1e-11)


def test_the_answer_does_not_depend_on_the_factors_units():
    p, units = random_model(3), np.array([1e-4, 1, 1e4])
    column = units[:, np.newaxis]
    scaled = {**p, "theta": p["theta"] * units, "K": column * p["K"] / units}
    scaled |= {name: p[name] / units for name in ("r", "Pi", "Lam")}
    found = batbold.riccati(**scaled | {"Sigma": column * p["Sigma"]})
    assert_allclose(found.A * column * units, batbold.riccati(**p).A, rtol=1e-11)


@pytest.mark.parametrize("function", [batbold.riccati, lambda **p: batbold.nonlinear_pde(X=0, **p)])
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"r0": -0.2}, "beta must be above"),
        ({"gamma": 0.5, "delta": 0, "Lam": 20}, "explodes"),
        ({"gamma": 0.5, "delta": 0, "Lam": 100}, "explodes"),
    ],
)
def test_a_divergent_value_is_refused(function, change, reason):
    with pytest.raises(NoSolutionError, match=reason):
        function(**ONE_FACTOR | change)


def test_two_roots_are_refused_because_the_true_value_diverges():
    p = {**ONE_FACTOR, "delta": 0, "K": 0.01, "Sigma": 0.005, "Lam": 0, "lam": 0, "r0": 0.03}
    model = Model.checked(Market.checked(**pick(p, MARKET)), **without(p, *MARKET))
    residuals = [g - consumption_rate(model, discounted_problem(model, g)) for g in (0, 0.02, 1)]
    assert list(np.sign(residuals)) == [1, -1, 1]
    assert true_g(p, 0.01, horizon=800)[0] > 10 * true_g(p, 0.01, horizon=400)[0]
    with pytest.raises(NoSolutionError, match="diverges"):
        batbold.riccati(**p)


def test_the_refusal_names_the_discount_rate_at_which_the_true_value_diverges():
    p = {**ONE_FACTOR, "delta": 0, "r0": -0.1}
    with pytest.raises(NoSolutionError) as refusal:
        batbold.riccati(**p)
    edge = float(str(refusal.value).split()[-1])
    # On the edge, every distant horizon adds the same amount to G.
    short, middle, long = (true_g(p | {"beta": edge}, 0, horizon)[0] for horizon in (100, 200, 300))
    assert long - middle == pytest.approx(middle - short, rel=1e-4)
    assert batbold.riccati(**p | {"beta": edge + 1e-4}).g1 > 0


def test_a_nearly_singular_mean_reversion_is_refused():
    with pytest.raises(PrecisionError, match="non-stationary"):
        batbold.riccati(**random_model(2) | {"K": [[1, 1], [1, 1 + 1e-12]]})


def test_a_rate_lost_in_rounding_is_refused():
    p = {**ONE_FACTOR, "r": 0, "Pi": 0, "Lam": 0, "lam": 0, "kappa": 0, "r0": -0.01 + 1e-15}
    with pytest.raises(PrecisionError, match="too close to diverging"):
        batbold.riccati(**p)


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


def test_bond_loading_solves_its_differential_equation():
    p, tau = pick(random_model(10), MARKET), np.array([0, 1e-6, 1, 30, 100])
    reversion = p["K"] + p["Sigma"] @ p["Lam"]
    with mpmath.workdps(30):
        matrix, r = mpmath.matrix(reversion.T), mpmath.matrix(p["r"])
        limit = mpmath.lu_solve(matrix, r)
        exact = [list(mpmath.expm(-matrix * t) * limit - limit) for t in tau]
    for found, b in zip(batbold.bond_loading(tau=tau, **p).b, np.array(exact, float), strict=True):
        assert_allclose(found, b, rtol=0, atol=1e-14 * np.abs(b).max())


def test_bond_loading_without_risk_neutral_mean_reversion():
    assert_allclose(batbold.bond_loading(tau=7, r=2, K=0.5, Sigma=0.25, Lam=-2).b, [-14])


def holdings(n, bond_count):
    normal = np.random.default_rng(2).standard_normal
    return without(random_model(n), "Pi0", "Pi") | {
        "beta": 0.2,
        "X": 0.03 * normal(n),
        "d": normal((n - bond_count, n)),
        "liability_edges": [4, 25],
        "pi0": np.array([0.4, 0.1]),
        "pi": 0.2 * normal((2, n)),
    }


@pytest.mark.parametrize(("n", "bond_count"), [(1, 1), (2, 0), (3, 3), (4, 2), (10, 3)])
@pytest.mark.parametrize("example", ["edges", "maturities"])
def test_weights_deliver_the_optimal_exposure(example, n, bond_count):
    p, ends = holdings(n, bond_count), [1.0, 3.5, 30.0][:bond_count]

    def b(tau):
        return batbold.bond_loading(tau=tau, **pick(p, MARKET)).b

    def integral(start, end):
        return integrate.fixed_quad(lambda tau: b(tau).T, start, end, n=40)[0]

    if example == "edges":
        held = batbold.bucket_weights(edges=ends, **p)
        bonds = [integral(s, e) / (e - s) for s, e in zip([0, *ends], ends, strict=False)]
    else:
        held = batbold.maturity_weights(maturities=ends, **p)
        bonds = [b(tau) for tau in ends]
    # An index is worth its dividends, so it loads like a perpetual bond at the rate r - d.
    indices = [
        batbold.bond_loading(tau=500, **pick(p, MARKET) | {"r": p["r"] - d}).b for d in p["d"]
    ]
    density, widths = p["pi0"] + p["pi"] @ p["X"], np.array([4, 21])
    loading = np.append(held.bonds, held.indices) @ np.array(bonds + indices)
    loading -= density @ [integral(0, 4), integral(4, 25)]

    rest = without(p, "d", "liability_edges", "pi0", "pi")
    best = batbold.policy(W=1, Pi0=widths @ p["pi0"], Pi=widths @ p["pi"], **rest)
    assert_allclose(loading @ p["Sigma"], best.exposure, rtol=0, atol=1e-12)
    total = held.bonds.sum() + held.indices.sum() + held.cash
    assert total == pytest.approx(1 + widths @ density, rel=1e-12)


def test_a_narrow_bucket_is_a_single_maturity():
    p = holdings(2, 1)
    bucket = batbold.bucket_weights(edges=[2e-7], **p)
    assert_allclose(bucket.bonds, batbold.maturity_weights(maturities=[1e-7], **p).bonds, rtol=1e-6)


def test_weights_broadcast_over_states_and_need_no_liabilities():
    p = holdings(3, 3) | {"d": [], "liability_edges": [], "pi0": [], "pi": [], "edges": [1, 4, 9]}
    states = np.arange(12).reshape(2, 2, 3) / 100
    many, one = (batbold.bucket_weights(**p | {"X": X}) for X in (states, states[1, 0]))
    assert many.indices.shape == (2, 2, 0)
    assert_allclose(many.bonds[1, 0], one.bonds)
    assert many.cash[1, 0] == pytest.approx(1 - one.bonds.sum())


@pytest.mark.parametrize(
    ("change", "error", "reason"),
    [
        ({"d": [[1, 2, 3], [1, 2, 3]]}, NoSolutionError, "linearly dependent"),
        ({"d": [[1, 2, 3], [1, 2, 3 + 1e-10]]}, PrecisionError, "condition number"),
        ({"Sigma": np.full((3, 3), 0.01)}, NoSolutionError, "Sigma is singular"),
        ({"d": []}, InputError, "d must have shape"),
        ({"maturities": [3, 2]}, InputError, "increasing"),
        ({"maturities": [1, 2, 3, 4]}, InputError, "at most 3"),
        ({"pi0": [1]}, InputError, "pi0 must have shape"),
    ],
)
def test_weights_are_refused(change, error, reason):
    with pytest.raises(error, match=reason):
        batbold.maturity_weights(**holdings(3, 1) | {"maturities": [5]} | change)


@pytest.mark.parametrize(
    "change",
    [
        *({"gamma": 1}, {"gamma": 0}, {"delta": -1}, {"beta": np.nan}, {"W": 0}),
        *({"K": -0.1}, {"K": []}, {"K": [[1, 0]]}, {"K": np.eye(51)}, {"K": [[1, 0], [1]]}),
        *({"lam": [1, 2]}, {"Sigma": "0.01"}, {"X": [1, 2]}, {"W": [1, 2], "X": [[0], [0], [0]]}),
    ],
)
def test_bad_input_is_refused(change):
    with pytest.raises(InputError, match=next(iter(change))):
        batbold.policy(**ONE_FACTOR | {"W": 1, "X": 0} | change)


@pytest.mark.parametrize("change", [{"W": 1e-200}, {"W": 1e200}, {"X": 1e3}, {"Lam": 1e200}])
def test_results_beyond_float64_are_refused(change):
    with pytest.raises(PrecisionError):
        batbold.policy(**ONE_FACTOR | {"W": 1, "X": 0} | change)
