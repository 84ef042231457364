"""The Batbold reference against the crosscheck, at its edges, and on a calibration of ours."""

import inspect
from decimal import Context, Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, linalg, optimize

from kenzan.crosscheck import batbold as crosscheck
from kenzan.errors import InputError, NoSolutionError, PrecisionError
from kenzan.reference import batbold as reference

# A level and a slope of interest rates, and an equity factor. docs/papers/batbold.md lists it.
CALIBRATION = {
    "gamma": 4,
    "delta": 2,
    "beta": 0.03,
    "kappa": 0.004,
    "r0": 0.015,
    "Pi0": 3,
    "W": 100,
    "K": [[0.05, 0.02, 0], [0.02, 0.5, 0], [0, 0, 0.08]],
    "Sigma": [[0.006, 0, 0], [-0.004, 0.008, 0], [0.02, 0.01, 0.16]],
    "Lam": [[-3, -8, 0], [0, -10, 0], [-2, 0, -0.7]],
    "theta": [0, 0, 0],
    "lam": [-0.15, -0.1, 0.3],
    "r": [1, 1, 0],
    "Pi": [-12, -3, 0],
    "X": [0.005, -0.005, 0.1],
    "d": [[0.9, 0.5, -0.03]],
    "tau": 10,
    "maturities": [2, 20],
    "edges": [5, 30],
    "liability_edges": [30],
    "pi0": [0.1],
    "pi": [[-0.4, -0.1, 0]],
}
ONE_FACTOR = {
    **CALIBRATION,
    "K": [[0.3]],
    "Sigma": [[0.01]],
    "Lam": [[5]],
    "theta": [0.01],
    "lam": [0.2],
    "r": [1],
    "Pi": [2],
    "Pi0": 5,
    "r0": 0.01,
    "X": [0.02],
    "d": [],
    "maturities": [20],
    "edges": [20],
    "pi": [[0.2]],
}
FUNCTIONS = ("riccati", "policy", "bond_loading", "bucket_weights", "maturity_weights")
ZERO = [[0] * 3] * 3


def call(function, model, **changes):
    names = inspect.signature(function).parameters
    return function(
        **{name: value for name, value in {**model, **changes}.items() if name in names}
    )


def floats(value):
    return np.array(value, dtype=float)


def assert_agree(name, model, tolerance):
    """Each field agrees, relative to its largest entry. Cash is what the bonds leave over."""
    ours = call(getattr(reference, name), model, digits=20)
    for field, theirs in call(getattr(crosscheck, name), model)._asdict().items():
        scale = np.abs(floats(ours.bonds) if field == "cash" else theirs).max(initial=0)
        np.testing.assert_allclose(floats(ours[field]), theirs, rtol=0, atol=tolerance * scale)


def random_model(seed, size, *, is_bold=False):
    random = np.random.default_rng(seed)

    def draw(scale, *shape):
        return np.round(scale * random.standard_normal(shape), 4)

    bonds = min(size, 2)
    return {
        "gamma": round(random.uniform(*((0.3, 0.99) if is_bold else (1.2, 8))), 2),
        "W": 10,
        "delta": round(random.uniform(0, 0.5 if is_bold else 4), 2),
        "beta": round(random.uniform(0, 0.2), 3),
        "kappa": 0.004,
        "r0": 0.02,
        "Pi0": 2,
        "K": np.diag(np.round(random.uniform(0.2, 1, size), 2)) + draw(0.04 / size, size, size),
        "Sigma": 0.05 * np.eye(size) + draw(0.02 / size, size, size),
        "Lam": draw(1.5 / size, size, size),
        "theta": draw(0.02, size),
        "lam": draw(0.15, size),
        "r": draw(0.3, size),
        "Pi": draw(1, size),
        "X": draw(0.05, size),
        "d": draw(0.3, size - bonds, size),
        "tau": 7.5,
        "maturities": [1, 12][:bonds],
        "edges": [2, 15][:bonds],
        "liability_edges": [10, 40],
        "pi0": [0.1, 0.05],
        "pi": draw(0.1, 2, size),
    }


