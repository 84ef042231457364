"""Quantities over an infinite horizon, by integrating the generator's equation numerically.

Below the barrier, c V' = (lam + delta) V - lam E[V(u - X)] with V = 0 under zero. For exponential
claims of mean 1 this is the linear system

    V'' = growth V - damping V',   V'(0) = first_slope V(0).

Its transfer matrices have no negative entry, so their products lose nothing to cancellation.
"""

import math
from typing import NamedTuple

import numpy as np

from kenzan.crosscheck._arrays import (
    Array,
    Value,
    Values,
    broadcast,
    first_float,
    real,
    require_finite,
)
from kenzan.crosscheck.shimoyama._model import (
    Barrier,
    Probability,
    interest_per_claim,
    positive,
    start,
)
from kenzan.errors import InputError, NoSolutionError, PrecisionError

_TAYLOR_TERMS = 18
_FORGETTING_LENGTH = 50.0  # the weaker solution falls by at least exp(-50) against the stronger
_TRUSTED_LENGTH = 1e6  # rounding grows by about 1e-15 per unit length
_LONGEST = 1e300


class Roots(NamedTuple):
    rho: Values
    R: Values


class _Equation:
    """The system above, in a unit of length that brings its larger rate to 1."""

    def __init__(self, theta: float, interest: float) -> None:
        growth, damping = interest / (1 + theta), (theta - interest) / (1 + theta)
        self.unit = 1 / max(abs(damping), math.sqrt(growth))
        self.growth = growth * self.unit**2
        self.damping = damping * self.unit
        self.first_slope = (1 + interest) / (1 + theta) * self.unit
        self._matrix = np.array([[0.0, 1.0], [self.growth, -self.damping]])

    def advance(self, state: Array, distance: float) -> tuple[Array, int]:
        """Carry (V, V') over a distance in mean claims. Return it as a mantissa and an exponent."""
        transfer, exponent = _transfer(self._matrix, min(distance / self.unit, _LONGEST))
        return transfer @ state, exponent

    def state_at(self, surplus: float) -> Array:
        """Return (V, V') at a surplus, up to a factor."""
        return self.advance(np.array([1.0, self.first_slope]), surplus)[0]

    def dividends(self, state: Array, distance: float) -> float:
        """Return V at `state`, scaled so that V' = 1 at a barrier `distance` higher."""
        (_, slope), exponent = self.advance(state, distance)
        with np.errstate(divide="ignore", over="ignore"):
            value = float(np.ldexp(self.unit * state[0] / slope, -min(exponent, 10_000)))
        if math.isinf(value) or slope < np.finfo(float).tiny:
            raise PrecisionError("the dividends are too large for float64")
        if value and distance > _TRUSTED_LENGTH * self.unit:
            raise PrecisionError("the barrier is too far above the surplus to integrate up to it")
        return value


@broadcast
def ruin_probability(*, u: float, theta: float, alpha: float = 1.0) -> Probability:
    """Return psi(u) of (1-4), the probability of ruin at any time when there is no barrier.

    The probability of survival solves the linear system at delta = 0 and tends to 1, so psi(u) is
    the share of its rise that lies beyond u. The relative error is below 1e-12.

    >>> round(ruin_probability(u=1, theta=2 / 3, alpha=5).probability, 5)
    0.0812
    """
    u = real("u", u, at_least=0) * positive("alpha", alpha)
    equation = _Equation(positive("theta", theta), 0.0)
    level, slope = equation.state_at(u)
    (rise, _), exponent = equation.advance(np.array([0, slope]), _FORGETTING_LENGTH * equation.unit)
    rise = math.ldexp(rise, exponent)
    return Probability(rise / (level + rise))


@broadcast
def roots(*, theta: float, lam: float, delta: float, alpha: float = 1.0) -> Roots:
    """Return rho and R of (2-3): exp(r U_t - delta t) is a martingale for r = rho and r = -R.

    Bisects Lundberg's equation c r - lam r / (alpha + r) = delta on each side of zero, down to
    neighbouring floats. The relative error is below 1e-15.

    >>> [round(root, 12) for root in roots(theta=1, lam=1, delta=1.5)]
    [1.0, 0.75]
    """
    theta, alpha = positive("theta", theta), positive("alpha", alpha)
    interest = interest_per_claim(lam, delta)
    rho = first_float(lambda r: r * (theta + r / (1 + r)) > interest, 0, 1e150) if interest else 0.0
    decay = first_float(lambda r: r * (r / (1 - r) - theta) > interest, 0, 1)
    return Roots(alpha * rho, alpha * decay)


