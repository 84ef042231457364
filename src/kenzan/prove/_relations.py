"""The verdict on one relation between two expressions. Every kind of statement ends here."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from kenzan.prove._algebra import holds, unsettled_cases
from kenzan.prove._closed import closed
from kenzan.prove._defined import Conditions, before_differentiating, gaps
from kenzan.prove._display import formula
from kenzan.prove._forms import differentiated
from kenzan.prove._search import Findings, Search
from kenzan.prove._termwise import vanishes
from kenzan.verdicts import Formula, Judgement, Verdict

_SPOT_CHECKS = 8
_SEARCH_POINTS = 160
_LARGEST_FOR_SIMPLIFY = 60  # operations

_EXACT = "exact polynomial identity"
_SIGNS = "exact sign analysis"


def judge_relation(
    kind: type,
    left: Expr,
    right: Expr,
    domain: Sequence[Basic],
    *,
    is_equation: bool = False,
    argument: Callable[[sympy.Rel, Conditions], str] | None = None,
) -> Judgement:
    """Judge `kind(left, right)`.

    Both sides must have a value at the same points of the domain. The sides of an equation that a
    solution was put into (`is_equation`) are exempt: it is judged wherever both have one.

    `argument` is a further way to prove it, which returns the name of its method, or "".
    """
    domain = tuple(closed(differentiated(condition), ()) for condition in domain)
    sides = [closed(differentiated(side), domain) for side in (left, right)]
    own = [_gaps(*pair, domain) for pair in zip((left, right), sides, strict=True)]
    needed = list(dict.fromkeys(own[0] + own[1]))
    where_defined = domain + _conditions(needed)

    relation = kind(*sides, evaluate=False)
    suspects = unsettled_cases(relation, where_defined)
    method = "" if suspects else _EXACT if kind is sympy.Eq else _SIGNS
    if (
        not method
        and kind is sympy.Eq
        and relation.has(sympy.Sum)
        and vanishes(sides[0] - sides[1], where_defined)
    ):
        method = "sums compared term by term, exactly"
    if argument is not None:
        method = argument(relation, where_defined) or method
    lopsided = _lopsided(own, needed, domain, is_equation)
    is_proved = bool(method) and lopsided is None
    found = Search(relation, domain, _SPOT_CHECKS if is_proved else _SEARCH_POINTS, suspects).run()
    if is_proved and not found.agreed and not found.counterexample:
        found = Search(relation, domain, _SEARCH_POINTS).run()

    if found.counterexample and method:
        return undecided(f"the exact test and the balls disagree, {found.counterexample}")
    if found.counterexample:
        evidence = "the values differ at a point" if kind is sympy.Eq else "it fails at a point"
        return Judgement(
            verdict=Verdict.REFUTED, evidence=evidence, counterexample=found.counterexample
        )
    if found.lopsided and not is_equation:
        return undecided(f"only one side has a value {found.lopsided}; narrow the domain")
    if not found.agreed:
        return undecided(_why_nothing(found))

    method = method or _last_resort(relation, where_defined)
    provided = _provisos(needed, relation)
    if method and lopsided is None:
        evidence = f"{method}, spot-checked at {counted(found.agreed, 'point')}"
        return Judgement(verdict=Verdict.PROVED, evidence=evidence, provided=provided)
    return replace(
        _by_sampling(relation, where_defined, found, method, lopsided), provided=provided
    )


def undecided(reason: str) -> Judgement:
    return Judgement(verdict=Verdict.UNDECIDED, evidence=reason)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _gaps(original: Expr, resolved: Expr, domain: Conditions) -> list[Basic]:
    found = gaps(resolved, domain)
    if (stand_in := before_differentiating(original)) != original:
        found += gaps(closed(differentiated(stand_in), domain), domain)
    return found


def _conditions(needs: Sequence[Basic]) -> Conditions:
    return tuple(need for need in needs if isinstance(need, Boolean))


def _lopsided(
    own: list[list[Basic]], needed: list[Basic], domain: Conditions, is_equation: bool
) -> Basic | None:
    """Something that one side needs and that the other side's having a value does not give."""
    if is_equation:
        return next((need for need in needed if not isinstance(need, Boolean)), None)
    for mine, theirs in (own, own[::-1]):
        for need in mine:
            if need not in theirs and not (
                isinstance(need, Boolean) and holds(need, domain + _conditions(theirs))
            ):
                return need
    return None


def _provisos(needed: list[Basic], relation: sympy.Rel) -> tuple[Formula, ...]:
    shown = [need if isinstance(need, Boolean) else f"{formula(need)} exists" for need in needed]
    accumulations = relation.atoms(sympy.Integral, sympy.Sum)
    if any(
        node.has(AppliedUndef) and sympy.Tuple(*node.limits).has(sympy.oo, -sympy.oo)
        for node in accumulations
    ):
        shown.append("the infinite integrals and sums of unknown functions converge")
    return tuple(text for need in shown if (text := formula(need)))


def _why_nothing(found: Findings) -> str:
    if not found.sampled:
        return "no sampled point lies in the domain"
    return f"no sampled point gave an answer: {found.obstacle}"


def _last_resort(relation: sympy.Rel, domain: Conditions) -> str:
    """The slower methods, tried only once sampling has found nothing wrong."""
    if relation.has(sympy.Sum):
        summed = [closed(side, domain, finite_sums=True) for side in relation.args]
        is_new = tuple(summed) != relation.args
        if is_new and holds(relation.func(*summed, evaluate=False), domain):
            return "telescoping sums and an exact test"
    difference = relation.lhs - relation.rhs
    risky = (sympy.Sum, sympy.Integral, sympy.Piecewise, sympy.Product, sympy.floor, sympy.ceiling)
    if (
        isinstance(relation, sympy.Eq)
        and not difference.has(*risky)
        and sympy.count_ops(difference) <= _LARGEST_FOR_SIMPLIFY
        and sympy.simplify(difference) == 0
    ):
        return "SymPy's simplify"
    return ""


def _by_sampling(
    relation: sympy.Rel, domain: Conditions, found: Findings, method: str, lopsided: Basic | None
) -> Judgement:
    if not method and holds(sympy.Not(relation), domain):
        return undecided("it is false, but by less than any precision tried could show")
    if 2 * found.agreed < found.sampled and not method:
        tally = f"{found.agreed} of {found.sampled}"
        return undecided(f"only {tally} sampled points gave an answer: {found.obstacle}")
    evidence = f"true at {counted(found.agreed, 'sampled point')}"
    if method:
        what = f"{formula(lopsided)}{'' if isinstance(lopsided, Boolean) else ' exists'}"
        evidence += f"; proved wherever {what}, which was not shown of the whole domain"
    return Judgement(verdict=Verdict.CONFIRMED, evidence=evidence)
