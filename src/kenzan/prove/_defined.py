"""Where an expression has a real value.

The exact tests cancel freely, so they prove a statement only where both sides have a value. This
module finds the *gaps*: what must hold for that and does not follow from the domain. A gap is a
condition, or else a sum, integral or function that was not shown to exist.
"""

from collections.abc import Iterator, Sequence

import sympy
from sympy import Basic, Expr, Ge, Gt, Ne
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from kenzan._special import Phi
from kenzan.prove._algebra import holds, is_ordered
from kenzan.prove._forms import body_on_range, elementary, partial_derivative

Conditions = tuple[Basic, ...]

_TOTAL = (
    *(sympy.exp, sympy.sin, sympy.cos, sympy.atan, sympy.asinh, Phi),
    *(sympy.Abs, sympy.Max, sympy.Min, sympy.floor, sympy.ceiling, AppliedUndef),
)
_JUMPING = (
    sympy.Piecewise,
    sympy.sign,
    sympy.Heaviside,
    sympy.floor,
    sympy.ceiling,
    sympy.binomial,
)
_NOT_REAL = (sympy.zoo, sympy.nan, sympy.I, sympy.oo, -sympy.oo)


def gaps(expression: Basic, domain: Sequence[Basic]) -> list[Basic]:
    """What an expression needs beyond the domain, innermost first."""
    found: list[Basic] = []
    known = tuple(domain)
    for need in dict.fromkeys(_needs(expression, known, set())):
        if not (isinstance(need, Boolean) and holds(need, known)):
            found.append(need)
    return found


def ranges(
    node: sympy.Sum | sympy.Integral, domain: Conditions, *, closed: bool
) -> Iterator[tuple[Expr, Expr, Conditions]]:
    """The variable, the body and the range's conditions, for each way that the range may run."""
    variable, low, high = node.limits[-1]
    if isinstance(node, sympy.Sum) or not is_ordered(high, low, domain, strictly=True):
        yield body_on_range(node, closed=closed)
    if isinstance(node, sympy.Integral) and not is_ordered(low, high, domain):
        reverse = sympy.Integral(node.function, *node.limits[:-1], (variable, high, low))
        yield body_on_range(reverse, closed=closed)


def is_continuous(expression: Expr, variable: Expr) -> bool:
    """Whether an expression is continuous in a variable wherever it has a value."""
    parts = expression.atoms(*_JUMPING, sympy.Sum, sympy.Product)
    return not any(_jumps(part, variable) for part in parts)


def _jumps(node: Expr, variable: Expr) -> bool:
    if isinstance(node, sympy.Piecewise):
        return any(condition.has(variable) for _, condition in node.args)
    if isinstance(node, sympy.Sum | sympy.Product):
        ends = [end for limit in node.limits for end in limit[1:]]
        return node.has(variable) and any(end.has(variable) or end.is_infinite for end in ends)
    return bool(node.has(variable))


def switches(expression: Basic) -> list[Expr]:
    """The quantities at whose zeros an expression changes from one formula to another."""
    found = [relation.lhs - relation.rhs for relation in expression.atoms(sympy.Rel)]
    found += [node.args[0] for node in expression.atoms(sympy.Abs, sympy.sign, sympy.Heaviside)]
    for node in expression.atoms(sympy.Max, sympy.Min):
        found += [a - b for place, a in enumerate(node.args) for b in node.args[:place]]
    finite = {switch for switch in found if not switch.has(*_NOT_REAL)}
    return sorted(finite, key=sympy.default_sort_key)


def before_differentiating(expression: Basic) -> Basic:
    """A stand-in that has a value only where what is differentiated has one, and has no kink."""
    exists = sympy.Function("derivative")

    def stand_in(node: sympy.Derivative) -> Expr:
        kinks = [1 / switch for switch in switches(node.expr) if switch.has(*node.variables)]
        return exists(node.expr, *kinks)

    return expression.replace(
        lambda node: isinstance(node, sympy.Derivative) and partial_derivative(node) is None,
        stand_in,
    )


