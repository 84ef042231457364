"""Enclosed roots of one equation."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import flint
from flint import arb, fmpq

from kenzan.certify._balls import BALLS, to_ball
from kenzan.certify._precision import UndecidedError
from kenzan.errors import InputError, NoSolutionError, PrecisionError

_Function = Callable[[Any], Any]

_MAX_STEPS = 600
_MAX_PIECES = 2000
_MAX_DOUBLINGS = 4096


class _Sample(NamedTuple):
    x: arb
    value: arb

    @property
    def sign(self) -> int:
        """1 or -1 where that is certain, and otherwise 0."""
        return (self.value > 0) - (self.value < 0)


def _sample(f: _Function, x: Any) -> _Sample:
    try:
        value = to_ball(f(x))
    except (UndecidedError, ZeroDivisionError):
        value = arb.nan()
    return _Sample(to_ball(x), value)


def remembered(f: _Function) -> _Function:
    """`f`, for one precision, with a memory of its values.

    `root` returns to the ends that `bracket` found, and its caller to the root.
    """
    known: dict[Any, Any] = {}

    def function(x: Any) -> Any:
        x = BALLS.convert(x)
        if type(x) is arb and not x.is_finite():
            return f(x)
        key = (x.mid().man_exp(), x.rad().man_exp()) if type(x) is arb else (x.p, x.q)
        if key not in known:
            known[key] = f(x)
        return known[key]

    return function


def root(f: _Function, low: Any, high: Any, *, derivative: _Function | None = None) -> Any:
    """Enclose a root of `f` between `low` and `high`, at the working precision.

    `f` maps an exact number or a ball to an enclosure of its values there, and may depend on
    balls. It must change sign over the bracket, or `NoSolutionError` is raised. A pole or a jump
    is never taken for a root. With `derivative` the root is also proved to be the only one in the
    bracket, and a step of interval Newton narrows it.

    >>> root(lambda x: x * x - 2, 1, 2, derivative=lambda x: 2 * x).str(10, radius=False)
    '1.414213562'
    """
    low, high = BALLS.convert(low), BALLS.convert(high)
    if low > high:
        raise InputError("the bracket's lower end is above its upper end")
    left, right = (_Sample(to_ball(end), to_ball(f(end))) for end in (low, high))
    if left.value.is_zero() or right.value.is_zero():
        found = low if left.value.is_zero() else high
    elif not (left.sign and right.sign):
        raise UndecidedError("the sign at an end of the bracket could not be decided")
    elif left.sign == right.sign:
        raise NoSolutionError("the equation has the same sign at both ends of the bracket")
    else:
        found = _refine(f, left, right)
        # A finite enclosure shows that f is continuous across the change of sign.
        if not _sample(f, found).value.is_finite():
            raise UndecidedError("the change of sign may be a pole or a jump, and not a root")
    if derivative is None:
        return found
    _prove_unique(f, derivative, left, right, to_ball(found))
    if type(found) is fmpq or found.is_exact():
        return found
    newton = found.mid() - to_ball(f(found.mid())) / to_ball(derivative(found))
    return newton if newton.is_finite() and newton.rad() < found.rad() else found


def _refine(f: _Function, left: _Sample, right: _Sample) -> Any:
    """Shrink a bracket by secant steps, and bisect when they stop gaining (Dekker and Brent)."""
    if left.x < 0 < right.x:
        # No relative tolerance is ever met by a root at zero.
        origin = _sample(f, fmpq(0))
        if origin.value.is_zero():
            return fmpq(0)
        if origin.sign:
            left, right = (origin, right) if origin.sign == left.sign else (left, origin)
        elif origin.value.is_finite():
            left, right = _surround(f, origin, left, right, _slope(left, right))
            if left.x < 0 < right.x:
                return left.x.union(right.x)

    epsilon = arb((1, 3 - flint.ctx.prec))
    previous, latest = sorted((left, right), key=lambda end: -end.value.abs_upper())
    older_step = last_step = 2 * (right.x - left.x).mid()
    bisections = 0
    for _ in range(_MAX_STEPS):
        tolerance = (abs(latest.x) * epsilon).mid()
        if not right.x - left.x > 2 * tolerance:
            break
        slope = _slope(previous, latest)
        step = (-latest.value.mid() / slope).mid()
        if abs(step) < tolerance:
            step = tolerance if latest is left else -tolerance
        x = (latest.x + step).mid()
        is_gaining = abs(step) < older_step / 2 and not _spans_magnitudes(left.x, right.x)
        if not (is_gaining and left.x < x < right.x):
            x = _split(left.x, right.x, bisections)
            bisections += 1
            if not left.x < x < right.x:
                break
        older_step, last_step = last_step, abs(x - latest.x).mid()
        previous, latest = latest, _sample(f, x)
        if latest.value.is_zero():
            return x
        if latest.sign:
            left, right = (latest, right) if latest.sign == left.sign else (left, latest)
            continue
        left, right = _surround(f, latest, left, right, slope)
        if left.x < x < right.x:
            break
        # The root lies elsewhere: f only has a 0/0 or a change of branch at x.
        previous, latest = left, right
    return left.x.union(right.x)


def _slope(first: _Sample, second: _Sample) -> arb:
    return ((second.value.mid() - first.value.mid()) / (second.x.mid() - first.x.mid())).mid()


def _spans_magnitudes(low: arb, high: arb) -> bool:
    return (low > 0 and high > 16 * low) or (high < 0 and low < 16 * high)


def _split(low: arb, high: arb, depth: int) -> arb:
    """A point that bisects the interval, by order of magnitude where it spans many."""
    if _spans_magnitudes(low, high):
        return (low * (high / low).sqrt()).mid()
    if low.is_zero() or high.is_zero():
        return ((low + high) * arb((1, -(1 << min(depth, 12))))).mid()
    return ((low + high) / 2).mid()


def _surround(
    f: _Function, centre: _Sample, left: _Sample, right: _Sample, slope: arb
) -> tuple[_Sample, _Sample]:
    """Step out from a point whose sign is lost in rounding, until both signs are certain."""
    least = (abs(centre.x) * arb((1, 2 - flint.ctx.prec))).mid()
    noise = (2 * centre.value.abs_upper() / abs(slope)).mid()
    start = noise if noise.is_finite() and noise > least else least
    for direction in (-1, 1):
        for attempt in range(64):
            x = (centre.x + direction * start * 2 ** (attempt * (attempt + 1) // 2)).mid()
            if not left.x < x < right.x:
                break
            trial = _sample(f, x)
            if trial.sign:
                left, right = (trial, right) if trial.sign == left.sign else (left, trial)
    return left, right


def _prove_unique(
    f: _Function, derivative: _Function, left: _Sample, right: _Sample, found: arb
) -> None:
    """Cover the bracket with pieces on which `f` has no zero, or is monotone."""
    if not _sample(derivative, found).sign:
        raise UndecidedError("the root could not be shown to be simple")
    pieces = [(left, right)]
    for _ in range(_MAX_PIECES):
        start, end = pieces.pop()
        piece = start.x.union(end.x)
        values = _sample(f, piece)
        holds_root = piece.overlaps(found)
        if not holds_root and start.sign * end.sign < 0:
            raise NoSolutionError("the equation changes sign more than once in the bracket")
        is_monotone = values.value.is_finite() and _sample(derivative, piece).sign
        if not (values.sign or (is_monotone and (holds_root or start.sign * end.sign > 0))):
            middle = _sample(f, _split(start.x, end.x, 0))
            if middle.value.is_zero() and not middle.x.overlaps(found):
                raise NoSolutionError("the equation has more than one root in the bracket")
            pieces += [(start, middle), (middle, end)]
        if not pieces:
            return
    raise PrecisionError("the root could not be shown to be the only one in the bracket")


def bracket(f: _Function, start: Any, towards: Any = math.inf) -> tuple[Any, Any]:
    """Search from `start` for a change of sign, and return its ends in order, for `root`.

    `towards` is `math.inf`, `-math.inf`, or a finite end of the domain, where `f` is never
    called. The steps grow, or the gap shrinks, by a factor of up to 2**4096 in all. If no
    change of sign turns up, `NoSolutionError` is raised; that is no proof that there is none.

    >>> bracket(lambda x: x - 100, 0)
    (64, 128)
    """
    last = BALLS.convert(start)
    sign = BALLS.sign(f(last))
    if sign == 0:
        return last, last
    is_sure = True
    for x in _search_points(last, towards):
        trial = _sample(f, x)
        if trial.sign == -sign or trial.value.is_zero():
            return (last, x) if last < x else (x, last)
        if trial.sign:
            last = x
        else:
            is_sure = False
    if not is_sure:
        raise UndecidedError("no change of sign was found, and some signs could not be decided")
    raise NoSolutionError("no change of sign was found, so no root could be bracketed")


def _search_points(start: Any, towards: Any) -> Iterator[Any]:
    is_unbounded = isinstance(towards, float) and math.isinf(towards)
    doublings = 0
    while doublings <= _MAX_DOUBLINGS:
        if is_unbounded:
            step = BALLS.maximum(abs(start), 1) * 2**doublings
            yield start + step if towards > 0 else start - step
        else:
            end = BALLS.convert(towards)
            yield end + (start - end) / 2 ** (doublings + 1)
        doublings = min(doublings + max(1, doublings // 4), max(_MAX_DOUBLINGS, doublings + 1))
