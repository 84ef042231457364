"""The one-factor HJB equation without the log-linear approximation, by finite differences."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, linalg

from kenzan.crosscheck._arrays import Array, Values, real_array, within_float64
from kenzan.crosscheck.batbold._loglinear import consumption_rate, long_run_problem
from kenzan.crosscheck.batbold._model import Market, Model
from kenzan.errors import InputError, PrecisionError

_TOLERANCE = 1e-9
_MARGINS = (8, 11, 16, 24, 36)  # in standard deviations of the factor
_MAX_CELLS = 2**16
_MAX_STEPS = 500


class PdeSolution(NamedTuple):
    """G, the ratio 1/G of consumption to wealth, and the exposure Psi."""

    G: Values
    consumption_ratio: Values
    exposure: Values


def _drift(model: Model, nodes: Array, gradient: Array) -> Array:
    """The drift that multiplies a small change in the gradient of phi."""
    sigma, price = model.market.Sigma.item(), model.price_of_risk(nodes[:, np.newaxis])[:, 0]
    reversion = model.market.K.item() * (model.theta.item() - nodes)
    return reversion - model.hedging * sigma * (price + sigma * gradient)


def _steady_state(model: Model, nodes: Array, log_g: Array) -> Array:
    """Solve the central-difference equations, with reflecting ends, from a guess of log G.

    Each step is an implicit Euler step in the horizon. The steps grow until they are Newton's.
    """
    spacing = (nodes[-1] - nodes[0]) / (len(nodes) - 1)
    diffusion = model.market.Sigma.item() ** 2 / (2 * spacing**2)
    reversion = model.market.K.item() * (model.theta.item() - nodes)
    scale, damping = model.log_g_per_phi, 0.0
    for _ in range(_MAX_STEPS):
        rises = np.diff(np.pad(log_g, 1, mode="reflect"))
        slope = (rises[1:] + rises[:-1]) / (2 * spacing)
        growth = model.growth(nodes[:, np.newaxis], slope[:, np.newaxis] / scale)
        consumption = np.exp(-log_g)
        residual = diffusion * np.diff(rises) + reversion * slope + scale * growth
        residual += consumption - model.beta / model.gamma

        advection = _drift(model, nodes, slope / scale) / (2 * spacing)
        bands = np.zeros((3, len(nodes)))
        bands[0, 1:], bands[2, :-1] = -(diffusion + advection)[:-1], -(diffusion - advection)[1:]
        bands[0, 1] = bands[2, -2] = -2 * diffusion
        while True:
            bands[1] = 2 * diffusion + consumption + damping
            step = linalg.solve_banded((1, 1), bands, residual)
            size = np.abs(step).max()
            if size <= 2 + np.ptp(log_g) / 10 and (step >= -2 - np.maximum(log_g, 0) / 2).all():
                break
            damping = max(4 * damping, consumption.max())
        log_g = log_g + step
        if damping == 0 and size < _TOLERANCE / 10:
            return log_g
        damping = damping / 4 if size > 1e-3 else 0.0
    raise PrecisionError("the finite-difference equations did not converge")


def _extrapolated(model: Model, nodes: Array, guess: Array, points: Array) -> Array:
    """Halve the mesh, by Romberg's scheme, until log G and Psi settle at the points."""
    previous: list[Array] = []
    while len(nodes) <= _MAX_CELLS + 1:
        log_g = _steady_state(model, nodes, guess)
        spline = interpolate.make_interp_spline(nodes, log_g, k=7)
        gradient = spline(points, 1)[:, np.newaxis] / model.log_g_per_phi
        row = [np.stack([spline(points), model.exposure(points[:, np.newaxis], gradient)[:, 0]])]
        for order, coarser in enumerate(previous[:2], start=1):
            row.append(row[-1] + (row[-1] - coarser) / (4**order - 1))
        if len(previous) > 1 and np.abs(row[-1] - previous[-1]).max() < _TOLERANCE:
            return row[-1]
        finer = np.linspace(nodes[0], nodes[-1], 2 * len(nodes) - 1)
        previous, nodes, guess = row, finer, np.interp(finer, nodes, log_g)
    raise PrecisionError(f"the finite differences did not settle within {_MAX_CELLS} cells")


