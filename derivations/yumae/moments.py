"""The optimal payoff's mean, cost and variance, in every case, from lognormal expectations.

With k = -(2K + a)/ℓ the payoff is ℓ times a shape that depends on k alone. Its breaks are multiples
of k, so it has none if k <= 0. The paper's closed forms are those for ℓ < 0 and k > 0.
"""

from collections.abc import Sequence

from sympy import Basic, Expr, Piecewise, Symbol, factor

from kenzan.calculus import indicator, pieces
from kenzan.claims import derivation, step

from .contract import extra_assets
from .market import at_start, bond_price, mean, neutral_mean_at_t
from .model import K, T, X, a, b, ell, k, phi
from .optimum import at_best, best_X

Case = tuple[Basic, Basic]

PAPERS_CASE = (ell < 0, k > 0)
CASES = [PAPERS_CASE, (ell < 0, k <= 0), (ell > 0, k > 0), (ell > 0, k <= 0)]
LEVEL: dict[Symbol, Expr] = {k: -(2 * K + a) / ell}
MEAN_MULTIPLIER = -k * ell - 2 * K  # the same, solved for a


def known(case: Case) -> Sequence[Basic]:
    return [b < 1, *case]


def by_state(quantity: Expr, case: Case) -> Expr:
    """A function of X at the optimum, as a function of φ(T) and k."""
    optimal = at_best(quantity, best_X(case[0])).subs(a, MEAN_MULTIPLIER)
    *bounded, last = pieces(optimal, phi, known(case), low=0)
    return Piecewise(
        *((factor(piece.formula), phi <= piece.high) for piece in bounded),
        (factor(last.formula), True),
    )


@derivation
def equity_payoff(case: Case) -> Expr:
    return step("The optimal equity over the threshold", by_state(X + K, case))


@derivation
def asset_payoff(case: Case) -> Expr:
    return step("The optimal assets over the threshold", by_state(extra_assets(), case))


@derivation
def mean_equity(case: Case) -> Expr:
    """E^P of the equity over the threshold. The target is met when this is K."""
    return step("The mean equity over the threshold", mean(equity_payoff(case), known(case)))


@derivation
def forward_value(case: Case) -> Expr:
    """E_t^Q of the assets over the threshold."""
    value = neutral_mean_at_t(asset_payoff(case), known(case))
    return step("The mean under Q of the assets over the threshold", value)


def cost(case: Case) -> Expr:
    """What the assets over the threshold cost at time 0."""
    return at_start(forward_value(case)) / bond_price(T)


@derivation
def mean_square(case: Case) -> Expr:
    """E^P of the square of the equity over the threshold."""
    return step("Its mean square", mean(equity_payoff(case) ** 2, known(case)))


def variance(case: Case) -> Expr:
    """E^P[X*²], where X* is the equity over the threshold less K."""
    return mean_square(case) - 2 * K * mean_equity(case) + K**2


@derivation
def bonus_probability(case: Case) -> Expr:
    """P(X* > -K). The atom at the threshold pays no bonus."""
    is_paid = by_state(indicator(X > -K), case)
    return step("The probability of a bonus", mean(is_paid, known(case)))
