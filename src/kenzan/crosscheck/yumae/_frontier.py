"""The efficient frontier, its payoffs and its portfolios."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import norm

from kenzan.crosscheck._arrays import Value, Values, broadcast, real, require_finite
from kenzan.crosscheck.yumae._model import Contract, Problem
from kenzan.crosscheck.yumae._optimum import STATES, solve
from kenzan.errors import PrecisionError

_MAX_GEARING = 1e6


class FrontierPoint(NamedTuple):
    a: Values
    ell: Values
    risk: Values
    risky_units: Values
    bonus_probability: Values


class Payoff(NamedTuple):
    assets: Values
    equity: Values
    liabilities: Values


class Portfolio(NamedTuple):
    assets: Values
    risky_units: Values


@broadcast
def riskless_return(
    *, T: float, r_f: float, r_g: float, beta: float, assets: float, liabilities: float
) -> Value:
    """Return the return on equity when all assets are in the bond, from (5) and (6), to rounding.

    >>> terms = dict(T=1, r_f=0.05, r_g=0.03, beta=0.9, assets=1.2, liabilities=1)
    >>> round(riskless_return(**terms).value, 4)
    0.0769
    """
    return Value(Contract(T, r_f, r_g, beta, assets, liabilities).riskless_return())


@broadcast
@np.errstate(all="ignore")
def frontier_point(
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
) -> FrontierPoint:
    """Solve (15): the least variance of final equity for a given mean return on it.

    `a` and `ell` are the multipliers of (24), `risk` is the standard deviation of the return,
    `risky_units` is the stock held at time 0, and `bonus_probability` is the probability under P of
    ending strictly above the threshold. The Lagrangian is minimised in each of about 2,500 states,
    and bisection finds the multipliers. With v = |mu - r_f| sqrt(T) / sigma, the relative error is
    below 1e-11 (1 + 1 / v).

    >>> terms = dict(T=1, r_f=0.05, r_g=0.03, beta=0.9, assets=1.2, liabilities=1)
    >>> point = frontier_point(mu=0.1, sigma=0.3, target_return=0.08, **terms)
    >>> round(point.a, 3), round(point.ell, 3), round(point.risk, 3)
    (0.052, -0.014, 0.019)
    """
    contract = Contract(T, r_f, r_g, beta, assets, liabilities)
    optimum = solve(Problem(contract, mu, sigma, target_return))
    shape, size = optimum.shape, optimum.size
    states, probabilities = STATES.split_at(shape.breaks())
    choice, change, _ = shape.around(np.zeros(1), states)
    # a / 2 is the mean of scale * level - y, written out so that a large level cannot cancel.
    setback = np.where(choice.equity == 0, shape.level, choice.cost * choice.density)
    scale = shape.sign * size * contract.equity
    point = FrontierPoint(
        a=2 * (probabilities @ setback) * scale,
        ell=0.0 - 2 * math.exp(r_f * T) * scale,
        risk=size * norm(np.sqrt(probabilities) * (change - probabilities @ change)),
        risky_units=optimum.holdings(0.0, np.zeros(1))[1][0],
        bonus_probability=np.where(choice.equity > 0, probabilities, 0).sum() / probabilities.sum(),
    )
    require_finite(*point)
    return point


@broadcast
@np.errstate(all="ignore")
def terminal_payoff(
    *,
    stock_price: float,
    T: float,
    r_f: float,
    r_g: float,
    mu: float,
    sigma: float,
    beta: float,
    assets: float,
    liabilities: float,
    target_return: float,
) -> Payoff:
    """Return the optimal assets at T, and their division by (5) and (6), given the stock's price.

    Minimises the Lagrangian in that state, with the multipliers and the accuracy of
    `frontier_point`. Below the riskless return the payoff jumps across the threshold.

    >>> terms = dict(T=1, r_f=0.05, r_g=0.03, beta=0.9, assets=1.2, liabilities=1)
    >>> end = terminal_payoff(stock_price=0.6, mu=0.1, sigma=0.3, target_return=0.08, **terms)
    >>> round(end.liabilities, 6)  # the guarantee, exp(0.03)
    1.030455
    """
    contract = Contract(T, r_f, r_g, beta, assets, liabilities)
    problem = Problem(contract, mu, sigma, target_return)
    log_price = np.log([real("stock_price", stock_price, above=0)])
    final = solve(problem).final_assets(problem.expected_state(T, log_price))[0]
    owed = contract.owed(final)
    require_finite(final, owed)
    return Payoff(final, final - owed, owed)


@broadcast
@np.errstate(all="ignore")
def portfolio(
    *,
    t: float,
    stock_price: float,
    T: float,
    r_f: float,
    r_g: float,
    mu: float,
    sigma: float,
    beta: float,
    assets: float,
    liabilities: float,
    target_return: float,
) -> Portfolio:
    """Return the optimal assets and the units of stock held at a time 0 <= t < T.

    The assets are the discounted risk-neutral mean (14) of the payoff, and the units are its
    derivative in the price. Both come from quadrature, with the accuracy of `frontier_point`; that
    of the assets is relative to the stock position where this is larger.

    >>> terms = dict(T=1, r_f=0.05, r_g=0.03, beta=0.9, assets=1.2, liabilities=1)
    >>> now = portfolio(t=0, stock_price=1, mu=0.1, sigma=0.3, target_return=0.08, **terms)
    >>> round(now.assets, 12)
    1.2
    """
    problem = Problem(Contract(T, r_f, r_g, beta, assets, liabilities), mu, sigma, target_return)
    t, price = real("t", t, at_least=0, below=T), real("stock_price", stock_price, above=0)
    (value,), (in_stock,) = solve(problem).holdings(t, np.log([price]))
    require_finite(value, in_stock / price)
    if abs(in_stock) * sigma * math.sqrt(T - t) > _MAX_GEARING * max(abs(value), assets):
        raise PrecisionError("the assets are lost in the rounding of a far larger stock position")
    return Portfolio(value, in_stock / price)
