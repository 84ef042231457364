"""Quantities up to the n-th claim, by conditioning on the first claim n times over."""

import itertools
import math
from typing import NamedTuple

from scipy.optimize import brentq
from scipy.special import gammaincc, roots_laguerre

from kenzan.crosscheck._arrays import Array, Value, Values, broadcast, integer, real
from kenzan.crosscheck.shimoyama._grid import Grid
from kenzan.crosscheck.shimoyama._model import (
    Barrier,
    Probability,
    claim_count,
    interest_per_claim,
    positive,
    start,
)
from kenzan.errors import PrecisionError

_MAX_COEFFICIENTS = 2_000


class Coefficients(NamedTuple):
    coefficients: tuple[int, ...]


class Premium(NamedTuple):
    gross: Values
    dividend: Values
    net: Values


class Loading(NamedTuple):
    loading: Values


@broadcast
def dividend_term(*, n: int, u: float, b: float, theta: float, lam: float, delta: float) -> Value:
    """Return w_n, the present value of the dividends between claims n - 1 and n, ignoring ruin.

    Applies (2-16), w_n(u) = E[exp(-delta T) w_(n-1)(min(u + cT, b) - X)], on Chebyshev panels.
    An excess u - b counts in w_1. The relative error is below 3e-13 + 2e-15 n.

    >>> round(dividend_term(n=2, u=5, b=5, theta=1, lam=1, delta=0).value, 12)
    1.333333333333
    """
    last, _ = _dividends(n, u, b, theta, lam, delta)
    return Value(last)


@broadcast
def dividends_by_claim(
    *, n: int, u: float, b: float, theta: float, lam: float, delta: float
) -> Value:
    """Return W^(n) = w_1 + ... + w_n of (2-18), by the method and to the accuracy of each term.

    >>> round(dividends_by_claim(n=2, u=6, b=5, theta=1, lam=1, delta=0).value, 12)
    4.333333333333
    """
    _, total = _dividends(n, u, b, theta, lam, delta)
    return Value(total)


@broadcast
def ruin_by_claim(*, n: int, u: float, b: float, theta: float) -> Probability:
    """Return psi^(n) of (2-24), the probability of ruin at or before the n-th claim.

    Applies psi^(n)(u) = E[psi^(n-1)(min(u + cT, b) - X)], with psi = 1 below zero, on Chebyshev
    panels. The relative error is below 3e-13 + 2e-15 n.

    >>> round(ruin_by_claim(n=20, u=5, b=float("inf"), theta=0.52).probability, 4)
    0.0994
    """
    n, theta = claim_count(n), positive("theta", theta)
    u, b, _ = start(u, b)
    if _out_of_reach(n, u):
        return Probability(0.0)
    # A higher barrier acts as this one does: the paths that get there do not end in ruin.
    grid = Grid(min(b, u + _margin(n) + math.log1p(theta)))
    claim, wait = grid.step_down(1.0), grid.step_up(1 / (1 + theta))
    ruin = grid.zeros()
    for _ in range(n):
        before_claim = claim(ruin, 1.0)
        ruin = wait(before_claim, before_claim[-1, -1])
    return Probability(min(grid.at(ruin, u), 1.0))


@broadcast
def net_premium(*, n: int, u: float, b: float, theta: float, lam: float) -> Premium:
    """Return the yearly premium c, the mean dividend d of (2-20), and c - d of (2-21).

    d = W^(n) lam / n at delta = 0, to the accuracy of `dividends_by_claim`.

    >>> round(net_premium(n=20, u=5, b=19.14, theta=0.815, lam=20).net, 1)
    30.4
    """
    _, total = _dividends(n, u, b, theta, lam, 0.0)
    gross, dividend = lam * (1 + theta), total * lam / n
    return Premium(gross, dividend, gross - dividend)


