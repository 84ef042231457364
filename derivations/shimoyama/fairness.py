"""Sections 2.3, 2.4 and 3.2: the premium net of dividends, the fairness condition, and loadings."""

from sympy import (
    Eq,
    Expr,
    Function,
    Gt,
    Lt,
    Sum,
    Symbol,
    exp,
    factor,
    log,
    oo,
    solve,
    sqrt,
    symbols,
)

from kenzan.calculus import closed_form, limit, sole_root
from kenzan.claims import AllOf, Definition, Identity, Inequality, derivation, step

from .model import (
    alpha,
    c,
    claim_moment,
    in_unit_claims,
    k,
    lam,
    loaded,
    mean_wait,
    n,
    paper,
    premium,
    theta,
    u,
    x,
)

W_n = Symbol("W_n", positive=True)  # W^(n)(u, b) at δ = 0
theta_0, c_0 = Symbol("theta_0", nonnegative=True), Symbol("c_0", positive=True)
d, E_T = symbols("d E_T", positive=True)
h, h_0, period = symbols("h h_0 t", positive=True)
mean, variance = symbols("E_S V_S", positive=True)  # of the total claims S_t


@derivation
def time_of_claim() -> Expr:
    return step("E[T_n] is the sum of n mean waits.", closed_form(Sum(mean_wait(), (k, 1, n))))


def yearly_dividend() -> Expr:
    return W_n / time_of_claim()


def net_premium() -> Expr:
    return premium() - yearly_dividend()


@derivation
def fair_dividends() -> Expr:
    """The W^(n) at which the two contracts cost the same."""
    (total,) = solve(Eq(premium().subs(theta, theta_0), net_premium()), W_n, check=False)
    return step("Solve the fairness condition for the dividends.", in_unit_claims(total))


def loading(multiple: Expr) -> Expr:
    """The θ of the standard-deviation principle, given the mean and variance of the claims."""
    (value,) = solve(Eq(loaded * mean, mean + multiple * sqrt(variance)), theta)
    return value


def claim_totals() -> dict[Expr, Expr]:
    """A compound Poisson sum has cumulants equal to the mean count times the claim's moments."""
    count = period / mean_wait()
    return {mean: count * claim_moment(1), variance: count * claim_moment(2)}


@paper.claim("2-19", "The mean time of the nth claim")
def _time_of_claim() -> Identity:
    return Identity(printed=n / lam, derived=time_of_claim())


@paper.claim("2-20", "The yearly dividend")
def _yearly_dividend() -> Definition:
    return Definition(printed=Eq(d, W_n / E_T))


@paper.claim("2-21", "The premium net of dividends")
def _net_premium() -> Identity:
    printed = lam * (1 + theta) - W_n / E_T
    return Identity(
        printed=printed, derived=in_unit_claims(net_premium()), where={E_T: time_of_claim()}
    )


@paper.claim("Section 2.4", "The premiums of the two contracts")
def _contracts() -> Identity:
    with_dividends = lam * (1 + theta) / alpha
    return Identity(
        printed=(lam * (1 + theta_0) / alpha, with_dividends, with_dividends - W_n / E_T),
        derived=(premium().subs(theta, theta_0), premium(), net_premium()),
        where={E_T: time_of_claim()},
    )


@paper.claim("2-26", "The fairness condition")
def _fairness() -> Definition:
    return Definition(printed=Eq(c_0, c - d))


@paper.claim("2-27", "Loadings by the standard-deviation principle")
def _loadings() -> AllOf:
    printed = [multiple * sqrt(variance) / mean for multiple in (h_0, h)]
    charged = [premium().subs(theta, each) * period for each in printed]
    return AllOf(
        printed=[Eq(theta_0, printed[0]), Eq(theta, printed[1])],
        parts={
            "the loadings": Identity(printed=printed, derived=[loading(h_0), loading(h)]),
            "the premiums that they give": Identity(
                printed=[mean + multiple * sqrt(variance) for multiple in (h_0, h)],
                derived=charged,
                where=claim_totals(),
            ),
            "θ_0 < θ": Inequality(printed=Lt(loading(h_0), loading(h)), domain=[h_0 < h]),
        },
    )


@paper.claim("Section 3.2", "Dividends shared between policyholders and shareholders")
def _sharing() -> Definition:
    return Definition(printed="policyholders get d_1, and shareholders get d − d_1")


utility = (1 - exp(-h * x)) / h


@paper.claim("Section 3.2", "Exponential utility is increasing and concave")
def _utility() -> Inequality:
    slope, curvature = utility.diff(x), utility.diff(x, 2)
    return Inequality(printed=[Gt(slope, 0, evaluate=False), Lt(curvature, 0, evaluate=False)])


@paper.claim("3-1", "The zero-utility premium")
def _zero_utility() -> Identity:
    """M(h) stands for E[exp(h S_t)], which is finite only for h < α."""
    total, M = Symbol("S_t", positive=True), Function("M", positive=True)

    def averaged(exponent: Expr) -> Expr:
        return exp(exponent.subs(total, 0)) * M(exponent.diff(total))

    outcome = utility.subs(x, u + c * period - total)
    expected = step("The utility is linear in one exponential.", outcome.replace(exp, averaged))
    # Utility is bounded above, so compare the logarithms of what each side lacks of the bound.
    bound = limit(utility, x, oo)
    lacking = (log(factor(bound - side)).expand() for side in (expected, utility.subs(x, u)))
    rate = sole_root(Eq(*lacking), c)
    return Identity(printed=log(M(h)) / (h * period), derived=rate)
