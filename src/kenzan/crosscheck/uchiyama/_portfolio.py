"""Optimal investment against a lognormal liability, solved over strategies rather than by duality.

Against a lognormal liability the best strategy holds a constant share in the stock, as in Merton's
problem. The log funding ratio is then normal, so its certainty equivalent is its mean plus
(1 - gamma) / 2 times its variance. That form is regular at gamma = 1.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import hermite_e
from scipy import optimize

from kenzan.crosscheck._arrays import Value, Values, broadcast, real, within_float64
from kenzan.crosscheck.uchiyama._model import Liability
from kenzan.crosscheck.uchiyama._moments import Lognormal, matched_lognormal
from kenzan.errors import PrecisionError

_COMPLEX_STEP = 1e-30
_MOST_AMPLIFICATION = 1e5

_NORMAL, _NORMAL_WEIGHTS = hermite_e.hermegauss(24)


class EquityShare(NamedTuple):
    """The fraction of the fund in the stock, and the part of it that hedges the liability."""

    total: Values
    hedge: Values


def _certainty_equivalent(
    liability: Liability, matched: Lognormal, lam: float, gamma: float
) -> complex:
    """The best certainty equivalent of the log funding ratio's change, less riskless interest."""
    if liability.plan.horizon == 0:
        return 0.0
    stock_variance = liability.sigma**2 * liability.plan.horizon
    premium = lam * liability.plan.horizon
    # The certainty equivalent is a parabola in the share, with this vertex.
    reward = premium - (1 - gamma) * matched.with_stock
    share = reward / (gamma * stock_variance)
    # The terms in the share's square are collected: apart, they cancel at a small gamma.
    gain = share * reward - gamma * share**2 * stock_variance / 2
    log_liability = matched.log_mean - matched.variance / 2
    return gain - log_liability + (1 - gamma) * matched.variance / 2


def share_from_elasticity(
    liability: Liability, lam: float, gamma: float, elasticity: float
) -> EquityShare:
    """Rule (8), given the derivative in log x of the certainty equivalent."""
    hedge = (1 - gamma) / gamma * elasticity * liability.rho * liability.plan.v / liability.sigma
    return EquityShare(lam / (gamma * liability.sigma**2) + hedge, hedge + 0.0)  # never -0.0


@broadcast
@within_float64
def equity_share(
    *,
    t: float,
    x: float,
    z: float,
    T: float,
    beta: float,
    v: float,
    rho: float,
    sigma: float,
    m1: float,
    m2: float,
    lam: float,
    gamma: float,
) -> EquityShare:
    """Return the paper's approximation (21): rule (16) applied to `value_function`.

    The derivative in x is a complex step through the moments and the optimisation, so the relative
    error is about 1e-14. Where g2 < g3^2 no lognormal has the moments, and the result is the
    analytic continuation, as (21) is.

    >>> share = equity_share(
    ...     t=20, x=3, z=2, T=40, beta=0.05, v=0.0522, rho=0.302, sigma=0.179,
    ...     m1=0.0799, m2=-0.0011, lam=0.04, gamma=5,
    ... )
    >>> print(f"{share.total:.10f} {share.hedge:.10f}")
    0.3089252695 0.0592451721
    """
    liability = Liability.checked(t, x, z, T, beta, v, rho, sigma, m1, m2)
    lam, gamma = real("lam", lam), real("gamma", gamma, above=0)
    stepped = matched_lognormal(liability, 1j * _COMPLEX_STEP)
    elasticity = _certainty_equivalent(liability, stepped, lam, gamma).imag / _COMPLEX_STEP
    return share_from_elasticity(liability, lam, gamma, elasticity)


