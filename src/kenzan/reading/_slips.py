"""Whether the edit that would make a step true shows a slip, or only undoes a relation.

A step that one edit turns into an identity is a slip or the use of something that the reader has
not seen, such as E[X] = μ. Each function here knows one family of such things.
"""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from kenzan.reading._cues import Cue
from kenzan.reading._mends import Mend, open_ended
from kenzan.reading._premises import Rule
from kenzan.reading._rules import bearing, is_special_case, letters_of
from kenzan.reading._shapes import involves_arrays
from kenzan.reading._symbols import is_capital
from kenzan.reading._tree import (
    NAMED,
    ONE,
    OPERATIONS,
    UNKNOWN,
    ZERO,
    Node,
    has,
    joined,
    make,
    walk,
)
from kenzan.reading._trials import Trial

IDLE = "that change is all that the step does"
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
    if reason := _by_constraint(trial, mend) or _by_matrices(trial, mend):
        return reason
    if reason := _as_coincidence(trial, mend):
        return reason
    if not _changes_unknowns(mend) and trial.is_bridged:
        return ""
    if _is_idle(mend.sides):
        return IDLE
    if may_be_normalised and mend.edit.kind in ("exponent", "bracket"):
        return NORMALISED
    if may_be_normalised and any(factor.kind == "add" for factor in _changed_factors(mend)):
        return NORMALISED
    return (
        _as_equation(trial, mend)
        or _by_words(trial, mend)
        or _by_expectation(trial, mend)
        or _by_property(trial, mend)
        or _by_substitution(trial, mend)
        or _by_unit_factor(trial, mend)
    )


def letter(node: Node) -> str:
    """A symbol without its font, accent, scripts and case."""
    return re.sub(r"\\(math\w+|hat|tilde|bar|vec|dot|var)|[{}\\]|[_^'].*", "", node.text).lower()


def _as_coincidence(trial: Trial, mend: Mend) -> str:
    """Symbols and factors can be changed in so many ways that one may fit by chance."""
    edit, used = mend.edit, trial.model.used
    reason = "that may be by chance"
    if trial.choices.is_remote and edit.kind != "bracket":
        return reason
    if edit.kind not in ("symbol", "factor"):
        return ""
    if edit.old == ONE:
        return "a symbol may have the value one"
    if edit.new.kind == "div" and edit.new.args[0] == edit.old:
        return reason
    if edit.old.kind == "number" and _size(edit.new) > _LARGEST_FOR_A_NUMBER:
        return reason
    if trial.choices.flipped or not all(map(_is_naming, used)):
        return reason
    if len(used) == 1 and _is_swap(mend) and all(rule.fact.is_sole for rule in used):
        return ""
    is_sure = len(used) <= _MOST_DEFINITIONS and all(rule.fact.is_near for rule in used)
    return "" if is_sure else reason


def _changes_unknowns(mend: Mend) -> bool:
    if _is_swap(mend):
        return {mend.edit.old.kind, mend.edit.new.kind} != {"atom"}
    factors = _changed_factors(mend) if mend.edit.kind == "factor" else ()
    return any(_may_be_one(factor) or has(factor, *UNKNOWN) for factor in factors)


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
    if any(is_special_case(rule) and not rule.fact.is_near for rule in used):
        return "an earlier special case may not apply here"
    if any(rule.left in trial.sides and not rule.fact.is_near for rule in used):
        return "an earlier definition may not apply here"
    if len(used) > 1 and not all(rule.fact.is_sole or rule.fact.is_firm for rule in used):
        return "its symbols have had several meanings"
    if sum(map(_size, trial.sides)) < 3:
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
    return "it may be an equation" if sum(map(_size, trees)) < least else ""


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
    if _is_exchange(mend):
        return "the two may commute"
    if Cue.SPECIAL in trial.step.cues and edit.kind not in ("sign", "number"):
        return "its matrices may be of a special kind"
    changed = _changed_factors(mend)
    if _means(edit.whole) != _means(trial.sides[mend.side]) and not _is_kept(_means, mend):
        return "an expectation of matrices is not known to be linear"
    if edit.kind not in ("exponent", "factor"):
        return ""
    if edit.kind == "factor" and trial.model.used and involves_arrays(changed, symbols):
        return "that matrix may leave the rest unchanged"
    is_repeated = edit.kind == "factor" and any(
        a in (b, make("transposed", b)) or b == make("transposed", a)
        for tree in (*trial.sides, edit.whole)
        for node in walk(tree)
        if node.kind == "mul"
        for a, b in pairwise(node.args)
        if (not changed or {a, b} & changed) and involves_arrays([a], symbols) and is_capital(a)
    )
    is_raised = any(n.kind == "pow" and involves_arrays([n], symbols) for n in changed)
    if is_repeated or (is_raised and edit.kind == "exponent" and not _is_kept(_inverses, mend)):
        return "a matrix may be idempotent, or its own inverse"
    return ""


