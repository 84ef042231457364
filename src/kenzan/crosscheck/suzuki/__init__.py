"""Suzuki's pension insurance with surrender and conversion, as a double-obstacle problem.

Teruyoshi Suzuki, 契約者持分の増加と契約の転換を考慮した企業年金保険の価格付け.

The assets X and the face value Y follow dX = rX·dt + σX·dB and dY = (CY + δX·1{X > Y})·dt. The fund
may surrender at any time for W_s = Y − min(α·(Y − X)⁺, ρY). Where X > Y the insurer may convert,
paying (1 + β)·Y. Where X < Y it defaults at the rate h, paying (1 − ℓ)·W_s. Payoffs are discounted
at r. The fund maximises their expectation and the insurer minimises it.
"""

import math
from typing import NamedTuple

from kenzan.crosscheck._arrays import Values, broadcast, integer, real, require_finite
from kenzan.crosscheck._sampling import estimate, generator
from kenzan.crosscheck.suzuki._model import Contract, Market
from kenzan.crosscheck.suzuki._simulation import discounted_payoffs
from kenzan.crosscheck.suzuki._solver import Intervals, checked_regions, checked_value
from kenzan.errors import NoSolutionError

__all__ = [
    "boundaries",
    "price",
    "roots",
    "simulate",
    "stopping_regions",
]


class Roots(NamedTuple):
    """The exponents of the solutions z^θ where z < 1, the larger first."""

    theta1: Values
    theta2: Values


class Boundaries(NamedTuple):
    """The fund surrenders where x/y ≤ L, and the insurer converts where x/y ≥ U."""

    L: Values
    U: Values


class Price(NamedTuple):
    """The value of the game, in the units of x and y."""

    price: Values


class StoppingRegions(NamedTuple):
    """Closed intervals (low, high) of z = x/y in rising order. A lone point has low == high."""

    surrender: Intervals
    conversion: Intervals


class SimulatedPrice(NamedTuple):
    """The mean discounted payoff, and its standard error."""

    price: Values
    standard_error: Values


@broadcast
def roots(*, r: float, sigma: float, h: float, C: float) -> Roots:
    """The θ for which y·(x/y)^θ solves ½σ²x²·w_xx + rx·w_x + Cy·w_y − (r + h)·w = 0.

    They are the eigenvalues of the reduced generator's companion matrix, good to about 1e-14.

    >>> [round(theta, 10) for theta in roots(r=0.05, sigma=0.2, h=0.001, C=0.04)]
    [1.0326237921, -0.5326237921]
    """
    return Roots(*Market(r, sigma, h, C).exponents)


@broadcast
def price(
    *,
    x: float,
    y: float,
    r: float,
    sigma: float,
    h: float,
    C: float,
    delta: float,
    alpha: float,
    rho: float,
    beta: float,
    ell: float,
) -> Price:
    """The value w(x, y) = y·f(x/y) of the game, whatever the shape of its stopping regions.

    With s = W_s/y, g = C + δz·1{z > 1} and λ = h·1{z < 1}, f lies above s, lies below 1 + β where
    z > 1, and between the two solves

        ½σ²z²·f″ + (r − g)·z·f′ − (r − g + λ)·f + λ(1 − ℓ)·s = 0.

    The algorithm is policy iteration on a three-point difference scheme of high order, with a mesh
    that refines itself at the free boundaries. The error is typically below 1e-11·y, and
    PrecisionError is raised unless a second mesh agrees to 1e-9·max(y, w). Solutions are cached, so
    an array of x or y costs one solution.

    If C > r + h, or C = r + h with a positive recovery, the value for x ≤ y is infinite and
    NoSolutionError is raised (unless W_s(0, y) = 0). For x > y the insurer then converts at once.

    >>> terms = dict(r=0.05, sigma=0.2, h=0.001, C=0.04, delta=0.02, alpha=1, rho=0.05, beta=0.1)
    >>> price(x=[50, 100, 200], y=100, ell=0.7, **terms).price.round(7).tolist()
    [95.0, 100.9529919, 110.0]
    """
    x, y = real("x", x, above=0), real("y", y, above=0)
    contract = Contract(r, sigma, h, C, delta, alpha, rho, beta, ell)
    return Price(_in_money(checked_value(contract, _log_ratio(x, y)), y))


