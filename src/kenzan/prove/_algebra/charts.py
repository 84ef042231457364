"""Signs of polynomials on a region cut out by polynomial inequalities.

A polynomial with positive coefficients is positive where its variables are. A chart maps such an
orthant onto a superset of the region, by one substitution per inequality: under x < U, a positive x
becomes U/(1 + x). Inequalities that allow no substitution are used as divisors instead.

A set of signs always means "the sign is one of these", so every answer errs towards `ANY`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

from flint import fmpq, fmpq_poly

from kenzan.prove._algebra.polynomials import (
    Keyed,
    OutOfReachError,
    Polynomial,
    Ratio,
    coefficients,
    factored,
    substituted,
    variables,
)

Signs = frozenset[int]
ANY: Signs = frozenset({-1, 0, 1})
POSITIVE: Signs = frozenset({1})
NEGATIVE: Signs = frozenset({-1})
ZERO: Signs = frozenset({0})
NONNEGATIVE = POSITIVE | ZERO
NONPOSITIVE = NEGATIVE | ZERO
NONZERO = POSITIVE | NEGATIVE

_MOST_CHARTS = 16
_LARGEST_FACT = 400  # terms
_LARGEST_FACTORED = 20_000


@cache
def times(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


@cache
def plus(left: Signs, right: Signs) -> Signs:
    if any(a * b < 0 for a in left for b in right):
        return ANY
    return frozenset(a or b for a in left for b in right)


def raised(signs: Signs, exponent: int) -> Signs:
    return signs if exponent % 2 else _squared(signs) if exponent else POSITIVE


@cache
def _squared(signs: Signs) -> Signs:
    return frozenset(map(abs, signs))


def sign_of(number: fmpq | int) -> Signs:
    return ZERO if number == 0 else POSITIVE if number > 0 else NEGATIVE


@dataclass(frozen=True, eq=False)
class Fact:
    """A polynomial, and the signs that it can have on the region."""

    polynomial: Polynomial
    signs: Signs

    @cached_property
    def variables(self) -> frozenset[int]:
        return frozenset(variables(self.polynomial))

    @cached_property
    def _key(self) -> tuple[Keyed, Signs]:
        return Keyed(self.polynomial), self.signs

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fact) and self._key == other._key


@dataclass(frozen=True)
class Chart:
    """Substitutions with positive denominators, and the signs of the variables after them."""

    orthant: Mapping[int, Signs]
    substitutions: tuple[tuple[int, Ratio], ...] = ()
    divisors: list[Fact] = field(default_factory=list)

    def signs(self, polynomial: Polynomial) -> Signs:
        """The signs that a polynomial in the original variables can have."""
        return self._signs(self._mapped(polynomial), depth=2)

    def _mapped(self, polynomial: Polynomial) -> Polynomial:
        for index, value in self.substitutions:
            polynomial = substituted(polynomial, index, value)
        return polynomial

    def _signs(self, polynomial: Polynomial, depth: int) -> Signs:
        known = self.termwise(polynomial)
        if len(known) == 1 or len(polynomial) > _LARGEST_FACTORED:
            return known
        content, factors = factored(polynomial)
        product = sign_of(content)
        for factor, exponent in factors:
            product = times(product, raised(self._irreducible(factor, depth), exponent))
        known &= product
        return known & self._divided(polynomial, depth) if len(factors) > 1 else known

    def termwise(self, polynomial: Polynomial) -> Signs:
        """From each term's sign. Coefficients of both signs are taken to show nothing."""
        total = frozenset(1 if number > 0 else -1 for number in polynomial.coeffs()) or ZERO
        if len(total) > 1:
            return ANY
        doubtful = [index for index in variables(polynomial) if self.orthant.get(index) != POSITIVE]
        if not doubtful:
            return total
        sign, total = total, ZERO
        for exponents in polynomial.monoms():
            term = sign
            for index in doubtful:
                if exponents[index]:
                    term = times(term, raised(self.orthant.get(index, ANY), int(exponents[index])))
            total = plus(total, term)
            if total == ANY:
                break
        return total

    def _irreducible(self, factor: Polynomial, depth: int) -> Signs:
        known = self.termwise(factor)
        for rule in (self._divided, self._rootless):
            if len(known) > 1:
                known &= rule(factor, depth)
        return known

    def _divided(self, polynomial: Polynomial, depth: int) -> Signs:
        """Write it as quotient * fact + remainder, for each fact that no substitution absorbed."""
        known = ANY
        for fact in self.divisors if depth else ():
            for quotient, remainder in _divisions(polynomial, fact.polynomial):
                multiple = times(self._signs(quotient, depth - 1), fact.signs)
                if multiple != ANY:
                    known &= plus(multiple, self._signs(remainder, depth - 1))
                if len(known) == 1:
                    return known
        return known

    def _rootless(self, factor: Polynomial, depth: int) -> Signs:
        """Rule out a zero: by its roots in one variable, or by a discriminant in several."""
        present = variables(factor)
        if len(present) == 1:
            return self._univariate(factor, present[0])
        for index in present if depth and len(factor) <= _LARGEST_FACT else ():
            if factor.degrees()[index] == 2:
                c, b, a = coefficients(factor, index)
                leading = self._signs(a, depth - 1)
                if leading in (POSITIVE, NEGATIVE):
                    gap = self._signs(4 * a * c - b * b, depth - 1)
                    if gap <= NONNEGATIVE:
                        return times(leading, gap | POSITIVE)
        return ANY

    def _univariate(self, factor: Polynomial, index: int) -> Signs:
        if factor.degrees()[index] > 200:
            return ANY
        numbers = [0 if c.is_zero() else c.coeffs()[0] for c in coefficients(factor, index)]
        # flint isolates the roots, and gives real ones an imaginary part of exactly zero.
        real = [root.real for root, _ in fmpq_poly(numbers).complex_roots() if root.imag == 0]
        half_line = self.orthant.get(index, ANY) <= NONNEGATIVE
        return sign_of(numbers[0]) if all(half_line and root < 0 for root in real) else ANY

    def _stripped(self, fact: Fact) -> list[Fact]:
        """A fact in this chart's variables, without the factors whose sign is evident."""
        content, factors = factored(self._mapped(fact.polynomial))
        strict = 0 not in fact.signs
        signs, rest, found = times(fact.signs, sign_of(content)), [], []
        for factor, exponent in factors:
            own = self.termwise(factor)
            if strict and 0 in own:
                own &= NONZERO
                found.append(Fact(factor, own))
            if (power := raised(own, exponent)) in (POSITIVE, NEGATIVE):
                signs = times(signs, power)
            else:
                rest.append(factor ** (1 if exponent % 2 else 2))
        if not rest:
            return found
        for factor in rest[1:]:
            rest[0] *= factor
        return [Fact(rest[0], signs), *found]

    def _absorbing(self, fact: Fact, backwards: bool) -> list[Chart] | None:
        """Charts that together cover this one under a one-sided fact, if it is linear somewhere."""
        if fact.signs in (NONZERO, ANY) or len(fact.polynomial) > _LARGEST_FACT:
            return None
        options = sorted(self._bounds(fact, backwards), key=lambda option: option[0])
        if not options:
            return None
        _, index, bound, is_lower = options[0]
        slack = Ratio.of(fact.polynomial.context().gen(index))
        own, gap = self.orthant.get(index, ANY), raised(fact.signs, 2)
        if gap == ZERO:
            return [self._with(index, bound, ANY)]
        if is_lower or own == ANY:
            return [self._with(index, bound + (slack if is_lower else -slack), gap)]
        if own == POSITIVE:
            return [self._with(index, bound / (slack + 1), gap)]
        inside = self._with(index, bound * slack / (slack + 1), own)
        return [inside] if gap == POSITIVE else [inside, self._with(index, bound, ANY)]

    def _bounds(self, fact: Fact, backwards: bool) -> Iterator[tuple[int, int, Ratio, bool]]:
        """Each way to read a fact as a bound on one variable, ranked by how much it forgets."""
        for index in sorted(variables(fact.polynomial), reverse=not backwards):
            if fact.polynomial.degrees()[index] != 1:
                continue
            constant, slope = coefficients(fact.polynomial, index)
            direction = self.termwise(slope)
            if direction not in (POSITIVE, NEGATIVE):
                continue
            (unit,) = direction
            bound = Ratio(-constant * unit, slope * unit)
            is_lower = times(fact.signs, direction) <= NONNEGATIVE
            if self.orthant.get(index, ANY) == ANY:
                yield 0, index, bound, is_lower
            elif self.termwise(bound.numerator) <= NONNEGATIVE:
                yield (1 if is_lower else 2), index, bound, is_lower
            elif not is_lower:
                yield 3, index, bound, is_lower

    def _with(self, index: int, value: Ratio, signs: Signs) -> Chart:
        if self.termwise(value.denominator) != POSITIVE:
            value = Ratio(-value.numerator, -value.denominator)
        if self.termwise(value.denominator) != POSITIVE:
            return self  # cancellation hid the denominator's sign, so leave the fact as a divisor
        return Chart({**self.orthant, index: signs}, (*self.substitutions, (index, value)))


