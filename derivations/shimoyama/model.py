"""The model: its symbols, its assumptions, and the first-claim argument that every result uses."""

from collections.abc import Callable

from sympy import Eq, Expr, Function, Integral, Sum, Symbol, exp, oo, solve, symbols

from kenzan.calculus import closed_form
from kenzan.claims import AllOf, Definition, Identity, Paper, derivation, step

paper = Paper(
    "shimoyama",
    title="Fair policyholder dividends in the Cramér-Lundberg model",
    citation="Noriyuki Shimoyama (下山法之), 「Cramér-Lundberg モデルにおける生命保険会社の"
    "公平性をふまえた契約者配当政策」, accepted 2021.",
)

u, b = symbols("u b", real=True)  # the initial surplus, and the dividend barrier
theta, alpha, delta, c = symbols("theta alpha delta c", positive=True)
lam = Symbol("lambda", positive=True)
t, x, s, tau = symbols("t x s tau", real=True)
n, k = symbols("n k", integer=True, positive=True)
s_bar = Function("sbar", real=True)  # the accumulated value of an annuity, by its term
z = Symbol("z", positive=True)  # the variable of a generating function

# The assumptions.
waiting_density = lam * exp(-lam * t)  # of the time from one claim to the next
claim_distribution = 1 - exp(-alpha * x)
loaded = 1 + theta  # the premium, as a multiple of the expected claims
discount = exp(-delta * t)
surplus = u + c * t  # until the first claim or the barrier


def claim_density() -> Expr:
    return claim_distribution.diff(x)


def mean_wait() -> Expr:
    return closed_form(Integral(t * waiting_density, (t, 0, oo)))


def claim_moment(order: int) -> Expr:
    return closed_form(Integral(x**order * claim_density(), (x, 0, oo)))


@derivation
def premium() -> Expr:
    return step(
        "The premium c is the loaded rate of claims.", loaded * claim_moment(1) / mean_wait()
    )


@derivation
def time_to_barrier() -> Expr:
    (time,) = solve(Eq(surplus, b), t)
    return step("Without a claim, the surplus reaches the barrier at the time τ.", time)


def accumulated(time: Expr) -> Expr:
    """What a unit rate of payment has grown to after this time."""
    return closed_form(Integral(1 / discount.subs(t, s), (s, 0, time)))


def after_claim(worth: Callable[[Expr], Expr], level: Expr, ruin: Expr | int | None) -> Expr:
    """The expected worth after a claim on this level of surplus.

    `ruin` is the worth once the surplus is negative. With `None`, business goes on regardless.
    """
    outcome = claim_density() * worth(level - x)
    if ruin is None:
        return Integral(outcome, (x, 0, oo))
    ruined = ruin * Integral(claim_density(), (x, level, oo))
    return Integral(outcome, (x, 0, level)) + ruined


def first_claim(then: Callable[[Expr], Expr], *, dividends: bool, interest: bool = True) -> Expr:
    """Condition on the time of the first claim, under a barrier.

    `then` is the worth of all that follows, given the surplus that the claim meets. With
    `dividends`, the premiums paid out at the barrier until then are added.
    """
    weight = waiting_density * discount if interest else waiting_density
    reached = time_to_barrier()
    paid = surplus.diff(t) * accumulated(t - reached) if dividends else 0
    below = Integral(weight * then(surplus), (t, 0, reached))
    return below + Integral(weight * (paid + then(b)), (t, reached, oo))


def in_unit_claims(expression: Expr) -> Expr:
    """From section 2.2 on, the mean claim is the unit of money."""
    return expression.subs(alpha, 1)


def claim_on(worth: Expr, ruin: int | None = None) -> Callable[[Expr], Expr]:
    """`after_claim` in that unit, for a worth that is written in u."""
    return lambda level: in_unit_claims(after_claim(lambda left: worth.subs(u, left), level, ruin))


def unit_premium() -> dict[Expr, Expr]:
    """What c stands for in that unit."""
    return {c: in_unit_claims(premium())}


def barrier_terms() -> dict[Expr, Expr]:
    """What τ and s̄ stand for."""
    return {tau: time_to_barrier(), s_bar(t): accumulated(t)}


@paper.claim("1-1", "The probability of ruin")
def _ruin_probability() -> Definition:
    return Definition(printed="ψ(u) = 1 − Pr(min U_t > 0) = Pr(T < ∞)")


@paper.claim("1-2", "The surplus")
def _surplus() -> Definition:
    U, S = symbols("U_t S_t")
    return Definition(printed=Eq(U, u + c * t - S))


@paper.claim("1-3", "The total claims and the time of ruin")
def _time_of_ruin() -> AllOf:
    """At u = 0 this gives T = 0. The formulas that follow take ruin to mean a negative surplus."""
    S, N = symbols("S_t N_t")
    return AllOf(
        parts={
            "claims": Definition(printed=Eq(S, Sum(Function("X")(k), (k, 1, N)))),
            "ruin": Definition(printed="T = inf{t | U_t ≤ 0}"),
        }
    )


@paper.claim("Section 1.1", "Claims are exponential")
def _claim_sizes() -> Definition:
    return Definition(printed=Eq(Function("F")(x), 1 - exp(-alpha * x)))


@paper.claim("Section 1.1", "The premium rate")
def _premium() -> Identity:
    return Identity(printed=lam * (1 + theta) / alpha, derived=premium())
