"""Proof of an identity by induction over an integer."""

import sympy
from sympy import Eq, Expr, Ge, Symbol

from kenzan.errors import InputError
from kenzan.prove._algebra import holds
from kenzan.prove._binding import substituted
from kenzan.prove._defined import Conditions, gaps
from kenzan.prove._relations import judge_relation
from kenzan.prove._termwise import vanishes
from kenzan.verdicts import Judgement


def judge_induction(
    printed: Expr, derived: Expr, n: Symbol, start: Expr, domain: Conditions
) -> Judgement:
    kinds = [{}, {"nonnegative": True}, {"positive": True}]
    if not any(n == Symbol(n.name, integer=True, **kind) for kind in kinds):
        raise InputError(f"induction needs {n} declared an integer, at most with a sign")
    if not start.is_integer or start.has(n):
        raise InputError(f"induction must start at an integer, not at {start}")

    def by_induction(relation: sympy.Rel, known: Conditions) -> str:
        m = sympy.Dummy("m", integer=True)

        def at(place: Expr, formula: sympy.Basic) -> sympy.Basic:
            if isinstance(formula, sympy.Rel):
                return formula.func(*(at(place, side) for side in formula.args), evaluate=False)
            return substituted(formula, {n: place})

        # The symbol's own sign is a condition like any other.
        if n.is_nonnegative:
            known = (*known, Ge(n, int(n.is_positive is True), evaluate=False))
        first = (*(at(m, condition) for condition in known), Eq(m, start))
        next_case = (*(at(m + 1, condition) for condition in known), Ge(m, start))
        error = relation.lhs - relation.rhs
        is_proved = (
            holds(at(m, relation), first)
            # The step leans on the case before, so that must lie in the domain and have a value.
            and not gaps(at(m, sympy.Tuple(*relation.args, *domain)), next_case)
            and all(holds(at(m, condition), next_case) for condition in known)
            and (
                holds(at(m + 1, relation), (*next_case, at(m, relation)))
                or vanishes(at(m + 1, error) - at(m, error), next_case)
            )
        )
        return f"induction over {n} from {start}, base and step exact" if is_proved else ""

    return judge_relation(
        Eq, printed, derived, (*domain, Ge(n, start, evaluate=False)), argument=by_induction
    )