@broadcast
def fair_barrier(*, n: int, u: float, theta0: float, theta: float) -> Barrier:
    """Return the barrier at which dividends bring the loading theta down to theta0, as in (2-26).

    Solves W^(n)(u, b) = n (theta - theta0) at delta = 0. One recursion gives W^(n) for every b - u,
    and Brent's method finds the crossing. It exists and has b > u, as W^(n)(u, u) > n theta.
    The error is that of W^(n), divided by its slope.

    >>> round(fair_barrier(n=20, u=5, theta0=0.52, theta=0.815).barrier, 1)
    19.1
    """
    n, theta = claim_count(n), positive("theta", theta)
    u = real("u", u, at_least=0)
    theta0 = real("theta0", theta0, at_least=0, below=theta)
    target = n * (theta - theta0)
    reach = n * theta0 / (1 + theta) + _margin(n) / 4
    while True:
        grid, _, total = _dividend_profiles(n, reach, theta, 0.0)
        if grid.at(total, reach) < target:
            break
        reach *= 2

    def overpaid(gap: float) -> float:
        return grid.at(total, gap / (1 + theta)) / target - 1

    rounding = 3e-13 + 2e-15 * n
    if overpaid(0) > rounding:
        gap = brentq(overpaid, 0, reach * (1 + theta), xtol=1e-15, maxiter=500)
        if overpaid(gap + 1e-6 * (1 + gap)) < -rounding:
            return Barrier(u + gap)
    raise PrecisionError("the dividends depend too weakly on the barrier to fix it to six digits")


def g_coefficients(*, n: int) -> Coefficients:
    """Return the coefficients of q^0, ..., q^(n-1) in G(n, n) of (2-17), as exact integers.

    That of q^l counts the lattice paths from (1, 0) to (n, l), by unit steps right or up, whose
    last step is to the right and which keep l < n throughout. The counts are added up column by
    column, with no factorials.

    >>> g_coefficients(n=5).coefficients
    (1, 3, 5, 5, 0)
    """
    arrivals = [1]
    for _ in range(integer("n", n, at_least=1, at_most=_MAX_COEFFICIENTS) - 1):
        arrivals = [*itertools.accumulate(arrivals), 0]
    return Coefficients(tuple(arrivals))


@broadcast
def standard_deviation_loading(*, h: float, lam: float, t: float = 1.0) -> Loading:
    """Return theta = h sd(S_t) / E[S_t] of (2-27), accurate to rounding.

    The k-th cumulant of the claims S_t is lam t E[X^k], and Gauss-Laguerre quadrature gives E[X^k].

    >>> round(standard_deviation_loading(h=1.645, lam=20).loading, 3)
    0.52
    """
    h = positive("h", h) if real("h", h, at_least=0) else 0.0
    claims = positive("lam", lam) * positive("t", t)
    sizes, weights = roots_laguerre(2)
    mean, variance = claims * (weights @ sizes), claims * (weights @ sizes**2)
    return Loading(h * math.sqrt(variance) / mean)


def _dividends(
    n: int, u: float, b: float, theta: float, lam: float, delta: float
) -> tuple[float, float]:
    """Return w_n and W^(n)."""
    n, theta, interest = claim_count(n), positive("theta", theta), interest_per_claim(lam, delta)
    u, b, excess = start(u, b)
    depth = (b - u) * (1 + interest) / (1 + theta)
    if _out_of_reach(n, depth):
        return 0.0, 0.0
    grid, last, total = _dividend_profiles(n, depth, theta, interest)
    return grid.at(last, depth) + (excess if n == 1 else 0.0), grid.at(total, depth) + excess


def _dividend_profiles(
    n: int, reach: float, theta: float, interest: float
) -> tuple[Grid, Array, Array]:
    """Return w_n and W^(n) as functions of the depth below the barrier, valid down to `reach`.

    Discounting turns the wait for a claim into one of rate lam + delta, and leaves a factor
    lam / (lam + delta). Depth is counted in units of the mean premium earned in such a wait.
    """
    unit = (1 + theta) / (1 + interest)
    grid = Grid(reach + _margin(n))
    wait, claim = grid.step_down(1.0), grid.step_up(unit)
    # A wait that reaches the barrier has no memory, so it pays one unit on average from there.
    term = total = wait(grid.zeros(), unit)
    for _ in range(n - 1):
        before_claim = claim(term, 0.0)
        term = wait(before_claim, before_claim[0, 0]) / (1 + interest)
        total = total + term
    return grid, term, total


def _margin(n: int) -> float:
    """Return how far the grid runs past the starting point, on its open side.

    Given that it comes back within n claims, the surplus is a bridge whose steps have a variance
    of at most 8. It strays by m with a probability near exp(-m^2 / 4n), here below 1e-21.
    """
    return 60 + 14 * math.sqrt(n)


def _out_of_reach(n: int, distance: float) -> bool:
    """Tell whether the chance that n exponential steps of mean 1 cover the distance underflows."""
    return bool(gammaincc(n, distance) == 0)
