"""The moments of the pension, from their differential equations.

Let Y_s be the pension accrued over [t, s] per unit of X_t, k its expected rate, and M and N the
wage and the stock divided by their means. Then dY = k M ds, and Ito's rule gives

    E[Y]' = k,                           Cov(Y, M)' = k (exp(v^2 (s - t)) - 1),
    Var(Y)' = 2 k Cov(Y, M),             Cov(Y, N)' = k (exp(rho v sigma (s - t)) - 1).

Central moments have no cancellation as t nears T, where raw ones lose every digit.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from kenzan.crosscheck._arrays import Array, Values, broadcast, real, within_float64
from kenzan.crosscheck.uchiyama._model import NODES, WEIGHTS, Liability, Plan
from kenzan.errors import NoSolutionError, PrecisionError

# Below this fraction of its terms, a difference keeps fewer than about eight digits.
_LOST = 1e-7

# Row i integrates the polynomial through the Gauss nodes from -1 to node i.
_COLLOCATION = legendre.legval(
    NODES, legendre.legint(np.linalg.inv(legendre.legvander(NODES, len(NODES) - 1)), lbnd=-1)
).T


class MatchedMoments(NamedTuple):
    """The parameters (9) of the lognormal liability that has the moments (11) to (14)."""

    g1: Values
    g2: Values
    g3: Values
    g4: Values


class MeanWage(NamedTuple):
    """The expected wage and the expected average wage."""

    x: Values
    z: Values


class Accrued(NamedTuple):
    """The moments of Y_T: `with_` is a covariance and `times_` the mean of a product.

    `growth` is the mean less the future weight, computed without cancellation.
    """

    mean: float
    growth: float
    variance: float
    times_stock: float
    with_stock: float
    with_wage: float


class Lognormal(NamedTuple):
    """The log of E[Z_T] / z, and the variance and covariances of the matched log liability."""

    log_mean: complex
    variance: complex
    with_stock: complex
    with_wage: complex


def accrued_moments(plan: Plan) -> Accrued:
    """Integrate the moment equations by 20-stage Gauss collocation."""
    to_go, half = plan.panels()
    elapsed, rate = plan.horizon - to_go, plan.accrual(to_go)

    def final(derivative: Array) -> float:
        return half * float(np.sum(derivative @ WEIGHTS))

    def path(derivative: Array) -> Array:
        starts = np.append(0.0, np.cumsum(derivative @ WEIGHTS)[:-1])
        return half * (starts[:, np.newaxis] + derivative @ _COLLOCATION.T)

    wage_rate = rate * np.expm1(plan.v**2 * elapsed)
    return Accrued(
        mean=final(rate),
        growth=final(plan.weight(to_go) * np.expm1(plan.log_growth(to_go))),
        variance=final(2 * rate * path(wage_rate)),
        times_stock=final(rate * np.exp(plan.stock_covariance * elapsed)),
        with_stock=final(rate * np.expm1(plan.stock_covariance * elapsed)),
        with_wage=final(wage_rate),
    )


def _log(ratio: complex, excess: complex) -> complex:
    """The log of ratio = 1 + excess, from whichever of the two holds its digits."""
    return special.log1p(excess) if abs(excess) < 0.5 else np.log(ratio)


def matched_lognormal(liability: Liability, log_wage_step: complex = 0) -> Lognormal:
    """Match the moments of Z_T. The result is analytic in a small step of log x."""
    plan, accrued = liability.plan, accrued_moments(liability.plan)
    x, z = liability.x * (1 + log_wage_step), liability.z
    mean = x / z * accrued.mean + plan.past_weight
    rise = x / z * accrued.growth + (x - z) / z * plan.future_weight
    per_mean = x / z / mean
    stock_ratio = (x / z * accrued.times_stock + plan.past_weight) / mean
    return Lognormal(
        log_mean=_log(mean, rise),
        variance=special.log1p(accrued.variance * per_mean**2),
        with_stock=_log(stock_ratio, accrued.with_stock * per_mean),
        with_wage=special.log1p(accrued.with_wage * per_mean),
    )


@broadcast
@within_float64
def matched_moments(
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
) -> MatchedMoments:
    """Return g1 to g4, which give a lognormal the moments (11) to (14) of Z_T.

    The matched liability has mean z exp(g1), log variance g2 (T - t) and loading g3 on the stock's
    Brownian motion. g4 is the covariance, between its other Brownian motion and the wage's, that
    solves (14). It is undefined, and NoSolutionError is raised, if |rho| = 1 or g2 <= g3^2. Near
    that edge |g4| can exceed T - t, which no two Brownian motions achieve. At t = T all four take
    their limit, 0.

    The central moments' differential equations are integrated by Gauss collocation. The relative
    error is about 1e-14, and in g4 that times g2 / (g2 - g3^2).

    >>> g = matched_moments(
    ...     t=20, x=3, z=2, T=40, beta=0.05, v=0.0522, rho=0.302, sigma=0.179, m1=0.0799, m2=-0.0011
    ... )
    >>> print(f"{g.g1:.10f} {g.g2:.10f} {g.g3:.10f} {g.g4:.8f}")
    0.5059198507 0.0008566777 0.0079856445 17.89999638
    """
    liability = Liability.checked(t, x, z, T, beta, v, rho, sigma, m1, m2)
    horizon, v, rho = liability.plan.horizon, liability.plan.v, liability.rho
    if abs(rho) == 1:
        raise NoSolutionError("g4 is undefined at |rho| = 1, where the wage has no risk of its own")
    if horizon == 0:
        return MatchedMoments(0.0, 0.0, 0.0, 0.0)

    matched = matched_lognormal(liability)
    g2 = matched.variance.real / horizon
    g3 = matched.with_stock.real / (liability.sigma * horizon)
    own_variance = g2 - g3**2
    own_covariance = matched.with_wage.real - rho * v * g3 * horizon
    if abs(own_variance) <= _LOST * g2:
        raise PrecisionError("g4 is lost in rounding: g2 and g3^2 agree to seven digits")
    if own_variance < 0:
        raise NoSolutionError(f"g4 is undefined, as g2 - g3^2 = {own_variance:.3g} is negative")
    g4 = own_covariance / (v * math.sqrt((1 - rho) * (1 + rho)) * math.sqrt(own_variance))
    return MatchedMoments(matched.log_mean.real, g2, g3, g4)


@broadcast
@within_float64
def mean_wage(*, t: float, x0: float, beta: float, m1: float, m2: float) -> MeanWage:
    """Return E[X_t] and E[Z_t] from X_0 = x0: the path along which section 4 draws its figures.

    E[Z_t] is the weighted mean of E[X_s] over [0, t], by Gauss collocation, to about 1e-14.

    >>> mean = mean_wage(t=20, x0=1, beta=0.05, m1=0.0799, m2=-0.0011)
    >>> print(f"{mean.x:.10f} {mean.z:.10f}")
    3.1835597852 2.2110805044
    """
    x0 = real("x0", x0, above=0)
    plan = Plan(
        t=0.0,
        T=real("t", t, at_least=0),
        beta=real("beta", beta, at_least=0),
        m1=real("m1", m1),
        m2=real("m2", m2),
    )
    if plan.horizon == 0:
        return MeanWage(x0, x0)
    return MeanWage(x0 * np.exp(plan.log_growth(np.zeros(()))), x0 * accrued_moments(plan).mean)
