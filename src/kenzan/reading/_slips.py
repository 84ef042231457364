"""Whether the edit that would make a step true shows a slip, or only undoes a relation.

A step that one edit turns into an identity is a slip or the use of something that the reader has
not seen, such as E[X] = μ. Each function here knows one family of such things.
"""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from kenzan.reading._changes import (
    changed_factors,
    changes_unknowns,
    is_exchange,
    is_idle,
    is_square_for_itself,
    is_swap,
    letter,
    may_be_one,
    size_of,
)
from kenzan.reading._cues import Cue
from kenzan.reading._mends import Mend, open_ended
from kenzan.reading._premises import Rule
from kenzan.reading._rules import bearing, is_special_case, letters_of
from kenzan.reading._shapes import involves_arrays
from kenzan.reading._symbols import Symbols, is_capital
from kenzan.reading._tree import (
    NAMED,
    ONE,
    OPERATIONS,
    UNKNOWN,
    ZERO,
    Node,
    has,
    make,
    walk,
)
from kenzan.reading._trials import Trial

IDLE = "that change is all that the step does"
CHANCE = "that may be by chance"
NORMALISED = "it holds if some of its symbols sum to one, or to zero"
_MOST_DEFINITIONS = 2
_LARGEST_FOR_A_NUMBER = 5
_SMALLEST_STEP = 4
_SMALLEST_EQUATION = 6
_NO_COINCIDENCE = 9  # symbols and numbers in a step that one edit turns into an identity


def excuse(trial: Trial, mend: Mend, *, may_be_normalised: bool) -> str:
    """Why the step may be right although the edit makes it an identity, if there is a reason."""
    if trial.setting.is_formal and _ends(mend.edit.whole) != _ends(trial.sides[mend.side]):
        return "an integral was not carried out"
    if (
        reason := _by_constraint(trial, mend)
        or _by_matrices(trial, mend)
        or _as_coincidence(trial, mend)
    ):
        return reason
    if not changes_unknowns(mend) and trial.is_bridged:
        return ""
    if is_idle(mend.sides):
        return IDLE
    if may_be_normalised and mend.edit.kind in ("exponent", "bracket"):
        return NORMALISED
    if may_be_normalised and any(factor.kind == "add" for factor in changed_factors(mend)):
        return NORMALISED
    return (
        _as_equation(trial, mend)
        or _by_words(trial, mend)
        or _by_expectation(trial, mend)
        or _by_property(trial, mend)
        or _by_substitution(trial, mend)
        or _by_unit_factor(trial, mend)
    )


def _as_coincidence(trial: Trial, mend: Mend) -> str:
    """Each choice of reading, of relation and of edit is one more chance to fit by accident."""
    edit, used = mend.edit, trial.model.used
    if trial.choices.flipped and edit.kind != "bracket":
        return CHANCE
    if edit.kind not in ("symbol", "factor"):
        return CHANCE if any(_is_a_value(rule) for rule in used) else ""
    is_division = edit.new.kind == "div" and edit.new.args[0] == edit.old
    is_beside_a_number = edit.old.kind == "number" and (
        edit.old == ONE or trial.unshared or size_of(edit.new) > _LARGEST_FOR_A_NUMBER
    )
    is_bound = is_swap(mend) and not mend.side and edit.old in _bound(trial.sides[0])
    return CHANCE if used or is_division or is_beside_a_number or is_bound else ""


def _as_equation(trial: Trial, mend: Mend) -> str:
    """The shorter a step is, the likelier that an equation is one edit from an identity."""
    step, used = trial.step, trial.model.used
    is_announced = Cue.IDENTITY in step.cues
    is_calculation = any(has(side, *OPERATIONS) for side in trial.sides)
    is_first = step.entry.step == 1 and (trial.model.has_stand_ins or not is_calculation)
    if is_first and any(side.kind in NAMED for side in trial.sides):
        return "it may be a naming"
    if is_first and not is_announced and (used or mend.edit.kind in ("symbol", "factor")):
        return "it may be an equation"
    if not all(_is_naming(rule) or (rule.fact.is_near and step.entry.step > 1) for rule in used):
        return "it needs an equation that may not apply here"
    if any(rule.left in trial.sides and not rule.fact.is_near for rule in used):
        return "an earlier definition may not apply here"
    is_rivalled = not all(rule.fact.is_sole or rule.fact.is_firm for rule in used)
    if len(used) > _MOST_DEFINITIONS and is_rivalled:
        return "its symbols have had several meanings"
    if sum(map(size_of, trial.sides)) < 3:
        return "it may be a naming"
    if ZERO in trial.sides and (step.entry.step == 1 or mend.edit.kind != "sign"):
        return "it may be an equation"
    is_doubted = bool(step.cues & (Cue.EQUATION | Cue.BALANCE))
    if is_announced:
        least = 0
    elif Cue.EQUATED in step.cues or (is_first and is_doubted):
        least = _NO_COINCIDENCE
    else:
        least = _SMALLEST_EQUATION if is_first else _SMALLEST_STEP * is_doubted
    trees = (*trial.sides, *(rule.right for rule in used if rule.is_definition))
    return "it may be an equation" if sum(map(size_of, trees)) < least else ""


