"""The moments of the pension by Monte Carlo."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from kenzan.crosscheck._arrays import Values, broadcast, integer, within_float64
from kenzan.crosscheck._sampling import estimate, generator
from kenzan.crosscheck.uchiyama._model import Liability
from kenzan.errors import PrecisionError

_MAX_PATHS = 10**7
_MAX_STEPS = 4096


class SimulatedMoments(NamedTuple):
    """The left sides of (11) to (14), and the standard error of each.

    They are E[Z_T], E[Z_T^2], E[Z_T S_T] / E[S_T] and E[Z_T X_T]. Dividing the third by E[S_T]
    removes the stock's price and drift, on which nothing else depends.
    """

    mean: Values
    second_moment: Values
    with_stock: Values
    with_wage: Values
    mean_error: Values
    second_moment_error: Values
    with_stock_error: Values
    with_wage_error: Values


@broadcast
@within_float64
def simulate_moments(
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
    paths: int,
    seed: int,
    steps: int = 128,
) -> SimulatedMoments:
    """Estimate the four moments (11) to (14) of Z_T, with their standard errors.

    The wage is sampled exactly at `steps` Gauss-Legendre dates, whose rule averages it. Three of
    the moments are then unbiased, and the variance within E[Z_T^2] is too high by a fraction of
    about 0.3 / steps^2. PrecisionError is raised if the paths are too few for the lognormal tails,
    where a standard error would mislead.

    >>> sample = simulate_moments(
    ...     t=20, x=3, z=2, T=40, beta=0.05, v=0.0522, rho=0.302, sigma=0.179,
    ...     m1=0.0799, m2=-0.0011, paths=10_000, seed=1,
    ... )
    >>> print(f"{sample.mean:.2f} +- {sample.mean_error:.3f}")
    3.32 +- 0.004
    """
    liability = Liability.checked(t, x, z, T, beta, v, rho, sigma, m1, m2)
    paths = integer("paths", paths, at_least=2, at_most=_MAX_PATHS)
    steps = integer("steps", steps, at_least=32, at_most=_MAX_STEPS)
    random = generator(seed)
    plan, rho, sigma = liability.plan, liability.rho, liability.sigma

    # A lognormal's mean is carried by the one path in exp(log variance / 2) that lies far out,
    # and its variance by one in exp(2 log variance).
    log_variance = plan.horizon * max(
        4 * plan.v**2, plan.v**2 + 2 * max(plan.stock_covariance, 0) + sigma**2
    )
    if 2 * log_variance > math.log(paths):
        raise PrecisionError(
            f"{paths} paths are too few for standard errors at a log variance of {log_variance:.3g}"
        )

    # On exp(-c u) over [0, 1], the error of n Gauss nodes falls like exp(-4 n^2 / c).
    if steps**2 < 6 * (plan.beta + plan.fastest_rate) * plan.memory:
        raise PrecisionError(f"{steps} steps are too few to average a wage that grows this fast")

    nodes, weights = special.roots_legendre(steps)
    to_go = np.append(plan.memory * (1 - nodes) / 2, 0.0)
    shares = np.append(plan.memory * weights / 2, 0.0) * plan.weight(to_go)
    spans = -np.diff(to_go, prepend=plan.horizon)
    trend = plan.log_growth(to_go) - plan.v**2 * (plan.horizon - to_go) / 2

    motion, pension = np.zeros(paths), np.full(paths, liability.z * plan.past_weight)
    for span, share, level in zip(spans, shares, trend, strict=True):
        motion += math.sqrt(span) * random.standard_normal(paths)
        wage = liability.x * np.exp(level + plan.v * motion)
        pension += share * wage
    own_motion = math.sqrt((1 - rho) * (1 + rho) * plan.horizon) * random.standard_normal(paths)
    stock = np.exp(sigma * (rho * motion + own_motion) - sigma**2 * plan.horizon / 2)

    samples = pension * np.stack([np.ones(paths), pension, stock, wage])
    means, errors = zip(*map(estimate, samples), strict=True)
    return SimulatedMoments(*means, *errors)