def _divisions(
    polynomial: Polynomial, divisor: Polynomial
) -> Iterator[tuple[Polynomial, Polynomial]]:
    """Quotients and remainders: the usual one, and those that cancel one term of the divisor."""
    quotient, remainder = divmod(polynomial, divisor)
    if not quotient.is_zero():
        yield quotient, remainder
    if len(divisor) <= 6 and len(polynomial) <= _LARGEST_FACT and not remainder.is_zero():
        for exponents, coefficient in list(divisor.terms())[1:]:
            quotient = polynomial // polynomial.context().term(coefficient, exponents)
            if not quotient.is_zero():
                yield quotient, polynomial - quotient * divisor


@lru_cache(maxsize=1 << 13)
def charted(keyed: Keyed, signed: tuple[tuple[int, Signs], ...], facts: tuple[Fact, ...]) -> Signs:
    """The signs that a polynomial can have where the facts hold and variables have their signs."""
    used = frozenset().union(*(fact.variables for fact in facts))
    shared = tuple(pair for pair in signed if pair[0] in used)
    own = {index: signs for index, signs in signed if index not in used}
    known = ANY
    for backwards in (False, True) if facts else (False,):
        if len(known) > 1:
            try:
                charts = (
                    Chart(own | dict(chart.orthant), chart.substitutions, chart.divisors)
                    for chart in atlas(shared, facts, backwards)
                )
                known &= frozenset().union(*(chart.signs(keyed.polynomial) for chart in charts))
            except OutOfReachError:
                continue
    return known


