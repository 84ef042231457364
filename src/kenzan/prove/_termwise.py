"""Finite sums of symbolic length that cancel term by term, once their ranges are lined up."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Basic, Dummy, Eq, Expr, Le, Sum

from kenzan.prove._algebra import holds, is_ordered
from kenzan.prove._binding import substituted
from kenzan.prove._defined import Conditions
from kenzan.prove._forms import body_on_range

_DEEPEST = 3
_MOST_PEELED = 8


@dataclass(frozen=True)
class _Run:
    """The sum of `term` as `index` runs from `low` to `high`."""

    term: Expr
    index: Expr
    low: Expr
    high: Expr

    def at(self, place: Expr) -> Expr:
        return substituted(self.term, {self.index: place})

    def moved(self, step: Expr) -> "_Run":
        return _Run(self.at(self.index - step), self.index, self.low + step, self.high + step)

    def whole(self) -> Expr:
        return Sum(self.term, (self.index, self.low, self.high))


def vanishes(expression: Expr, domain: Conditions, depth: int = _DEEPEST) -> bool:
    """Whether an expression was proved zero wherever it has a value."""
    if holds(Eq(expression, 0, evaluate=False), domain):
        return True
    runs, rest = _runs(expression)
    if not depth or not runs:
        return False
    return any(_cancel(lined_up, rest, domain, depth) for lined_up in _alignments(runs))


def _runs(expression: Expr) -> tuple[list[_Run], Expr]:
    """The finite sums in which an expression is linear, and what is left of it."""
    if isinstance(expression, Sum) and not expression.has(sympy.oo, -sympy.oo):
        index, term, _ = body_on_range(expression)
        return [_Run(term, index, *expression.limits[-1][1:])], sympy.S.Zero
    if isinstance(expression, sympy.Add):
        parts = [_runs(argument) for argument in expression.args]
        return [run for runs, _ in parts for run in runs], sympy.Add(*(rest for _, rest in parts))
    if isinstance(expression, sympy.Mul):
        factor, summed = expression.as_independent(Sum, as_Add=False)
        if not isinstance(summed, sympy.Mul):
            runs, rest = _runs(summed)
            return [_Run(factor * r.term, r.index, r.low, r.high) for r in runs], factor * rest
    return [], expression


def _offset(one: Expr, other: Expr) -> int | None:
    gap = sympy.expand(one - other)
    return int(gap) if gap.is_Integer and abs(gap) <= _MOST_PEELED else None


def _alignments(runs: list[_Run]) -> Iterator[list[_Run]]:
    """The sums as they stand, with their first terms together, and with their last."""
    first = runs[0]
    options = [
        runs,
        [run.moved(first.low - run.low) for run in runs],
        [run.moved(first.high - run.high) for run in runs],
    ]
    for place, option in enumerate(options):
        if option not in options[:place]:
            yield option


def _cancel(runs: list[_Run], rest: Expr, domain: Conditions, depth: int) -> bool:
    """Whether the terms cancel on the sums' common range, and their ends do with the rest."""
    first = runs[0]
    ends = [(_offset(run.low, first.low), _offset(run.high, first.high)) for run in runs]
    near = [(before, after) for before, after in ends if before is not None and after is not None]
    low = first.low + max(before for before, _ in near)
    high = first.high + min(after for _, after in near)
    if not is_ordered(low - 1, high, domain):
        return False
    index = Dummy("i", integer=True)
    terms: list[Basic] = []
    waiting = list(runs)
    while waiting:
        run = waiting.pop()
        before, after = _offset(low, run.low), _offset(run.high, high)
        if before is None or after is None or before < 0 or after < 0:
            rest += run.whole()
            continue
        terms.append(run.at(index))
        outside = [*(low - 1 - j for j in range(before)), *(high + 1 + j for j in range(after))]
        inner, left = _runs(sympy.Add(*map(run.at, outside)))
        waiting += inner
        rest += left
    inside = (Le(low, index, evaluate=False), Le(index, high, evaluate=False))
    return vanishes(sympy.Add(*terms), domain + inside, depth - 1) and vanishes(
        rest, domain, depth - 1
    )
