"""The search for a point of the domain at which a relation certainly fails."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import islice
from typing import Any

import sympy
from flint import arb, fmpq
from sympy import Basic, Expr, Rational
from sympy.core.function import AppliedUndef

from kenzan import certify
from kenzan.errors import PrecisionError
from kenzan.prove._closed import closed
from kenzan.prove._defined import switches
from kenzan.prove._display import number_text, value_texts
from kenzan.prove._evaluate import COMPARISONS, Evaluator, NoValueError, UnsupportedError
from kenzan.prove._instances import described, instances, instantiated
from kenzan.prove._sampling import PLAIN, Point, Region, ordered, points, regions
from kenzan.verdicts import Counterexample

_MOST_INSTANCES = 24
_POINTS_PER_INSTANCE = 50


class _Result(Enum):
    HOLDS = auto()
    FAILS = auto()
    ONE_SIDE_UNDEFINED = auto()
    UNKNOWN = auto()


@dataclass
class Findings:
    """What sampling showed."""

    sampled: int = 0
    agreed: int = 0
    counterexample: Counterexample | None = None
    lopsided: Counterexample | None = None
    """A point where just one side has a value."""
    obstacle: str = ""
    """Why some point gave no answer."""


@dataclass
class Search:
    """Samples `relation` on `domain`. The `suspects` are parts of the domain to try as well."""

    relation: sympy.Rel
    domain: Sequence[Basic]
    effort: int
    suspects: Sequence[Sequence[Basic]] = ()
    is_edgy: bool = True
    fixed: Point = field(default_factory=dict)
    """Symbols that are not sampled, as expressions in those that are."""
    findings: Findings = field(default_factory=Findings)

    def run(self) -> Findings:
        whole = sympy.Tuple(self.relation, *self.domain)
        wanted = max(1, self.effort // _POINTS_PER_INSTANCE) if whole.has(AppliedUndef) else 1
        share = self.effort // wanted
        for seed, instance in enumerate(islice(instances(whole), _MOST_INSTANCES)):
            if seed >= wanted and self.findings.agreed >= min(share // 4, 12) + 1:
                break
            try:
                domain = [instantiated(condition, instance) for condition in self.domain]
                sides = [instantiated(side, instance) for side in self.relation.args]
            except TypeError:  # the instance makes a compared quantity complex
                continue
            sides = [closed(side, domain) if instance else side for side in sides]
            for region, point in self._points(sides, domain, share, seed):
                self._examine(sides, region, point, described(instance))
                if self.findings.counterexample:
                    return self.findings
        return self.findings

    def _points(
        self, sides: list[Expr], domain: list[Basic], count: int, seed: int
    ) -> Iterator[tuple[Region, Point]]:
        both = sympy.Tuple(*sides, *self.fixed.values())
        if both.has(sympy.Integral):
            count = min(count, max(3, count // 8))
        symbols = both.free_symbols - set(self.fixed)
        domain = [condition for condition in domain if not condition.has(*self.fixed)]
        bases = {power.base for power in both.atoms(sympy.Pow) if not power.exp.is_nonnegative}
        landmarks = [*switches(both), *sorted(bases, key=sympy.default_sort_key)][:24]
        plain = max(2, count // 5) if self.is_edgy else count
        for region in regions(symbols, domain):
            for point in points(region, count, plain=plain, landmarks=landmarks, seed=seed):
                yield region, point
        for case in self.suspects:
            if case and not sympy.Tuple(*case).has(AppliedUndef, sympy.Sum):
                for region in regions(symbols, [*domain, *case]):
                    for point in points(region, max(2, count // 8), plain=2, seed=seed):
                        yield region, point

    def _examine(
        self, sides: list[Expr], region: Region, point: Point, chosen: dict[str, str]
    ) -> None:
        found = self.findings
        found.sampled += 1
        result, values = self._compare(sides, point)
        if result is _Result.HOLDS:
            found.agreed += 1
        elif result is _Result.FAILS:
            point, values = self._shortened(sides, region, point, values)
            found.counterexample = _evidence(point, chosen, values)
        elif result is _Result.ONE_SIDE_UNDEFINED and found.lopsided is None:
            found.lopsided = _evidence(point, chosen, values)

    def _shortened(
        self, sides: list[Expr], region: Region, point: Point, values: Any
    ) -> tuple[Point, Any]:
        """A counterexample with as many of its coordinates as possible replaced by plain ones."""
        plain = [Rational(value.numerator, value.denominator) for value in PLAIN]
        for symbol in region.free:
            for value in [] if point[symbol] in [*plain, 0] else [*plain[:4], -plain[0]]:
                free = {other: point[other] for other in region.free}
                if (moved := region.completed({**free, symbol: value})) is not None:
                    result, there = self._compare(sides, moved)
                    if result is _Result.FAILS:
                        point, values = moved, there
                        break
        return point, values

    def _compare(self, sides: list[Expr], point: Point) -> tuple[_Result, Any]:
        ladder: tuple[int, ...] = (256, 1024, 4096)
        if sympy.Tuple(*sides).has(sympy.Integral):
            ladder = (96, 256)
        elif self.findings.sampled <= 2:
            ladder = ladder[-1:]  # a difference far below the usual precision shows here
        for bits in ladder:
            with certify.precision(bits):
                try:
                    values = [self._value(side, {**point, **self.fixed}) for side in sides]
                except PrecisionError as error:
                    self.findings.obstacle = str(error)
                    continue
                except UnsupportedError as error:
                    self.findings.obstacle = str(error)
                    break
                result = self._judged(values, bits, is_last=bits == ladder[-1])
            if result is not None:
                return result, values
        return _Result.UNKNOWN, None

    def _value(self, side: Expr, point: Point) -> Any:
        try:
            try:
                return Evaluator(point)(side)
            except UnsupportedError:
                if self.fixed or not side.has(sympy.Integral, sympy.Sum):
                    raise
                # Numbers may settle a convergence that the domain as a whole leaves open.
                return Evaluator({})(closed(side.subs(point), ()))
        except NoValueError:
            return None

    def _judged(self, values: list[Any], bits: int, is_last: bool) -> _Result | None:
        left, right = values
        if left is None or right is None:
            self.findings.obstacle = "the formula has no real value there"
            return _Result.UNKNOWN if left is right else _Result.ONE_SIDE_UNDEFINED
        compare, difference = COMPARISONS[type(self.relation)], left - right
        if isinstance(difference, fmpq) or difference.is_exact() or not difference.contains(0):
            return _Result.HOLDS if compare(difference, 0) else _Result.FAILS
        scale = max(abs(arb(left)).lower(), abs(arb(right)).lower(), arb(is_last))
        self.findings.obstacle = "the sides could not be told apart"
        if compare(0, 0) and difference.rad() < scale * arb(2) ** -(bits * 2 // 3):
            return _Result.HOLDS
        return None


def _evidence(point: Point, chosen: dict[str, str], values: Any) -> Counterexample:
    printed, derived = value_texts(*values)
    coordinates = {symbol.name: number_text(point[symbol]) for symbol in ordered(set(point))}
    return Counterexample(point={**coordinates, **chosen}, printed=printed, derived=derived)
