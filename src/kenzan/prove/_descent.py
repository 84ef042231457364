"""A walk downhill, to the narrow dip in which an inequality may fail."""

from collections.abc import Callable

from flint import arb
from sympy import Rational, Symbol

from kenzan.prove._sampling import Point, Region

_MOST_LOOKS = 250
_FINEST_STEP = Rational(1, 10**12)
_FLAT = 100  # a margin this many times the rise around it has levelled off

Margin = Callable[[Point], arb | None]
"""By how much the inequality holds at a point, or `None` if it was not seen to hold."""


def sinks_to_zero(start: Point, region: Region, margin: Margin) -> bool:
    """Walk to where the margin is least. Tell whether it may be zero there, inside the region."""
    point, least, step, looks = start, margin(start), Rational(1, 2), 0
    moving = [symbol for symbol in region.free if not symbol.is_integer]
    while least is not None and moving and looks < _MOST_LOOKS:
        around = [
            _moved(point, symbol, side * step, region) for symbol in moving for side in (1, -1)
        ]
        looks += len(around)
        seen = [(m, near) for near in around if near and (m := margin(near)) is not None]
        lowest, there = min(seen, key=lambda pair: pair[0], default=(least, point))
        if lowest < least:
            point, least = there, lowest
        elif len(seen) == len(around) and max(m for m, _ in seen) - least <= least / _FLAT:
            return False
        elif step < _FINEST_STEP:
            return len(seen) == len(around)
        else:
            step /= 5
    return False


def _moved(point: Point, symbol: Symbol, step: Rational, region: Region) -> Point | None:
    free = {other: point[other] for other in region.free}
    return region.completed({**free, symbol: point[symbol] + step})