def _by_words(trial: Trial, mend: Mend) -> str:
    cues, kind = trial.step.cues, mend.edit.kind
    if trial.step.doubt and kind == "factor":
        return trial.step.doubt
    if "±" in trial.model.lengths and kind == "sign":
        return "its ± signs may not be meant to match"
    if Cue.ZERO_OR_ONE in cues and kind in ("exponent", "factor"):
        return "a symbol may take only the values 0 and 1"
    if Cue.APPROXIMATE in cues and kind in ("bracket", "factor"):
        return "it may be an approximation"
    return ""


def _by_constraint(trial: Trial, mend: Mend) -> str:
    """A sum that the document sets to zero takes any coefficient."""
    side = trial.sides[mend.side]
    kept = set(_terms(mend.edit.whole))
    changed = [term for term in _terms(side) if term not in kept]
    sums = [node for term in changed for node in walk(term) if node.kind == "sum"]
    if trial.step.constrained & {letter(Node("atom", name)) for name in letters_of(*sums)}:
        return "a stated constraint may make that term zero"
    return ""


def _by_matrices(trial: Trial, mend: Mend) -> str:
    edit, symbols = mend.edit, trial.step.symbols
    if edit.kind != "sign" and _shows_size(trial) and _may_be_size(trial, mend):
        return "a letter or a number may be the size of a matrix"
    if not trial.model.matrices:
        return ""
    if is_exchange(mend):
        return "the two may commute"
    if Cue.SPECIAL in trial.step.cues and edit.kind not in ("sign", "number"):
        return "its matrices may be of a special kind"
    changed = changed_factors(mend)
    if _means(edit.whole) != _means(trial.sides[mend.side]) and not _is_kept(_means, mend):
        return "an expectation of matrices is not known to be linear"
    if edit.kind not in ("exponent", "factor"):
        return ""
    is_repeated = edit.kind == "factor" and any(
        a in (b, make("transposed", b)) or b == make("transposed", a)
        for tree in (*trial.sides, edit.whole)
        for node in walk(tree)
        if node.kind == "mul"
        for a, b in pairwise(node.args)
        if (not changed or {a, b} & changed) and involves_arrays([a], symbols) and is_capital(a)
    )
    is_raised = any(n.kind == "pow" and _may_be_array(n.args[0], symbols) for n in changed)
    if is_repeated or (is_raised and edit.kind == "exponent" and not _is_kept(_powers, mend)):
        return "a matrix may be idempotent, or its own inverse"
    return ""


def _by_expectation(trial: Trial, mend: Mend) -> str:
    if any(symbol.name.startswith("∂(") for symbol in trial.unshared):
        return "a derivative may be zero"
    if _means(mend.edit.whole) == _means(trial.sides[mend.side]):
        return ""
    if mend.edit.kind == "bracket":
        return "a constant may leave an expectation"
    is_evaluated = not all(map(_means, trial.sides)) or (is_swap(mend) and not mend.side)
    return "an expectation may have been evaluated" if is_evaluated else ""


def _by_property(trial: Trial, mend: Mend) -> str:
    """As f(-x) = f(x) and Cov(X, Y) = Cov(Y, X) are properties of their functions."""
    edit = mend.edit
    if is_swap(mend) and edit.old.kind != "atom":
        return ""
    if Counter(_applications(edit.whole)) == Counter(_applications(trial.sides[mend.side])):
        return ""
    if edit.kind == "factor" and any(has(f, "call", "opaque") for f in changed_factors(mend)):
        return ""
    reason = "it may use a property of an unknown function"
    if is_idle(mend.sides, commutes=True) or is_exchange(mend):
        return reason
    if (
        edit.kind == "sign"
        and edit.old.kind != "add"
        and _is_argument(edit.old, trial.sides[mend.side])
    ):
        return reason
    if is_square_for_itself(mend):
        return "a variable may take only the values 0 and 1"
    is_alike = is_swap(mend) and is_capital(edit.old) and is_capital(edit.new)
    return reason if is_alike else ""


