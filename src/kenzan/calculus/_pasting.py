"""Value matching and smooth pasting at the boundary of a stopping problem."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy
from sympy import Eq, Expr, Symbol

from kenzan.errors import InputError, NoSolutionError
from kenzan.prove._algebra import holds
from kenzan.prove._derivatives import differentiated
from kenzan.prove._preparation import as_sympy


class Pasting(NamedTuple):
    """The equations of the values and of the slopes of two functions that join at a point."""

    value: Eq
    slope: Eq


def smooth_pasting(one: Any, other: Any, variable: Symbol, *, at: Any) -> Pasting:
    """The conditions for two functions of `variable` to join without a kink.

    The equations are left unevaluated, with `one` on the left. They are necessary conditions only:
    a boundary that meets them need not be optimal.

    >>> x, b, c = sympy.symbols("x b c", positive=True)
    >>> smooth_pasting(c / x, 1 - x, x, at=b)
    Pasting(value=Eq(c/b, 1 - b), slope=Eq(-c/b**2, -1))
    """
    point = as_sympy(at)
    if not isinstance(variable, Symbol) or point.has(variable):
        raise InputError("pasting needs a symbol as its variable, and a point that is free of it")
    sides = [differentiated(as_sympy(side)) for side in (one, other)]
    values = [side.subs(variable, point) for side in sides]
    slopes = [side.diff(variable).subs(variable, point) for side in sides]
    return Pasting(Eq(*values, evaluate=False), Eq(*slopes, evaluate=False))


def pasted_constants(
    general: Any, constants: Sequence[Symbol], variable: Symbol, *, onto: Any, at: Any
) -> dict[Symbol, Expr]:
    """The two constants with which a general solution joins the function `onto` without a kink.

    `general` is linear in them, as for any linear equation of the second order. The result is
    divided by the Wronskian at the point, so it has no value where that is zero.

    >>> x, b, A, B = sympy.symbols("x b A B", positive=True)
    >>> pasted_constants(A * x + B / x, [A, B], x, onto=1, at=b)
    {A: 1/(2*b), B: b/2}
    """
    if len(constants) != 2 or len({each for each in constants if isinstance(each, Symbol)}) != 2:
        raise InputError("smooth pasting fixes two constants, given as distinct symbols")
    conditions = smooth_pasting(general, onto, variable, at=at)
    gaps = sympy.Matrix([condition.lhs - condition.rhs for condition in conditions])
    matrix = gaps.jacobian(list(constants))
    if matrix.has(*constants):
        raise InputError("the general solution is not linear in its constants")
    wronskian = matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0]
    if holds(Eq(wronskian, 0, evaluate=False), ()):
        raise NoSolutionError("the two solutions are not independent at the point")
    numerators = -matrix.adjugate() * gaps.subs(dict.fromkeys(constants, 0))
    return {
        constant: sympy.powsimp(sympy.factor_terms(numerator) / sympy.factor_terms(wronskian))
        for constant, numerator in zip(constants, numerators, strict=True)
    }