def assert_agree_or_both_refuse(name, model):
    try:
        call(getattr(crosscheck, name), model)
    except NoSolutionError:
        with pytest.raises(NoSolutionError):
            call(getattr(reference, name), model, digits=20)
    else:
        # The crosscheck accepts condition numbers up to 1e8 for the weights.
        assert_agree(name, model, 1e-7 if name.endswith("weights") else 1e-10)


@pytest.mark.parametrize("model", [CALIBRATION, ONE_FACTOR], ids=["three factors", "one factor"])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_agrees_with_the_crosscheck(name, model):
    assert_agree(name, model, 1e-12)


@settings(max_examples=20, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 4), st.booleans(), st.sampled_from(FUNCTIONS))
def test_drawn_models(seed, size, is_bold, name):
    assert_agree_or_both_refuse(name, random_model(seed, size, is_bold=is_bold))


def test_ten_factors():
    assert_agree("riccati", random_model(1, 10), 1e-12)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(200))
def test_sweep(seed):
    model = random_model(seed, (1, 2, 3, 4, 6, 10)[seed % 6], is_bold=seed % 7 < 3)
    assert_agree_or_both_refuse(FUNCTIONS[seed % 5], model)


def decimals(value):
    return (
        [d for part in value for d in decimals(part)]
        if isinstance(value, tuple)
        else [value.decimal]
    )


@pytest.mark.parametrize("name", [*FUNCTIONS, "riccati_branches"])
def test_50_digits_are_the_rounding_of_200(name):
    short, long = (
        call(getattr(reference, name), CALIBRATION, g1=0.04, digits=n) for n in (50, 200)
    )
    assert short.certified
    assert decimals(tuple(short)) == list(map(Context(prec=50).plus, decimals(tuple(long))))


def test_1000_digits():
    long = call(reference.riccati, ONE_FACTOR, digits=1000).g1.decimal
    assert Context(prec=50).plus(long) == call(reference.riccati, ONE_FACTOR).g1.decimal


def test_constant_opportunities_give_mertons_rule():
    """With r + κΠ = 0 and Λ = 0 nothing depends on X."""
    model = {**CALIBRATION, "Lam": ZERO, "r": [0.048, 0.012, 0], "lam": [0.3, 0, 0]}
    solution, best = call(reference.riccati, model), call(reference.policy, model)
    rate = Fraction("0.03") / 4 + Fraction(3, 4) * (Fraction("0.027") + Fraction("0.09") / 12)
    assert Fraction(solution.g1.decimal) == rate
    assert call(reference.riccati, model, digits=4).g1.decimal == Decimal("0.03338")  # a tie
    assert decimals((solution.a, solution.A)) == [0] * 12
    assert decimals(best.exposure) == [Decimal("0.05"), 0, 0]
    with pytest.raises(NoSolutionError, match="beta must be above"):  # exactly on the bound
        call(reference.riccati, model, r0="-0.0295")


def test_three_consumption_rates_are_refused():
    """With Λ = 0 and one factor the equation for g1 is a cubic, here zero near 1%, 4% and 19%."""
    model = {"gamma": 0.5, "delta": 4, "beta": 0.17, "kappa": 0, "r0": 0, "theta": [0]}
    model |= {"lam": [-0.85], "K": [[0.01]], "Sigma": [[0.02268]], "Lam": [[0]]}
    for module in (reference, crosscheck):
        with pytest.raises(NoSolutionError, match="several roots"):
            call(module.riccati, ONE_FACTOR | model)


def test_independent_factors_leave_exact_zeros():
    model = {**CALIBRATION, "K": np.diag([0.1, 0.2, 0.3]), "Sigma": np.diag([0.01, 0.02, 0.1])}
    model |= {"Lam": np.diag([2, 3, 0]), "r": [1, 0, 0]}
    solution = call(reference.riccati, model)
    assert (floats(solution.A) != 0).tolist() == np.diag([True, True, False]).tolist()
    assert solution.a[2] == 0
    assert call(reference.bond_loading, model).b[1:] == (0, 0)


@pytest.mark.parametrize(
    "changes",
    [
        {"delta": 0},
        {"gamma": 0.5, "delta": 0.5, "beta": 0.2},  # the Riccati equation is linear
        {"gamma": 1.000001},
        {"gamma": 0.8, "delta": 0.1, "beta": 0.1},
        {"beta": 0},
        {"Sigma": ZERO},
    ],
    ids=str,
)
def test_edges(changes):
    assert_agree("policy", {**CALIBRATION, **changes}, 1e-10)


