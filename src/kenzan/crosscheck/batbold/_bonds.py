"""How the log prices of bonds and indices load on the factors."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from kenzan.crosscheck._arrays import Array, real_array, within_float64
from kenzan.crosscheck.batbold._model import Market
from kenzan.errors import InputError, PrecisionError

_MOST_E_FOLDS = 1e8


class BondLoading(NamedTuple):
    """The gradient b in X of a zero-coupon bond's log price."""

    b: Array


def _flow(market: Market, tau: float) -> Array:
    """The propagator of the linear system in (1, b, the integral of b) over a span tau."""
    n = market.size
    generator = np.zeros((2 * n + 1, 2 * n + 1))
    generator[1 : n + 1, 0] = -market.r
    generator[1 : n + 1, 1 : n + 1] = -market.pricing_reversion.T
    generator[n + 1 :, 1 : n + 1] = np.eye(n)
    if np.abs(market.pricing_reversion).max() * tau > _MOST_E_FOLDS:
        raise PrecisionError("K + Sigma Lam is so large that the slower rates are lost in rounding")
    return linalg.expm(generator * tau)


def loadings(market: Market, maturities: Array) -> Array:
    """b at each maturity, along a new last axis."""
    rows = [_flow(market, tau)[1 : market.size + 1, 0] for tau in maturities.ravel()]
    return np.reshape(rows, (*maturities.shape, market.size))


def band_integrals(market: Market, edges: Array) -> Array:
    """The integral of b over each band between 0 and the successive edges, as rows."""
    n = market.size
    starts = np.append(0.0, edges)[:-1]
    # Restarting the integral at each band spares a narrow band the difference of two large ones.
    rows = [
        _flow(market, end - start)[n + 1 :, : n + 1] @ np.append(1.0, b)
        for start, end, b in zip(starts, edges, loadings(market, starts), strict=True)
    ]
    return np.reshape(rows, (len(edges), n))


@within_float64
def bond_loading(
    *, tau: ArrayLike, r: ArrayLike, K: ArrayLike, Sigma: ArrayLike, Lam: ArrayLike
) -> BondLoading:
    """Return b(tau), which solves b' = -(K + Sigma Lam)' b - r from b(0) = 0.

    The equation is made homogeneous by a constant state and propagated by one matrix exponential,
    so K + Sigma Lam may be singular or defective. The error is about 1e-14 of the largest entry.
    The result has the shape of tau, and then an axis of length N.

    >>> bond_loading(tau=10, r=[1], K=[[0.3]], Sigma=[[0.01]], Lam=[[5]]).b.round(8)
    array([-2.77086462])
    """
    maturities = real_array("tau", tau)
    if (maturities < 0).any():
        raise InputError(f"tau must be at least 0, not {maturities.min()}")
    return BondLoading(loadings(Market.checked(r, K, Sigma, Lam), maturities))
