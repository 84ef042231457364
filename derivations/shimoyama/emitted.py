"""The code that `kenzan.reference.shimoyama` runs. Each body is a result derived above."""

from sympy import Expr, Piecewise, Poly, cancel, factor

from . import fairness, ruin_by_claim, series, until_ruin, without_ruin
from .catalan import coefficient_ratio
from .fairness import W_n, h, period, theta_0
from .induction import l
from .model import alpha, b, c, delta, in_unit_claims, lam, n, paper, premium, s, theta, u
from .ruin import ruin_probability as psi
from .until_ruin import R, rho


def _with_roots(expression: Expr) -> Expr:
    return expression.subs(until_ruin.roots()).subs(c, premium())


@paper.emit(u, theta, alpha)
def ruin_probability() -> Expr:
    """ψ(u), equation (1-5)."""
    return psi()


@paper.emit(theta, lam, delta, alpha)
def roots() -> dict[str, Expr]:
    """ρ and R, below equation (2-3)."""
    return {"rho": factor(_with_roots(rho)), "R": factor(_with_roots(R))}


@paper.emit(u, b, rho, R, theta, lam, delta, alpha)
def dividends_until_ruin() -> Expr:
    """V(u, b) for u ≤ b, equation (2-3)."""
    return until_ruin.dividends_until_ruin().subs(c, premium())


@paper.emit(theta, lam, delta, alpha)
def dividends_at_zero_barrier() -> Expr:
    """V(0, 0), which is rational although the roots are not."""
    return until_ruin.dividends_at_zero_barrier().subs(c, premium())


@paper.emit(rho, R, theta, lam, delta, alpha)
def optimal_barrier() -> Expr:
    """b*, equation (2-4), or zero where that is negative."""
    pays = until_ruin.gain_from_a_barrier() > 0
    return Piecewise((until_ruin.stationary_barrier(), pays), (0, True)).subs(c, premium())


@paper.emit(u, b, rho)
def dividends_without_ruin() -> Expr:
    """W(u, b) for u ≤ b, equation (2-12)."""
    return without_ruin.dividends_without_ruin().powsimp()


def _in_loading(expression: Expr) -> Expr:
    return expression.subs(c, in_unit_claims(premium()))


@paper.emit(s, n, theta, lam, delta)
def lagrange_factors() -> dict[str, Expr]:
    """For a series F in s, the coefficient of s^(n−1) in F · power · slope is its nth term.

    Over the remainder, which is near · far, it is the sum of the first n terms.
    """
    lagrange = series.inversion()
    near, far = series.summing_factors()
    return {
        "power": _in_loading(lagrange.power()),
        "slope": _in_loading(lagrange.slope()),
        "remainder": _in_loading(1 - lagrange.z),
        "near": _in_loading(near),
        "far": _in_loading(far),
    }


@paper.emit(s, u, b, theta, lam, delta)
def dividend_series() -> dict[str, Expr]:
    """top/divisor is the series whose terms are w_n for u ≤ b, equation (2-17)."""
    top, divisor = map(_in_loading, series.dividends_in_s())
    return {"top": top, "divisor": divisor}


@paper.emit(theta, lam, delta)
def dividend_exponent() -> dict[str, Expr]:
    """The top of `dividend_series` is exp((b − u)(level + tilt · s))."""
    top, _ = series.dividends_in_s()
    tilt, level = Poly(cancel(top.exp / (b - u)), s).all_coeffs()
    return {"level": _in_loading(factor(level)), "tilt": _in_loading(tilt)}


@paper.emit(n, l)
def coefficient_step() -> Expr:
    """The ratio of the coefficients of q^(l+1) and q^l in G, equation (2-17)."""
    return coefficient_ratio()


@paper.emit(s, u, b, theta)
def ruin_series() -> dict[str, Expr]:
    """top/(first · second − echo) is the series whose terms are φ_k for u ≤ b, equation (2-24)."""
    return ruin_by_claim.ruin_in_s(barrier=True)


@paper.emit(s, u, theta)
def ruin_series_without_barrier() -> dict[str, Expr]:
    """top/divisor is the series whose terms are φ_k in the limit (2-25)."""
    top, echo, first, second = ruin_by_claim.ruin_in_s(barrier=False).values()
    return {"top": top, "divisor": factor(first * second - echo)}


@paper.emit(W_n, n, theta, lam)
def premiums() -> dict[str, Expr]:
    """c, d and c − d, equations (2-20) and (2-21)."""
    values = {
        "gross": premium(),
        "dividend": fairness.yearly_dividend(),
        "net": fairness.net_premium(),
    }
    return {name: in_unit_claims(value) for name, value in values.items()}


@paper.emit(n, theta_0, theta)
def fair_dividends() -> Expr:
    """The W^(n) that meets the fairness condition (2-26)."""
    return fairness.fair_dividends()


@paper.emit(h, lam, period)
def squared_loading() -> Expr:
    """θ², from equation (2-27). Under one root, a rational loading comes out exact."""
    return fairness.loading(h).subs(fairness.claim_totals()) ** 2
