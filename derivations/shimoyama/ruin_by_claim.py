"""Section 2.3: the probability φ_k of ruin at the kth claim. The paper gives only k = 1."""

from sympy import (
    Add,
    Dummy,
    Eq,
    Expr,
    Function,
    Integral,
    Poly,
    Pow,
    S,
    Sum,
    Symbol,
    cancel,
    exp,
    factor,
    fraction,
    oo,
    powsimp,
    prod,
)

from kenzan.calculus import closed_form, limit
from kenzan.claims import AllOf, Definition, Identity, Limit, Solution, derivation, step

from .equations import Reduction, m, reduced
from .model import (
    b,
    c,
    claim_on,
    delta,
    first_claim,
    in_unit_claims,
    k,
    lam,
    n,
    paper,
    surplus,
    t,
    tau,
    theta,
    time_to_barrier,
    u,
    unit_premium,
    waiting_density,
    x,
    z,
)
from .ruin import ruin_probability
from .series import Inversion, inversion
from .until_ruin import below_barrier

F = Function("Phi", real=True)  # Σ φ_k z^k
rising, falling = Symbol("r_1", positive=True), Symbol("r_2", negative=True)


def _one_claim_later(worth: Expr, ruin: int) -> Expr:
    return first_claim(claim_on(worth, ruin), dividends=False, interest=False)


@derivation
def ruin_term(index: int) -> Expr:
    """φ_index, by doing the integrals."""
    earlier, ruin = (S.Zero, 1) if index == 1 else (ruin_term(index - 1), 0)
    integrals = _one_claim_later(earlier, ruin).subs(unit_premium())
    return step(f"Integrate to get φ_{index}.", closed_form(integrals, below_barrier))


@derivation
def _reduction() -> Reduction:
    def claim(level: Expr) -> Expr:
        return z * claim_on(F(u), ruin=1)(level)

    step(
        "Φ = Σ φ_k z^k gains a factor z at each claim.",
        Eq(F(u), Sum(Function("varphi")(k, u, b) * z**k, (k, 1, oo))),
    )
    return reduced(F(u), first_claim(m, dividends=False, interest=False), claim)


@derivation
def roots() -> dict[Expr, Expr]:
    """Counted in claims, ruin does not depend on their rate, so λ is set to 1."""
    found = _reduction().roots(z < 1)
    return {
        root: value.subs(unit_premium()).subs(lam, 1)
        for root, value in zip((rising, falling), found, strict=True)
    }


@derivation
def generating_function(*, barrier: bool) -> Expr:
    """Σ φ_k z^k, in terms of the two roots."""
    solution = _reduction().solution(exp(rising * (u - b)), exp(falling * u))
    solution = solution.subs(unit_premium()).subs(lam, 1)
    if barrier:
        return step("The conditions at 0 and at b fix Φ.", solution)
    return step("Let b grow.", limit(solution, b, oo))


def _without_interest(expression: Expr) -> Expr:
    return factor(expression.subs(delta, 0).subs(unit_premium()).subs(lam, 1))


@derivation
def ruin_in_s(*, barrier: bool) -> dict[str, Expr]:
    """Σ φ_k z^(k−1) in Lagrange's variable s, as top/(first · second − echo).

    The echo is what the barrier reflects. Over the two linear factors it has positive coefficients,
    so dividing by them first leaves a series that is inverted without cancellation.
    """
    root = _without_interest(inversion().root)
    other = factor((rising + falling).subs(roots())) - root
    basis = [exp(rising * (u - b)), exp(falling * u), exp(-rising * b), exp(falling * b)]
    marks = [Dummy() for _ in basis]
    marked = (generating_function(barrier=barrier) / z).xreplace(
        dict(zip(basis, marks, strict=True))
    )
    top, bottom = fraction(cancel(marked.subs({rising: root, falling: other})))

    def restored(part: Expr) -> Expr:
        exponentials = [each.subs({rising: root, falling: other}) for each in basis]
        terms = Poly(part, *marks).terms()
        return Add(
            *(factor(a) * powsimp(prod(map(Pow, exponentials, powers))) for powers, a in terms)
        )

    direct = bottom.subs(dict.fromkeys(marks, 0))
    return {
        "top": restored(top),
        "echo": restored(direct - bottom),
        "first": root,
        "second": factor(direct / root),
    }