def _solve(model: Model, points: Array) -> Array:
    """Widen the interval until its ends no longer matter at the points."""
    phi = long_run_problem(model)
    theta, sigma, K = model.theta.item(), model.market.Sigma.item(), model.market.K.item()
    # The value weights paths by a tilted law, whose centre and spread differ from the factor's.
    tilted = K + model.hedging * sigma * (model.market.Lam.item() + sigma * phi.curvature.item())
    centre = theta + _drift(model, model.theta, phi.slope).item() / tilted
    spread = abs(sigma) / math.sqrt(2 * min(K, tilted))
    core = np.append(points, [theta, centre])

    narrower = None
    for margin in _MARGINS:
        ends = np.array([core.min() - margin * spread, core.max() + margin * spread])
        # Central differences are monotone while diffusion outweighs drift across a cell.
        gradients = (np.zeros(2), phi.slope.item() + phi.curvature.item() * (ends - theta))
        speed = max(np.abs(_drift(model, ends, gradient)).max() for gradient in gradients)
        cells = max(math.ceil(np.ptp(ends) * speed / sigma**2), 128)
        if cells > _MAX_CELLS / 4:
            raise PrecisionError("X, or the paths that carry the value, lie too far from theta")
        nodes = np.linspace(ends[0], ends[1], cells + 1)
        guess = np.full_like(nodes, -math.log(consumption_rate(model, phi)))
        wider = _extrapolated(model, nodes, guess, points)
        if narrower is not None and np.abs(wider - narrower).max() < 2 * _TOLERANCE:
            return wider
        narrower = wider
    raise PrecisionError("the solution still depends on where the interval is cut off")


@within_float64
def nonlinear_pde(
    *,
    X: ArrayLike,
    gamma: float,
    delta: float,
    beta: float,
    kappa: float,
    r0: float,
    Pi0: float,
    theta: ArrayLike,
    lam: ArrayLike,
    r: ArrayLike,
    Pi: ArrayLike,
    K: ArrayLike,
    Sigma: ArrayLike,
    Lam: ArrayLike,
) -> PdeSolution:
    """Return the true G, consumption / wealth and exposure for one factor, at each entry of X.

    G solves the robust HJB equation (4.2) with its term 1/G kept, so the gap to `policy` is the
    error of the log-linear approximation. Central differences in log G are solved by Newton's
    method and extrapolated in the mesh. Mesh and interval grow until log G and the exposure move
    by less than about 1e-9. Each field has the shape of X.

    >>> exact = nonlinear_pde(
    ...     X=0.02, gamma=4, delta=2, beta=0.03, kappa=0.004, r0=0.01, Pi0=5,
    ...     theta=[0.01], lam=[0.2], r=[1], Pi=[2], K=[[0.3]], Sigma=[[0.01]], Lam=[[5]],
    ... )
    >>> print(f"{exact.consumption_ratio:.8f} {exact.exposure:.8f}")
    0.03726455 0.02302033
    """
    market = Market.checked(r, K, Sigma, Lam)
    if market.size != 1:
        raise InputError(f"nonlinear_pde takes one factor, not {market.size}")
    if not market.Sigma.any():
        raise InputError("Sigma must not be 0, where the equation has no diffusion")
    model = Model.checked(market, gamma, delta, beta, kappa, r0, Pi0, theta, lam, Pi)
    points = real_array("X", X)
    if not points.size:
        raise InputError("X is empty")
    log_g, exposure = _solve(model, points.ravel()).reshape(2, *points.shape)
    fields = (np.exp(log_g), np.exp(-log_g), exposure)
    return PdeSolution(*(field if points.ndim else float(field) for field in fields))
