"""The verdict on a stated limit."""

from dataclasses import replace

import sympy
from sympy import Abs, Eq, Expr, Rational, Symbol, oo

from kenzan.errors import InputError
from kenzan.prove._algebra import holds
from kenzan.prove._binding import substituted, with_plain_binders
from kenzan.prove._closed import closed
from kenzan.prove._defined import Conditions
from kenzan.prove._derivatives import differentiated
from kenzan.prove._limits import proved_limit
from kenzan.prove._relations import judge_relation, undecided
from kenzan.prove._sampling import admits
from kenzan.prove._search import Search
from kenzan.verdicts import Judgement, Verdict

# A limit that was found is also approached on balls, this near and to this tolerance.
_NEAR = Rational(1, 10**40)
_TOLERANCE = Rational(1, 10**6)
_LARGE = 50
_EXP_LOG = {sympy.exp, sympy.log}


def judge_limit(
    printed: Expr, expression: Expr, x: Symbol, to: Expr, sides: str, domain: Conditions
) -> Judgement:
    if sides not in ("+", "-", "+-") or to.has(x) or printed.has(x):
        raise InputError(f'a limit is free of {x}, and is taken from the side "+", "-" or "+-"')
    if to in (oo, -oo):
        approaches = {"-" if to == oo else "+": sympy.sign(to) / _NEAR}
    else:
        approaches = {side: to + (_NEAR if side == "+" else -_NEAR) for side in sides}
    expression = with_plain_binders(expression)
    judgements = [
        _from_one_side(printed, expression, x, to, side, near, domain)
        for side, near in approaches.items()
        if not holds((sympy.Le if side == "+" else sympy.Ge)(x, to, evaluate=False), domain)
    ]
    if not judgements:
        return undecided(f"{x} cannot approach {to} within the domain")
    order = (Verdict.REFUTED, Verdict.UNDECIDED, Verdict.CONFIRMED, Verdict.PROVED)
    return min(judgements, key=lambda judgement: order.index(judgement.verdict))


def _from_one_side(
    printed: Expr, expression: Expr, x: Symbol, to: Expr, side: str, near: Expr, domain: Conditions
) -> Judgement:
    nearby = tuple(substituted(condition, {x: near}) for condition in domain)
    if sympy.false in nearby or not (admits(x, near) if near.is_number else not x.is_integer):
        return undecided(f"{x} was not seen to approach {to} within the domain")
    others = tuple(condition for condition in domain if not condition.has(x))
    expression = closed(differentiated(expression), domain)
    limit, method = proved_limit(expression, x, to, side, others), "limit by exact rules"
    is_sure = limit is not None
    if limit is None:
        limit, method = _by_sympy(expression, x, to, side), "limit by SymPy"
        # Its algorithm is a decision procedure only for exponentials and logarithms.
        functions = {type(call) for call in expression.atoms(sympy.Function)}
        is_sure = expression.free_symbols | to.free_symbols <= {x} and functions <= _EXP_LOG
    if limit is None:
        return undecided("no rule finds this limit")
    if not _is_approached(expression, limit, x, near, nearby):
        return undecided(f"the values on balls were not seen to approach the limit found, {limit}")

    judgement = _compared(printed, limit, others)
    if judgement.verdict is not Verdict.PROVED and others != domain:
        # Without the conditions on the variable, the domain may be larger than the statement's.
        judgement = _compared(printed, limit, nearby)
        is_sure = is_sure and judgement.verdict is Verdict.REFUTED
    if not is_sure and judgement.verdict is Verdict.REFUTED:
        return undecided(f"SymPy's limit, {limit}, differs, but SymPy may have missed a case")
    if not is_sure and judgement.verdict is Verdict.PROVED:
        return replace(
            judgement, verdict=Verdict.CONFIRMED, evidence=f"{method}, approached on balls"
        )
    return replace(judgement, evidence=f"{method}; {judgement.evidence}")


def _by_sympy(expression: Expr, x: Symbol, to: Expr, side: str) -> Expr | None:
    if expression.has(sympy.Integral, sympy.Sum, sympy.Piecewise, sympy.core.function.AppliedUndef):
        return None
    try:
        limit = sympy.limit(expression, x, to, side)
    except (NotImplementedError, ValueError, TypeError, sympy.PoleError):
        return None
    is_odd = limit.has(sympy.Limit, sympy.AccumBounds, sympy.nan, sympy.zoo, oo, -oo)
    return None if is_odd and limit not in (oo, -oo) else limit


def _is_approached(
    expression: Expr, limit: Expr, x: Symbol, near: Expr, domain: Conditions
) -> bool:
    if limit in (oo, -oo):
        is_close = sympy.Ge(sympy.sign(limit) * expression, _LARGE, evaluate=False)
    else:
        error = Abs(expression - limit, evaluate=False)
        is_close = sympy.Le(error, _TOLERANCE * (1 + Abs(limit, evaluate=False)), evaluate=False)
    found = Search(is_close, domain, 6, is_edgy=False, fixed={x: near}).run()
    return bool(found.agreed) and found.counterexample is None


def _compared(printed: Expr, limit: Expr, domain: Conditions) -> Judgement:
    infinite = [side in (oo, -oo) for side in (printed, limit)]
    if not any(infinite):
        return judge_relation(Eq, printed, limit, domain)
    # An infinite value is compared through a stand-in: its sign, against 0 for a finite one.
    left, right = (sympy.sign(side if side in (oo, -oo) else 0) for side in (printed, limit))
    judgement = judge_relation(Eq, left, right, domain)
    if judgement.counterexample is None:
        return judgement
    values = replace(judgement.counterexample, printed=str(printed), derived=str(limit))
    return replace(judgement, counterexample=values)
