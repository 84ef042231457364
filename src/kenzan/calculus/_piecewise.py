"""Functions of one variable that are given in pieces: their pieces, and where they are least."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr, Symbol, oo

from kenzan.errors import NoSolutionError
from kenzan.prove._algebra import holds, is_ordered
from kenzan.prove._preparation import as_sympy, conditions

Conditions = tuple[Basic, ...]


class Piece(NamedTuple):
    """A formula that holds strictly between two ends."""

    low: Expr
    high: Expr
    formula: Expr


class _Switch(NamedTuple):
    """A part of an expression, and what it is where `quantity` is negative and positive."""

    node: Basic
    quantity: Expr
    when_negative: Basic
    when_positive: Basic


def pieces(
    expression: Expr,
    variable: Symbol,
    domain: Sequence[Basic] = (),
    *,
    low: Any = -oo,
    high: Any = oo,
) -> list[Piece]:
    """Split the range from `low` to `high` where an expression changes formula, left to right.

    `Piecewise`, `Max`, `Min`, `Abs`, `sign` and `Heaviside` may nest. What each compares must be
    linear in the variable, and the domain must fix the order of the breaks, or `NoSolutionError`
    is raised. Nothing is said of the value at a break.

    >>> x, floor, cap = sympy.symbols("x floor cap", real=True)
    >>> collar = sympy.Max(floor, sympy.Min(x, cap))
    >>> [tuple(piece) for piece in pieces(collar, x, [floor < cap])]
    [(-oo, floor, floor), (floor, cap, x), (cap, oo, cap)]
    """
    known = conditions(domain)
    whole = Piece(as_sympy(low), as_sympy(high), as_sympy(expression))
    if not is_ordered(whole.low, whole.high, known):
        raise NoSolutionError(f"the domain does not show that {low} is at most {high}")
    merged: list[Piece] = []
    for piece in _split(whole, variable, known):
        if piece.formula.has(sympy.nan):
            raise NoSolutionError(f"no case applies between {piece.low} and {piece.high}")
        if merged and merged[-1].formula == piece.formula:
            piece = piece._replace(low=merged.pop().low)
        merged.append(piece)
    return merged


def _split(piece: Piece, variable: Symbol, known: Conditions) -> Iterator[Piece]:
    # Innermost first, so that each switch compares plain formulas.
    for node in sympy.postorder_traversal(piece.formula):
        if (switch := _switch(node, variable)) is None:
            continue
        if node.has(variable):
            sides = _sides(switch, piece, variable, known)
        elif (value := _settled(switch, variable, known)) is not None:
            sides = [(piece.low, piece.high, value)]
        else:
            continue
        for low, high, value in sides:
            formula = piece.formula.xreplace({switch.node: value})
            yield from _split(Piece(low, high, formula), variable, known)
        return
    yield piece


def _switch(node: Basic, variable: Symbol) -> _Switch | None:
    if isinstance(node, sympy.Piecewise):
        relation = next(iter(sympy.ordered(node.args[0].cond.atoms(sympy.Rel))))
        below, above = (relation.func(side, 0) for side in (-1, 1))
        return _Switch(relation, relation.lhs - relation.rhs, below, above)
    if isinstance(node, sympy.Max | sympy.Min):
        first, second, *rest = sorted(node.args, key=lambda value: not value.has(variable))
        gap = first - second if isinstance(node, sympy.Max) else second - first
        return _Switch(node, gap, node.func(second, *rest), node.func(first, *rest))
    if isinstance(node, sympy.Abs):
        return _Switch(node, node.args[0], -node.args[0], node.args[0])
    if isinstance(node, sympy.sign | sympy.Heaviside):
        return _Switch(node, node.args[0], node.func(-1), node.func(1))
    return None


def _sides(
    switch: _Switch, piece: Piece, variable: Symbol, known: Conditions
) -> list[tuple[Expr, Expr, Basic]]:
    """The one or two parts of a piece on which a switch keeps one value."""
    slope = sympy.factor(switch.quantity.diff(variable))
    if slope.has(variable):
        raise NoSolutionError(f"{switch.quantity} is not linear in {variable}")
    if slope == 0:
        if (value := _settled(switch, variable, known)) is None:
            raise NoSolutionError(f"the domain does not fix the sign of {switch.quantity}")
        return [(piece.low, piece.high, value)]
    left, right = switch.when_negative, switch.when_positive
    if not _is_positive(slope, known):
        if not _is_positive(-slope, known):
            raise NoSolutionError(f"the domain does not fix the sign of {slope}")
        left, right = right, left
    root = sympy.factor(-switch.quantity.subs(variable, 0) / slope)
    if is_ordered(root, piece.low, known):
        return [(piece.low, piece.high, right)]
    if is_ordered(piece.high, root, known):
        return [(piece.low, piece.high, left)]
    if is_ordered(piece.low, root, known) and is_ordered(root, piece.high, known):
        return [(piece.low, root, left), (root, piece.high, right)]
    raise NoSolutionError(
        f"the domain does not say whether {root} lies between {piece.low} and {piece.high}"
    )


def _settled(switch: _Switch, variable: Symbol, known: Conditions) -> Basic | None:
    """The value of a switch on the parameters alone, if the domain decides it."""
    quantity = switch.quantity.subs(variable, 0)
    if isinstance(switch.node, sympy.Rel):
        relation = switch.node.func(quantity, 0, evaluate=False)
        for answer, goal in ((sympy.true, relation), (sympy.false, relation.negated)):
            if holds(goal, known):
                return answer
    elif _is_positive(quantity, known):
        return switch.when_positive
    elif _is_positive(-quantity, known):
        return switch.when_negative
    return None


def _is_positive(quantity: Expr, known: Conditions) -> bool:
    return holds(sympy.Gt(quantity, 0, evaluate=False), known)


class _Candidate(NamedTuple):
    """A point that is a local minimum exactly under its conditions, and the value there."""

    point: Expr
    value: Expr
    conditions: Conditions


def minimiser(objective: Expr, variable: Symbol, domain: Sequence[Basic] = ()) -> Expr:
    """The real number at which a continuous function made of upward parabolas is least.

    The function need not be convex: its local minima are compared, and a tie goes to the leftmost.
    The answer is a `Piecewise` in the parameters. Any other function raises `NoSolutionError`.

    >>> x, y = sympy.symbols("x y", real=True)
    >>> minimiser((x - y) ** 2 / 2 + sympy.Abs(x), x)
    Piecewise((y + 1, y <= -1), (0, (y >= -1) & (y <= 1)), (y - 1, True))
    """
    known = conditions(domain)
    candidates = [
        candidate
        for candidate in _local_minima(pieces(objective, variable, known), variable, known)
        if _is_possible(candidate.conditions, known)
    ]
    if not candidates:
        raise NoSolutionError("the domain is empty")
    cases = []
    for place, candidate in enumerate(candidates[:-1], start=1):
        # A local minimum that was passed over has lost to a later one, so only those are rivals.
        contests = (_beats(candidate, rival, known) for rival in candidates[place:])
        cases.append((candidate.point, sympy.And(*candidate.conditions, *contests)))
    return sympy.Piecewise(*cases, (candidates[-1].point, True))


def _local_minima(parts: list[Piece], variable: Symbol, known: Conditions) -> Iterator[_Candidate]:
    """Each vertex and each kink, left to right."""
    vertices = [_vertex(part.formula, variable, known) for part in parts]
    for left, right in pairwise(parts):
        jump = (right.formula - left.formula).subs(variable, left.high)
        if not holds(sympy.Eq(jump, 0, evaluate=False), known):
            raise NoSolutionError(f"the function was not shown to be continuous at {left.high}")
    for place, ((low, high, formula), vertex) in enumerate(zip(parts, vertices, strict=True)):
        if place:
            slopes_meet = (vertices[place - 1] >= low, vertex <= low)
            yield _Candidate(low, formula.subs(variable, low), conditions(slopes_meet))
        inside = [vertex >= low] * (low != -oo) + [vertex <= high] * (high != oo)
        yield _Candidate(vertex, formula.subs(variable, vertex), conditions(inside))


def _vertex(parabola: Expr, variable: Symbol, known: Conditions) -> Expr:
    slope = parabola.diff(variable)
    curvature = sympy.factor(slope.diff(variable))
    if curvature.has(variable) or not _is_positive(curvature, known):
        raise NoSolutionError(f"{parabola} was not shown to be an upward parabola in {variable}")
    return sympy.expand(-slope.subs(variable, 0) / curvature)


def _is_possible(case: Conditions, known: Conditions) -> bool:
    return not holds(sympy.false, known + case)


def _beats(candidate: _Candidate, rival: _Candidate, known: Conditions) -> Basic:
    """The condition that the rival is no local minimum, or no better."""
    both = known + candidate.conditions + rival.conditions
    margin = rival.value - candidate.value
    if holds(sympy.Ge(margin, 0, evaluate=False), both):
        return sympy.true
    deciding = sympy.S.One
    for factor in sympy.Mul.make_args(sympy.factor(margin)):
        if not _is_positive(factor, both):
            deciding *= -1 if _is_positive(-factor, both) else factor
    return sympy.Or(*map(sympy.Not, rival.conditions), deciding >= 0)