def _from_series(index: int, *, barrier: bool) -> Expr:
    top, echo, first, second = ruin_in_s(barrier=barrier).values()
    lagrange = Inversion(first, _without_interest(inversion().z))
    return lagrange.coefficient(top / (first * second - echo), index)


@paper.claim("2-22", "Under a barrier, ruin is certain")
def _certain_ruin() -> Limit:
    """The sum of the φ_k is the limit of their generating function as z rises to 1."""
    total = generating_function(barrier=True)
    return Limit(
        printed=1, derived=total, variable=z, to=1, side="-", where=roots(), domain=below_barrier
    )


@paper.erratum(
    "2-23", "The probability of ruin at the first claim, as an integral", changes_result=False
)
def _first_integral() -> Identity:
    """Our copy reads u + λt for the surplus u + ct. The closed form that follows is right."""

    def integral(surplus: Expr) -> Expr:
        below = Integral(lam * exp(-lam * t) * Integral(exp(-x), (x, surplus, oo)), (t, 0, tau))
        return below + Integral(lam * exp(-lam * t) * Integral(exp(-x), (x, b, oo)), (t, tau, oo))

    return Identity(
        printed=integral(u + lam * t),
        correction=integral(u + c * t),
        derived=ruin_term(1),
        where={tau: time_to_barrier(), **unit_premium()},
        domain=below_barrier,
    )


@paper.claim("2-23", "The probability of ruin at the first claim, in closed form")
def _first_term() -> Identity:
    printed = exp(-u) / (2 + theta) * (1 + (1 + theta) * exp(-(2 + theta) / (1 + theta) * (b - u)))
    return Identity(printed=printed, derived=ruin_term(1), domain=below_barrier)


@paper.claim("2-24", "The probability of ruin by the nth claim")
def _partial_sum() -> Definition:
    return Definition(
        printed=Eq(Function("psi^{(n)}")(u, b), Sum(Function("varphi")(k, u, b), (k, 1, n)))
    )


@paper.claim("2-24", "φ_k for every k, by its generating function (not in the paper)")
def _every_term() -> AllOf:
    """The first-claim equation has one power series for a solution, whose coefficients are φ_k."""
    series = generating_function(barrier=True)
    equation = Eq(F(u), z * _one_claim_later(F(u), ruin=1).subs(unit_premium()))
    return AllOf(
        printed=series,
        domain=below_barrier,
        where=roots(),
        parts={
            "it solves the first-claim equation": Solution(
                printed=series, function=F(u), derived=equation, domain=[z < 1]
            ),
            "Lagrange's formula gives φ_1 and φ_2": Identity(
                printed=[_from_series(index, barrier=True) for index in (1, 2)],
                derived=[ruin_term(1), ruin_term(2)],
            ),
        },
    )


@paper.claim("2-25", "Ruin without a barrier is the limit of a high barrier")
def _without_barrier() -> AllOf:
    """Generating functions that converge for each z below 1 converge coefficient by coefficient."""
    free = generating_function(barrier=False)
    unbounded = Integral(waiting_density * claim_on(F(u), ruin=1)(surplus), (t, 0, oo))
    return AllOf(
        printed="ψ^(n)(u) = lim ψ^(n)(u, b) as b → ∞",
        where=roots(),
        domain=[u >= 0],
        parts={
            "the limit solves the first-claim equation without a barrier": Solution(
                printed=free,
                function=F(u),
                derived=Eq(F(u), z * unbounded.subs(unit_premium())),
                domain=[z < 1],
            ),
            "Lagrange's formula gives the limit of φ_2": Limit(
                printed=_from_series(2, barrier=False), derived=ruin_term(2), variable=b, to=oo
            ),
            "over all claims it gives (1-5)": Limit(
                printed=in_unit_claims(ruin_probability()), derived=free, variable=z, to=1, side="-"
            ),
        },
    )