def _by_expectation(trial: Trial, mend: Mend) -> str:
    if any(symbol.name.startswith("∂(") for symbol in trial.unshared):
        return "a derivative may be zero"
    if _means(mend.edit.whole) == _means(trial.sides[mend.side]):
        return ""
    return "" if all(map(_means, trial.sides)) else "an expectation may have been evaluated"


def _by_property(trial: Trial, mend: Mend) -> str:
    """As f(-x) = f(x) and Cov(X, Y) = Cov(Y, X) are properties of their functions."""
    edit = mend.edit
    if _is_swap(mend) and edit.old.kind != "atom":
        return ""
    if Counter(_applications(edit.whole)) == Counter(_applications(trial.sides[mend.side])):
        return ""
    if edit.kind == "factor" and any(has(f, "call", "opaque") for f in _changed_factors(mend)):
        return ""
    reason = "it may use a property of an unknown function"
    if _is_idle(mend.sides, commutes=True) or _is_exchange(mend):
        return reason
    if (
        edit.kind == "sign"
        and edit.old.kind != "add"
        and _is_argument(edit.old, trial.sides[mend.side])
    ):
        return reason
    if _is_square_for_itself(mend):
        return "a variable may take only the values 0 and 1"
    is_alike = _is_swap(mend) and is_capital(edit.old) and is_capital(edit.new)
    return reason if is_alike else ""


def _by_substitution(trial: Trial, mend: Mend) -> str:
    old, new = mend.edit.old, mend.edit.new
    if _is_exchange(mend):
        return "its symbols may be interchangeable" * bool(trial.unshared)
    if not _is_swap(mend):
        return ""
    reason = "the two may be equal"
    if old.kind != "atom" or new.kind != "atom":
        return reason
    if letter(old) == letter(new) and "bar" in old.text + new.text:
        return reason  # within a sum, the data and their mean are often interchangeable
    counts = [_occurrences(side, trial) for side in trial.sides]
    if all(count[old] and count[new] for count in counts):
        return ""
    is_renamed = any(counts[0][each] + counts[1][each] == 1 for each in (old, new))
    is_fresh = counts[mend.side][old] == 1 and not counts[1 - mend.side][old] and mend.side
    is_fresh = is_fresh or (not mend.side and counts[1][new] == 1 and not counts[0][new])
    if is_fresh or (is_renamed and letter(old) == letter(new)):
        return reason
    is_plain = _is_idle(mend.sides, commutes=True) or Cue.SPECIAL in trial.step.cues
    return reason if is_plain else ""


def _by_unit_factor(trial: Trial, mend: Mend) -> str:
    if mend.edit.kind != "factor":
        return ""
    changed = _changed_factors(mend)
    reason = "that factor may be one"
    if any(map(_may_be_one, changed)):
        return reason
    if any(
        node.args[0].text == r"\delta"
        for node in _applications(trial.sides[0])
        if node.kind == "call"
    ):
        return "δ may be Dirac's"
    if not trial.unshared:
        return ""
    if any(has(factor, *UNKNOWN) for factor in changed):
        return reason
    if not any(right.free_symbols for _, right in trial.pairs) and not trial.model.matrices:
        return "values are being put in"
    is_plain = _is_idle(mend.sides, commutes=True) or Cue.SPECIAL in trial.step.cues
    return reason if is_plain else ""