def test_the_crosscheck_refuses_what_rounding_would_spoil():
    with pytest.raises(PrecisionError, match="slower rates"):
        call(crosscheck.bond_loading, CALIBRATION, Lam=np.diag([1e14, 1, 1]))
    explosive = {"Lam": np.diag([-500, 0, 0]), "maturities": [1, 20], "beta": 50}
    with pytest.raises(PrecisionError, match="differ too much in size"):
        call(crosscheck.maturity_weights, CALIBRATION | explosive)


def test_bond_loading_at_its_edges():
    assert call(reference.bond_loading, CALIBRATION, tau=0).b == (0, 0, 0)
    assert call(reference.bond_loading, ONE_FACTOR, Lam=[[-30]]).b == (-10,)  # K + ΣΛ = 0


@pytest.mark.parametrize(
    ("name", "changes", "error", "cause"),
    [
        ("riccati", {"gamma": 1}, InputError, "must not be 1"),
        ("riccati", {"K": np.diag([1, 1, 0])}, InputError, "positive real parts"),
        ("riccati", {"r": [1, 1]}, InputError, "N = 2"),
        ("riccati", {"r0": -0.2}, NoSolutionError, "beta must be above"),
        ("riccati", {"gamma": 0.1, "delta": 0}, NoSolutionError, "explodes"),
        ("bucket_weights", {"edges": [5, 5]}, InputError, "must increase"),
        ("bucket_weights", {"d": []}, InputError, "add up to N"),
        ("bucket_weights", {"Sigma": ZERO}, NoSolutionError, "Sigma is singular"),
        ("maturity_weights", {"d": [[1, 1, 0]]}, NoSolutionError, "linearly dependent"),
        ("maturity_weights", {"r": [0, 0, 0]}, NoSolutionError, "linearly dependent"),
        ("riccati_branches", {"Sigma": ZERO, "g1": 0.04}, InputError, "reaches every factor"),
    ],
)
def test_refusals(name, changes, error, cause):
    with pytest.raises(error, match=cause):
        call(getattr(reference, name), CALIBRATION, **changes)


def test_the_branches_solve_the_equation_and_the_first_is_chosen():
    g1, _, _, A = call(reference.riccati, CALIBRATION, digits=30)
    listed = call(reference.riccati_branches, CALIBRATION, g1=g1, digits=20)
    assert len({str(each) for each in listed.A}) == 8
    assert [rate < 0 for rate in listed.growth] == [True] + [False] * 7
    np.testing.assert_allclose(floats(listed.A[0]), floats(A), rtol=1e-14)
    for branch in floats(listed.A):
        residual = Printed().quadratic(float(g1), branch)
        assert np.abs(residual).max() < 1e-13 * np.abs(branch).max()


def test_rational_branches_are_exact():
    listed = call(reference.riccati_branches, ONE_FACTOR, g1=0.1, Lam=[[0]], digits=1)
    assert decimals(listed.growth) == [Decimal("-0.4"), Decimal("0.4")]  # ties at ±0.35


def test_the_nonlinear_equation_has_the_curvature_of_the_stabilising_branch():
    g1 = call(reference.riccati, ONE_FACTOR).g1
    stabilising, other = floats(call(reference.riccati_branches, ONE_FACTOR, g1=g1).A).ravel()
    log_G = np.log(call(crosscheck.nonlinear_pde, ONE_FACTOR, X=[[0], [0.01], [0.02]]).G).ravel()
    curvature = np.diff(log_G, 2)[0] / 0.01**2
    assert_documented(f"{curvature:.2f}", f"{stabilising:.2f}", f"{other:,.0f}")


