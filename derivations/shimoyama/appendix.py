"""The appendix: one step of (2-16) on the polynomial of (2-17), as the integrals I, J and K."""

from collections.abc import Callable

from sympy import (
    Expr,
    Function,
    Integral,
    Sum,
    Symbol,
    binomial,
    exp,
    factor,
    factorial,
    oo,
    symbols,
)

from kenzan.calculus import closed_form, linearised
from kenzan.claims import Identity, Induction, derivation, step

from .by_claim import abbreviations, p, q
from .equations import m as worth_after
from .equations import over_levels, over_surplus_left
from .model import b, c, claim_on, delta, first_claim, k, lam, n, paper, s, theta, u, x

j, i = symbols("j i", integer=True, nonnegative=True)
m = Symbol("m", integer=True, positive=True)
mu = Function("mu_n", real=True)
row = Function("G_n", real=True)  # G(n, ·), left unknown so that a step holds for any values
growth = 1 + delta / lam


def printed_mu(
    n: Expr, g: Callable[[Expr], Expr], first: int = 1, last: Expr | None = None
) -> Expr:
    """The polynomial part of (2-17), with g(k) for G(n, k)."""
    term = (q * (b - u)) ** (n - k) * p ** (k - 1) * g(k) / factorial(n - k)
    return (1 + theta) / growth**n * Sum(term, (k, first, n if last is None else last))


def next_row(k: Expr, g: Callable[[Expr], Expr] = row) -> Expr:
    """G(n + 1, k) as a sum over the row before."""
    return Sum(q ** (k - m) * g(m), (m, 1, k))


@derivation
def three_integrals() -> dict[str, Expr]:
    """I, J and K: one step of (2-16), applied to exp(−β (b − u)) μ(u), without that factor."""
    decay = exp(-(lam + delta) / c * (b - u))
    below, at_barrier = sorted(
        map(over_levels, first_claim(worth_after, dividends=False).args),
        key=lambda e: e.has(worth_after(b)),
    )
    weight = below.replace(lambda node: isinstance(node, Integral), lambda node: node.function)
    weight = weight.subs(worth_after(s), 1)

    def after_claim(level: Expr) -> Expr:
        integral = over_surplus_left(claim_on(decay * mu(u))(level), mu(u), level)
        return integral.xreplace({s: x})

    # The worth after a claim is a factor times an integral up to the level, so integrate by parts.
    scale, integral = after_claim(u).as_independent(Integral)
    scale, density = scale.subs(u, s), integral.function
    primitive = -closed_form(Integral(weight * scale, (s, x, oo)))
    step("Integrate by parts, with this primitive of the weight.", primitive)
    pieces = {
        "I": Integral(-primitive * density, (x, u, b)),
        "J": -primitive.subs(x, u) * integral,
        "K": primitive.subs(x, b) * integral.subs(u, b)
        + at_barrier.subs(worth_after(b), after_claim(b)),
    }
    return {
        name: step(f"{name}:", factor(linearised(piece / decay))) for name, piece in pieces.items()
    }


@derivation
def on_a_power(name: str) -> Expr:
    """One of the three integrals for μ(x) = (b − x)^j."""
    outside, integral = three_integrals()[name].as_independent(Integral)
    _, low, high = integral.limits[0]
    kernel = (outside * integral.function / mu(x)).subs(x, high - s)
    if name == "J":  # the binomial theorem for (b − u + s)^j
        moment = closed_form(Integral(kernel * s**i, (s, 0, oo)))
        value = Sum(binomial(j, i) * (b - u) ** (j - i) * factor(moment), (i, 0, j))
    else:
        value = closed_form(Integral(kernel * s**j, (s, 0, high - low)), [u <= b])
    return step(f"{name} for μ(x) = (b − x)^j.", value)


def term(name: str) -> Expr:
    """What the kth term of the μ_n of (2-17) adds to one of the three integrals."""
    scale, terms = printed_mu(n, row).as_independent(Sum)
    return scale * terms.function.subs(u, b - 1) * on_a_power(name).subs(j, n - k)


def on_the_hypothesis(name: str) -> Expr:
    return Sum(term(name), (k, 1, n))


def J_term(place: Expr, order: Expr) -> Expr:
    """What the term at `place` adds to J with `order` − 1 powers of b − u fewer than its own."""
    outside, powers = term("J").as_independent(Sum)
    return (outside * powers.function).xreplace({k: place, i: order - 1})


def _by_rows(f: Callable[[Expr, Expr], Expr]) -> Expr:
    return Sum(f(k, m), (m, 1, n - k + 1), (k, 1, n))


def by_diagonals(f: Callable[[Expr, Expr], Expr]) -> Expr:
    return Sum(f(k, m - k + 1), (k, 1, m), (m, 1, n))


def in_the_step(printed: object, derived: object, *domain: Expr) -> Identity:
    return Identity(
        printed=printed, derived=derived, where=abbreviations(), domain=[u <= b, *domain]
    )


printed_scale = (1 + theta) / growth ** (n + 1)


@paper.claim("A-1", "One step of the recursion, as three integrals")
def splitting() -> Identity:
    printed = [
        q * Integral(mu(x), (x, u, b)) / growth,
        q * Integral(exp(-(u - x) / p) * mu(x), (x, -oo, u)) / growth,
        p * Integral(exp(-(b - x) / p) * mu(x), (x, -oo, b)) / growth,
    ]
    return in_the_step(printed, list(three_integrals().values()))


@paper.claim("Appendix", "The integral I")
def integral_I() -> Identity:
    return in_the_step(printed_mu(n + 1, row, last=n), on_the_hypothesis("I"))


@paper.claim("Appendix", "The integral J, as a double sum")
def integral_J() -> Identity:
    def printed(k: Expr, m: Expr) -> Expr:
        powers = q ** (n - k + 1) * p ** (m + k - 1) * (b - u) ** (n - k - m + 1)
        return powers * row(k) / factorial(n - k - m + 1)

    return in_the_step(printed_scale * _by_rows(printed), on_the_hypothesis("J"))


@paper.claim("Appendix", "Summing a triangle by its diagonals")
def reordering() -> Induction:
    f = Function("f", real=True)
    return Induction(printed=by_diagonals(f), derived=_by_rows(f), over=n)


@paper.claim("Appendix", "The integral J, summed by diagonals")
def integral_J_by_diagonals() -> Identity:
    printed = printed_mu(n + 1, lambda k: q * next_row(k - 1), first=2)
    return in_the_step(printed, by_diagonals(J_term))


@paper.claim("Appendix", "The integral K")
def integral_K() -> Identity:
    return in_the_step(printed_scale * p ** (n + 1) * next_row(n), on_the_hypothesis("K"))