@lru_cache(maxsize=2048)
def atlas(
    signed: tuple[tuple[int, Signs], ...], facts: tuple[Fact, ...], backwards: bool
) -> list[Chart]:
    """Charts that cover the region. There are none if the facts were found to contradict.

    The result depends on which fact and which variable go first; `backwards` reverses both.
    """
    orthant = dict(signed)
    charts = [Chart(orthant)]
    # Simple facts go first, since they often settle the slope or the bound in another.
    ordered = sorted(facts[::-1] if backwards else facts, key=lambda fact: len(fact.polynomial))
    for fact in ordered * 2:
        charts = [
            new
            for chart in charts
            for new in _narrowed(chart, fact, backwards, may_branch=len(charts) < _MOST_CHARTS)
        ]
    if facts:
        ring = facts[0].polynomial.context()
        used = sorted({index for fact in facts for index in variables(fact.polynomial)})
        own = [Fact(ring.gen(index), orthant[index]) for index in used if index in orthant]
        for chart in charts:
            chart.divisors.extend(
                part
                for fact in [*facts, *own]
                for part in chart._stripped(fact)
                if not chart.termwise(part.polynomial) <= part.signs
            )
    return [chart for chart in charts if all(chart.signs(f.polynomial) & f.signs for f in facts)]


def _narrowed(chart: Chart, fact: Fact, backwards: bool, may_branch: bool) -> list[Chart]:
    if not chart.termwise(chart._mapped(fact.polynomial)) & fact.signs:
        return []
    for part in chart._stripped(fact):
        known = chart.termwise(part.polynomial)
        if not known & part.signs:
            return []
        if not known <= part.signs:
            charts = chart._absorbing(Fact(part.polynomial, part.signs), backwards)
            if charts and (may_branch or len(charts) == 1):
                return charts
    return [chart]
