"""The portfolios of bonds and indices that deliver the approximately optimal exposure."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kenzan.crosscheck._arrays import Array, Values, real_array, within_float64
from kenzan.crosscheck.batbold._bonds import band_integrals, loadings
from kenzan.crosscheck.batbold._loglinear import approximate_exposure, solve
from kenzan.crosscheck.batbold._model import Market, Model, factor_states, shaped
from kenzan.errors import InputError, NoSolutionError, PrecisionError

_MAX_BANDS = 1000
_MAX_CONDITION = 1e8


class Weights(NamedTuple):
    """Fractions of wealth. They add up to one plus the ratio of liabilities to wealth."""

    bonds: Array
    indices: Array
    cash: Values


class _Liabilities(NamedTuple):
    """The ratio of liabilities to wealth, Pi0 + Pi'X, and their loading, loading0 + X'loading."""

    Pi0: float
    Pi: Array
    loading0: Array
    loading: Array

    @classmethod
    def checked(
        cls, market: Market, liability_edges: ArrayLike, pi0: ArrayLike, pi: ArrayLike
    ) -> "_Liabilities":
        edges = _increasing("liability_edges", liability_edges, _MAX_BANDS)
        level, slope = shaped("pi0", pi0, len(edges)), shaped("pi", pi, len(edges), market.size)
        widths, integrals = np.diff(edges, prepend=0), band_integrals(market, edges)
        return cls(float(widths @ level), widths @ slope, level @ integrals, slope.T @ integrals)


def _increasing(name: str, value: ArrayLike, most: int) -> Array:
    times = np.atleast_1d(real_array(name, value))
    if times.ndim != 1 or (np.diff(times, prepend=0) <= 0).any():
        raise InputError(f"{name} must be a list of positive numbers in increasing order")
    if len(times) > most:
        raise InputError(f"{name} must have at most {most} entries, not {len(times)}")
    return times


def _solve_columns(matrix: Array, right: Array, cause: str) -> Array:
    """Solve matrix @ x = right, unless no choice of units makes the matrix well conditioned."""
    if not (matrix.any(axis=0).all() and matrix.any(axis=1).all()):
        raise NoSolutionError(cause)
    row_size = np.abs(matrix).max(axis=1, keepdims=True)
    scaled = matrix / row_size
    column_size = np.abs(scaled).max(axis=0)
    singular_values = np.linalg.svd(scaled / column_size, compute_uv=False)
    inverse_condition = singular_values[-1] / singular_values[0]
    if inverse_condition <= len(matrix) * np.finfo(float).eps:
        raise NoSolutionError(f"{cause}, to the precision of float64")
    if inverse_condition < 1 / _MAX_CONDITION:
        raise PrecisionError(f"{cause}, or nearly: condition number {1 / inverse_condition:.1e}")
    solution = np.linalg.solve(scaled, right / row_size)
    # Rounding in the share of a large column falls on the share of a small one, magnified.
    spill = np.abs(solution.T * column_size).max(axis=-1) / column_size.min()
    if (spill > _MAX_CONDITION * inverse_condition * np.abs(solution).max(axis=0)).any():
        raise PrecisionError("the securities' loadings differ too much in size for float64")
    return solution


def _replicate(
    model: Model, book: _Liabilities, bond_loadings: Array, d: ArrayLike, X: ArrayLike
) -> Weights:
    """Solve (3.7) for the holdings of the given bonds and of the indices with dividends d."""
    market, bond_count = model.market, len(bond_loadings)
    dividends = shaped("d", d, market.size - bond_count, market.size)
    states = factor_states(X, market.size)
    rows = states.reshape(-1, market.size)

    securities = bond_loadings.T
    if len(dividends):
        # Under the pricing measure, an index's capital gain and dividend add up to the short rate.
        index_loadings = _solve_columns(
            market.pricing_reversion.T, (dividends - market.r).T, "K + Sigma Lam is singular"
        )
        securities = np.hstack([securities, index_loadings])

    exposure = approximate_exposure(model, solve(model), rows)
    net_loading = _solve_columns(market.Sigma.T, exposure.T, "Sigma is singular")
    asset_loading = net_loading + (book.loading0 + rows @ book.loading).T
    risky = _solve_columns(
        securities, asset_loading, "the bonds and indices are linearly dependent"
    ).T.reshape(states.shape)
    cash = 1 + book.Pi0 + states @ book.Pi - risky.sum(axis=-1)
    return Weights(
        risky[..., :bond_count], risky[..., bond_count:], cash if cash.ndim else float(cash)
    )


@within_float64
def bucket_weights(
    *,
    X: ArrayLike,
    edges: ArrayLike,
    d: ArrayLike,
    liability_edges: ArrayLike,
    pi0: ArrayLike,
    pi: ArrayLike,
    gamma: float,
    delta: float,
    beta: float,
    kappa: float,
    r0: float,
    theta: ArrayLike,
    lam: ArrayLike,
    r: ArrayLike,
    K: ArrayLike,
    Sigma: ArrayLike,
    Lam: ArrayLike,
) -> Weights:
    """Return the weights of Example 1, where bonds are held evenly within buckets of maturity.

    The I buckets lie between 0 and the successive `edges`. The J = N - I rows of `d` are the
    indices' dividend loadings. On each of the M bands between 0 and the successive
    `liability_edges`, the liability density (3.3) is an entry of `pi0` plus a row of `pi` times X.

    The weights solve (3.7) for the exposure of `policy`. `bonds` are fractions of wealth, so a
    bucket loads on the mean of b over it, which one matrix exponential gives. The relative error is
    about 1e-15 times the condition number of the loadings; past 1e8, PrecisionError is raised.
    X has shape (..., N).

    >>> held = bucket_weights(
    ...     X=[0.02], edges=[20], d=[], liability_edges=[10], pi0=[0.5], pi=[[0.2]],
    ...     gamma=4, delta=2, beta=0.03, kappa=0.004, r0=0.01,
    ...     theta=[0.01], lam=[0.2], r=[1], K=[[0.3]], Sigma=[[0.01]], Lam=[[5]],
    ... )
    >>> print(f"{held.bonds[0]:.8f} {held.cash:.8f}")
    3.31074955 2.72925045
    """
    market = Market.checked(r, K, Sigma, Lam)
    book = _Liabilities.checked(market, liability_edges, pi0, pi)
    model = Model.checked(market, gamma, delta, beta, kappa, r0, book.Pi0, theta, lam, book.Pi)
    ends = _increasing("edges", edges, market.size)
    means = band_integrals(market, ends) / np.diff(ends, prepend=0)[:, np.newaxis]
    return _replicate(model, book, means, d, X)


@within_float64
def maturity_weights(
    *,
    X: ArrayLike,
    maturities: ArrayLike,
    d: ArrayLike,
    liability_edges: ArrayLike,
    pi0: ArrayLike,
    pi: ArrayLike,
    gamma: float,
    delta: float,
    beta: float,
    kappa: float,
    r0: float,
    theta: ArrayLike,
    lam: ArrayLike,
    r: ArrayLike,
    K: ArrayLike,
    Sigma: ArrayLike,
    Lam: ArrayLike,
) -> Weights:
    """Return the weights of Example 2, where bonds are held at I fixed maturities.

    The weights solve (3.7) for the exposure of `policy`, with the loadings of `bond_loading`. The
    other arguments and the accuracy are those of `bucket_weights`.

    >>> held = maturity_weights(
    ...     X=[0.02], maturities=[20], d=[], liability_edges=[10], pi0=[0.5], pi=[[0.2]],
    ...     gamma=4, delta=2, beta=0.03, kappa=0.004, r0=0.01,
    ...     theta=[0.01], lam=[0.2], r=[1], K=[[0.3]], Sigma=[[0.01]], Lam=[[5]],
    ... )
    >>> print(f"{held.bonds[0]:.8f} {held.cash:.8f}")
    2.84080710 3.19919290
    """
    market = Market.checked(r, K, Sigma, Lam)
    book = _Liabilities.checked(market, liability_edges, pi0, pi)
    model = Model.checked(market, gamma, delta, beta, kappa, r0, book.Pi0, theta, lam, book.Pi)
    terms = _increasing("maturities", maturities, market.size)
    return _replicate(model, book, loadings(market, terms), d, X)
