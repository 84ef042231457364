"""The exact HJB equation (7), reduced to one bounded space variable.

Let N = E_t[Z_T], and let p in [0, 1] be the part of N that is still to be earned. Then
dN = N p v dW, where W drives the wage, and

    dp = -(h p + v^2 p^2 (1 - p)) dt + v p (1 - p) dW,

where the hazard h is the rate of accrual divided by all that remains to accrue. Write the value as
the utility of w exp(psi(p, t)) / (alpha N). Its certainty equivalent has the elasticity
e = p (1 - p) psi_p - p in the wage. With the share optimised, and terms in t alone left out, (7) is

    -psi_t = v^2 p^2 / 2 + generator(psi) + (1 - gamma) v^2 e^2 / 2
             + (lam / sigma + (1 - gamma) rho v e)^2 / (2 gamma),          psi(p, T) = 0.

The diffusion vanishes at both ends and the drift never points out, so no boundary condition is due.
"""

from collections.abc import Callable

import numpy as np
from scipy import integrate, interpolate

from kenzan.crosscheck._arrays import Array, broadcast, real, within_float64
from kenzan.crosscheck.uchiyama._model import NODES, WEIGHTS, Liability, Plan
from kenzan.crosscheck.uchiyama._moments import accrued_moments
from kenzan.crosscheck.uchiyama._portfolio import EquityShare, share_from_elasticity
from kenzan.errors import PrecisionError

_DEGREES = (12, 18, 27, 40, 60, 90, 135)
_TOLERANCE = 1e-9
_MAX_STEPS = 5000
_MAX_TILT = 150.0
# The hazard is infinite at T. Starting this fraction of the memory earlier loses as little.
_START = 1e-12


def _hazard(plan: Plan) -> Callable[[float], float]:
    """h as a function of the time to go."""
    edges = plan.panel_edges()

    def accrued(start: float, end: float) -> float:
        half = (end - start) / 2
        return half * float(plan.accrual(start + half * (1 + NODES)) @ WEIGHTS)

    remaining = np.cumsum([0.0, *map(accrued, edges[:-1], edges[1:])])

    def hazard(to_go: float) -> float:
        if to_go > plan.memory:
            return 0.0
        panel = int(to_go / edges[1])
        return float(plan.accrual(np.asarray(to_go))) / (
            remaining[panel] + accrued(edges[panel], to_go)
        )

    return hazard


def _chebyshev(degree: int) -> tuple[Array, Array, Array]:
    """The Chebyshev points of [0, 1], their barycentric weights and the differentiation matrix."""
    index = np.arange(degree + 1)
    points = np.sin(np.pi * index / (2 * degree)) ** 2
    weights = np.where(index % 2, -1.0, 1.0)
    weights[[0, -1]] /= 2
    gaps = points[:, np.newaxis] - points + np.eye(degree + 1)
    matrix = weights / weights[:, np.newaxis] / gaps
    return points, weights, matrix - np.diag(matrix.sum(axis=1))


def _elasticity(
    liability: Liability, lam: float, gamma: float, unearned: float, degree: int
) -> float:
    """e at p = unearned, by collocation in p and a stiff integrator in time; NaN on failure."""
    plan = liability.plan
    p, weights, derivative = _chebyshev(degree)
    column = p[:, np.newaxis]
    dilation, to_elasticity = column * derivative, column * (1 - column) * derivative
    diffusion = (column * (1 - column)) ** 2 / 2 * (derivative @ derivative)
    wage_generator = plan.v**2 * (diffusion - column * to_elasticity)
    hazard, tilt = _hazard(plan), (1 - gamma) * liability.rho * plan.v
    linear = tilt * lam / (gamma * liability.sigma)
    quadratic = (1 - gamma) * plan.v**2 + tilt**2 / gamma
    if (abs(linear) + abs(quadratic)) * plan.horizon > _MAX_TILT:
        raise PrecisionError("gamma and lam / sigma tilt the wage's law too far for the HJB solver")

    def rate(fraction: float, psi: Array) -> Array:
        e = to_elasticity @ psi - p
        generator = wage_generator @ psi - hazard(fraction * plan.horizon) * (dilation @ psi)
        return plan.horizon * (generator + (plan.v * p) ** 2 / 2 + e * (linear + quadratic * e / 2))

    def jacobian(fraction: float, psi: Array) -> Array:
        e = to_elasticity @ psi - p
        generator = wage_generator - hazard(fraction * plan.horizon) * dilation
        return plan.horizon * (generator + (linear + quadratic * e)[:, np.newaxis] * to_elasticity)

    start = _START * plan.memory / plan.horizon
    stepper = integrate.LSODA(
        rate, start, np.zeros_like(p), 1.0, first_step=start, rtol=1e-12, atol=1e-13, jac=jacobian
    )
    with np.errstate(all="ignore"):
        for _ in range(_MAX_STEPS):
            stepper.step()
            if stepper.status != "running":
                break
    if stepper.status != "finished" or not np.isfinite(stepper.y).all():
        return np.nan
    slope = interpolate.BarycentricInterpolator(p, derivative @ stepper.y, wi=weights)(unearned)
    return unearned * ((1 - unearned) * float(slope) - 1)


@broadcast
@within_float64
def exact_equity_share(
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
    """Return the optimal share (8) of the original problem, with no lognormal approximation.

    The HJB equation (7) is solved by Chebyshev collocation in the unearned part of the pension and
    a stiff integrator in time. The degree rises until the hedge moves by less than 1e-9 of its
    value for a final-wage plan.

    >>> share = exact_equity_share(
    ...     t=20, x=3, z=2, T=40, beta=0.05, v=0.0522, rho=0.302, sigma=0.179,
    ...     m1=0.0799, m2=-0.0011, lam=0.04, gamma=5,
    ... )
    >>> print(f"{share.total:.8f} {share.hedge:.8f}")
    0.30891327 0.05923317
    """
    liability = Liability.checked(t, x, z, T, beta, v, rho, sigma, m1, m2)
    lam, gamma = real("lam", lam), real("gamma", gamma, above=0)
    future = liability.x / liability.z * accrued_moments(liability.plan).mean
    unearned = future / (future + liability.plan.past_weight)
    if unearned in (0, 1):
        # At either end psi drops out of the elasticity.
        return share_from_elasticity(liability, lam, gamma, -unearned)

    coarser = np.nan
    for degree in _DEGREES:
        elasticity = _elasticity(liability, lam, gamma, unearned, degree)
        if abs(elasticity - coarser) < _TOLERANCE:
            return share_from_elasticity(liability, lam, gamma, elasticity)
        coarser = elasticity
    raise PrecisionError(f"the HJB solution did not settle by degree {_DEGREES[-1]}")
