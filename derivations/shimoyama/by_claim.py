"""Section 2.3: the dividends w_n paid between two claims, and their sum over n claims."""

from sympy import (
    Eq,
    Expr,
    Function,
    Gt,
    Integral,
    Le,
    Lt,
    S,
    Sum,
    Symbol,
    exp,
    expand,
    factor,
    oo,
    symbols,
)

from kenzan.calculus import closed_form
from kenzan.claims import AllOf, Definition, Identity, Inequality, derivation, step

from .model import (
    b,
    barrier_terms,
    c,
    claim_on,
    delta,
    first_claim,
    k,
    lam,
    n,
    paper,
    s_bar,
    t,
    tau,
    theta,
    time_to_barrier,
    u,
    unit_premium,
)
from .without_ruin import dividends_without_ruin, printed_integrals, roots

beta, q, p = symbols("beta q p", positive=True)
y = Symbol("y", nonnegative=True)  # the distance b − u to the barrier

printed_abbreviations = {
    beta: (1 + delta / lam) / (1 + theta),
    q: (1 + delta / lam) / (2 + theta + delta / lam),
    p: (1 + theta) / (2 + theta + delta / lam),
}


def abbreviations() -> dict[Expr, Expr]:
    return {**printed_abbreviations, **unit_premium(), tau: time_to_barrier()}


def one_claim_later(worth: Expr) -> Expr:
    """The present value of a worth that starts from the surplus left by the first claim."""
    return first_claim(claim_on(worth), dividends=False)


@derivation
def dividend_term(index: int) -> Expr:
    """w_index, by doing the integrals."""
    if index == 1:
        integrals = first_claim(lambda _: 0, dividends=True)
    else:
        integrals = one_claim_later(dividend_term(index - 1))
    decay = exp(-(lam + delta) * time_to_barrier())
    polynomial = expand((closed_form(integrals, [u <= b]) / decay).subs(u, b - y))
    value = decay * polynomial.collect(y, factor).subs(y, b - u)
    return step(f"Integrate to get w_{index}.", value)


@paper.claim("2-13", "The terms w_k add up to W")
def _sum_of_terms() -> AllOf:
    """With T for one step of (2-16), W − (w_1 + … + w_n) is Tⁿ W, which tends to zero."""
    w, W = Function("w"), dividends_without_ruin()
    return AllOf(
        printed=Eq(Function("W")(u, b), Sum(w(k, u, b), (k, 1, oo))),
        domain=[u <= b],
        where=roots(),
        parts={
            "W = w_1 + T W": Identity(printed=W, derived=dividend_term(1) + one_claim_later(W)),
            "W is positive and bounded": Inequality(
                printed=[Gt(W, 0, evaluate=False), Le(W, W.subs(u, b), evaluate=False)]
            ),
            "T, which keeps order, shrinks a constant": Inequality(
                printed=Lt(factor(closed_form(one_claim_later(S.One))), 1, evaluate=False)
            ),
        },
    )


@paper.claim("2-14", "The dividends paid before the first claim")
def _first_term() -> Identity:
    integral = Integral(lam * exp(-(lam + delta) * t) * c * s_bar(t - tau), (t, tau, oo))
    return Identity(
        printed=(integral, (1 + theta) / (1 + delta / lam) * exp(-beta * (b - u))),
        derived=(dividend_term(1),) * 2,
        where=abbreviations() | barrier_terms(),
        domain=[u <= b],
    )


def _printed_step(w: Function) -> Expr:
    wait, below, at_barrier = printed_integrals(w)
    return Integral(wait * below, (t, 0, tau)) + Integral(wait * at_barrier, (t, tau, oo))


@paper.claim("2-15", "The dividends paid between the first two claims")
def _second_term() -> Identity:
    w_1 = Function("w_1", real=True)
    closed = (1 + theta) / (1 + delta / lam) ** 2 * exp(-beta * (b - u)) * (q * (b - u) + p)
    return Identity(
        printed=(_printed_step(w_1), closed),
        derived=(dividend_term(2),) * 2,
        where={w_1(u, b): dividend_term(1), **abbreviations()},
        domain=[u <= b],
    )


@paper.claim("Section 2.3", "The weights q and p add up to one")
def _weights() -> Identity:
    return Identity(printed=1, derived=q + p, where=printed_abbreviations)


@paper.claim("2-16", "The recursion for w_n")
def _recursion() -> Identity:
    w = Function("w_{n-1}", real=True)
    return Identity(
        printed=_printed_step(w),
        derived=one_claim_later(w(u, b)),
        where={tau: time_to_barrier()},
        domain=[u <= b],
    )


@paper.claim("2-18", "The dividends paid before the nth claim")
def _partial_sum() -> Definition:
    return Definition(printed=Eq(Function("W^{(n)}")(u, b), Sum(Function("w")(k, u, b), (k, 1, n))))
