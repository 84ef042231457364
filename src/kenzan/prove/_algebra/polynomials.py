"""Quotients of flint's multivariate polynomials, and a few operations that flint lacks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

Polynomial = Any  # flint.fmpq_mpoly

_MOST_TERMS = 300_000
_HIGHEST_POWER = 10_000
_LARGEST_REMEMBERED = 200  # terms


class OutOfReachError(Exception):
    """The expression is too large, or of a kind that the exact tests do not cover."""


def variables(polynomial: Polynomial) -> list[int]:
    """The indices of the generators that occur."""
    if polynomial.is_zero():
        return []
    return [index for index, degree in enumerate(polynomial.degrees()) if degree]


class Keyed:
    """A polynomial that can be the key of a cache, which flint's cannot."""

    __slots__ = ("_key", "polynomial")

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial
        self._key = polynomial.context().nvars(), str(polynomial)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Keyed) and self._key == other._key


def factored(polynomial: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """The content, and the irreducible factors with their multiplicities."""
    is_small = len(polynomial) <= _LARGEST_REMEMBERED
    return _remembered_factors(Keyed(polynomial)) if is_small else _factors(polynomial)


@lru_cache(maxsize=1 << 14)
def _remembered_factors(keyed: Keyed) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    return _factors(keyed.polynomial)


def _factors(polynomial: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    # flint's time grows with the number of generators, even of those that do not occur.
    ring, present = polynomial.context(), variables(polynomial)
    narrow = fmpq_mpoly_ctx.get(("g", len(present) or 1), "lex")
    inwards = {index: place for place, index in enumerate(present)}
    content, factors = polynomial.project_to_context(narrow, inwards).factor()
    outwards = dict(enumerate(present))
    return content, [(each.project_to_context(ring, outwards), int(k)) for each, k in factors]


def coefficients(polynomial: Polynomial, index: int) -> list[Polynomial]:
    """The coefficients of the powers of one generator, from the constant up."""
    generator = polynomial.context().gen(index)
    result = []
    while not polynomial.is_zero():
        polynomial, constant = divmod(polynomial, generator)
        result.append(constant)
    return result


def substituted(polynomial: Polynomial, index: int, value: Ratio) -> Polynomial:
    """The polynomial at generator = value, times the denominator to the polynomial's degree."""
    if polynomial.degrees()[index] <= 0:
        return polynomial
    result, *lower = reversed(coefficients(polynomial, index))
    scale = value.denominator
    for coefficient in lower:
        result = _product(result, value.numerator) + _product(coefficient, scale)
        scale = _product(scale, value.denominator)
    return result


def pseudo_remainder(polynomial: Polynomial, divisor: Polynomial, index: int) -> Polynomial:
    """The remainder in one generator, times a power of the divisor's leading coefficient."""
    generator = polynomial.context().gen(index)
    degree, leading = divisor.degrees()[index], coefficients(divisor, index)[-1]
    while (excess := polynomial.degrees()[index] - degree) >= 0:
        top = coefficients(polynomial, index)[-1] * generator**excess
        polynomial = _product(leading, polynomial) - _product(top, divisor)
    return polynomial


def _product(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > 300 * _MOST_TERMS or len(result := left * right) > _MOST_TERMS:
        raise OutOfReachError("the polynomials grow too large")
    return result


@dataclass(eq=False, slots=True)
class Ratio:
    """A quotient of two polynomials without a common factor."""

    numerator: Polynomial
    denominator: Polynomial

    @staticmethod
    def of(numerator: Polynomial, denominator: Polynomial | None = None) -> Ratio:
        if denominator is None:
            return Ratio(numerator, numerator.context().constant(1))
        if denominator.is_zero():
            raise OutOfReachError("a denominator is zero")
        if denominator.is_one():
            return Ratio(numerator, denominator)
        common = numerator.gcd(denominator) * denominator.leading_coefficient()
        return Ratio(numerator / common, denominator / common)

    def constant(self) -> fmpq | None:
        """The value, if it is a rational number."""
        if self.numerator.is_zero():
            return fmpq(0)
        if self.numerator.is_constant() and self.denominator.is_constant():
            return self.numerator.leading_coefficient() / self.denominator.leading_coefficient()
        return None

    def _lift(self, other: Ratio | fmpq | int) -> Ratio:
        if isinstance(other, Ratio):
            return other
        return Ratio.of(self.numerator.context().constant(other))

    def __add__(self, other: Ratio | fmpq | int) -> Ratio:
        other = self._lift(other)
        if self.denominator == other.denominator:
            return Ratio.of(self.numerator + other.numerator, self.denominator)
        common = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator / common, other.denominator / common
        numerator = _product(self.numerator, theirs) + _product(other.numerator, mine)
        return Ratio.of(numerator, _product(self.denominator, theirs))

    def __neg__(self) -> Ratio:
        return Ratio(-self.numerator, self.denominator)

    def __sub__(self, other: Ratio | fmpq | int) -> Ratio:
        return self + -self._lift(other)

    def __mul__(self, other: Ratio | fmpq | int) -> Ratio:
        other = self._lift(other)
        return Ratio.of(
            _product(self.numerator, other.numerator),
            _product(self.denominator, other.denominator),
        )

    def __truediv__(self, other: Ratio | fmpq | int) -> Ratio:
        return self * self._lift(other) ** -1

    def __pow__(self, exponent: int) -> Ratio:
        if abs(exponent) > _HIGHEST_POWER:
            raise OutOfReachError("a power is too high")
        base = self if exponent >= 0 else Ratio.of(self.denominator, self.numerator)
        result = self._lift(1)
        for bit in f"{abs(exponent):b}":
            factors = (result, base) if bit == "1" else (result,)
            for factor in factors:
                result = Ratio(
                    _product(result.numerator, factor.numerator),
                    _product(result.denominator, factor.denominator),
                )
        return result