def stopping_regions(
    *,
    r: float,
    sigma: float,
    h: float,
    C: float,
    delta: float,
    alpha: float,
    rho: float,
    beta: float,
    ell: float,
) -> StoppingRegions:
    """The sets of z = x/y on which the price equals the surrender and the conversion payoff.

    They come from the solution of `price`, and take scalar arguments only. A low of 0 or a high of
    inf means that the region has no end on that side. Conversion from 1 means at every z > 1. A
    party that is indifferent counts as stopping, so with β = 0 both regions hold all of z ≥ 1.

    Edges are typically good to 1e-10, relative. PrecisionError is raised unless a second mesh
    agrees to 1e-8, and NoSolutionError if the value is infinite.

    >>> terms = dict(r=0.05, sigma=0.2, h=0.001, delta=0.02, alpha=1, rho=0.05, beta=0.1, ell=0.7)
    >>> regions = stopping_regions(C=0.03, **terms)
    >>> [(round(low, 6), round(high, 6)) for low, high in regions.surrender]
    [(0.0, 0.72796), (1.0, 1.0)]
    """
    contract = Contract(r, sigma, h, C, delta, alpha, rho, beta, ell)
    return StoppingRegions(*checked_regions(contract))


@broadcast
def boundaries(
    *,
    r: float,
    sigma: float,
    h: float,
    C: float,
    delta: float,
    alpha: float,
    rho: float,
    beta: float,
    ell: float,
) -> Boundaries:
    """L and U, if `stopping_regions` finds surrender on (0, L] and conversion on [U, inf).

    For any other shape, NoSolutionError says what the regions are.

    >>> terms = dict(r=0.05, sigma=0.2, h=0.001, delta=0.02, alpha=1, rho=0.05, beta=0.1, ell=0.7)
    >>> [round(edge, 8) for edge in boundaries(C=0.04, **terms)]
    [0.62938143, 1.64634123]
    """
    surrender, conversion = checked_regions(Contract(r, sigma, h, C, delta, alpha, rho, beta, ell))
    match surrender, conversion:
        case [(0, L)], [(U, math.inf)] if L < U:
            return Boundaries(L, U)
    raise NoSolutionError(
        f"the regions of x/y are not (0, L] and [U, inf): the fund surrenders "
        f"{_describe(surrender)} and the insurer converts {_describe(conversion)}"
    )


@broadcast
def simulate(
    *,
    x: float,
    y: float,
    r: float,
    sigma: float,
    h: float,
    C: float,
    delta: float,
    alpha: float,
    rho: float,
    beta: float,
    ell: float,
    L: float,
    U: float,
    paths: int,
    seed: int,
    step: float = 0.02,
) -> SimulatedPrice:
    """The value of surrendering once X/Y ≤ L and converting once X/Y ≥ U, by simulating X and Y.

    It uses neither the reduction to z nor the generator. L = 0 and U = inf mean never. Each `step`
    (in years) draws X exactly, integrates Y by the midpoint rule, and tests the thresholds with a
    Brownian bridge. Default is integrated out. The standard error leaves out a bias of order
    `step`, which is small only while σ·√step is well below log(U/L).

    >>> terms = dict(r=0.05, sigma=0.2, h=0.001, C=0.04, delta=0.02, alpha=1, rho=0.05, beta=0.1)
    >>> run = simulate(x=1, y=1, ell=0.7, L=0.629, U=1.646, paths=2000, seed=1, **terms)
    >>> abs(run.price - price(x=1, y=1, ell=0.7, **terms).price) < 3 * run.standard_error
    True
    """
    x, y = real("x", x, above=0), real("y", y, above=0)
    contract = Contract(r, sigma, h, C, delta, alpha, rho, beta, ell)
    U = real("U", U, at_least=1, infinite=True)
    L = real("L", L, at_least=0, below=U)
    paths = integer("paths", paths, at_least=2, at_most=10**7)
    random = generator(seed)
    step = real("step", step, above=0, at_most=1)

    t = _log_ratio(x, y)
    if t >= math.log(U):
        return SimulatedPrice(_in_money(1 + contract.beta, y), 0.0)
    if L and t <= math.log(L):
        return SimulatedPrice(y * float(contract.surrender_value(x / y)), 0.0)
    mean, error = estimate(discounted_payoffs(contract, t, L, U, paths, step, random))
    return SimulatedPrice(_in_money(mean, y), _in_money(error, y))


def _log_ratio(x: float, y: float) -> float:
    # The difference of logarithms cannot overflow, but would blur which side of 1 the ratio is on.
    return math.log(x / y) if 1e-300 < x / y < 1e300 else math.log(x) - math.log(y)


def _in_money(per_face_value: float, y: float) -> float:
    amount = float(per_face_value) * y
    require_finite(amount)
    return amount


def _describe(region: Intervals) -> str:
    parts = [
        f"at {low:.6g}"
        if low == high
        else f"on {'[' if low else '('}{low:.6g}, {high:.6g}{']' if high < math.inf else ')'}"
        for low, high in region
    ]
    return " and ".join(parts) or "nowhere"
