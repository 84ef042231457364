"""Enclosed integrals."""

from collections.abc import Callable
from typing import Any

import flint
from flint import acb, arb, fmpq

from kenzan.certify._balls import BALLS, Balls, to_ball
from kenzan.certify._precision import UndecidedError
from kenzan.errors import InputError, PrecisionError

_SCALE_SAMPLES = 8
_LEAST_BUDGET = 20_000
_AMPLE_BITS = 160


class _OnThePath(Balls):
    """For pieces of the real path, where a root's argument may reach zero at an end."""

    def _fractional_power(self, base: Any, exponent: Any) -> Any:
        if base.is_finite() and base.contains(0) and exponent > 0:
            return super()._fractional_power(base.upper(), exponent).union(0)
        return super()._fractional_power(base, exponent)


_ON_THE_PATH = _OnThePath()


def integral(f: Callable[[Any, Any], Any], low: Any, high: Any) -> Any:
    """Enclose the integral of `f(x, ctx)` between finite limits, at the working precision.

    `f` must be real and bounded on the path. It is also called on complex balls, so it must use
    only arithmetic and the functions of `ctx`, which notice branch cuts and kinks. Split the
    path where `f` jumps or changes branch. The limits may be balls, and a tiny integral keeps
    its relative accuracy.

    >>> integral(lambda x, ctx: ctx.sqrt(x), 1, 4).str(10, radius=False)
    '4.666666667'
    """
    if any(isinstance(end, float) and not arb(end).is_finite() for end in (low, high)):
        raise InputError("the limits of an enclosed integral must be finite")
    if BALLS.convert(low) == BALLS.convert(high):
        return fmpq(0)
    low, high = to_ball(low), to_ball(high)
    if not (low.is_finite() and high.is_finite()):
        raise UndecidedError("a limit of an integral is not finite")

    bits = flint.ctx.prec
    budget = _LEAST_BUDGET + 200 * bits
    calls = 0

    def integrand(x: acb, analytic: bool) -> acb:
        nonlocal calls
        calls += 1
        try:
            return acb(to_ball(f(x, BALLS) if analytic else f(x.real, _ON_THE_PATH)))
        except (UndecidedError, ZeroDivisionError):
            return acb(arb.nan(), arb.nan())

    # flint's default tolerance is absolute, and would accept 0 for a tiny integral.
    length = high - low
    points = (low + length * (2 * i + 1) / (2 * _SCALE_SAMPLES) for i in range(_SCALE_SAMPLES))
    heights = [integrand(acb(x), False) for x in points]
    scale = max((height.abs_upper() for height in heights if height.is_finite()), default=arb(0))
    tolerance = (scale * length.abs_upper() * arb((1, -bits))).mid()

    result = _integrate(integrand, low, high, tolerance, budget)
    if calls >= budget and result.rel_accuracy_bits() < bits // 2:
        # A few bits may be too few to follow a steep integrand. Beyond that, more seldom help.
        error = UndecidedError if bits < _AMPLE_BITS else PrecisionError
        raise error(f"an integral did not converge in {budget:,} evaluations")
    if not result.is_finite():
        raise UndecidedError("an integrand is unbounded, undefined or changes branch on the path")
    return result


def _integrate(
    integrand: Callable[[acb, bool], acb], low: arb, high: arb, tolerance: arb, budget: int
) -> arb:
    """`acb.integral`, which left to itself turns a Ctrl-C into a SystemError."""
    failures: list[BaseException] = []

    def guarded(x: acb, analytic: bool) -> acb:
        try:
            return acb(0) if failures else integrand(x, analytic)
        except BaseException as error:
            failures.append(error)
            return acb(0)

    try:
        # The heap takes the worst piece first, so a peak that the samples missed sets the scale.
        result = acb.integral(
            guarded, low, high, abs_tol=tolerance, eval_limit=budget, use_heap=True
        )
    except SystemError as error:
        # The signal came just outside the guard.
        failures.append(error)
    if not failures:
        return result.real
    failure = failures[0]
    while isinstance(failure, SystemError) and failure.__cause__:
        failure = failure.__cause__
    raise failure
