"""A self-financing hedge of the optimal payoff, rebalanced at equal steps."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline

from kenzan.crosscheck._arrays import Array, integer, require_finite
from kenzan.crosscheck._sampling import estimate, generator
from kenzan.crosscheck.yumae._model import Contract, Problem
from kenzan.crosscheck.yumae._optimum import Optimum, solve
from kenzan.crosscheck.yumae._states import FULL_REACH, States
from kenzan.errors import InputError

_MAX_STEPS = 10_000
_MAX_PATHS = 2_000_000
_MAX_TRADES = 500_000_000
_PRICES_AT_ONCE = 256


class Hedge(NamedTuple):
    """Three estimates, each followed by its standard error."""

    replication_rms: float
    replication_rms_error: float
    mean_return: float
    mean_return_error: float
    risk: float
    risk_error: float


@np.errstate(all="ignore")
def simulate_hedge(
    *,
    T: float,
    r_f: float,
    r_g: float,
    mu: float,
    sigma: float,
    beta: float,
    assets: float,
    liabilities: float,
    target_return: float,
    steps: int,
    paths: int,
    seed: int,
    units: Callable[[float, Array], ArrayLike] | None = None,
) -> Hedge:
    """Trade the stock and the bond by (4) along simulated prices, starting from `assets`.

    `units(t, prices)` gives the stock to hold on each path; by default it is that of `portfolio`.
    `replication_rms` is the root mean square of the final assets less the optimal payoff. It falls
    as steps^(-1/2), or as steps^(-1/4) where the payoff jumps. `mean_return` and `risk` are those
    of the equity that the hedge leaves. Prices are drawn exactly, so steps affect only the trading.
    A payoff that rests on states too rare to be drawn is not tested by this.

    >>> terms = dict(T=1, r_f=0.05, r_g=0.03, beta=0.9, assets=1.2, liabilities=1)
    >>> run = simulate_hedge(
    ...     mu=0.1, sigma=0.3, target_return=0.08, steps=50, paths=4000, seed=1, **terms
    ... )
    >>> round(run.mean_return, 2), round(run.risk, 2)
    (0.08, 0.02)
    """
    contract = Contract(T, r_f, r_g, beta, assets, liabilities)
    problem = Problem(contract, mu, sigma, target_return)
    steps = integer("steps", steps, at_least=1, at_most=_MAX_STEPS)
    paths = integer("paths", paths, at_least=2, at_most=_MAX_PATHS)
    if steps * paths > _MAX_TRADES:
        raise InputError(f"steps times paths must be at most {_MAX_TRADES}, not {steps * paths}")
    if units is not None and not callable(units):
        raise InputError(f"units must be a function of (t, prices), not {type(units).__name__}")
    random = generator(seed)
    optimum = solve(problem)

    step = T / steps
    growth = math.exp(r_f * step)
    log_price, wealth = np.zeros(paths), np.full(paths, float(assets))
    for index in range(steps):
        if units is None:
            in_stock = _optimal_stock(optimum, index * step, log_price)
        else:
            in_stock = _chosen_stock(units, index * step, log_price)
        log_return = random.normal((mu - sigma**2 / 2) * step, sigma * math.sqrt(step), paths)
        wealth = (wealth - in_stock) * growth + in_stock * np.exp(log_return)
        log_price += log_return

    miss = wealth - optimum.final_assets(problem.expected_state(T, log_price))
    returns = (wealth - contract.owed(wealth)) / contract.equity - 1
    mean = float(returns.mean())
    risk, risk_error = _root_mean_square((returns - mean) * math.sqrt(paths / (paths - 1)))
    hedge = Hedge(*_root_mean_square(miss), mean, risk / math.sqrt(paths), risk, risk_error)
    require_finite(*hedge)
    return hedge


def _optimal_stock(optimum: Optimum, t: float, log_price: Array) -> Array:
    """Return the money in the stock on each path, interpolated between fewer prices if possible."""
    problem, contract = optimum.problem, optimum.problem.contract
    # Large multipliers put the payoff's value in rare states, which the quadrature must then reach.
    rarity = math.sqrt(2 * math.log(max(optimum.size, 1.0)))
    space = States(min(8 + abs(problem.price_of_risk) + rarity, FULL_REACH), order=12)
    # The holding is the payoff smoothed over the price's remaining spread.
    spacing = problem.sigma * math.sqrt(contract.T - t) * 2 / space.reach
    count = math.ceil(np.ptp(log_price) / spacing) + 7
    knots = log_price.min() + spacing * (np.arange(count) - 3) if count < log_price.size else None
    points = log_price if knots is None else knots
    blocks = np.array_split(points, math.ceil(points.size / _PRICES_AT_ONCE))
    in_stock = np.concatenate([optimum.holdings(t, block, space)[1] for block in blocks])
    require_finite(in_stock)
    return in_stock if knots is None else make_interp_spline(knots, in_stock, k=5)(log_price)


def _chosen_stock(units: Callable[[float, Array], ArrayLike], t: float, log_price: Array) -> Array:
    """Return the money in the stock on each path under the caller's rule."""
    held = np.asarray(units(t, np.exp(log_price)))
    if held.dtype.kind not in "iuf" or held.shape not in ((), log_price.shape):
        raise InputError("units must return one real number, or one for each price")
    if not np.isfinite(held).all():
        raise InputError(f"units returned a number that is not finite at t = {t}")
    return held * np.exp(log_price)


def _root_mean_square(sample: Array) -> tuple[float, float]:
    """Return it with its standard error, by the delta method."""
    largest = float(np.abs(sample).max())
    if largest == 0:
        return 0.0, 0.0
    square, error = estimate((sample / largest) ** 2)
    root = math.sqrt(square)
    return largest * root, largest * error / (2 * root)
