"""The single edits under which a failing step would be an identity."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from kenzan.prove._repairs import KINDS, Edit, edits
from kenzan.reading._calculus import RestartError
from kenzan.reading._edits import TreeTerms
from kenzan.reading._screen import Look
from kenzan.reading._tree import ZERO, Node, make, walk
from kenzan.reading._trials import REFUSALS, Trial
from kenzan.reading._unknowns import UnsupportedError

_MOST_UNSHARED = 3
_ROUGHLY = 0.02
_TERMS_FIRST = ("symbol", "factor", "sign", "exponent", "number", "bracket")


@dataclass(frozen=True)
class Mend:
    side: int
    edit: Edit[Node]
    sides: tuple[Node, ...]


def open_ended(tree: Node) -> list[Node]:
    """The integrals, limits and series of a tree."""
    infinity = Node("constant", r"\infty")
    return [n for n in walk(tree) if n.kind in ("integral", "limit") or infinity in n.args[1:]]


def mends(trial: Trial) -> Iterator[Mend]:
    """The edits under which the step agrees at the points of its screen, and at other sizes."""
    if all(map(open_ended, trial.sides)) and not trial.setting.is_formal:
        with suppress(UnsupportedError):  # far quicker than carrying out each edited integral
            yield from _mends(trial.varied(is_formal=True))
    yield from _mends(trial)


def _mends(trial: Trial) -> Iterator[Mend]:
    families = {trial.model.unknowns.applications[symbol].skeleton for symbol in trial.unshared}
    if len(families) > _MOST_UNSHARED:
        return
    lent = [rule.right for rule in trial.setting.rules]
    kinds = _TERMS_FIRST if families else KINDS
    is_slow = [not trial.setting.is_formal and bool(open_ended(side)) for side in trial.sides]
    order = [(kind, side) for kind in kinds for side in (1, 0)]
    for kind, side in sorted(order, key=lambda each: is_slow[each[1]]):
        own, other = trial.sides[side], trial.sides[1 - side]
        terms = TreeTerms(other, commutes=not trial.model.matrices, opens=bool(families))
        for edit in edits(own, make("add", other, *lent), terms, [kind]):
            sides = (trial.sides[0], edit.whole) if side else (edit.whole, trial.sides[1])
            if edit.new != ZERO and edit.whole != own and _agrees(trial, sides):
                yield Mend(side, edit, sides)


def _agrees(trial: Trial, sides: tuple[Node, ...]) -> bool:
    is_inexact = any("." in text for text in trial.model.decimals)
    try:
        pairs = trial.model.compared(*sides)
        if not trial.screen.accepts(pairs, _ROUGHLY * is_inexact):
            return False
        if all(pair == (0, 0) for pair in pairs) and ZERO not in trial.sides:
            return False
        edited = replace(trial, sides=sides)
        if edited.screen.look is not Look.AGREES:
            # Among rounded numbers, some change of a number nearly always fits.
            return (
                edited.is_rounded
                and _numbers(sides) <= _numbers(trial.sides) | trial.model.decimals
            )
        again = edited.varied(variant=trial.setting.variant ^ 1) if edited.is_sized else edited
        return again.screen.look is Look.AGREES
    except (UnsupportedError, RestartError, *REFUSALS):
        return False


def _numbers(sides: tuple[Node, ...]) -> set[str]:
    return {n.text for side in sides for n in walk(side) if n.kind == "number" and "." in n.text}