def _is_idle(sides: tuple[Node, ...], *, commutes: bool = False) -> bool:
    """Whether the mended step would say nothing, so that the edit is all that the step does."""
    left, right = (_sorted(side, commutes) for side in sides)
    return left == right


def _sorted(node: Node, commutes: bool) -> Node:
    parts = [_sorted(part, commutes) for part in node.args]
    if node.kind in ("add", "mul"):
        neutral = ZERO if node.kind == "add" else ONE
        parts = [p for part in parts for p in (part.args if part.kind == node.kind else (part,))]
        parts = [part for part in parts if part != neutral] or [neutral]
        return joined(node.kind, sorted(parts) if commutes else parts)
    return node.with_args(*parts)


def _occurrences(side: Node, trial: Trial) -> Counter[Node]:
    """The parts of a side, and of the definitions that it uses."""
    used = bearing(list(trial.model.used), (side,))
    return Counter(node for tree in (side, *(rule.right for rule in used)) for node in walk(tree))


def _size(node: Node) -> int:
    is_leaf = node.kind in ("atom", "number", "constant", "call", "opaque")
    return 1 if is_leaf else sum(map(_size, node.args))


def _is_swap(mend: Mend) -> bool:
    return mend.edit.kind == "symbol" and not _is_exchange(mend)


def _is_exchange(mend: Mend) -> bool:
    """Whether two symbols change places throughout a side."""
    old, new = mend.edit.old, mend.edit.new
    is_within = old.kind != "atom" and old[:2] == new[:2] and new == mend.edit.whole
    return mend.edit.kind == "symbol" and (old.kind not in NAMED or is_within)


def _is_naming(rule: Rule) -> bool:
    left = rule.left
    is_mean = left.kind == "expectation" and not has(left.args[1], "add", "call", "opaque")
    return rule.is_definition or is_mean


def _is_square_for_itself(mend: Mend) -> bool:
    one, other = sorted((mend.edit.old, mend.edit.new), key=_size)
    squares = (make("mul", one, one), make("pow", one, Node("number", "2")))
    return one.kind == "atom" and is_capital(one) and other in squares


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
    if mend.edit.kind == "number" and trial.model.lengths:
        return True
    letters = {node.text for node in changed} | {symbol.name for symbol in trial.unshared}
    return not letters.isdisjoint("nmpkdvNT")


def _ends(tree: Node) -> list[tuple[Node, ...]]:
    return [node.args[1:-1] for node in open_ended(tree)]


def _means(tree: Node) -> list[Node]:
    return [node for node in walk(tree) if node.kind == "expectation"]


def _inverses(tree: Node) -> list[Node]:
    return [node for node in walk(tree) if node.kind == "pow"]


def _applications(tree: Node) -> list[Node]:
    return [node for node in walk(tree) if node.kind in ("call", "opaque")]


def _terms(node: Node) -> list[Node]:
    return [t for part in node.args for t in _terms(part)] if node.kind == "add" else [node]


def _changed_factors(mend: Mend) -> set[Node]:
    old, new = Counter(_factors(mend.edit.old)), Counter(_factors(mend.edit.new))
    return set((old - new) + (new - old))


def _factors(node: Node) -> list[Node]:
    is_product = node.kind in ("mul", "div")
    return [factor for part in node.args for factor in _factors(part)] if is_product else [node]


def _may_be_one(factor: Node) -> bool:
    """As a total probability is, or a sum of shares such as p + q."""
    is_shares = factor.kind == "add" and not has(factor, "number", "neg")
    return is_shares or factor.kind in ("sum", "integral")
