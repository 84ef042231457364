"""Enclosed single and double integrals of exp(a y + b y²), for exact a and b of either sign.

The range is cut into panels. On each, a bell is its Taylor polynomial with Cauchy's bound on the
rest. Unlike a difference of error functions, this has no special case and no cancellation at b = 0.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import flint
from flint import arb, arb_poly, fmpq

from kenzan.certify import precision

# A bell's exponent moves by about this fraction of the working bits over a panel.
_SWING_PER_BIT = fmpq(1, 8)


class Bell(NamedTuple):
    """The function exp(slope * y + curvature * y²)."""

    slope: fmpq
    curvature: fmpq

    def exponent(self, y: fmpq) -> fmpq:
        return (self.slope + self.curvature * y) * y

    def area_bound(self, low: fmpq, high: fmpq) -> arb:
        """At least the integral from low to high."""
        points = [low, high]
        if self.curvature < 0 and low < (peak := -self.slope / (2 * self.curvature)) < high:
            points.append(peak)
        return arb(max(map(self.exponent, points))).exp() * (high - low)


class _Expansion(NamedTuple):
    """A function on [0, 1] that is within `error` of `polynomial`, and at most `size`."""

    polynomial: arb_poly
    error: arb
    size: arb


def area(bell: Bell, length: fmpq) -> arb:
    """The integral from 0 to `length`.

    >>> area(Bell(fmpq(0), fmpq(-1)), fmpq(1)).str(10, radius=False)
    '0.7468241328'
    """
    bits, total = flint.ctx.prec, arb(0)
    with precision(_with_guard(bits)):
        for start, width in _panels([bell], length, bits):
            rest = bell.area_bound(start, length)
            if _is_negligible(rest, total, bits):
                return total + _within(rest)
            total += _mean(_expansion(bell, start, width, bits)) * width
    return total


def nested_area(outer: Bell, inner: Bell, length: fmpq) -> arb:
    """The integral of outer(y) inner(y') over 0 < y' < y < `length`."""
    bits, total, inner_so_far = flint.ctx.prec, arb(0), arb(0)
    with precision(_with_guard(bits)):
        for start, width in _panels([outer, inner], length, bits):
            all_inner = inner_so_far + inner.area_bound(start, length)
            rest = outer.area_bound(start, length) * all_inner
            if _is_negligible(rest, total, bits):
                return total + _within(rest)
            # Each error is multiplied by the other bell's size, so it must be smaller.
            f, g = (_expansion(bell, start, width, bits + bits // 4) for bell in (outer, inner))
            error = f.error * g.size + g.error * (f.size + f.error)
            triangle = (f.polynomial * g.polynomial.integral()).integral()(arb(1)) + _within(error)
            total += (_mean(f) * inner_so_far + triangle * width) * width
            inner_so_far += _mean(g) * width
    return total


def _with_guard(bits: int) -> int:
    """Enough for the cancellation within a panel, where a falling bell's series alternates."""
    return bits + bits // 2 + 32


def _panels(bells: list[Bell], length: fmpq, bits: int) -> Iterator[tuple[fmpq, fmpq]]:
    """The start and the width of each panel."""
    swing = sum((abs(b.slope) + 2 * abs(b.curvature) * length) * length for b in bells)
    count = int((swing / (_SWING_PER_BIT * bits)).floor()) + 1
    width = length / count
    return ((place * width, width) for place in range(count))


def _expansion(bell: Bell, start: fmpq, width: fmpq, bits: int) -> _Expansion:
    """The bell on a panel, which is rescaled to [0, 1]."""
    a = arb((bell.slope + 2 * bell.curvature * start) * width)
    b = arb(bell.curvature * width**2)
    height = arb(bell.exponent(start)).exp()

    def bound(radius: arb) -> arb:
        """The logarithm of a bound on exp(a y + b y²), for complex y within the radius."""
        return (abs(a) + abs(b) * radius) * radius

    def terms_needed(doublings: int) -> float:
        return (bits + float(bound(arb(2) ** doublings) + bound(arb(1))) / math.log(2)) / doublings

    # Floats only choose the radius and the degree. The error bound holds for any choice.
    doublings = min((1, 2, 3, 4, 6, 8, 12, 16, 32, 64, 256), key=terms_needed)
    radius, count = arb(2) ** doublings, math.ceil(terms_needed(doublings)) + 2
    coefficients = [height, height * a]
    for order in range(2, count):
        coefficients.append((a * coefficients[-1] + 2 * b * coefficients[-2]) / order)
    error = 2 * height * bound(radius).exp() / radius**count
    return _Expansion(arb_poly(coefficients), error, height * bound(arb(1)).exp())


def _mean(expansion: _Expansion) -> arb:
    return expansion.polynomial.integral()(arb(1)) + _within(expansion.error)


def _within(bound: arb) -> arb:
    return arb(0, bound.abs_upper())


def _is_negligible(rest: arb, total: arb, bits: int) -> bool:
    return bool(rest < total * arb((1, -bits)))
