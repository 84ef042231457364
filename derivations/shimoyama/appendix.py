"""(2-17) and its proof in the appendix: w_n in closed form, by induction over n."""

from collections.abc import Callable

from sympy import (
    Eq,
    Expr,
    Function,
    Integral,
    Min,
    S,
    Sum,
    Symbol,
    binomial,
    catalan,
    exp,
    expand,
    factor,
    factorial,
    gammasimp,
    oo,
    symbols,
)

from kenzan.calculus import closed_form, linearised
from kenzan.claims import AllOf, Identity, Induction, derivation, step

from .by_claim import abbreviations, beta, claim_on, dividend_term, p, q
from .equations import m as worth_after
from .equations import over_levels, over_surplus_left
from .model import b, c, delta, first_claim, k, lam, n, paper, s, theta, u, x

l, j, i = symbols("l j i", integer=True, nonnegative=True)
m = Symbol("m", integer=True, positive=True)
G, mu = Function("G", real=True), Function("mu_n", real=True)
row = Function("G_n", real=True)  # G(n, ·), left unknown so that a step holds for any values
growth = 1 + delta / lam


def coefficient(n: Expr, l: Expr) -> Expr:
    """C(n, l) as printed."""
    return (n - l - 1) * factorial(n + l - 2) / (factorial(l) * factorial(n - 1))


def printed_G(n: Expr, k: Expr) -> Expr:
    return Sum(coefficient(n, l) * q**l, (l, 0, k - 1))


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


def on_the_hypothesis(name: str) -> Expr:
    """One of the three integrals for the μ_n of (2-17), term by term."""
    scale, terms = printed_mu(n, row).as_independent(Sum)
    weight = terms.function.subs(u, b - 1)
    return scale * Sum(weight * on_a_power(name).subs(j, n - k), *terms.limits)


def _printed_pieces() -> dict[str, Expr]:
    return {
        "I": q * Integral(mu(x), (x, u, b)) / growth,
        "J": q * Integral(exp(-(u - x) / p) * mu(x), (x, -oo, u)) / growth,
        "K": p * Integral(exp(-(b - x) / p) * mu(x), (x, -oo, b)) / growth,
    }


def _J_term(k: Expr, m: Expr) -> Expr:
    powers = q ** (n - k + 1) * p ** (m + k - 1) * (b - u) ** (n - k - m + 1)
    return powers * row(k) / factorial(n - k - m + 1)


def _by_rows(f: Callable[[Expr, Expr], Expr]) -> Expr:
    return Sum(f(k, m), (m, 1, n - k + 1), (k, 1, n))


def _by_diagonals(f: Callable[[Expr, Expr], Expr]) -> Expr:
    return Sum(f(k, m - k + 1), (k, 1, m), (m, 1, n))


scale = (1 + theta) / growth ** (n + 1)
printed_I = printed_mu(n + 1, row, last=n)
printed_J = printed_mu(n + 1, lambda k: q * next_row(k - 1), first=2)
printed_K = scale * p ** (n + 1) * next_row(n)


def _step(**statement: Expr) -> Identity:
    return Identity(**statement, where=abbreviations(), domain=[u <= b])


@paper.claim("A-1", "One step of the recursion, as three integrals")
def splitting() -> Identity:
    return _step(printed=list(_printed_pieces().values()), derived=list(three_integrals().values()))


@paper.claim("Appendix", "The integral I")
def integral_I() -> Identity:
    return _step(printed=printed_I, derived=on_the_hypothesis("I"))


@paper.claim("Appendix", "The integral J, as a double sum")
def integral_J() -> Identity:
    return _step(printed=scale * _by_rows(_J_term), derived=on_the_hypothesis("J"))


@paper.claim("Appendix", "Summing a triangle by its diagonals")
def reordering() -> Induction:
    f = Function("f", real=True)
    return Induction(printed=_by_diagonals(f), derived=_by_rows(f), over=n)


@paper.claim("Appendix", "The integral J, summed by diagonals")
def integral_J_by_diagonals() -> Identity:
    return _step(printed=printed_J, derived=scale * _by_diagonals(_J_term))


