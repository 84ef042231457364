"""Sections 1.1 and 1.2: the probability of ruin, and the dividend problems of earlier work."""

from sympy import Eq, Expr, Function, Integral, exp, factor, oo

from kenzan.calculus import sole_root
from kenzan.claims import AllOf, Definition, Identity, Limit, Solution, derivation, step

from .equations import Reduction, m, r, reduced
from .model import (
    after_claim,
    alpha,
    c,
    lam,
    paper,
    premium,
    surplus,
    t,
    theta,
    u,
    waiting_density,
    x,
)

psi = Function("psi", real=True)


def _claim(level: Expr) -> Expr:
    return after_claim(psi, level, ruin=1)


def _argument() -> Expr:
    return Integral(waiting_density * m(surplus), (t, 0, oo))


def _equation() -> Expr:
    return _argument().replace(m, _claim)


@derivation
def _reduction() -> Reduction:
    return reduced(psi(u), _argument(), _claim)


@derivation
def ruin_probability() -> Expr:
    reduction = _reduction()
    rate = sole_root(reduction.characteristic().subs(c, premium()), r, such_that=r < 0)
    form = step("Only the decaying solution vanishes for a large surplus.", exp(factor(rate) * u))
    scale = factor((reduction.solution(form) / form).subs(c, premium()))
    return step("The condition at u = 0 fixes its scale.", scale * form)


@paper.claim("1-4", "The first-claim equation for the probability of ruin")
def _first_claim() -> Identity:
    wait, size = lam * exp(-lam * t), alpha * exp(-alpha * x)
    survives = Integral(wait * Integral(size * psi(u + c * t - x), (x, 0, u + c * t)), (t, 0, oo))
    is_ruined = Integral(wait * Integral(size, (x, u + c * t, oo)), (t, 0, oo))
    return Identity(printed=survives + is_ruined, derived=_equation(), domain=[u >= 0])


@paper.claim("Section 1.1", "The boundary condition at zero surplus")
def _at_zero() -> Identity:
    return Identity(printed=lam / c * psi(0) - lam / c, derived=_reduction().at_zero().rhs)


@paper.claim("1-5", "The probability of ruin in closed form")
def _closed_form() -> AllOf:
    printed = exp(-theta / (1 + theta) * alpha * u) / (1 + theta)
    return AllOf(
        printed=printed,
        domain=[u >= 0],
        where={c: premium()},
        parts={
            "the formula": Identity(printed=printed, derived=ruin_probability()),
            "it solves (1-4)": Solution(
                printed=printed, function=psi(u), derived=Eq(psi(u), _equation())
            ),
            "it vanishes at infinity": Limit(
                printed=0, derived=ruin_probability(), variable=u, to=oo
            ),
        },
    )


def _named(label: str, title: str, printed: str) -> None:
    paper.claim(label, title)(lambda: Definition(printed=printed))


_named("1-6", "The surplus after dividends", "Y_t = U_t − D_t^L")
_named("1-7", "The time of ruin with dividends", "T = inf{t | Y_t ≤ 0}")
_named("1-8", "The discounted dividends until ruin", "D^L = ∫_0^T exp(−δt) dD_t^L")
_named("1-9", "The value of a dividend strategy", "V(u; L) = E[D^L]")
_named("1-10", "The optimal dividend problem", "V(u) = sup_L V(u; L)")
_named("1-11", "Borch's constrained problem", "V(u) = sup_L {E[D^L] | E[T] ≥ T_0}")
_named(
    "1-12",
    "Hernández's Lagrangian problem",
    "V(u) = sup_L {E[D^L + Λ ∫_0^T exp(−δs) ds] − Λ K_(T_0)}",
)
