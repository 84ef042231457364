"""Enclosed roots of one equation."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import flint
from flint import arb, fmpq

from kenzan.certify._balls import BALLS, to_ball
from kenzan.certify._precision import UndecidedError, precision
from kenzan.errors import InputError, KenzanError, NoSolutionError

_Function = Callable[[Any], Any]

_ZERO = arb(0)
_MAX_STEPS = 600
_MAX_DOUBLINGS = 4096
_MAX_ORDER = 4
_MAX_RATIONAL_BITS = 512
_FLOAT_BITS = 46
_FLOAT_MARGIN = fmpq(1, 2**36)


class _Sample:
    """A value of the function. Its sign is 1 or -1 where that is certain, and otherwise 0."""

    __slots__ = ("sign", "value", "x")

    def __init__(self, x: arb, value: arb) -> None:
        self.x, self.value = x, value
        self.sign = 1 if value > _ZERO else -1 if value < _ZERO else 0


def _sample(f: _Function, x: Any) -> _Sample:
    try:
        value = to_ball(f(x))
    except (UndecidedError, ZeroDivisionError):
        value = arb.nan()
    return _Sample(to_ball(x), value)


class _Interpolation:
    """x as a polynomial in f, through the latest samples, by Newton's divided differences."""

    def __init__(self, *samples: _Sample) -> None:
        self._values: list[arb] = []
        self._differences: list[arb] = []
        for sample in samples:
            self.add(sample)

    def add(self, sample: _Sample) -> None:
        value, differences = sample.value.mid(), [sample.x]
        for earlier, difference in zip(self._values, self._differences, strict=True):
            differences.append((differences[-1] - difference).mid() / (value - earlier))
        self._values = [value, *self._values][:_MAX_ORDER]
        self._differences = differences[:_MAX_ORDER]
        self._slopes = differences[1:]

    @property
    def run(self) -> arb:
        """The change in x for a unit change in f."""
        return self._slopes[0].mid()

    def step(self) -> arb:
        """From the latest sample to f = 0: the secant's step, and corrections while they fall."""
        factor = -self._values[0]
        step = term = factor * self._slopes[0]
        for value, slope in zip(self._values[1:], self._slopes[1:], strict=False):
            factor *= -value
            last, term = term, factor * slope
            if not abs(term + term) < abs(last):
                break
            step += term
        return step.mid()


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


def root(f: _Function, low: Any, high: Any) -> Any:
    """Enclose a root of `f` between `low` and `high`, at the working precision.

    `f` maps an exact number or a ball to an enclosure of its values there, and may depend on
    balls. It must change sign over the bracket, or `NoSolutionError` is raised. A pole or a jump
    is never taken for a root. A short fraction at which `f` is exactly zero is returned exactly.

    >>> root(lambda x: x * x - 2, 1, 2).str(10, radius=False), root(lambda x: 9 * x * x - 1, 0, 1)
    ('1.414213562', 1/3)
    """
    low, high = BALLS.convert(low), BALLS.convert(high)
    if low > high:
        raise InputError("the bracket's lower end is above its upper end")
    left, right = (_Sample(to_ball(end), to_ball(f(end))) for end in (low, high))
    if left.value.is_zero() or right.value.is_zero():
        return low if left.value.is_zero() else high
    if not (left.sign and right.sign):
        raise UndecidedError("the sign at an end of the bracket could not be decided")
    if left.sign == right.sign:
        raise NoSolutionError("the equation has the same sign at both ends of the bracket")
    found = _refine(f, left, right)
    # A finite enclosure shows that f is continuous across the change of sign.
    if not _sample(f, found).value.is_finite():
        raise UndecidedError("the change of sign may be a pole or a jump, and not a root")
    fraction = _short_fraction(found) if type(found) is arb else None
    is_exact = fraction is not None and low < fraction < high and _sample(f, fraction).value == 0
    return fraction if is_exact else found


