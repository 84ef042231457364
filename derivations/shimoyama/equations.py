"""From a first-claim equation to a differential equation, its roots and its boundary conditions."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import (
    Add,
    Dummy,
    Eq,
    Expr,
    Function,
    Integral,
    Matrix,
    Symbol,
    exp,
    expand,
    factor,
    linear_eq_to_matrix,
    oo,
    solve,
)

from kenzan.calculus import closed_form, linearised, sole_root
from kenzan.claims import step

from .model import b, s, surplus, t, u, x

r = Symbol("r", real=True)
m = Function("m", real=True)  # the worth of what follows a claim, by the surplus that it meets


@dataclass(frozen=True)
class Reduction:
    """What a first-claim equation says of an unknown function of u."""

    function: Expr
    slope: Expr
    """Its first derivative, through itself and an integral over the size of the claim."""
    ode: Expr
    """Zero, with no integral left."""
    at_barrier: Expr | None
    """Its first derivative at u = b."""

    def at_zero(self) -> Eq:
        """The condition at u = 0, where any claim ruins."""
        slope = self.slope.replace(_is_from_zero_to_u, lambda _: 0)
        return Eq(self.function.diff(u).subs(u, 0), closed_form(slope).subs(u, 0))

    def solution(self, *basis: Expr) -> Expr:
        """The combination that has the right slope at b, and with two terms fits u = 0 too."""
        scales = [Dummy() for _ in basis]
        form = Add(*(scale * term for scale, term in zip(scales, basis, strict=True)))
        conditions = [] if self.at_barrier is None else [form.diff(u).subs(u, b) - self.at_barrier]
        if len(basis) > len(conditions):
            slope = self.at_zero().rhs.subs(self.function.subs(u, 0), form.subs(u, 0))
            conditions.append(form.diff(u).subs(u, 0) - slope)
        matrix, constants = linear_eq_to_matrix(conditions, scales)
        weights = matrix.adjugate() * constants
        determinant = expand(matrix.det(method="berkowitz"))
        growths = sorted(determinant.atoms(exp), key=str)
        return Matrix(basis).dot(weights) / determinant.collect(growths, factor)

    def characteristic(self) -> Expr:
        """Zero when exp(r u) solves the differential equation."""
        return expand(self.ode.subs(self.function, exp(r * u)).doit() / exp(r * u))

    def roots(self, *domain: Expr) -> tuple[Expr, Expr]:
        """The positive root of the characteristic equation, and the negative one."""
        equation = step("Try exp(r u).", Eq(self.characteristic(), 0))
        positive = sole_root(equation, r, such_that=r > 0, domain=domain)
        return positive, sole_root(equation, r, such_that=r < 0, domain=domain)


def reduced(function: Expr, argument: Expr, claim: Callable[[Expr], Expr]) -> Reduction:
    """Reduce `function` = `argument`, in which m(level) stands for `claim(level)`."""
    step("Condition on the first claim; m is the worth of what follows it.", Eq(function, argument))
    by_level = Add(*map(over_levels, Add.make_args(argument)))
    slope = _differentiated(function, by_level)
    at_barrier = None
    if argument.has(m(b)):
        there = by_level.replace(lambda node: isinstance(node, Integral), lambda _: 0).subs(u, b)
        at_barrier = factor(slope.subs(function, there).subs(u, b))
    slope = slope.subs(m(u), claim(u))
    step(
        "Integrate over the surplus, not the time, and differentiate.", Eq(function.diff(u), slope)
    )
    if at_barrier is not None:
        step("The two equations at u = b.", Eq(function.diff(u).subs(u, b), at_barrier))
    curvature = _differentiated(function.diff(u), over_surplus_left(slope, function))
    ode = expand(function.diff(u, 2) - curvature).collect(function, factor)
    step("Differentiate again, which removes the other integral.", Eq(ode, 0))
    return Reduction(function, slope, ode, at_barrier)


def over_levels(integral: Expr) -> Expr:
    """An integral over the time of the claim, as one over the surplus s that it meets."""
    if not integral.has(m(surplus)):
        return closed_form(integral)
    (time,) = solve(Eq(surplus, s), t)
    _, start, end = integral.limits[0]
    ends = (oo if each == oo else expand(surplus.subs(t, each)) for each in (start, end))
    integrand = integral.function.subs(m(surplus), m(s)).subs(t, time) * time.diff(s)
    return linearised(Integral(integrand, (s, *ends)))


def over_surplus_left(expression: Expr, function: Expr, level: Expr = u) -> Expr:
    """Integrals over the size of the claim, as ones over the surplus s that it leaves."""

    def changed(integral: Expr) -> Expr:
        if not integral.has(function.func):
            return closed_form(integral)
        _, least, most = integral.limits[0]
        integrand = integral.function.subs(x, level - s)
        return linearised(Integral(integrand, (s, level - most, level - least)))

    return expression.replace(lambda node: isinstance(node, Integral), changed)


def _differentiated(left: Expr, right: Expr) -> Expr:
    """Differentiate `left` = `right`, and use that equation to eliminate its one integral."""
    (integral,) = right.atoms(Integral)
    unknown = Dummy()
    plain = right.subs(integral, unknown)
    value = (left - plain.subs(unknown, 0)) / plain.diff(unknown)
    derivative = plain.diff(u) + plain.diff(unknown) * integral.diff(u)
    return Add(*map(factor, expand(derivative.subs(unknown, value)).args)).collect(
        [left, m(u)], factor
    )


def _is_from_zero_to_u(node: Expr) -> bool:
    return isinstance(node, Integral) and node.limits[0][1:] == (0, u)
