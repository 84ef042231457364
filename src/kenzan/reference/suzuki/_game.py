"""The value of the game, with the variational inequalities verified on balls.

The fund can surrender only where waiting loses, or at the concave kink z = 1. That leaves two
stretches, one from z = 0 and one that reaches 1, so there are at most two gaps in which nobody
stops. Each gap is found from its upper end: the solution that leaves the payoff there is lowered
until it first touches the surrender payoff. That is one bracketed equation, whose root is a proof
that the solution lies above the surrender payoff throughout the gap.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import flint

from kenzan.certify import BALLS, UndecidedError, bracket, root
from kenzan.certify._roots import remembered
from kenzan.errors import NoSolutionError
from kenzan.reference.suzuki._contract import ONE, ZERO, Contract
from kenzan.reference.suzuki._curves import CurveAbove, CurveBelow, Dip

Intervals = list[tuple[Any, Any]]

_SEE_CROSSCHECK = "try kenzan.crosscheck.suzuki.price, which assumes no shape"


@dataclass(frozen=True)
class _Shot:
    """A solution that leaves a payoff at `start`. Its slope at 1 matters if it has a kink there."""

    start: Any
    dips: list[Dip]
    below: CurveBelow
    value_at_one: Any
    slope_at_one: Any
    above: CurveAbove | None = None

    @property
    def clearance(self) -> Any:
        """Positive if the solution stays above the surrender payoff, and negative if it crosses."""
        return BALLS.minimum(*(dip.premium for dip in self.dips))


@dataclass(frozen=True)
class _Gap:
    """An interval of z in which nobody stops, and the price in it."""

    low: Any
    shot: _Shot

    @property
    def high(self) -> Any:
        return self.shot.start

    def value(self, z: Any) -> Any:
        if self.shot.above is not None and z >= 1:
            return self.shot.above.state(z).value
        return self.shot.below.value(z)


@dataclass(frozen=True)
class Game:
    """A solved game. The insurer converts from U on, and the fund surrenders outside the gaps."""

    contract: Contract
    gaps: list[_Gap]
    U: Any

    def value(self, z: Any) -> Any:
        if self.U is not math.inf and BALLS.sign(z - self.U) >= 0:
            return self.contract.payoffs.converted
        for gap in self.gaps:
            if BALLS.sign(z - gap.low) > 0 and BALLS.sign(gap.high - z) > 0:
                return gap.value(z)
        return self.contract.piece_at(z).payoff(z)

    @property
    def surrender(self) -> Intervals:
        edges = [ZERO, *(edge for gap in self.gaps for edge in (gap.low, gap.high))]
        if self.U is math.inf or self.contract.beta == 0:
            edges.append(math.inf)
        intervals = zip(edges[::2], edges[1::2], strict=False)
        return [(low, high) for low, high in intervals if high is math.inf or BALLS.sign(high)]

    @property
    def conversion(self) -> Intervals:
        return [] if self.U is math.inf else [(self.U, math.inf)]


def solve(contract: Contract) -> Game:
    """The game's verified solution at the working precision."""
    try:
        return _solve(contract, flint.ctx.prec)
    except UndecidedError:
        raise UndecidedError(
            "sigma is too small for the rates, a term is of extreme size, or the terms lie on a "
            f"border between two regimes; {_SEE_CROSSCHECK}"
        ) from None


@lru_cache(maxsize=32)
def _solve(contract: Contract, _bits: int) -> Game:
    if not contract.is_finite:
        raise NoSolutionError(
            "the value is infinite where x <= y: with C >= r + h the fund gains by waiting for ever"
        )
    theta1, theta2 = contract.roots()
    if theta1 == theta2:
        raise NoSolutionError(f"theta1 = theta2, which the formulas exclude; {_SEE_CROSSCHECK}")

    if contract.beta == 0:
        # The two payoffs coincide from z = 1 on, so the price may have any kink there.
        return Game(contract, _lower_gaps(contract, ONE, None), ONE)
    if contract.above[-1].gain_sign <= 0:
        # Waiting never costs the insurer, nor pays the fund, where z > 1.
        return Game(contract, _lower_gaps(contract, ONE, ZERO), math.inf)

    top = _top_gap(contract)
    if BALLS.sign(top.low - contract.below[-1].low) <= 0:
        return Game(contract, [top], top.high)
    side = BALLS.sign(top.low - 1)
    slope = None if side < 0 else top.shot.slope_at_one if side == 0 else ZERO
    return Game(contract, [*_lower_gaps(contract, top.low, slope), top], top.high)


