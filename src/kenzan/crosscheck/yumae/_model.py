"""The contract, the market, and the domain of their parameters."""

import decimal
import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from kenzan.crosscheck._arrays import Array, Values, as_printed, real
from kenzan.errors import InputError

_MAX_GROWTH = 50.0
_MAX_PRICE_OF_RISK = 10.0
# The optimum is sensitive to a few differences of the inputs, so those are formed in decimal.
_DIFFERENCES = decimal.Context(prec=120)


@dataclass(frozen=True)
class Contract:
    """The policy of (5), and what follows from it when the assets are all in the bond."""

    T: float
    r_f: float
    r_g: float
    beta: float
    assets: float
    liabilities: float

    def __post_init__(self) -> None:
        real("T", self.T, at_least=1e-50)
        real("beta", self.beta, at_least=1e-50, at_most=1)
        real("assets", self.assets, above=0)
        real("liabilities", self.liabilities, above=0, below=self.assets)
        for name, rate in (("r_f", self.r_f), ("r_g", self.r_g)):
            real(f"|{name}| T", abs(real(name, rate)) * self.T, at_most=_MAX_GROWTH)

    def owed(self, assets: Values) -> Array:
        """Return the policyholders' share of the final assets."""
        participation = 1 + self.beta * (np.asarray(assets) / self.assets - 1)
        return self.liabilities * np.maximum(math.exp(self.r_g * self.T), participation)

    @property
    def equity(self) -> float:
        with decimal.localcontext(_DIFFERENCES):
            return float(as_printed(self.assets) - as_printed(self.liabilities))

    @property
    def threshold(self) -> float:
        """The final assets above which a bonus is paid."""
        return self.assets * (1 + math.expm1(self.r_g * self.T) / self.beta)

    @property
    def bonus_cost(self) -> float:
        """The assets that one more unit of equity takes above the threshold. Below, it takes 1."""
        with decimal.localcontext(_DIFFERENCES):
            shared = as_printed(self.beta) * as_printed(self.liabilities) / as_printed(self.assets)
            return float(1 / (1 - shared))

    @property
    def headroom(self) -> float:
        """How far the bond takes the assets above the threshold, in units of initial equity."""
        with decimal.localcontext(_DIFFERENCES):
            gap = self._interest(self.r_f) - self._interest(self.r_g) / as_printed(self.beta)
            return float(gap * self._leverage())

    def riskless_return(self, less: float = 0.0) -> float:
        """Return the return on equity that the bond gives, less a number, without cancellation."""
        with decimal.localcontext(_DIFFERENCES):
            earned = self._interest(self.r_f)
            credited = max(self._interest(self.r_g), as_printed(self.beta) * earned)
            return float(credited + (earned - credited) * self._leverage() - as_printed(less))

    def _interest(self, rate: float) -> Decimal:
        return (as_printed(rate) * as_printed(self.T)).exp() - 1

    def _leverage(self) -> Decimal:
        return as_printed(self.assets) / (as_printed(self.assets) - as_printed(self.liabilities))


@dataclass(frozen=True)
class Problem:
    """The problem (15)."""

    contract: Contract
    mu: float
    sigma: float
    target_return: float

    def __post_init__(self) -> None:
        real("mu", self.mu)
        spread = real("sigma", self.sigma, above=0) * math.sqrt(self.contract.T)
        real("sigma sqrt(T)", spread, at_least=1e-8, at_most=100)
        real("target_return", self.target_return)
        if abs(self.price_of_risk) > _MAX_PRICE_OF_RISK:
            raise InputError(f"|mu - r_f| sqrt(T) / sigma is limited to {_MAX_PRICE_OF_RISK}")

    @property
    def price_of_risk(self) -> float:
        """xi sqrt(T), the stock's Sharpe ratio over the whole term."""
        with decimal.localcontext(_DIFFERENCES):
            premium = float(as_printed(self.mu) - as_printed(self.contract.r_f))
        return premium / self.sigma * math.sqrt(self.contract.T)

    def expected_state(self, t: float, log_price: Array) -> Array:
        """Return the risk-neutral mean at time t of the final state z = W(T) / sqrt(T)."""
        T, r_f = self.contract.T, self.contract.r_f
        shock = log_price - (r_f - self.sigma**2 / 2) * t
        return shock / (self.sigma * math.sqrt(T)) - self.price_of_risk
