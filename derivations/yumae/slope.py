"""Proposition 3.2: the multiplier a is the slope of the variance in the mean."""

from sympy import Derivative, Eq, Expr, Function, Symbol, symbols

from kenzan.calculus import indicator
from kenzan.claims import AllOf, Definition, Identity, derivation

from . import model
from .contract import constants, extra_assets, threshold_assets, threshold_equity
from .market import RISK_IS_PRICED, bond_price, mean
from .model import K, Pi_A0, Pibar_E, T, X, a, b, ell, paper, phi
from .moments import CASES, LEVEL, PAPERS_CASE, Case, cost, known, mean_equity, variance
from .optimum import at_best, best_X, best_X_from_zero

da, dell = symbols("a' ell'", real=True)

# What (41) to (43) average.
BONUS = K + (a + ell / b * phi) / 2
GUARANTEED = K + (a + ell * phi) / 2
IN_A = indicator(BONUS > 0)
IN_B = indicator(GUARANTEED < 0)
EQUITY_TERM = BONUS * IN_A + GUARANTEED * IN_B
COST_TERM = phi * (BONUS * IN_A / b + GUARANTEED * IN_B)


def along_frontier(quantity: Expr) -> Expr:
    """The derivative in Π̄_E, which moves K and both multipliers."""
    quantity = quantity.subs(LEVEL)
    dK = constants()[K].diff(Pibar_E)
    return quantity.diff(K) * dK + quantity.diff(a) * da + quantity.diff(ell) * dell


def required_mean() -> Expr:
    """The mean of the equity over the threshold, as the second constraint of (15) fixes it."""
    return Pibar_E - threshold_equity()


def required_cost() -> Expr:
    """The cost of the assets over the threshold, as the first constraint fixes it."""
    return Pi_A0 - threshold_assets() / bond_price(T)


@derivation
def constraint_slopes(case: Case) -> tuple[Expr, Expr]:
    """The two constraints hold all along the frontier, so these derivatives of them are zero."""
    return (
        along_frontier(mean_equity(case)) - required_mean().diff(Pibar_E),
        along_frontier(cost(case)) - required_cost().diff(Pibar_E),
    )


@derivation
def variance_slope(case: Case) -> Expr:
    """d𝒱/dΠ̄_E. Multiples of the constraints, which are zero, take a' and ℓ' out of it."""
    mean_slope, cost_slope = constraint_slopes(case)
    vanishing = 2 * (mean_equity(case) - K) - a * mean_slope - ell * cost_slope
    return along_frontier(variance(case)) + vanishing


@paper.claim("37", "The variance of the optimal equity")
def variance_defined() -> Definition:
    return Definition(printed=Eq(Symbol("𝒱", real=True), Function("E")(model.PENALTY)))


@paper.claim("38", "Proposition 3.2: a is the slope of the variance")
def slope_is_a() -> AllOf:
    """The paper argues for ℓ < 0. Each case here differentiates the variance in closed form."""
    return AllOf(
        printed=a,
        needs=[RISK_IS_PRICED],
        where=LEVEL,
        parts={
            f"Where {case[0]} and {case[1]}": Identity(
                printed=a, derived=variance_slope(case), domain=known(case)
            )
            for case in CASES
        },
    )


@paper.claim("39", "Primes are derivatives in the mean equity")
def primes() -> Definition:
    return Definition(printed=(Eq(da, Derivative(a, Pibar_E)), Eq(dell, Derivative(ell, Pibar_E))))


@paper.claim("40", "𝒜 and ℬ are the states above and below the threshold")
def events() -> Identity:
    sides = (indicator(side) for side in (X > -K, X < -K))
    return Identity(
        printed=(IN_A, IN_B),
        derived=tuple(at_best(side, best_X(ell < 0)) for side in sides),
        domain=[b < 1, ell < 0],
    )


@paper.claim("41", "The derivative of the constraint on the mean")
def mean_constraint() -> AllOf:
    return AllOf(
        domain=[b < 1, ell < 0],
        parts={
            "It averages the equity over the threshold": Identity(
                printed=EQUITY_TERM, derived=at_best(X + K, best_X(ell < 0))
            ),
            "The constraint gives that mean the derivative 1": Identity(
                printed=1, derived=required_mean().diff(Pibar_E)
            ),
        },
    )


@paper.claim("42", "The derivative of the budget")
def budget_constraint() -> AllOf:
    return AllOf(
        domain=[b < 1, ell < 0],
        parts={
            "It prices the assets over the threshold": Identity(
                printed=COST_TERM, derived=phi * at_best(extra_assets(), best_X(ell < 0))
            ),
            "The budget gives that price the derivative 0": Identity(
                printed=0, derived=required_cost().diff(Pibar_E)
            ),
        },
    )


@paper.claim("43", "The slope of the variance for ℓ < 0")
def slope_by_parts() -> Identity:
    """The two sides differ by multiples of (41) and (42).
    The second equality is (38)."""
    case, domain = PAPERS_CASE, [b < 1, ell < 0, 2 * K + a > 0]
    mean_slope, cost_slope = constraint_slopes(case)
    vanishing = (K - a / 2) * mean_slope - ell / 2 * cost_slope
    return Identity(
        printed=(
            2 * K
            + (da / 2 - 1) * mean(EQUITY_TERM, domain)
            + dell / 2 * mean(COST_TERM, domain)
            + (a / 2 - K)
        ),
        derived=along_frontier(variance(case)) + vanishing,
        domain=domain,
        needs=[RISK_IS_PRICED],
        where=LEVEL,
    )


@paper.claim("44", "Without multipliers there is no variance")
def no_variance() -> Identity:
    riskless = best_X_from_zero().subs({ell: 0, a: 0})
    return Identity(printed=0, derived=mean(at_best(model.PENALTY, riskless)))