@paper.claim("Appendix", "The integral K")
def integral_K() -> Identity:
    return _step(printed=printed_K, derived=on_the_hypothesis("K"))


@paper.claim("Appendix", "The recurrence of G in k")
def recurrence_in_k() -> Induction:
    return Induction(
        printed=q * G(n + 1, k - 1) + G(n, k),
        derived=G(n + 1, k),
        over=k,
        where={G(n, k): printed_G(n, k)},
        needs=[n >= 2],
    )


@paper.claim("Appendix", "G(n + 1, k) as a sum over the row before")
def recurrence_as_a_sum() -> AllOf:
    """Both sides start alike and obey one recurrence in k, so they are equal."""
    return AllOf(
        printed=Eq(G(n + 1, k), next_row(k, lambda m: G(n, m))),
        parts={
            "G obeys it": recurrence_in_k(),
            "the sum obeys it": Identity(printed=next_row(k), derived=q * next_row(k - 1) + row(k)),
            "both start from zero": Identity(
                printed=next_row(S.Zero), derived=printed_G(n + 1, S.Zero)
            ),
        },
    )


@paper.claim("Appendix", "I, J and K add up to μ_(n+1)")
def assembly() -> AllOf:
    """The last term also needs G(n + 1, n + 1) = G(n + 1, n), which the paper does not mention."""
    printed = printed_mu(n + 1, lambda k: next_row(Min(k, n)))
    return AllOf(
        parts={
            "the sum": _step(printed=printed, derived=printed_I + printed_J + printed_K),
            "the last term": Identity(printed=printed_G(n + 1, n + 1), derived=printed_G(n + 1, n)),
        },
    )


@paper.claim("2-17", "w_n in closed form, for every n")
def _closed_form() -> AllOf:
    """At n = 1 the printed G holds (−1)!. The formula is (2-14) there if G(1, 1) is read as 1."""

    def w(n: Expr) -> Expr:
        return exp(-beta * (b - u)) * printed_mu(n, lambda k: G(n, k))

    known = {G(n, k): printed_G(n, k), **abbreviations()}
    lemmas = {
        "one step is I + J + K": splitting,
        "I": integral_I,
        "J": integral_J,
        "a double sum can be reordered": reordering,
        "J, reordered": integral_J_by_diagonals,
        "K": integral_K,
        "the new coefficients are G(n + 1, k)": recurrence_as_a_sum,
        "the three add up to the formula for n + 1": assembly,
    }
    return AllOf(
        printed=[Eq(Function("w_n")(u, b), w(n)), Eq(G(n, k), printed_G(n, k))],
        parts={
            "n = 2, and n = 3 as a check on the step": Identity(
                printed=[w(S(2)), w(S(3))],
                derived=[dividend_term(2), dividend_term(3)],
                where=known,
                domain=[u <= b],
            ),
            **{title: lemma() for title, lemma in lemmas.items()},
        },
    )


@derivation
def coefficient_ratio() -> Expr:
    """C(n, l + 1)/C(n, l), from the formula that (2-17) proves."""
    return factor(gammasimp(coefficient(n, l + 1) / coefficient(n, l)))


def _by_recurrence(n: int, k: int) -> Expr:
    if n == 1:
        return S.One
    return next_row(min(k, n - 1)).doit().replace(row, lambda place: _by_recurrence(n - 1, place))


@paper.claim("Footnote 9", "The coefficients C(n, n − 2) are Catalan's numbers")
def _catalan() -> AllOf:
    listed = [expand(_by_recurrence(n, n)).coeff(q, n - 2) for n in range(2, 7)]
    return AllOf(
        parts={
            "the five listed, by the recurrence from G(1, 1) = 1": Identity(
                printed=[1, 1, 2, 5, 14], derived=listed
            ),
            "for every n": Identity(
                printed=catalan(n - 2), derived=coefficient(n, n - 2), domain=[n >= 2]
            ),
        }
    )