@broadcast
@within_float64
def value_function(
    *,
    w: float,
    t: float,
    x: float,
    z: float,
    T: float,
    beta: float,
    v: float,
    rho: float,
    sigma: float,
    m1: float,
    m2: float,
    lam: float,
    gamma: float,
    r: float,
    alpha: float,
) -> Value:
    """Return the value (15) of a fund w invested optimally against the matched lognormal liability.

    The utility of the funding ratio F is F^(1-gamma) / (1-gamma), or log F at gamma = 1. The value
    is the utility of the best certainty equivalent over constant shares, with a relative error of
    about 1e-14 times the size of its exponent. Where g2 < g3^2 it is the analytic continuation.

    >>> best = value_function(
    ...     t=20, x=3, z=2, T=40, beta=0.05, v=0.0522, rho=0.302, sigma=0.179,
    ...     m1=0.0799, m2=-0.0011, lam=0.04, gamma=5, w=20, r=0.01, alpha=10,
    ... )
    >>> print(f"{best.value:.10f}")
    -0.5589627136
    """
    liability = Liability.checked(t, x, z, T, beta, v, rho, sigma, m1, m2)
    lam, gamma = real("lam", lam), real("gamma", gamma, above=0)
    w, alpha, r = real("w", w, above=0), real("alpha", alpha, above=0), real("r", r)
    change = _certainty_equivalent(liability, matched_lognormal(liability), lam, gamma).real
    log_ratio = np.log(w / alpha / liability.z) + r * liability.plan.horizon + change
    if gamma == 1:
        return Value(log_ratio)
    with np.errstate(under="raise"):
        return Value(np.exp((1 - gamma) * log_ratio) / (1 - gamma))


def _marginal_utility(
    lam: float, sigma: float, gamma: float, rho: float, v: float
) -> Callable[[float], float]:
    """The slope of E[u(W / X)] in a constant share, up to a positive factor."""
    stock_shock, own_shock = np.meshgrid(_NORMAL, _NORMAL)
    probability = np.outer(_NORMAL_WEIGHTS, _NORMAL_WEIGHTS)
    wage_shock = rho * stock_shock + math.sqrt((1 - rho) * (1 + rho)) * own_shock

    def slope(share: float) -> float:
        # The sign is the same at every horizon: take one short enough for the quadrature.
        root_horizon = 1 / (max(1, abs(1 - gamma)) * (sigma + abs(share) * sigma + v))
        log_ratio = root_horizon * (share * sigma * stock_shock - v * wage_shock)
        utility = probability * np.exp((1 - gamma) * log_ratio)
        gain = lam - share * sigma**2 + sigma * stock_shock / root_horizon
        return float(np.sum(utility * gain) / np.sum(utility))

    return slope


def _maximiser(slope: Callable[[float], float]) -> float:
    reach = 1.0
    while slope(-reach) < 0 or slope(reach) > 0:
        reach *= 4
    return float(optimize.brentq(slope, -reach, reach, xtol=1e-16, rtol=1e-15))


@broadcast
@within_float64
def final_wage_share(
    *, lam: float, sigma: float, gamma: float, rho: float, v: float
) -> EquityShare:
    """Return the optimal share when the pension depends on the final wage alone, problem (23).

    Expected utility is a two-dimensional Gauss-Hermite sum, maximised over constant shares by
    Brent's method on its slope. The hedge is what the wage's risk adds to the maximiser. The error
    is about 1e-15 (1 + |total| + v/sigma) / min(1, gamma).

    >>> share = final_wage_share(lam=0.04, sigma=0.179, gamma=5, rho=0.302, v=0.0522)
    >>> print(f"{share.total:.10f} {share.hedge:.10f}")
    0.3201355164 0.0704554190
    """
    lam, sigma = real("lam", lam), real("sigma", sigma, above=0)
    gamma, v = real("gamma", gamma, above=0), real("v", v, above=0)
    rho = real("rho", rho, at_least=-1, at_most=1)
    if (1 + v / sigma) / min(1, gamma) > _MOST_AMPLIFICATION:
        raise PrecisionError("the optimum is lost in rounding: gamma or sigma / v is too small")
    total = _maximiser(_marginal_utility(lam, sigma, gamma, rho, v))
    return EquityShare(total, total - _maximiser(_marginal_utility(lam, sigma, gamma, rho, 0.0)))
