"""The functions behind `kenzan.reference.yumae`, each for all four cases of the payoff.

Payoffs are measured from the bonus threshold, where they are zero, so that only tails of the normal
distribution enter. (55) and (57) cancel to nothing when the multipliers are large; these do not.
"""

from collections.abc import Callable

from sympy import And, Eq, Expr, Max, Min, Piecewise, Symbol, expand, log, powsimp, symbols
from sympy.codegen.cfunctions import expm1

from kenzan.calculus import sole_root

from . import model
from .contract import assets_needed, constants, extra_assets, threshold_assets
from .frontier import risk
from .market import at_start, bond_price, density_at_price, mean, neutral_mean_at_t, price_of_risk
from .model import (
    K,
    Pi_A,
    Pi_A0,
    Pi_E,
    Pi_E0,
    Pi_L0,
    Pibar_E,
    Rbar,
    S,
    T,
    X,
    b,
    beta,
    ell,
    k,
    mu,
    paper,
    phi,
    phi_t,
    r_f,
    r_g,
    sigma,
    t,
    xi,
)
from .moments import (
    CASES,
    MEAN_MULTIPLIER,
    Case,
    asset_payoff,
    bonus_probability,
    cost,
    mean_equity,
    variance,
)
from .slope import required_cost
from .strategy import assets_at_t, risky_units

POLICY = (T, r_f, r_g, beta, Pi_A0, Pi_L0)
headroom, excess, price, gain = symbols("headroom excess price gain", real=True)


def every_case(formula: Callable[[Case], Expr]) -> Expr:
    *others, last = CASES
    return Piecewise(*((formula(case), And(*case)) for case in others), (formula(last), True))


def with_initial_equity(expression: Expr) -> Expr:
    return expression.subs(Pi_E0, model.INITIAL_EQUITY)


def riskless_equity() -> Expr:
    return model.EQUITY.subs(Pi_A, Pi_A0 * bond_price(T))


def target_equity() -> Expr:
    return with_initial_equity(sole_root(model.RETURN_ON_EQUITY - Rbar, Pi_E))


@paper.emit(*POLICY)
def riskless_return() -> Expr:
    """The return on equity when all assets are in the bond, from (5) and (6)."""
    return with_initial_equity(model.RETURN_ON_EQUITY.subs(Pi_E, riskless_equity()))


@paper.emit(*POLICY, mu, sigma, Rbar)
def problem() -> dict[str, Expr]:
    """The constants of (12), (18) and (20), and what the constraints ask of a payoff.

    `headroom` is the budget for assets over the threshold.
    `excess` is the mean equity asked for, less the riskless equity.
    """
    target = target_equity()
    return {
        "xi": price_of_risk(),
        "b": constants()[b],
        "K": constants()[K].subs(Pibar_E, target),
        "headroom": required_cost(),
        "excess": target - riskless_equity(),
    }


@paper.emit(k, ell, b, xi, T, r_f)
def price_and_gain() -> dict[str, Expr]:
    """The payoff's cost over the threshold, and its mean equity less that of bonds as dear."""
    # Equity is concave in the assets, so it is the least of its pieces.
    in_bonds = price * bond_price(T)
    riskless = Min(
        *(expand(sole_root(piece - in_bonds, X) + K) for piece, _ in extra_assets().args)
    )
    return {
        "price": every_case(cost),
        "gain": every_case(lambda case: mean_equity(case) - riskless.subs(price, cost(case))),
    }


@paper.emit(price, gain, headroom, excess)
def misalignment() -> Expr:
    """Zero where one ℓ meets both (58) and (59), as price and gain are proportional to ℓ.

    The gain has the sign of -ℓ, so the pair never points away from (headroom, excess),
    as it does at the false root of (58) and (59). The divisor keeps tiny tails in scale.
    """
    return (price * excess - gain * headroom) / (abs(price) + abs(gain))


@paper.emit(k, ell, b, xi, T, r_f, K, Pi_A0, Pi_L0)
def frontier() -> dict[str, Expr]:
    """The multiplier a, the risk (56) and the probability of a bonus."""
    V = Symbol("V", positive=True)
    return {
        "a": MEAN_MULTIPLIER,
        "risk": with_initial_equity(risk(V)).xreplace({V: every_case(variance)}),
        "bonus_probability": every_case(bonus_probability),
    }


@paper.emit(t, S, xi, r_f, mu, sigma)
def density() -> Expr:
    """The state price density (11) at time t, given the stock's price."""
    return density_at_price()


@paper.emit(t, S, phi_t, k, ell, b, xi, sigma, T, r_f, r_g, beta, Pi_A0)
def portfolio() -> dict[str, Expr]:
    """The optimal assets and units of stock before T: (49) and (45), extended."""
    return {"assets": every_case(assets_at_t), "risky_units": every_case(risky_units)}


@paper.emit(phi, k, ell, b, T, r_g, beta, Pi_A0)
def final_assets() -> Expr:
    """The optimal assets at T: (33) and (34), corrected."""
    return threshold_assets() + every_case(asset_payoff)


@paper.emit(*POLICY, Rbar)
def anchors() -> dict[str, tuple[Expr, Expr]]:
    """The final assets and equity that the bond gives, and those that give the target return.

    For k <= 0 the payoff is affine in φ(T). So the budget sets it to the first where φ(T)
    is at its mean under Q, and the target to the second where φ(T) is at its mean under P.
    """
    # Equity is concave in the assets, so its inverse is the largest of its pieces.
    needed = Max(*assets_needed()).subs(Pi_E, target_equity())
    return {
        "bond": (Pi_A0 * bond_price(T), riskless_equity()),
        "target": (needed, target_equity()),
    }


@paper.emit(t, S, xi, mu, sigma, T)
def anchor_weight() -> Expr:
    """Where E_t^Q φ(T) lies between its two means at time 0, which count as 0 and 1."""
    expected = neutral_mean_at_t(phi)
    now, whole = (
        expand(log(powsimp(expand(value / at_start(expected)))), force=True)
        for value in (expected.subs(phi_t, density_at_price()), mean(phi))
    )
    return Piecewise((1, Eq(now, whole)), (expm1(now) / expm1(whole), True))


@paper.emit(t, r_f, Pi_A0)
def riskless_assets() -> Expr:
    """The assets at time t if they are all in the bond, from (2)."""
    return Pi_A0 * bond_price(t)


@paper.emit(Pi_A, T, r_g, beta, Pi_A0, Pi_L0)
def shares() -> dict[str, Expr]:
    """The division of the final assets, by (5) and (6)."""
    return {"equity": model.EQUITY, "liabilities": model.LIABILITIES}
