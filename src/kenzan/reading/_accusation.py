"""Whether a step that fails is an error, and not an equation or the use of an unseen relation."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import sympy
from sympy import Add, Symbol

from kenzan.prove._repairs import KINDS, Edit, edits
from kenzan.reading._calculus import RestartError
from kenzan.reading._cues import Cue
from kenzan.reading._edits import TreeTerms
from kenzan.reading._model import Rule
from kenzan.reading._rules import is_special_case, names
from kenzan.reading._screen import Look, Screen
from kenzan.reading._shapes import involves_arrays
from kenzan.reading._symbols import is_capital
from kenzan.reading._tree import ZERO, Node, has, make, walk
from kenzan.reading._trials import REFUSALS, Trial
from kenzan.reading._unknowns import UnsupportedError

OPERATIONS = ("sum", "prod", "integral", "derivative", "limit", "at")
_UNKNOWN = ("call", "opaque", "expectation")
_NAMED = ("atom", *_UNKNOWN)
_SUMMING_TO = {
    1: {*"pqswx", "pi", "omega", "alpha", "theta", "lambda", "phi"},
    0: {*"cdeu", "epsilon", "alpha", "beta", "gamma", "delta", "tau"},
}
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
            if node.kind in ("atom", "number", "constant", "call", "opaque")
            else sum(map(leaves, node.args))
        )

    return sum(map(leaves, sides))


def _has_same_terms(trial: Trial) -> bool:
    if trial.model.matrices and names(trial.sides[0]) != names(trial.sides[1]):
        return False
    return not trial.unshared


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
    left = trial.sides[0]
    is_range = left.kind == "add" and [part.kind for part in left.args] == ["number", "neg"]
    is_range = (
        is_range and trial.step.entry.is_inline and trial.pairs[0][0] < 0 <= trial.pairs[0][1]
    )
    return not is_bare and not is_range


def is_change_of_unit(trial: Trial) -> bool:
    left, right = trial.pairs[0]
    if Cue.UNITS not in trial.step.cues or trial.screen.symbols or 0 in (left, right):
        return False
    digits = math.log10(abs(float(left / right)) or 1)
    return round(digits) != 0 and abs(digits - round(digits)) < 0.02


def is_self_contained(trial: Trial, rules: list[Rule]) -> bool:
    """Whether both sides are known functions of the same terms, which nothing else relates."""
    model, step = trial.model, trial.step
    if (
        step.relation != "="
        or model.has_stand_ins
        or trial.setting.arrays
        or Cue.BALANCE in step.cues
    ):
        return False
    trees = [*trial.sides, *(rule.right for rule in model.used)]
    if any(side.kind in _NAMED for side in trial.sides) or any(has(t, *_UNKNOWN) for t in trees):
        return False
    if not all(r.is_definition and r.fact.is_sole and not is_special_case(r) for r in model.used):
        return False
    terms = [model.unknowns.applications[symbol] for symbol in trial.screen.symbols]
    if any(argument.free_symbols for term in terms for argument in term.arguments) and len(
        {term.skeleton for term in terms}
    ) < len(terms):  # as x_t and x_{t-1}: a recursion
        return False
    present = names(*trees)
    for rule in set(rules) - model.used:
        related = names(rule.left, rule.right)
        if len(related) > 1 and related <= present and (not rule.is_definition or len(rules) > 4):
            return False
    return trial.screen.dependence(0) == trial.screen.dependence(1)


def holds_if_normalised(trial: Trial) -> bool:
    """Whether it holds for shares that sum to one, or for deviations that sum to zero."""
    families: dict[str, list[Symbol]] = defaultdict(list)
    symbols = sorted(trial.screen.symbols, key=str)
    for symbol in symbols:
        families[trial.model.unknowns.applications[symbol].skeleton].append(symbol)
    changes = [
        {first: total - Add(*others)}
        for skeleton, (first, *others) in families.items()
        for total in (1, 0)
        if others and _letter(Node("atom", skeleton)) in _SUMMING_TO[total]
    ]
    pairs = combinations(symbols, 2) if len(symbols) <= _MOST_UNSHARED else ()
    changes += [{one: 1 - other} for one, other in pairs]
    return any(
        trial.screen.accepts([(a.xreplace(change), b.xreplace(change)) for a, b in trial.pairs])
        for change in changes
        if len(symbols) > 2 or trial.unshared or len(families) == 1 or {"p", "q"} == set(families)
    )


def open_ended(tree: Node) -> list[Node]:
    """The integrals, limits and series of a tree."""
    infinity = Node("constant", r"\infty")
    return [n for n in walk(tree) if n.kind in ("integral", "limit") or infinity in n.args[1:]]


def is_slip(trial: Trial, mend: Mend) -> bool:
    """Whether one edit making it an identity shows that an identity was meant."""
    step, size, edit = trial.step, _size(trial.sides), mend.edit
    is_named = any(side.kind in _NAMED for side in trial.sides)
    if (
        is_named
        and not any(has(side, *OPERATIONS) for side in trial.sides)
        and (step.entry.step == 1 or size < 5)
    ):
        return False
    if any(is_special_case(rule) and not rule.fact.is_near for rule in trial.model.used):
        return False
    if trial.setting.is_formal and open_ended(edit.whole) != open_ended(trial.sides[mend.side]):
        return False  # an integral that was not carried out may not be changed by the edit
    if edit.new == ZERO:
        return False  # anything times zero is zero
    if _may_be_a_relation(trial, mend):
        return False
    if is_stated_as_true(trial) and (Cue.BALANCE not in step.cues or size > 5):
        return True
    is_supposed = Cue.EQUATION in step.cues and step.entry.step == 1
    return size >= _NO_COINCIDENCE and not is_supposed


def _may_be_a_relation(trial: Trial, mend: Mend) -> bool:
    """Whether the edit only undoes the use of a relation that is natural to have."""
    edit = mend.edit
    changed = _factors(edit.old) ^ _factors(edit.new)
    if trial.model.matrices and edit.kind == "symbol" and edit.old.kind not in _NAMED:
        return True  # the two may commute
    if trial.model.matrices and edit.kind != "sign" and _shows_size(trial):
        return True  # a letter may be the size of a matrix, which the model has chosen
    if trial.model.matrices and _means(edit.whole) != _means(trial.sides[mend.side]):
        return True  # here an expectation is not even known to be linear
    if trial.model.matrices and edit.kind in ("exponent", "factor"):
        # The matrix may be idempotent, or its own inverse.
        is_repeated = any(
            a in (b, make("transposed", b)) or b == make("transposed", a)
            for tree in (*trial.sides, edit.whole)
            for node in walk(tree)
            if node.kind == "mul"
            for a, b in pairwise(node.args)
            if edit.kind == "factor"
            and (not changed or {a, b} & changed)
            and involves_arrays([a], trial.step.symbols)
            and is_capital(a)
        )
        if is_repeated or any(
            involves_arrays([n], trial.step.symbols) and n.kind == "pow" for n in changed
        ):
            return True
    if _means(edit.whole) != _means(trial.sides[mend.side]) and not all(map(_means, trial.sides)):
        return True
    if edit.kind in ("exponent", "bracket") and _means(edit.whole) != _means(
        trial.sides[mend.side]
    ):
        return True  # E[X^2] = E[X] for an indicator, and a constant may leave an expectation
    if any(symbol.name.startswith("∂(") for symbol in trial.unshared):
        return True  # a derivative that may be zero
    if edit.kind in _OF_FORM:
        return False
    if edit.kind == "factor" and any(map(_may_be_one, changed)):
        return True
    is_swap = edit.kind == "symbol" and edit.old.kind in _NAMED
    if (
        is_swap
        and _letter(edit.old) == _letter(edit.new)
        and "bar" in edit.old.text + edit.new.text
    ):
        return True  # within a sum, the data and their mean are often interchangeable
    if _has_same_terms(trial):
        return False
    # One side has a symbol to itself. That is how a substitution looks, unless the step is long.
    if _size(trial.sides) < _NO_COINCIDENCE or Cue.EQUATION in trial.step.cues:
        return True
    if not is_swap:
        return edit.kind == "symbol" or any(has(factor, *_UNKNOWN) for factor in changed)
    is_plain = edit.old.kind == edit.new.kind == "atom" and _letter(edit.old) != _letter(edit.new)
    return not (is_plain and edit.old in walk(trial.sides[1 - mend.side]))


def _shows_size(trial: Trial) -> bool:
    trees = (*trial.sides, *(rule.right for rule in trial.model.used))
    nodes = (node for tree in trees for node in walk(tree))
    return any(node.kind == "abs" or node.text in ("tr", "det") for node in nodes)


def _means(tree: Node) -> list[Node]:
    return [node for node in walk(tree) if node.kind == "expectation"]


def _letter(node: Node) -> str:
    return re.sub(r"\\(math\w+|hat|tilde|bar|vec|dot|var)|[{}\\]|[_^'].*", "", node.text).lower()


def _factors(node: Node) -> set[Node]:
    return set().union(*map(_factors, node.args)) if node.kind in ("mul", "div") else {node}


def _may_be_one(factor: Node) -> bool:
    """As a total probability is, or a sum of shares such as p + q."""
    is_shares = factor.kind == "add" and not has(factor, "number", "neg")
    return is_shares or factor.kind in ("sum", "integral")


def mends(trial: Trial, *, every_kind: bool) -> Iterator[Mend]:
    """The edits under which the step agrees at the points of its screen, and at other sizes."""
    families = {trial.model.unknowns.applications[symbol].skeleton for symbol in trial.unshared}
    if len(families) > 3:
        return
    is_long = _size(trial.sides) >= _NO_COINCIDENCE and len(families) <= 1
    for kind in KINDS if every_kind or is_long or not families else _OF_FORM:
        for side in (1, 0):
            own, other = trial.sides[side], trial.sides[1 - side]
            terms = TreeTerms(settled=other, commutes=not trial.model.matrices)
            for edit in edits(own, other, terms, [kind]):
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
    """Whether i could be the imaginary unit: a factor beside a sine, π, ω or a modulus."""
    unit = {Node("atom", "i"), Node("atom", r"\mathrm{i}"), Node("atom", "j")}
    nodes = [node for side in sides for node in walk(side)]
    marks = ("sin", "cos", r"\pi", r"\omega")
    is_wave = any(node.text.startswith(marks) or node.kind == "abs" for node in nodes)
    bound = {node.args[0] for node in nodes if node.kind in ("sum", "prod")}
    return is_wave and any(unit.intersection(n.args) - bound for n in nodes if n.kind == "mul")


def holds_with_units(trial: Trial) -> bool:
    units = {symbol: sympy.I for symbol in trial.screen.symbols if symbol.name in ("i", "j")}
    units |= {s: sympy.S.One for s in trial.screen.symbols if s.name.partition("_")[0] == "I"}
    gap = (trial.pairs[0][0] - trial.pairs[0][1]).xreplace(units)
    if not units or gap.has(sympy.Integral, sympy.Sum, sympy.Piecewise):
        return False
    point = {s: sympy.Rational(3 + place, 7) for place, s in enumerate(gap.free_symbols)}
    try:
        return abs(complex(gap.xreplace(point).evalf(20))) < 1e-12
    except REFUSALS:
        return False


def holds_unconditionally(trial: Trial) -> bool:
    """Whether it only fails because of conditions from far back in the document."""
    if not trial.model.stated or all(each.is_near for each in trial.step.conditions):
        return False
    return Screen(trial.pairs, trial.assumed).look in (Look.AGREES, Look.VARIES)