def _by_substitution(trial: Trial, mend: Mend) -> str:
    old, new = mend.edit.old, mend.edit.new
    if is_exchange(mend):
        return "its symbols may be interchangeable" * bool(trial.unshared)
    if not is_swap(mend):
        return ""
    reason = "the two may be equal"
    if old.kind != "atom" or new.kind != "atom":
        return reason
    if letter(old) == letter(new) and "bar" in old.text + new.text:
        return reason  # within a sum, the data and their mean are often interchangeable
    if re.search(r"\\(cdot|bullet)", old.text + new.text):
        return reason  # a total, which may have another name
    counts = [_occurrences(side, trial) for side in trial.sides]
    if all(count[old] and count[new] for count in counts):
        return ""
    is_renamed = any(counts[0][each] + counts[1][each] == 1 for each in (old, new))
    later = old if mend.side else new
    is_fresh = counts[1][later] == 1 and not counts[0][later]
    if is_fresh or (is_renamed and letter(old) == letter(new)):
        return reason
    is_plain = is_idle(mend.sides, commutes=True) or Cue.SPECIAL in trial.step.cues
    return reason if is_plain else ""


def _by_unit_factor(trial: Trial, mend: Mend) -> str:
    if mend.edit.kind != "factor":
        return ""
    changed = changed_factors(mend)
    reason = "that factor may be one"
    if any(map(may_be_one, changed)):
        return reason
    if any(n.kind == "call" and n.args[0].text == r"\delta" for n in walk(trial.sides[0])):
        return "δ may be Dirac's"
    if not trial.unshared:
        return ""
    if any(has(factor, *UNKNOWN) for factor in changed):
        return reason
    if any(right.free_symbols & trial.unshared for _, right in trial.pairs):
        return "a new symbol may be a unit"
    if not any(right.free_symbols for _, right in trial.pairs) and not trial.model.matrices:
        return "values are being put in"
    is_plain = is_idle(mend.sides, commutes=True) or Cue.SPECIAL in trial.step.cues
    return reason if is_plain else ""


def _occurrences(side: Node, trial: Trial) -> Counter[Node]:
    """The parts of a side, and of the definitions that it uses."""
    used = bearing(list(trial.model.used), (side,))
    return Counter(node for tree in (side, *(rule.right for rule in used)) for node in walk(tree))


def _is_a_value(rule: Rule) -> bool:
    """As E[X] = 10 and c = 1 are, which belong to one example."""
    return is_special_case(rule) or not has(rule.right, *NAMED)


def _bound(tree: Node) -> list[Node]:
    return [node.args[0] for node in walk(tree) if node.kind in ("sum", "prod", "integral")]


def _is_naming(rule: Rule) -> bool:
    left = rule.left
    is_mean = left.kind == "expectation" and not has(left.args[1], "add", "call", "opaque")
    return rule.is_definition or is_mean


def _may_be_array(tree: Node, symbols: Symbols) -> bool:
    atoms = (node for node in walk(tree) if node.kind == "atom")
    return involves_arrays([tree], symbols) or any(map(is_capital, atoms))


def _is_argument(part: Node, tree: Node) -> bool:
    return any(node.kind == "call" and part in node.args[1:] for node in walk(tree))


def _is_kept(select: Callable[[Node], list[Node]], mend: Mend) -> bool:
    """Whether the mended side has just the parts of this kind that the other side has."""
    left, right = (set(select(side)) for side in mend.sides)
    return left == right


def _shows_size(trial: Trial) -> bool:
    trees = (*trial.sides, *(rule.right for rule in trial.model.used))
    nodes = (node for tree in trees for node in walk(tree))
    return any(
        node.text in ("tr", "det")
        or (node.kind == "abs" and any(is_capital(n) for n in walk(node) if n.kind == "atom"))
        for node in nodes
    )


def _may_be_size(trial: Trial, mend: Mend) -> bool:
    """The model has chosen the sizes, and may have taken a matrix for a number."""
    old, new = (Counter(walk(tree)) for tree in (mend.edit.old, mend.edit.new))
    changed = (old - new) + (new - old)
    if trial.model.lengths and any(node.kind == "number" for node in changed):
        return True
    barred = (node.args[0] for side in trial.sides for node in walk(side) if node.kind == "abs")
    if not set(changed).isdisjoint(barred):
        return True  # the size of a set
    letters = {node.text for node in changed} | {symbol.name for symbol in trial.unshared}
    return not letters.isdisjoint("nmpkdvNT")


def _ends(tree: Node) -> list[tuple[Node, ...]]:
    return [node.args[1:-1] for node in open_ended(tree)]


def _means(tree: Node) -> list[Node]:
    return [node for node in walk(tree) if node.kind == "expectation"]


def _powers(tree: Node) -> list[Node]:
    return [node for node in walk(tree) if node.kind == "pow"]


def _applications(tree: Node) -> list[Node]:
    return [node for node in walk(tree) if node.kind in ("call", "opaque")]


def _terms(node: Node) -> list[Node]:
    return [t for part in node.args for t in _terms(part)] if node.kind == "add" else [node]