class Printed:
    """The calibration in float64, with the one equation named `error` taken as our copy reads."""

    def __init__(self, error=None):
        vars(self).update({name: floats(value) for name, value in CALIBRATION.items()}, error=error)
        self.total, self.S = self.gamma + self.delta, self.Sigma @ self.Sigma.T
        self.hedged, self.ambiguous = 1 - 1 / self.total, self.delta / (self.gamma - 1) / self.total
        self.M, self.k = self.K + self.hedged * self.Sigma @ self.Lam, 1 - 1 / self.gamma

    def quadratic(self, g1, A):
        carried, both = self.M.T @ A, A + A.T
        carried = carried if self.error == "4.22" else (carried + carried.T) / 2
        spread = A.T @ self.S @ A / 2 + self.ambiguous / 8 * both @ self.S @ both
        return spread - carried - g1 * A / 2 - self.k / (2 * self.total) * self.Lam.T @ self.Lam

    def residuals(self, unknowns):
        g1, a, A = unknowns[0], unknowns[1:4], unknowns[4:].reshape(3, 3)
        drift = -self.hedged * self.Sigma @ self.lam  # theta is zero
        linear = (1 + self.ambiguous * (self.error != "4.23")) * A.T @ self.S @ a + A.T @ drift
        linear -= self.M.T @ a + g1 * a + self.k * (self.r + self.kappa * self.Pi)
        linear -= self.k / self.total * self.Lam.T @ self.lam
        constant = (1 + self.ambiguous * (self.error != "4.24")) * a @ self.S @ a / 2 + drift @ a
        covariance = linalg.solve_continuous_lyapunov(self.K, self.S)
        constant += np.trace((self.S + g1 * covariance) @ A) / 2 + g1 - self.beta / self.gamma
        constant -= self.k * (
            self.lam @ self.lam / (2 * self.total) + self.r0 + self.kappa * self.Pi0
        )
        return [constant, *linear, *self.quadratic(g1, A).ravel()]

    def portfolio(self, example):
        g1, _, a, A = call(crosscheck.riccati, CALIBRATION)
        found = optimize.fsolve(self.residuals, [g1, *a, *A.ravel()], xtol=1e-12)
        weight = self.gamma * (self.total - (self.error != "4.21")) / (self.gamma - 1) / self.total
        slope = found[1:4] + found[4:].reshape(3, 3) @ self.X
        exposure = (self.lam + self.Lam @ self.X) / self.total + weight * slope @ self.Sigma

        def integral(start, end):
            return integrate.fixed_quad(lambda tau: loading(tau).T, start, end, n=40)[0]

        def loading(tau):
            return call(crosscheck.bond_loading, CALIBRATION, tau=tau).b

        bonds = loading(self.maturities)
        if example == 1:
            bonds = [integral(0, 5), integral(5, 30)] / np.where(
                self.error == "4.25", 1, [[5], [25]]
            )
        pricing = self.K + self.Sigma @ self.Lam
        index = np.linalg.solve(pricing if self.error == "2.9" else pricing.T, self.d[0] - self.r)
        B = np.vstack([bonds, index])
        B = B if self.error == "4.29" else B.T
        owed = (self.pi0[0] + self.pi[0] @ self.X) * integral(0, 30)
        shares = np.linalg.solve(self.Sigma.T @ B, exposure) + np.linalg.solve(B, owed)
        return np.append(shares, 1 + self.Pi0 + self.Pi @ self.X - shares.sum())


def assert_documented(*texts):
    page = (Path(__file__).parents[2] / "docs/papers/batbold.md").read_text(encoding="utf-8")
    for text in texts:
        assert text.replace("-", "−") in page


def row(values, sign=""):
    return "| " + " | ".join(f"{100 * value:{sign}.2f}" for value in values) + " |"


@pytest.mark.parametrize(("example", "name"), [(1, "bucket_weights"), (2, "maturity_weights")])
def test_the_corrected_portfolios_of_the_calibration(example, name):
    held = np.hstack([floats(part) for part in call(getattr(reference, name), CALIBRATION)])
    np.testing.assert_allclose(Printed().portfolio(example), held, rtol=1e-9)
    assert_documented(row(held))


@pytest.mark.parametrize("error", ["2.9", "4.21", "4.22", "4.23", "4.24", "4.25", "4.29"])
def test_how_far_each_printed_error_moves_the_portfolio(error):
    example = 1 if error == "4.25" else 2
    assert_documented(row(Printed(error).portfolio(example) - Printed().portfolio(example), "+"))
