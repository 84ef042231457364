"""The loadings of bonds, and the portfolios that deliver the optimal exposure."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

from kenzan.crosscheck import batbold
from kenzan.errors import InputError, NoSolutionError, PrecisionError
from tests.crosscheck.batbold.models import MARKET, pick, random_model, without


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