@broadcast
def optimal_barrier(*, theta: float, lam: float, delta: float, alpha: float = 1.0) -> Barrier:
    """Return the barrier b >= 0 that maximises the dividends until ruin.

    It has V'(b) = 1 and V''(b) = 0. The system is integrated down from such a point, and bisection
    finds the distance at which the condition at zero surplus is met. If the point itself is past
    that condition, the best barrier is 0. The error is below 1e-13 (b + 1 / alpha).

    >>> round(optimal_barrier(theta=0.3, lam=1, delta=0.01).barrier, 6)
    13.821242
    """
    theta, alpha = positive("theta", theta), positive("alpha", alpha)
    interest = interest_per_claim(lam, delta)
    if not interest:
        raise NoSolutionError("at delta = 0 the dividends grow with the barrier, so none is best")
    equation = _Equation(theta, interest)
    at_barrier = equation.damping / equation.growth
    if at_barrier * equation.first_slope <= 1:
        return Barrier(0.0)
    # Going down, V(b) - V, V' and -V'' all grow, so nothing cancels even when delta is tiny.
    downward = np.array([[0, 1, 0], [0, 0, 1], [0, equation.growth, equation.damping]])

    def is_past_zero(distance: float) -> bool:
        transfer, exponent = _transfer(downward, distance)
        fall, slope, _ = transfer[:, 1]
        return bool(fall + slope / equation.first_slope > math.ldexp(at_barrier, -exponent))

    farthest = 1.0
    while not is_past_zero(farthest):
        farthest *= 2
    return Barrier(first_float(is_past_zero, 0, farthest) * equation.unit / alpha)


@broadcast
def dividends_until_ruin(
    *, u: float, b: float, theta: float, lam: float, delta: float, alpha: float = 1.0
) -> Value:
    """Return V(u, b) of (2-1), the present value of the dividends paid before ruin.

    Integrates (2-2) from zero surplus to the barrier and scales the solution to V'(b) = 1.
    The relative error is below 1e-14 + 2e-15 alpha (b - u) max(1, delta / lam).

    >>> round(dividends_until_ruin(u=0, b=0, theta=0.3, lam=1, delta=0.04).value, 12)
    1.25
    """
    theta, alpha = positive("theta", theta), positive("alpha", alpha)
    interest = interest_per_claim(lam, delta)
    u, b, excess = start(u, b)
    if math.isinf(b):
        if not interest:
            raise InputError("b = inf needs delta > 0: at delta = 0 the dividends grow with b")
        return Value(0.0)
    equation = _Equation(theta, interest)
    value = equation.dividends(equation.state_at(alpha * u), alpha * (b - u)) / alpha
    require_finite(excess + value)
    return Value(excess + value)


@broadcast
def dividends_without_ruin(*, u: float, b: float, theta: float, lam: float, delta: float) -> Value:
    """Return W(u, b) of (2-5), the present value of all dividends when ruin does not stop them.

    This is `dividends_until_ruin`, with its accuracy, once the level of ruin is moved so far down
    that the solution has forgotten it.

    >>> round(dividends_without_ruin(u=5, b=5, theta=1, lam=1, delta=1.5).value, 12)
    1.0
    """
    theta, interest = positive("theta", theta), interest_per_claim(lam, delta)
    u, b, excess = start(u, b)
    if not interest:
        raise NoSolutionError("at delta = 0 the dividends without ruin have no finite value")
    if math.isinf(b):
        return Value(0.0)
    equation = _Equation(theta, interest)
    # The level of ruin must also be forgotten by the slope, which can be as small as `growth`.
    depth = (_FORGETTING_LENGTH - math.log(equation.growth)) * equation.unit
    return Value(excess + equation.dividends(equation.state_at(depth), b - u))


def _transfer(matrix: Array, length: float) -> tuple[Array, int]:
    """Return (M, k) with exp(length matrix) = 2^k M, for a matrix with entries of size at most 1.

    One short Taylor step is doubled repeatedly. Unlike `scipy.linalg.expm`, this keeps each entry
    to its own relative accuracy, and does not overflow.
    """
    doublings = max(0, math.frexp(length)[1] + 1)
    step = matrix * math.ldexp(length, -doublings)
    transfer = identity = np.eye(len(matrix))
    for order in range(_TAYLOR_TERMS, 0, -1):
        transfer = identity + step @ transfer / order
    exponent = 0
    for _ in range(doublings):
        transfer = transfer @ transfer
        shift = math.frexp(transfer.max())[1]
        transfer, exponent = np.ldexp(transfer, -shift), 2 * exponent + shift
    return transfer, exponent
