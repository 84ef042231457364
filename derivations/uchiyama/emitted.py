"""The functions that `kenzan derive uchiyama` writes, for the drift of (25)."""

from sympy import (
    And,
    Eq,
    Expr,
    Integral,
    Piecewise,
    Poly,
    Symbol,
    cancel,
    exp,
    factor,
    log,
    logcombine,
)

from kenzan.calculus import closed_form, limit

from .final_wage import exact_share
from .martingale import value
from .matching import parameters, solved
from .model import (
    DRIFT,
    OWN_VOLATILITY,
    UTILITY,
    T,
    alpha,
    beta,
    g1,
    g2,
    g3,
    g4,
    gamma,
    l,
    lam,
    logarithm,
    m,
    m1,
    m2,
    nu,
    paper,
    r,
    rho,
    s,
    sigma,
    t,
    u,
    v,
    w,
    x,
    z,
)
from .moments import A, B, C, D, G, at_drift, coefficient, integrand, mean_growth, pension_moments
from .numbers import hedge_at_retirement
from .share import components

# The model keeps t, β and D positive. The emitted code serves their limits at zero too.
t0, beta0, D0 = (Symbol(name.name, nonnegative=True) for name in (t, beta, D))
EDGES = {t: t0, beta: beta0, D: D0}


def with_drift(expression: Expr) -> Expr:
    concrete = expression.replace(m, lambda date: DRIFT.subs(l, date))
    return concrete.replace(Integral, lambda *parts: closed_form(Integral(*parts)))


def for_any_beta(expression: Expr) -> Expr:
    return Piecewise((limit(expression, beta, 0), Eq(beta0, 0)), (expression, True)).subs(EDGES)


def bell(name: Symbol, *dates: Symbol) -> tuple[Expr, ...]:
    """An integrand's height at T, and each date's a and b in exp(a y + b y²), y = T − date."""
    scale, growth = with_drift(integrand(name)).as_independent(*dates)
    exponent = logarithm(growth).subs({date: T - date for date in dates})
    rates = Poly(exponent, *dates)
    shape = [(date**power, rates.coeff_monomial(date**power)) for date in dates for power in (1, 2)]
    constant = (exponent - sum(monomial * rate for monomial, rate in shape)).expand()
    # If the integrand had any other form, a date would be left in the height and not be emitted.
    return for_any_beta(scale * exp(constant)), *(rate.subs(EDGES) for _, rate in shape)


@paper.emit(t0, T, beta0, m1, m2)
def mean_integrand() -> tuple[Expr, ...]:
    """The integrand of A in (9) as (k, a, b), for k exp(a y + b y²) at the time y before T."""
    return bell(A, s)


@paper.emit(t0, T, beta0, m1, m2, v, rho, sigma)
def risk_integrands() -> dict[str, tuple[Expr, ...]]:
    """The integrands of B, C and G in (9), in the form of `mean_integrand`.

    That of the corrected C has an a and a b for its earlier date, and then for its later one.
    """
    return {"B": bell(B, s), "C": bell(C, s, u), "G": bell(G, s)}


@paper.emit(t0, T, beta0)
def past_weight() -> Expr:
    """D of (9)."""
    return Piecewise((coefficient(D).subs(t, 0), Eq(t0, 0)), (for_any_beta(coefficient(D)), True))


@paper.emit(t, T, x, z, m1, m2, rho, sigma, A, B, C, D)
def lognormal() -> dict[str, Expr]:
    """g1, g2 and g3 of (9). Their exact zeros have cases of their own."""
    general = parameters()
    level = general[g1].subs({A: at_drift(A, 0), D: coefficient(D), x: z})
    level = level.replace(log, lambda argument: log(factor(argument)))
    ratio = cancel(integrand(B).subs(rho, 0) / integrand(A))
    return {
        "g1": Piecewise((level, And(Eq(x, z), Eq(m1, 0), Eq(m2, 0))), (general[g1], True)),
        "g2": general[g2],
        "g3": Piecewise((general[g3].subs(B, ratio * A), Eq(rho, 0)), (general[g3], True)),
    }


@paper.emit(g2, g3)
def own_variance() -> Expr:
    """The variance rate of η2, which must be positive for g4 to have a value."""
    return OWN_VOLATILITY[nu] ** 2


@paper.emit(t, T, x, z, v, rho, D, G, g1, g2, g3)
def own_covariance() -> Expr:
    """The corrected g4 of (9)."""
    return solved(g4)


@paper.emit(t, T, x, z, v, rho, sigma, lam, gamma, A, B, C, D0)
def hedge_share() -> Expr:
    """The second term of (21). It is rational in the cases that come first."""
    general = components()[1]
    return Piecewise(
        (hedge_at_retirement(), Eq(t, T)),
        (general.subs(gamma, 1), Eq(gamma, 1)),
        (general.subs(rho, 0), Eq(rho, 0)),
        (factor(general.subs(D, 0)), Eq(D0, 0)),
        (general.subs(D, D0), True),
    )


@paper.emit(sigma, lam, gamma)
def myopic_share() -> Expr:
    """The first term of (21)."""
    return components()[0]


@paper.emit(w, t, T, z, sigma, lam, gamma, r, alpha, g1, g2, g3)
def value_function() -> Expr:
    """(19) with (20). At γ = 1 it is the limit once the constant 1/(1 − γ) is taken off."""
    shifted = value() - UTILITY.subs(w, alpha * z)
    logarithmic = logcombine(limit(shifted, gamma, 1).expand(log=False))
    return Piecewise((logarithmic, Eq(gamma, 1)), (value(), True))


@paper.emit(v, rho, sigma, lam, gamma)
def final_wage_share() -> dict[str, Expr]:
    """(24), and the part of it that is due to the wage's risk."""
    return {"total": exact_share(), "hedge": factor(exact_share() - exact_share().subs(v, 0))}


@paper.emit(T, x, m1, m2, A)
def mean_wage() -> dict[str, Expr]:
    """E[X_T] and E[Z_T] from X_0 = x, given A(0, T): the path of footnote 15."""
    level = factor(at_drift(A, 0).subs(t, 0))
    mean = pension_moments()["11"].subs(D, coefficient(D).subs(t, 0))
    return {
        "x": x * with_drift(mean_growth(x)).subs(t, 0),
        "z": Piecewise((mean.subs(A, level), And(Eq(m1, 0), Eq(m2, 0))), (mean, True)),
    }
