"""Section 3.1: the policy, turned round so that the final equity is what the insurer chooses."""

from sympy import Eq, Expr, Piecewise, Symbol, exp, expand, factor, sign

from kenzan.calculus import Piece, indicator, pieces, sole_root
from kenzan.claims import AllOf, Identity, Inequality, derivation, step

from . import model
from .model import (
    CONTRACT,
    K,
    Pi_A,
    Pi_A0,
    Pi_E,
    Pi_L,
    Pi_L0,
    Pibar_E,
    T,
    X,
    b,
    beta,
    paper,
    phi,
    r_g,
)


@derivation
def equity_pieces() -> tuple[Piece, Piece]:
    """The final equity as a function of the final assets, without a bonus and with one."""
    guaranteed, bonus = pieces(model.EQUITY, Pi_A, CONTRACT)
    step("Equity without a bonus", guaranteed.formula)
    step("Equity with a bonus", bonus.formula)
    return guaranteed, bonus


@derivation
def threshold_assets() -> Expr:
    return step("The assets above which a bonus is paid", equity_pieces()[0].high)


@derivation
def threshold_equity() -> Expr:
    guaranteed, _ = equity_pieces()
    return step("The equity there", guaranteed.formula.subs(Pi_A, threshold_assets()))


@derivation
def constants() -> dict[Symbol, Expr]:
    """What b and K stand for."""
    return {
        b: step("b, the slope of equity with a bonus", equity_pieces()[1].formula.diff(Pi_A)),
        K: step("K, the mean equity over that at the threshold", Pibar_E - threshold_equity()),
    }


@derivation
def assets_needed() -> tuple[Expr, Expr]:
    """The assets that leave the equity Π_E, without a bonus and with one."""
    guaranteed, bonus = (sole_root(piece.formula - Pi_E, Pi_A) for piece in equity_pieces())
    return step("The assets for a given equity, without a bonus and with one", (guaranteed, bonus))


@derivation
def assets_for_equity() -> Expr:
    """Π_A(Π_E). Equity rises with the assets, since b > 0, so the pieces keep their order."""
    guaranteed, bonus = assets_needed()
    return Piecewise((guaranteed, Pi_E <= threshold_equity()), (bonus, True))


@derivation
def extra_assets() -> Expr:
    """The assets over the threshold as a function of X. Only b and K are left in it."""
    mean_equity = sole_root(constants()[K] - K, Pibar_E)
    liabilities = sole_root(constants()[b] - b, Pi_L0)
    guaranteed, bonus = (
        factor((assets - threshold_assets()).subs(Pi_E, mean_equity + X).subs(Pi_L0, liabilities))
        for assets in assets_needed()
    )
    at_threshold = expand(threshold_equity() - mean_equity)
    extra = Piecewise((guaranteed, at_threshold >= X), (bonus, True))
    return step("The assets over the threshold, with X = Π_E − Π̄_E", extra)


@paper.claim("Section 2.1", "Assets below the guarantee leave negative equity")
def shortfall() -> Inequality:
    return Inequality(
        printed=Pi_E < 0,
        domain=[*CONTRACT, Pi_A < Pi_L0 * exp(r_g * T)],
        where={Pi_E: model.EQUITY},
    )


@paper.claim("16", "The policyholders' share when there is a bonus")
def bonus_share() -> Identity:
    return Identity(
        printed=Pi_L0 * (1 + beta * (Pi_E + Pi_L) / Pi_A0 - beta),
        derived=model.LIABILITIES,
        domain=[*CONTRACT, Pi_A > threshold_assets()],
        where={Pi_E: model.EQUITY, Pi_L: model.LIABILITIES},
    )


@paper.claim("17", "The same share, in terms of equity")
def bonus_share_from_equity() -> Identity:
    return Identity(
        printed=((1 - b) * Pi_E + (1 - beta) * Pi_L0) / b,
        derived=assets_needed()[1] - Pi_E,
        domain=CONTRACT,
        where=constants(),
    )


@paper.claim("18", "b is the insurer's part of a gain that earns a bonus")
def retained_part() -> AllOf:
    printed = 1 - beta * Pi_L0 / Pi_A0
    slope = Symbol("slope", real=True)
    return AllOf(
        printed=Eq(b, printed),
        domain=CONTRACT,
        parts={
            "It is the slope of equity": Identity(printed=printed, derived=constants()[b]),
            "It lies between 0 and 1": Inequality(
                printed=[slope > 0, slope < 1], where={slope: constants()[b]}
            ),
        },
    )


@paper.claim("19", "No bonus is paid exactly when the equity is at most Π̄_E − K")
def bonus_boundary() -> Identity:
    """The two inequalities are equivalent, as their margins have one sign."""
    return Identity(
        printed=(sign(exp(r_g * T) - 1 - beta * (Pi_A / Pi_A0 - 1)), sign(Pibar_E - K - Pi_E)),
        derived=(sign(threshold_assets() - Pi_A),) * 2,
        domain=CONTRACT,
        where={**constants(), Pi_E: model.EQUITY},
    )


@paper.claim("20", "K is the mean equity over that at the bonus threshold")
def distance_to_threshold() -> Identity:
    return Identity(
        printed=Pibar_E - (1 + (exp(r_g * T) - 1) / beta) * Pi_A0 + exp(r_g * T) * Pi_L0,
        derived=constants()[K],
        domain=CONTRACT,
    )


@paper.claim("21", "The policyholders' share as a function of equity")
def liabilities_from_equity() -> Identity:
    return Identity(
        printed=Piecewise(
            (Pi_L0 * exp(r_g * T), Pi_E <= Pibar_E - K),
            ((1 - b) / b * Pi_E + (1 - beta) / b * Pi_L0, Pi_E > Pibar_E - K),
        ),
        derived=model.LIABILITIES.subs(Pi_A, assets_for_equity()),
        domain=CONTRACT,
        where=constants(),
    )


@paper.claim("22", "The assets as a function of equity")
def assets_from_equity() -> Identity:
    return Identity(
        printed=Piecewise(
            (Pi_E + Pi_L0 * exp(r_g * T), Pi_E <= Pibar_E - K),
            (Pi_E / b + (1 - beta) / b * Pi_L0, Pi_E > Pibar_E - K),
        ),
        derived=assets_for_equity(),
        domain=CONTRACT,
        where=constants(),
    )


@paper.claim("23", "The budget, in terms of equity")
def budget_from_equity() -> Identity:
    """What (23) averages is, in each state, what (15) does."""
    without_bonus = indicator(Pi_E <= Pibar_E - K)
    with_bonus = indicator(Pi_E > Pibar_E - K)
    assets = (Pi_E + Pi_L0 * exp(r_g * T)) * without_bonus
    assets += (Pi_E / b + (1 - beta) / b * Pi_L0) * with_bonus
    return Identity(
        printed=phi * assets,
        derived=phi * (threshold_assets() + extra_assets().subs(X, Pi_E - Pibar_E)),
        domain=CONTRACT,
        where=constants(),
    )