def _needs(node: Basic, domain: Conditions, seen: set[Basic]) -> Iterator[Basic]:
    if node in seen:
        return
    seen.add(node)
    if (rewritten := elementary(node)) is not None:
        yield from _needs(rewritten, domain, seen)
    elif (derivative := partial_derivative(node)) is not None:
        yield from _needs(sympy.Tuple(*derivative[2]), domain, seen)
    elif isinstance(node, sympy.Piecewise):
        yield from _piecewise_needs(node, domain)
    elif isinstance(node, sympy.Sum | sympy.Integral) and len(node.limits[-1]) == 3:
        yield from _accumulation_needs(node, domain)
    else:
        for argument in node.args:
            if not (isinstance(node, sympy.Rel) and argument in (sympy.oo, -sympy.oo)):
                yield from _needs(argument, domain, seen)
        yield from _own_needs(node)


def _own_needs(node: Basic) -> Iterator[Basic]:
    if isinstance(node, sympy.Pow):
        yield from _power_needs(node.base, node.exp)
    elif isinstance(node, sympy.log | sympy.gamma):
        yield Gt(node.args[0], 0, evaluate=False)
    elif isinstance(node, sympy.asin | sympy.acos):
        yield Ge(1, node.args[0] ** 2, evaluate=False)
    elif isinstance(node, sympy.zeta) and len(node.args) == 1:
        yield Ne(node.args[0], 1, evaluate=False)
    elif isinstance(node, sympy.binomial):
        n, k = node.args
        yield Ge(k, 0, evaluate=False) if k.is_integer and not n.is_nonnegative else sympy.true
        yield sympy.true if k.is_integer else node
    elif node in _NOT_REAL or (
        isinstance(node, Expr)
        and node.args
        and not isinstance(node, (sympy.Add, sympy.Mul, *_TOTAL))
    ):
        yield node


def _power_needs(base: Expr, exponent: Expr) -> Iterator[Basic]:
    def relation(kind: type, value: Expr) -> Basic:
        return kind(value, 0, evaluate=False)

    if exponent.is_integer:
        at_zero, otherwise = relation(Ge, exponent), relation(Ne, base)
    else:
        at_zero, otherwise = relation(Gt, exponent), relation(Gt, base)
    if not exponent.is_Rational:
        at_zero = at_zero if exponent.is_integer else sympy.And(at_zero, relation(Ge, base))
        yield sympy.Or(otherwise, at_zero)
    elif exponent < 0:
        yield otherwise
    elif not exponent.is_integer:
        yield relation(Ge, base)


def _piecewise_needs(node: sympy.Piecewise, domain: Conditions) -> Iterator[Basic]:
    earlier: Conditions = ()
    for value, condition in node.args:
        for part, guards in ((condition, earlier), (value, (*earlier, condition))):
            for gap in gaps(part, domain + guards):
                is_condition = isinstance(gap, Boolean)
                yield sympy.Or(*map(sympy.Not, guards), gap) if is_condition else gap
        earlier += (sympy.Not(condition),)
    yield sympy.Or(*(condition for _, condition in node.args))


def _accumulation_needs(node: sympy.Sum | sympy.Integral, domain: Conditions) -> Iterator[Basic]:
    _, low, high = node.limits[-1]
    finite = [end for end in (low, high) if end not in (sympy.oo, -sympy.oo)]
    yield from gaps(sympy.Tuple(*finite), domain)
    if isinstance(node, sympy.Sum):
        if not all(end.is_integer for end in finite):
            yield node
        if len(finite) == 2:
            yield Ge(high + 1, low, evaluate=False)
    # Convergence cannot be asked of an unknown function, so it is a standing assumption.
    if len(finite) < 2 and not node.function.has(AppliedUndef):
        yield node
    for variable, body, inside in ranges(node, domain, closed=True):
        for gap in gaps(body, domain + inside):
            yield node if gap.has(variable) else gap