def _short_fraction(x: arb) -> fmpq | None:
    """A fraction in the ball that is too short to be there by chance, by Euclid's algorithm."""
    bits = min(x.rel_accuracy_bits(), flint.ctx.prec, _MAX_RATIONAL_BITS) // 3
    mantissa, exponent = map(int, x.mid().man_exp())
    if abs(exponent + mantissa.bit_length()) >= bits:
        return None
    top, bottom = mantissa << max(exponent, 0), 1 << max(-exponent, 0)
    p, q, last_p, last_q, limit = 1, 0, 0, 1, 1 << bits
    while bottom:
        whole, remainder = divmod(top, bottom)
        if whole * q >= limit:
            break
        p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
        top, bottom = bottom, remainder
    return fmpq(p, q) if x.overlaps(arb(p) / q) else None


def _refine(f: _Function, left: _Sample, right: _Sample) -> Any:
    """Shrink a bracket by interpolation, and bisect when that stops gaining (Dekker and Brent)."""
    if left.x < 0 < right.x:
        # No relative tolerance is ever met by a root at zero.
        origin = _sample(f, fmpq(0))
        if origin.value.is_zero():
            return fmpq(0)
        if origin.sign:
            left, right = (origin, right) if origin.sign == left.sign else (left, origin)
        elif origin.value.is_finite():
            left, right = _surround(f, origin, left, right, _Interpolation(left, right).run)
            if left.x < 0 < right.x:
                return left.x.union(right.x)

    epsilon = arb((1, 3 - flint.ctx.prec))
    previous, latest = sorted((left, right), key=lambda end: -end.value.abs_upper())
    curve = _Interpolation(previous, latest)
    older_step = last_step = 2 * (right.x - left.x).mid()
    bisections = 0
    for _ in range(_MAX_STEPS):
        tolerance = (abs(latest.x) * epsilon).mid()
        if not right.x - left.x > tolerance + tolerance:
            break
        step = curve.step()
        if abs(step) < tolerance:
            step = tolerance if latest is left else -tolerance
        x = (latest.x + step).mid()
        is_vast = _spans_magnitudes(left.x, right.x)
        if is_vast or not (abs(step + step) < older_step and left.x < x < right.x):
            x = _split(left.x, right.x, bisections)
            bisections += 1
            if not left.x < x < right.x:
                break
        older_step, last_step = last_step, abs(x - latest.x).mid()
        latest = _sample(f, x)
        if latest.sign:
            left, right = (latest, right) if latest.sign == left.sign else (left, latest)
            curve.add(latest)
            continue
        if latest.value.is_zero():
            return x
        left, right = _surround(f, latest, left, right, curve.run)
        if left.x < x < right.x:
            break
        # The root lies elsewhere: f only has a 0/0 or a change of branch at x.
        curve, latest = _Interpolation(left, right), right
    return left.x.union(right.x)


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
    f: _Function, centre: _Sample, left: _Sample, right: _Sample, run: arb
) -> tuple[_Sample, _Sample]:
    """Step out from a point whose sign is lost in rounding, until both signs are certain."""
    least = (abs(centre.x) * arb((1, 2 - flint.ctx.prec))).mid()
    noise = (2 * centre.value.abs_upper() * abs(run)).mid()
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


def bracket_by_floats(
    f: _Function, rough: Callable[[float], float], search: Callable[[_Function], tuple[Any, Any]]
) -> tuple[Any, Any]:
    """Close ends for `root`, around the root of `rough`, which is `f` computed in floats.

    `search` brackets a function. It is applied to `f` itself wherever the floats fail or mislead.
    """

    def guide(x: Any) -> arb:
        value = rough(float(x))
        if not math.isfinite(value):
            raise OverflowError
        return arb(value)

    try:
        with precision(_FLOAT_BITS):
            left, right = (_sample(guide, end) for end in search(guide))
            guess = to_ball(_refine(guide, left, right)).mid()
    except (ArithmeticError, ValueError, KenzanError):
        return search(f)
    margin = abs(guess) * _FLOAT_MARGIN
    low, high = (guess - margin).mid(), (guess + margin).mid()
    return (low, high) if _sample(f, low).sign * _sample(f, high).sign < 0 else search(f)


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
