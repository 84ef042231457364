"""Yumae's efficient frontier for the insurer of a participating policy.

An insurer invests `assets` in a bond that earns `r_f` and a stock with drift `mu` and volatility
`sigma`, both priced 1 at time 0. At `T` it owes `liabilities`, grown at the guaranteed rate `r_g`
or by the share `beta` of the assets' return, whichever is more. It keeps the rest, its equity, and
minimises the variance of the return on equity given the mean `target_return`.

Equation numbers are those of Shoji Yumae, "An optimal trading strategy for participating policies"
(revised 2002).
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from kenzan.certify import BALLS, bracket, root
from kenzan.certify._floats import FLOATS
from kenzan.certify._roots import bracket_by_floats, remembered
from kenzan.errors import InputError, NoSolutionError, PrecisionError
from kenzan.generated import yumae as generated
from kenzan.reference._arguments import Real
from kenzan.reference._function import reference_function

__all__ = ["frontier_point", "portfolio", "riskless_return", "terminal_payoff"]

_MAX_GROWTH = 100
_PRICES_OF_RISK = ("1e-6", "30")
# A target within 1e-n of the riskless return costs up to 4n digits.
_EXTRA_BITS = 16_384

_Term = Annotated[Any, Real("the term of the policy", above=0)]
_BondRate = Annotated[Any, Real("the bond's rate of return")]
_GuaranteedRate = Annotated[Any, Real("the guaranteed rate")]
_Drift = Annotated[Any, Real("the stock's mean rate of return")]
_Volatility = Annotated[Any, Real("the stock's volatility", above=0)]
_Payout = Annotated[Any, Real("the policy's share in the assets' return", above=0, at_most=1)]
_Assets = Annotated[Any, Real("the assets at time 0", above=0)]
_Liabilities = Annotated[Any, Real("the policyholders' part of them, below assets", above=0)]
_Target = Annotated[Any, Real("the mean return on equity over the term")]
_Time = Annotated[Any, Real("the time, below T", at_least=0)]
_Price = Annotated[Any, Real("the stock's price, which is 1 at time 0", above=0)]


@reference_function({"value": "the return on equity over the term"})
def riskless_return(
    *,
    T: _Term,
    r_f: _BondRate,
    r_g: _GuaranteedRate,
    beta: _Payout,
    assets: _Assets,
    liabilities: _Liabilities,
) -> Any:
    """The return at which the frontier starts: that of the bond alone, by (5), (6) and (54).

    >>> riskless_return(T=1, r_f="5%", r_g="3%", beta=0.9, assets=1.2, liabilities=1, digits=10)
    Result(value=0.07690664456)
    """
    return generated.riskless_return(*_policy(T, r_f, r_g, beta, assets, liabilities), ctx=BALLS)


@reference_function(
    {
        "a": "the multiplier of the mean in (24), and the slope of the variance of equity",
        "ell": "the multiplier of the budget: negative above the riskless return, positive below",
        "risk": "the standard deviation of the return on equity",
        "risky_units": "the units of stock held at time 0",
        "bonus_probability": "the real-world probability of ending strictly above the threshold",
    },
    extra_bits=_EXTRA_BITS,
)
def frontier_point(
    *,
    T: _Term,
    r_f: _BondRate,
    r_g: _GuaranteedRate,
    mu: _Drift,
    sigma: _Volatility,
    beta: _Payout,
    assets: _Assets,
    liabilities: _Liabilities,
    target_return: _Target,
) -> Any:
    """The least risk for a given mean return on equity: the solution of (15).

    Solves (58) and (59) for the payoff of Theorem 3.1, then applies (45), (56) and (57). It serves
    targets on both sides of `riskless_return`, and mu on both sides of r_f.

    >>> terms = dict(T=1, r_f="5%", r_g="3%", beta=0.9, assets=1.2, liabilities=1)
    >>> frontier_point(mu="10%", sigma="30%", target_return="8%", digits=3, **terms)
    Result(a=0.0519, ell=-0.0138, risk=0.0190, risky_units=0.0465, bonus_probability=0.892)
    """
    optimum = _solve(_policy(T, r_f, r_g, beta, assets, liabilities), mu, sigma, target_return)
    return optimum.frontier_point()


@reference_function(
    {
        "assets": "the optimal assets at T",
        "equity": "the insurer's part of them",
        "liabilities": "the policyholders' part",
    },
    extra_bits=_EXTRA_BITS,
)
def terminal_payoff(
    *,
    stock_price: _Price,
    T: _Term,
    r_f: _BondRate,
    r_g: _GuaranteedRate,
    mu: _Drift,
    sigma: _Volatility,
    beta: _Payout,
    assets: _Assets,
    liabilities: _Liabilities,
    target_return: _Target,
) -> Any:
    """The optimal assets at T, given the stock's price then, and their division by (5) and (6).

    These are (33) and (34), corrected. Below the riskless return they jump across the threshold.

    >>> terms = dict(T=1, r_f="5%", r_g="3%", beta=0.9, assets=1.2, liabilities=1)
    >>> market = dict(mu="10%", sigma="30%", target_return="8%")
    >>> terminal_payoff(stock_price=0.6, digits=6, **market, **terms)
    Result(assets=1.24061, equity=0.210152, liabilities=1.03045)
    """
    optimum = _solve(_policy(T, r_f, r_g, beta, assets, liabilities), mu, sigma, target_return)
    return optimum.terminal_payoff(stock_price)


@reference_function(
    {"assets": "the value of the optimal portfolio", "risky_units": "the units of stock in it"},
    extra_bits=_EXTRA_BITS,
)
def portfolio(
    *,
    t: _Time,
    stock_price: _Price,
    T: _Term,
    r_f: _BondRate,
    r_g: _GuaranteedRate,
    mu: _Drift,
    sigma: _Volatility,
    beta: _Payout,
    assets: _Assets,
    liabilities: _Liabilities,
    target_return: _Target,
) -> Any:
    """The optimal portfolio at a time before T and a price of the stock, by (49) and (45).

    >>> terms = dict(T=1, r_f="5%", r_g="3%", beta=0.9, assets=1.2, liabilities=1)
    >>> market = dict(mu="10%", sigma="30%", target_return="8%")
    >>> portfolio(t=0.5, stock_price=1.1, digits=6, **market, **terms)
    Result(assets=1.23488, risky_units=0.0484360)
    """
    if t >= T:
        raise InputError("t must be below T; terminal_payoff gives the assets at T")
    optimum = _solve(_policy(T, r_f, r_g, beta, assets, liabilities), mu, sigma, target_return)
    value, units = optimum.portfolio(t, stock_price)
    # The budget holds exactly, and no ball could settle a tie in the rounding of the assets.
    return assets if t == 0 and stock_price == 1 else value, units


class _Policy(NamedTuple):
    T: Any
    r_f: Any
    r_g: Any
    beta: Any
    assets: Any
    liabilities: Any

    def divided(self, final: Any) -> tuple[Any, ...]:
        """The final assets, and the insurer's and the policyholders' parts of them."""
        T, _, r_g, beta, assets, liabilities = self
        return final, *generated.shares(final, T, r_g, beta, assets, liabilities, ctx=BALLS)


def _policy(*terms: Any) -> _Policy:
    policy = _Policy(*terms)
    if policy.liabilities >= policy.assets:
        raise InputError("liabilities must be below assets, so that there is equity")
    for name, rate in (("r_f", policy.r_f), ("r_g", policy.r_g)):
        if abs(rate) * policy.T > _MAX_GROWTH:
            raise InputError(f"|{name}| T is limited to {_MAX_GROWTH}")
    return policy


@dataclass(frozen=True)
class _Riskless:
    """The optimum when the target is exactly the riskless return: the bond alone."""

    policy: _Policy
    headroom: Any

    def frontier_point(self) -> tuple[Any, ...]:
        zero = BALLS.mpf(0)
        return zero, zero, zero, zero, BALLS.mpf(int(BALLS.sign(self.headroom) > 0))

    def terminal_payoff(self, stock_price: Any) -> tuple[Any, ...]:
        return self.policy.divided(self.portfolio(self.policy.T, stock_price)[0])

    def portfolio(self, t: Any, stock_price: Any) -> tuple[Any, Any]:
        _, r_f, _, _, assets, _ = self.policy
        return generated.riskless_assets(t, r_f, assets, ctx=BALLS), BALLS.mpf(0)


@dataclass(frozen=True)
class _Risky:
    """The optimum for any other target, given by ℓ and k = -(2K + a)/ℓ."""

    policy: _Policy
    mu: Any
    sigma: Any
    target_return: Any
    problem: generated.ProblemValues
    k: Any
    ell: Any

    def frontier_point(self) -> tuple[Any, ...]:
        T, r_f, _, _, assets, liabilities = self.policy
        xi, b, K = self.problem.xi, self.problem.b, self.problem.K
        point = generated.frontier(
            self.k, self.ell, b, xi, T, r_f, K, assets, liabilities, ctx=BALLS
        )
        _, units = self.portfolio(0, 1)
        return point.a, self.ell, point.risk, units, point.bonus_probability

    def terminal_payoff(self, stock_price: Any) -> tuple[Any, ...]:
        T, _, r_g, beta, assets, _ = self.policy
        if BALLS.sign(self.k) <= 0:
            final, equity = self._between_anchors(T, stock_price)
            return final, equity, self.policy.divided(final)[2]
        state = self._density(T, stock_price), self.k, self.ell, self.problem.b
        return self.policy.divided(generated.final_assets(*state, T, r_g, beta, assets, ctx=BALLS))

    def portfolio(self, t: Any, stock_price: Any) -> tuple[Any, Any]:
        state = t, stock_price, self._density(t, stock_price)
        payoff = self.k, self.ell, self.problem.b, self.problem.xi, self.sigma
        T, r_f, r_g, beta, assets, _ = self.policy
        value, units = generated.portfolio(*state, *payoff, T, r_f, r_g, beta, assets, ctx=BALLS)
        if BALLS.sign(self.k) <= 0:
            forward, _ = self._between_anchors(t, stock_price)
            value = generated.riskless_assets(t - T, r_f, forward, ctx=BALLS)
        return value, units

    def _between_anchors(self, t: Any, stock_price: Any) -> tuple[Any, ...]:
        """The final assets and equity expected under Q, for k <= 0.

        In two states the constraints fix them exactly, which a detour through k and ℓ would lose.
        """
        market = self.problem.xi, self.mu, self.sigma, self.policy.T
        weight = generated.anchor_weight(t, stock_price, *market, ctx=BALLS)
        bond, target = generated.anchors(*self.policy, self.target_return, ctx=BALLS)
        if weight == 0 or weight == 1:
            return target if weight == 1 else bond
        return tuple(low + weight * (high - low) for low, high in zip(bond, target, strict=True))

    def _density(self, t: Any, stock_price: Any) -> Any:
        market = self.problem.xi, self.policy.r_f, self.mu, self.sigma
        return generated.density(t, stock_price, *market, ctx=BALLS)


def _solve(policy: _Policy, mu: Any, sigma: Any, target_return: Any) -> _Riskless | _Risky:
    """Enclose the multipliers at which the payoff of Theorem 3.1 meets both constraints.

    That payoff minimises the Lagrangian in every state, so it is then the global optimum, although
    the problem is not convex below the riskless return.
    """
    problem = generated.problem(*policy, mu, sigma, target_return, ctx=BALLS)
    side = BALLS.sign(problem.excess)
    if side == 0:
        return _Riskless(policy, problem.headroom)
    _check_price_of_risk(problem.xi, policy.T, side)

    constants = -side, problem.b, problem.xi, policy.T, policy.r_f
    needs = problem.headroom, problem.excess

    @remembered
    def per_unit_ell(k: Any) -> Any:
        return generated.price_and_gain(k, *constants, ctx=BALLS)

    # k has either sign and is unbounded near the riskless return, so search in asinh k.
    def misalignment(position: Any) -> Any:
        price, gain = per_unit_ell(BALLS.sinh(position))
        return generated.misalignment(price, gain, *needs, ctx=BALLS)

    def in_floats(position: float) -> float:
        terms = generated.price_and_gain(math.sinh(position), *constants, ctx=FLOATS)
        return generated.misalignment(*terms, *needs, ctx=FLOATS)

    # It is negative far to the left and positive far to the right, on either side.
    def search(f: Any) -> tuple[Any, Any]:
        return bracket(f, 0, math.inf if BALLS.sign(f(0)) < 0 else -math.inf)

    k = BALLS.sinh(root(misalignment, *bracket_by_floats(misalignment, in_floats, search)))
    gain = per_unit_ell(k).gain
    # Otherwise ℓ would have the other sign than the one whose payoff was priced.
    if BALLS.sign(gain) != side:
        raise PrecisionError("the root found is not that of the optimal payoff")
    return _Risky(policy, mu, sigma, target_return, problem, k, -side * problem.excess / gain)


def _check_price_of_risk(xi: Any, T: Any, side: Any) -> None:
    if xi == 0:
        raise NoSolutionError(
            "at mu = r_f no portfolio beats the riskless return"
            if side > 0
            else "at mu = r_f the best portfolio below the riskless return is not unique"
        )
    least, most = _PRICES_OF_RISK
    if not BALLS.mpf(least) ** 2 <= xi**2 * T <= BALLS.mpf(most) ** 2:
        raise InputError(f"|mu - r_f| sqrt(T) / sigma must be from {least} to {most}")
