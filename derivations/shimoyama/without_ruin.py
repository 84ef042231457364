"""Section 2.2: the dividends W when business goes on after the surplus turns negative."""

from sympy import Eq, Expr, Function, Integral, Lt, exp, oo, symbols

from kenzan.claims import AllOf, Identity, Inequality, Limit, Solution, derivation, step

from .equations import Reduction, m, reduced
from .model import (
    alpha,
    b,
    barrier_terms,
    c,
    claim_on,
    delta,
    first_claim,
    in_unit_claims,
    lam,
    paper,
    premium,
    s_bar,
    t,
    tau,
    time_to_barrier,
    u,
    unit_premium,
    x,
)
from .ruin import ruin_probability
from .until_ruin import R, dividends_until_ruin, printed_roots, rho
from .until_ruin import roots as roots_with_ruin

W = Function("W", real=True)


def equation() -> Expr:
    """What the first-claim argument gives for W(u, b)."""
    return first_claim(claim_on(W(u, b)), dividends=True)


@derivation
def _reduction() -> Reduction:
    return reduced(W(u, b), first_claim(m, dividends=True), claim_on(W(u, b)))


@derivation
def roots() -> dict[Expr, Expr]:
    positive, negative = _reduction().roots()
    return {rho: positive, R: -negative, **unit_premium()}


@derivation
def dividends_without_ruin() -> Expr:
    """W in terms of ρ."""
    solution = _reduction().solution(exp(rho * u))
    return step("Only exp(ρu) vanishes as u → −∞. The slope at b fixes its scale.", solution)


def printed_integrals(after: Function) -> tuple[Expr, Expr, Expr]:
    """The pieces of (2-5) to (2-7), (2-15) and (2-16): the weight, and the worth after a claim."""
    return (
        lam * exp(-(lam + delta) * t),
        Integral(exp(-x) * after(u + c * t - x, b), (x, 0, oo)),
        Integral(exp(-x) * after(b - x, b), (x, 0, oo)),
    )


@paper.claim("2-5", "The first-claim equation for W")
def _first_claim() -> Identity:
    wait, below, at_barrier = printed_integrals(W)
    paid = Integral(wait * (c * s_bar(t - tau) + at_barrier), (t, tau, oo))
    printed = Integral(wait * below, (t, 0, tau)) + paid
    return Identity(printed=printed, derived=equation(), where=barrier_terms(), domain=[u <= b])


@paper.claim("Footnote 4", "The unit of money")
def _unit_of_money() -> Identity:
    """Setting α = 1 loses nothing: amounts are then in units of the mean claim."""
    V = dividends_until_ruin().subs(roots_with_ruin()).subs(c, premium())
    rescaled = [
        in_unit_claims(each).subs({u: alpha * u, b: alpha * b}) for each in (ruin_probability(), V)
    ]
    return Identity(
        printed=rescaled, derived=[ruin_probability(), alpha * V], domain=[u >= 0, u <= b]
    )


@paper.claim("2-6", "The first-claim equation at the barrier")
def _at_barrier() -> Identity:
    wait, _, at_barrier = printed_integrals(W)
    printed = Integral(wait * (c * s_bar(t) + at_barrier), (t, 0, oo))
    return Identity(printed=printed, derived=equation().subs(u, b), where=barrier_terms())


@paper.claim("2-7", "W through its value at the barrier")
def _through_barrier() -> Identity:
    wait, below, _ = printed_integrals(W)
    W_b = symbols("W_b", real=True)
    return Identity(
        printed=Integral(wait * below, (t, 0, tau)) + exp(-(lam + delta) * tau) * W_b,
        derived=equation(),
        where={tau: time_to_barrier(), W_b: equation().subs(u, b)},
        domain=[u <= b],
    )


@paper.claim("2-8", "The integro-differential equation for W")
def _slope() -> Identity:
    claim = Integral(exp(-x) * W(u - x, b), (x, 0, oo))
    return Identity(
        printed=(lam + delta) / c * W(u, b) - lam / c * claim, derived=_reduction().slope
    )


@paper.claim("2-9", "The slope of W at the barrier")
def _slope_at_barrier() -> Identity:
    return Identity(printed=1, derived=_reduction().at_barrier)


@paper.claim("2-10", "The differential equation for W")
def _ode() -> Identity:
    f = W(u, b)
    printed = f.diff(u, 2) + (1 - (lam + delta) / c) * f.diff(u) - delta / c * f
    return Identity(printed=printed, derived=_reduction().ode)


@paper.claim("2-11", "Its general solution")
def _general_solution() -> Solution:
    kappa_1, kappa_2 = symbols("kappa_1 kappa_2", real=True)
    return Solution(
        printed=kappa_1 * exp(rho * u) + kappa_2 * exp(-R * u),
        function=W(u, b),
        derived=Eq(_reduction().ode, 0),
        where=roots(),
    )


@paper.claim("2-12", "W in closed form")
def _closed_form() -> AllOf:
    printed = exp(-rho * (b - u)) / rho
    return AllOf(
        printed=printed,
        domain=[u <= b],
        where=roots(),
        parts={
            "the formula": Identity(printed=printed, derived=dividends_without_ruin()),
            "the root": Identity(printed=printed_roots()[0] / alpha, derived=rho),
            "it vanishes far below zero": Limit(
                printed=0, derived=dividends_without_ruin(), variable=u, to=-oo
            ),
        },
    )


@paper.claim("Section 2.2", "A lower barrier raises W")
def _direction() -> Inequality:
    slope = dividends_without_ruin().diff(b)
    return Inequality(printed=Lt(slope, 0, evaluate=False), where=roots(), domain=[u <= b])
