"""Suzuki's pension insurance with surrender and conversion, priced as a stopping game.

Teruyoshi Suzuki, 契約者持分の増加と契約の転換を考慮した企業年金保険の価格付け.

The model is that of the paper's words: payoffs are discounted, default pays a recovery, the fund
may surrender anywhere, and the insurer may convert where the assets x exceed the face value y.
"""

import math
from typing import Annotated, Any

from kenzan.certify import BALLS
from kenzan.errors import NoSolutionError
from kenzan.generated import suzuki as _formulas
from kenzan.reference._arguments import Real
from kenzan.reference._function import costly, reference_function
from kenzan.reference.suzuki._contract import Contract
from kenzan.reference.suzuki._game import Game, solve

__all__ = ["boundaries", "price", "roots", "stopping_regions"]

_Assets = Annotated[Any, Real("the assets of the general account", above=0)]
_Face = Annotated[Any, Real("the face value", above=0)]
_Riskless = Annotated[Any, Real("the riskless rate", at_least=-100, at_most=100)]
_Volatility = Annotated[Any, Real("the volatility of the assets", at_least="1e-6", at_most=100)]
_Default = Annotated[Any, Real("the rate of default while x < y", at_least=0, at_most=100)]
_Guarantee = Annotated[Any, Real("the guaranteed rate", at_least=-100, at_most=100)]
_Bonus = Annotated[Any, Real("the rate of bonus while x > y", at_least=0, at_most=100)]
_Charge = Annotated[Any, Real("the surrender charge on y - x", at_least=0, at_most=100)]
_Cap = Annotated[Any, Real("the cap on that charge, as a share of y", at_least=0, at_most=1)]
_Premium = Annotated[
    Any, Real("the premium paid at conversion, 0 or from 1e-20", at_least=0, at_most=100)
]
_Loss = Annotated[Any, Real("the share lost at default", at_least=0, at_most=1)]

# Every step towards U takes an integral, so a refusal at the usual limit would take minutes.
_integrating = costly(extra_bits=1152)


@reference_function({"theta1": "the larger root", "theta2": "the smaller root"})
def roots(*, r: _Riskless, sigma: _Volatility, h: _Default, C: _Guarantee) -> Any:
    """The roots of ½σ²θ² + (r − C − ½σ²)θ − (r − C + h) = 0: Proposition 1, corrected.

    >>> roots(r="5%", sigma=0.2, h=0.001, C="4%", digits=15)
    Result(theta1=1.03262379212493, theta2=-0.532623792124926)
    """
    return _formulas.roots(r, sigma, h, C, ctx=BALLS)


@_integrating(
    {"L": "the fund surrenders where x/y <= L", "U": "the insurer converts where x/y >= U"}
)
def boundaries(
    *,
    r: _Riskless,
    sigma: _Volatility,
    h: _Default,
    C: _Guarantee,
    delta: _Bonus,
    alpha: _Charge,
    rho: _Cap,
    beta: _Premium,
    ell: _Loss,
) -> Any:
    """The thresholds of Proposition 1, corrected, where two thresholds are the game's solution.

    Otherwise `NoSolutionError` names the condition that fails. U = 1 means conversion at every
    x > y.

    >>> terms = dict(r=0.05, sigma=0.2, h=0.001, delta=0.02, alpha=1, rho=0.05, beta=0.1, ell=0.7)
    >>> boundaries(C=0.04, **terms, digits=11)
    Result(L=0.62938142931, U=1.6463412317)
    """
    game = solve(Contract(r, sigma, h, C, delta, alpha, rho, beta, ell))
    if failure := _why_not_two_thresholds(game):
        raise NoSolutionError(
            f"two thresholds do not solve this game: {failure}; stopping_regions and price cover "
            "it, as does kenzan.crosscheck.suzuki.price"
        )
    return game.surrender[0][1], game.U


def _why_not_two_thresholds(game: Game) -> str:
    if game.U is math.inf:
        return "no U has delta U > r - C, so the insurer never converts"
    if game.contract.beta == 0:
        return "with beta = 0 both parties stop wherever x > y"
    if not game.surrender or game.surrender[0][0] != 0:
        return "waiting near x = 0 loses nothing, so the fund does not surrender there"
    if len(game.surrender) > 1:
        low, high = (f"{float(edge):.6g}" for edge in game.surrender[1])
        place = f"at x/y = {low}" if low == high else f"for x/y from {low} to {high}"
        return f"w >= W_s would fail between them, as the fund also surrenders {place}"
    return ""


@_integrating(
    {
        "surrender": "the intervals [low, high] of x/y on which the fund surrenders",
        "conversion": "those on which the insurer converts",
    }
)
def stopping_regions(
    *,
    r: _Riskless,
    sigma: _Volatility,
    h: _Default,
    C: _Guarantee,
    delta: _Bonus,
    alpha: _Charge,
    rho: _Cap,
    beta: _Premium,
    ell: _Loss,
) -> Any:
    """Where the price equals the surrender payoff (3) and the conversion payoff (6), in any regime.

    A lone point has low = high. A party that is indifferent counts as stopping.

    >>> terms = dict(r=0.05, sigma=0.2, h=0.001, delta=0.02, alpha=1, rho=0.05, beta=0.1, ell=0.7)
    >>> stopping_regions(C=0.01, **terms, digits=6).surrender
    ((0, 0.790370), (1.00000, 1.34546))
    """
    game = solve(Contract(r, sigma, h, C, delta, alpha, rho, beta, ell))
    return game.surrender, game.conversion


@_integrating({"price": "the value w(x, y) of the game"})
def price(
    *,
    x: _Assets,
    y: _Face,
    r: _Riskless,
    sigma: _Volatility,
    h: _Default,
    C: _Guarantee,
    delta: _Bonus,
    alpha: _Charge,
    rho: _Cap,
    beta: _Premium,
    ell: _Loss,
) -> Any:
    """The price w(x, y): Proposition 1, corrected and extended to every shape of stopping regions.

    The variational inequalities are verified before it is returned. If C > r + h, or C = r + h with
    a recovery, the value for x <= y is infinite (unless W_s(0, y) = 0) and `NoSolutionError` is
    raised. For x > y the insurer then converts at once.

    >>> terms = dict(r=0.05, sigma=0.2, h=0.001, delta=0.02, alpha=1, rho=0.05, beta=0.1, ell=0.7)
    >>> price(x=100, y=100, C=0.04, **terms, digits=15)
    Result(price=100.952991904961)
    """
    contract = Contract(r, sigma, h, C, delta, alpha, rho, beta, ell)
    if x > y and not contract.is_finite:
        return y * contract.payoffs.converted
    return y * solve(contract).value(x / y)
