"""Whether a step that fails is an error, and not an equation or the use of an unseen relation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from kenzan.prove._repairs import KINDS, Edit, edits
from kenzan.reading._calculus import RestartError
from kenzan.reading._cues import Cue
from kenzan.reading._edits import TreeTerms
from kenzan.reading._model import Rule
from kenzan.reading._rules import is_special_case, names
from kenzan.reading._screen import Look
from kenzan.reading._tree import Node, has, walk
from kenzan.reading._trials import REFUSALS, Trial
from kenzan.reading._unknowns import UnsupportedError

OPERATIONS = ("sum", "prod", "integral", "derivative", "limit", "at")
_UNKNOWN = ("call", "opaque", "expectation")
_OF_FORM = ("sign", "exponent", "number", "bracket")
_NO_COINCIDENCE = 9  # symbols and numbers in a step that one edit turns into an identity
_MOST_UNSHARED = 6


@dataclass(frozen=True)
class Mend:
    side: int
    edit: Edit[Node]
    sides: tuple[Node, ...]


def _size(sides: tuple[Node, ...]) -> int:
    def leaves(node: Node) -> int:
        return (
            1
            if node.kind in ("atom", "number", "constant", *_UNKNOWN)
            else sum(map(leaves, node.args))
        )

    return sum(map(leaves, sides))


def _has_same_terms(trial: Trial) -> bool:
    if trial.model.matrices and names(trial.sides[0]) != names(trial.sides[1]):
        return False
    left, right = ({s for pair in trial.pairs for s in pair[side].free_symbols} for side in (0, 1))
    return left == right


def is_stated_as_true(trial: Trial) -> bool:
    """Whether the text presents the step as an identity or a calculation."""
    step = trial.step
    if Cue.EQUATION in step.cues and Cue.IDENTITY not in step.cues:
        return False
    is_operation = any(has(side, *OPERATIONS) for side in trial.sides)
    return step.entry.step > 1 or is_operation or Cue.IDENTITY in step.cues


def is_arithmetic(trial: Trial) -> bool:
    """Whether it is between numbers, with any that stand for symbols recent and unrivalled."""
    if trial.screen.symbols or trial.model.matrices or trial.model.has_stand_ins:
        return False
    if trial.model.lengths:
        return False
    if trial.setting.rules:
        is_sure = all(
            r.fact.is_sole and r.fact.is_near and r.is_definition for r in trial.model.used
        )
        return is_sure and Cue.EQUATION not in trial.step.cues
    is_bare = all(side.kind == "number" for side in trial.sides) and trial.step.entry.step == 1
    return not is_bare


def is_change_of_unit(trial: Trial) -> bool:
    left, right = trial.pairs[0]
    if Cue.UNITS not in trial.step.cues or trial.screen.symbols or 0 in (left, right):
        return False
    digits = math.log10(abs(float(left / right)) or 1)
    return round(digits) != 0 and abs(digits - round(digits)) < 0.02


def is_self_contained(trial: Trial, rules: list[Rule]) -> bool:
    """Whether both sides are known functions of the same symbols, which nothing else relates."""
    model, step = trial.model, trial.step
    trees = [*trial.sides, *(rule.right for rule in model.used)]
    if step.relation != "=" or model.has_stand_ins or any(has(t, *_UNKNOWN) for t in trees):
        return False
    if any(side.kind == "atom" for side in trial.sides) or trial.setting.arrays:
        return False
    if not all(r.is_definition and r.fact.is_sole and not is_special_case(r) for r in model.used):
        return False
    if any(len(model.unknowns.applications[s].arguments) for s in trial.screen.symbols):
        return False
    present = {model.unknowns.applications[s].skeleton for s in trial.screen.symbols}
    for rule in set(rules) - model.used:
        related = names(rule.left, rule.right)
        if len(related) > 1 and related <= present:
            return False
    return trial.screen.dependence(0) == trial.screen.dependence(1)


def is_slip(trial: Trial, mend: Mend) -> bool:
    """Whether one edit making it an identity shows that an identity was meant."""
    if (
        any(side.kind in ("atom", *_UNKNOWN) for side in trial.sides)
        and not any(has(side, *OPERATIONS) for side in trial.sides)
        and (trial.step.entry.step == 1 or _size(trial.sides) < 5)
    ):
        return False
    if mend.edit.kind not in _OF_FORM and not _has_same_terms(trial):
        return False
    if mend.edit.kind == "symbol" and _is_mean_of(mend.edit.old, mend.edit.new):
        return False
    if mend.edit.kind == "factor" and _may_be_one(mend.edit):
        return False
    if any(is_special_case(rule) and not rule.fact.is_near for rule in trial.model.used):
        return False
    if is_stated_as_true(trial):
        return True
    is_supposed = Cue.EQUATION in trial.step.cues and trial.step.entry.step == 1
    return _size(trial.sides) >= _NO_COINCIDENCE and not is_supposed


def _is_mean_of(one: Node, other: Node) -> bool:
    """Within a sum, the data and their mean are often interchangeable."""
    plain, barred = sorted((one.text.partition("_")[0], other.text.partition("_")[0]), key=len)
    return barred == rf"\bar{{{plain}}}"


def _may_be_one(edit: Edit[Node]) -> bool:
    """Whether a lost factor could be a total probability, or a sum of shares such as p + q."""
    old, new = (
        set(n.args) | {n} if n.kind in ("mul", "div") else {n} for n in (edit.old, edit.new)
    )
    changed = (old ^ new) - {edit.old, edit.new}
    is_total = any(factor.kind in ("sum", "integral") for factor in changed)
    return is_total or any(f.kind == "add" and not has(f, "number", "neg") for f in changed)


def mends(trial: Trial, *, every_kind: bool) -> Iterator[Mend]:
    """The edits under which the step agrees at the points of its screen, and at other sizes."""
    left, right = ({s for pair in trial.pairs for s in pair[side].free_symbols} for side in (0, 1))
    if len(left ^ right) > _MOST_UNSHARED * (1 + 2 * bool(trial.model.lengths)):
        return
    for kind in KINDS if every_kind or _has_same_terms(trial) else _OF_FORM:
        for side in (1, 0):
            for edit in edits(trial.sides[side], trial.sides[1 - side], TreeTerms(), [kind]):
                sides = (trial.sides[0], edit.whole) if side else (edit.whole, trial.sides[1])
                if _agrees(trial, sides):
                    yield Mend(side, edit, sides)


def _agrees(trial: Trial, sides: tuple[Node, ...]) -> bool:
    try:
        pairs = trial.model.compared(*sides)
        if not trial.screen.accepts(pairs):
            return False
        if all(pair == (0, 0) for pair in pairs) and Node("number", "0") not in trial.sides:
            return False
        edited = replace(trial, sides=sides)
        again = edited.varied(variant=trial.setting.variant ^ 1) if edited.is_sized else edited
        return edited.screen.look is again.screen.look is Look.AGREES
    except (UnsupportedError, RestartError, *REFUSALS):
        return False


def may_be_complex(sides: tuple[Node, ...]) -> bool:
    """Whether i could be the imaginary unit: squared, or beside a sine or π in an exponent."""
    unit = {Node("atom", "i"), Node("atom", r"\mathrm{i}"), Node("atom", "j")}
    nodes = [node for side in sides for node in walk(side)]
    is_wave = any(node.text in ("sin", "cos", r"\pi", r"\omega") for node in nodes)
    bound = {node.args[0] for node in nodes if node.kind in ("sum", "prod")}
    return is_wave and any(unit.intersection(n.args) - bound for n in nodes if n.kind == "mul")