def _require(margin: Any, condition: str) -> None:
    if BALLS.sign(margin) < 0:
        raise NoSolutionError(
            f"the solution found fails the condition {condition}; {_SEE_CROSSCHECK}"
        )


def _first_touch(
    shoot: Callable[[Any], _Shot], start: Any, towards: Any, *, is_end: bool = False
) -> _Gap:
    """The gap of the one solution of a family that touches the surrender payoff from above.

    The family's parameter runs from `start` towards an infinity, or to the end `towards`.
    """
    shoot = remembered(shoot)

    def clearance(parameter: Any) -> Any:
        return shoot(parameter).clearance

    ends = (towards, start) if is_end else bracket(clearance, start, towards)
    shot = shoot(root(clearance, *ends))
    # The least dip is zero at the true root. If all others are positive, it is the one left.
    touching = [dip for dip in shot.dips if not dip.premium > 0]
    if len(touching) != 1 or not (touching[0].is_smooth or touching[0].z == 1):
        raise UndecidedError("the point of contact could not be singled out")
    if BALLS.sign(touching[0].z) == 0:
        shot.below.settle_at_zero()
    return _Gap(touching[0].z, shot)


def _top_gap(contract: Contract) -> _Gap:
    """The gap that ends where the insurer converts."""
    converted = contract.payoffs.converted

    def through_one(U: Any, above: CurveAbove | None, value: Any, slope: Any) -> _Shot:
        below = CurveBelow(contract, ONE, value, slope)
        dips = below.dips() + (above.dips() if above else [])
        if not any(dip.z == 1 for dip in dips):
            dips.append(Dip(ONE, value - contract.piece_at(ONE).payoff(ONE), False))
        return _Shot(U, dips, below, value, slope, above)

    def pasted(U: Any) -> _Shot:
        above = CurveAbove(contract, U)
        return through_one(U, above, *above.state(ONE))

    def kinked(slope: Any) -> _Shot:
        return through_one(ONE, None, converted, slope)

    # From here on waiting costs the insurer, so any later U meets its inequality.
    earliest = contract.above[-1].low
    if earliest == 1 and BALLS.sign(kinked(ZERO).clearance) <= 0:
        # The insurer converts as soon as it may. A negative slope makes the kink convex.
        return _first_touch(kinked, ZERO, -math.inf)
    gap = _first_touch(pasted, earliest, math.inf)
    if earliest > 1 and BALLS.sign(gap.low - 1) < 0:
        _require(converted - gap.shot.value_at_one, "w <= (1 + beta) y at x = y")
    return gap


def _lower_gaps(contract: Contract, reached: Any, slope_above: Any) -> list[_Gap]:
    """The gap, if any, below the stretch of surrender that ends at `reached`.

    If the fund surrenders at z = 1 and a kink there must be concave, `slope_above` is f′(1+).
    """
    last = contract.below[-1]
    gaps, slope_below = [], last.tilt
    if len(contract.below) > 1 or last.gain_sign > 0:
        gaps = [gap := _lower_gap(contract)]
        _require(reached - gap.high, "that its two gaps do not overlap")
        slope_below = gap.shot.slope_at_one
    if slope_above is not None:
        _require(slope_below - slope_above, "that its kink at x = y is concave")
    return gaps


def _lower_gap(contract: Contract) -> _Gap:
    last = contract.below[-1]
    # Where waiting loses, a premium that leaves zero without falling stays positive.
    earliest = last.low if last.gain_sign < 0 else ONE

    def leaving(z: Any, slope: Any = last.tilt) -> _Shot:
        below = CurveBelow(contract, z, last.payoff(z), slope)
        return _Shot(z, below.dips(under=earliest), below, last.payoff(ONE), slope)

    if earliest < 1 and BALLS.sign(leaving(ONE).clearance) > 0:
        return _first_touch(leaving, ONE, earliest, is_end=True)
    return _first_touch(lambda slope: leaving(ONE, slope), last.tilt, -math.inf)
