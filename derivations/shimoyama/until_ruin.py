"""Section 2.1: the dividends V paid until ruin under a barrier, and the best barrier."""

from sympy import (
    Eq,
    Expr,
    Function,
    Gt,
    Integral,
    Lt,
    exp,
    factor,
    log,
    oo,
    solve,
    sqrt,
    symbols,
)

from kenzan.calculus import closed_form
from kenzan.claims import AllOf, Identity, Inequality, derivation, step

from .equations import Reduction, m, reduced
from .model import (
    accumulated,
    after_claim,
    alpha,
    b,
    barrier_terms,
    c,
    delta,
    first_claim,
    lam,
    paper,
    premium,
    s_bar,
    t,
    tau,
    theta,
    time_to_barrier,
    u,
    x,
)

V = Function("V", real=True)
rho, R = symbols("rho R", positive=True)
below_barrier = [u >= 0, u <= b]


def _claim(level: Expr) -> Expr:
    return after_claim(lambda left: V(left, b), level, ruin=0)


@derivation
def reduction() -> Reduction:
    return reduced(V(u, b), first_claim(m, dividends=True), _claim)


@derivation
def roots() -> dict[Expr, Expr]:
    positive, negative = reduction().roots()
    step("Its roots are ρ and −R.", [Eq(rho, positive), Eq(R, -negative)])
    return {rho: positive, R: -negative, c: premium()}


@derivation
def dividends_until_ruin() -> Expr:
    """V in terms of ρ, R and c."""
    return step(
        "The conditions at 0 and at b fix V.", reduction().solution(exp(rho * u), exp(-R * u))
    )


def _reciprocal() -> Expr:
    """1/V(0, b). V is a function of u over one of b, so the best b is the same for every u."""
    return 1 / dividends_until_ruin().subs(u, 0)


@derivation
def stationary_barrier() -> Expr:
    slope = _reciprocal().diff(b)
    rising, falling = (slope.subs({exp(rho * b): i, exp(-R * b): 1 - i}) for i in (1, 0))
    growth = step("∂V/∂b = 0 fixes exp((ρ + R) b).", factor(-falling / rising))
    return log(growth) / (rho + R)


@derivation
def gain_from_a_barrier() -> Expr:
    """Positive if V rises with b at b = 0. It is −V″(0)/V(0), which needs neither root."""
    equations, (level, slope, curvature) = reduction(), symbols("V0:3", real=True)
    V_u = V(u, b).diff(u)
    ode = equations.ode.subs(V_u.diff(u), curvature).subs(V_u, slope).subs(V(u, b), level)
    (value,) = solve(ode.subs(slope, equations.at_zero().rhs.subs(V(0, b), level)), curvature)
    return step("A barrier above zero pays if V is concave at u = 0.", factor(-value / level))


@derivation
def dividends_at_zero_barrier() -> Expr:
    """V(0, 0): every premium is paid out, and the first claim ruins."""
    return factor(closed_form(first_claim(lambda _: 0, dividends=True).subs({u: 0, b: 0})))


def printed_roots() -> tuple[Expr, Expr]:
    radical = sqrt((lam * theta - delta) ** 2 + 4 * lam * (1 + theta) * delta)
    return (
        (-lam * theta + delta + radical) / (2 * lam * (1 + theta)) * alpha,
        (lam * theta - delta + radical) / (2 * lam * (1 + theta)) * alpha,
    )


@paper.claim("2-1", "The first-claim equation for V")
def _first_claim() -> Identity:
    wait, size = lam * exp(-(lam + delta) * t), alpha * exp(-alpha * x)
    below = Integral(size * V(u + c * t - x, b), (x, 0, u + c * t))
    at_barrier = c * s_bar(t - tau) + Integral(size * V(b - x, b), (x, 0, b))
    return Identity(
        printed=Integral(wait * below, (t, 0, tau)) + Integral(wait * at_barrier, (t, tau, oo)),
        derived=first_claim(_claim, dividends=True),
        where=barrier_terms(),
        domain=below_barrier,
    )


@paper.claim("Section 2.1", "The time to reach the barrier")
def _time_to_barrier() -> Identity:
    return Identity(printed=(b - u) / c, derived=time_to_barrier())


@paper.erratum("Section 2.1", "The accumulated value of the dividends", changes_result=False)
def _accumulated() -> Identity:
    """Our copy reads t in the exponent of an annuity whose term is t − τ. The results use t − τ."""
    return Identity(
        printed=(exp(delta * t) - 1) / delta,
        correction=(exp(delta * (t - tau)) - 1) / delta,
        derived=accumulated(t - tau),
        domain=[tau >= 0, t >= tau],
    )


@paper.erratum("2-2", "The integro-differential equation for V", changes_result=False)
def _slope() -> Identity:
    """Our copy reads V(u − x), which (1-10) defines as the optimal value, for V(u − x, b)."""

    def slope(after: Expr) -> Expr:
        claim = Integral(alpha * exp(-alpha * x) * after, (x, 0, u))
        return (lam + delta) / c * V(u, b) - lam / c * claim

    return Identity(
        printed=slope(V(u - x)),
        correction=slope(V(u - x, b)),
        derived=reduction().slope,
        domain=below_barrier,
    )


@paper.claim("Section 2.1", "The slope of V at the barrier")
def _at_barrier() -> Identity:
    return Identity(printed=1, derived=reduction().at_barrier)


@paper.claim("Section 2.1", "The roots ρ and R")
def _roots() -> Identity:
    return Identity(printed=printed_roots(), derived=(rho, R), where=roots())


@paper.claim("2-3", "V in closed form")
def _closed_form() -> AllOf:
    h = (alpha + rho) * exp(rho * u) - (alpha - R) * exp(-R * u)
    h_prime = rho * (alpha + rho) * exp(rho * b) + R * (alpha - R) * exp(-R * b)
    return AllOf(
        printed=h / h_prime,
        domain=below_barrier,
        where=roots(),
        parts={
            "the formula": Identity(printed=h / h_prime, derived=dividends_until_ruin()),
            "h′ is the derivative of h": Identity(printed=h_prime, derived=h.diff(u).subs(u, b)),
        },
    )


@paper.claim("2-4", "The optimal barrier")
def _optimal_barrier() -> AllOf:
    """The formula is negative unless αλc > (λ + δ)². The best barrier is then zero."""
    printed = log((alpha - R) * R**2 / ((alpha + rho) * rho**2)) / (rho + R)
    reciprocal = _reciprocal()
    pays = gain_from_a_barrier()
    return AllOf(
        printed=printed,
        where=roots(),
        parts={
            "V is stationary there": Identity(printed=printed, derived=stationary_barrier()),
            "it is a maximum, as 1/V is convex in b": Inequality(
                printed=Gt(reciprocal.diff(b, 2), 0, evaluate=False)
            ),
            "1/V falls at b = 0, so the barrier is positive": Inequality(
                printed=Lt(reciprocal.diff(b).subs(b, 0), 0, evaluate=False),
                needs=[alpha * lam * c > (lam + delta) ** 2],
            ),
            "the test for a positive barrier": Identity(
                printed=pays, derived=-reciprocal.diff(b).subs(b, 0)
            ),
        },
    )
