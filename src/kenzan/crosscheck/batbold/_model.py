"""The checked parameters, and the robust HJB equation (4.2) with its controls optimised.

Write V = (W exp(phi(X)))^(1-gamma) / (1-gamma), so that log G = phi (1-gamma) / gamma. Let L be the
price of risk and s = Sigma' grad(phi). The worst drift is xi = -delta (Psi + s), and with
R = gamma + delta the equation, divided by (1-gamma) V, becomes

    0 = (gamma / G - beta) / (1-gamma) + carry(X) + generator(phi)
        + max over Psi of [Psi'L - |Psi|^2 / 2 + (1 - R) |Psi + s|^2 / 2],

where the carry is the short rate plus the margin on the liabilities. With c = 1 - 1/R, the maximum
is |L|^2 / 2R - c L's - c |s|^2 / 2, at Psi = L/R - c s.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kenzan.crosscheck._arrays import Array, real, real_array
from kenzan.errors import InputError, PrecisionError

_MAX_FACTORS = 50
# Past these, the stationary covariance loses half its digits, or leaves float64.
_SLOWEST_RELATIVE_REVERSION = 1e-8
_SLOWEST_REVERSION = 1e-100


def shaped(name: str, value: ArrayLike, *shape: int) -> Array:
    """Return `value` with the shape given. A number stands for one entry, and [] for none."""
    array = real_array(name, value)
    if array.shape != shape and not array.size == np.prod(shape) <= 1:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    return array.reshape(shape)


def mean_reversion(K: ArrayLike) -> Array:
    """Return K as a square matrix under which the factors are stationary."""
    matrix = np.atleast_1d(real_array("K", K))
    size = len(matrix)
    if not 1 <= size <= _MAX_FACTORS:
        raise InputError(f"K must have 1 to {_MAX_FACTORS} rows, not {size}")
    matrix = shaped("K", matrix, size, size)
    spectrum = np.linalg.eigvals(matrix)
    slowest = spectrum.real.min()
    if slowest <= 0:
        raise InputError(f"K's eigenvalues must have positive real parts, but one is {slowest:.6g}")
    if slowest < max(_SLOWEST_RELATIVE_REVERSION * np.abs(spectrum).max(), _SLOWEST_REVERSION):
        raise PrecisionError(f"K is too close to non-stationary: a real part is {slowest:.1e}")
    return matrix


def factor_states(X: ArrayLike, size: int) -> Array:
    """Return X as one state, or a stack of states along the last axis."""
    states = np.atleast_1d(real_array("X", X))
    if states.shape[-1] != size:
        raise InputError(f"X must have {size} entries on its last axis, not {states.shape[-1]}")
    return states


@dataclass(frozen=True)
class Market:
    """The parameters that fix how prices load on the factors."""

    r: Array
    K: Array
    Sigma: Array
    Lam: Array

    @classmethod
    def checked(cls, r: ArrayLike, K: ArrayLike, Sigma: ArrayLike, Lam: ArrayLike) -> "Market":
        reversion = mean_reversion(K)
        n = len(reversion)
        return cls(
            shaped("r", r, n), reversion, shaped("Sigma", Sigma, n, n), shaped("Lam", Lam, n, n)
        )

    @property
    def size(self) -> int:
        return len(self.r)

    @property
    def pricing_reversion(self) -> Array:
        """The factors' mean reversion under the risk-neutral measure."""
        return self.K + self.Sigma @ self.Lam


@dataclass(frozen=True)
class Model:
    """The insurer's problem. The carry is carry0 + carry'X."""

    market: Market
    gamma: float
    delta: float
    beta: float
    theta: Array
    lam: Array
    carry0: float
    carry: Array

    @classmethod
    def checked(
        cls,
        market: Market,
        gamma: float,
        delta: float,
        beta: float,
        kappa: float,
        r0: float,
        Pi0: float,
        theta: ArrayLike,
        lam: ArrayLike,
        Pi: ArrayLike,
    ) -> "Model":
        gamma = real("gamma", gamma, above=0)
        if gamma == 1:
            raise InputError("gamma must not be 1, where the utility (3.9) is singular")
        kappa = real("kappa", kappa)
        return cls(
            market=market,
            gamma=gamma,
            delta=real("delta", delta, at_least=0),
            beta=real("beta", beta, at_least=0),
            theta=shaped("theta", theta, market.size),
            lam=shaped("lam", lam, market.size),
            carry0=real("r0", r0) + kappa * real("Pi0", Pi0),
            carry=market.r + kappa * shaped("Pi", Pi, market.size),
        )

    @property
    def aversion(self) -> float:
        """R, the aversion to risk and ambiguity together."""
        return self.gamma + self.delta

    @property
    def hedging(self) -> float:
        """c, the part of the exposure s that the insurer hedges."""
        return (self.gamma - 1 + self.delta) / self.aversion

    @property
    def log_g_per_phi(self) -> float:
        return float(np.divide(1 - self.gamma, self.gamma))

    def price_of_risk(self, states: Array) -> Array:
        return self.lam + states @ self.market.Lam.T

    def exposure(self, states: Array, gradient: Array) -> Array:
        """The optimal Psi, given the gradient of phi at each state."""
        myopic = self.price_of_risk(states) / self.aversion
        return myopic - self.hedging * gradient @ self.market.Sigma

    def growth(self, states: Array, gradient: Array) -> Array:
        """The carry plus the maximum over Psi, given the gradient of phi at each state."""
        price, s = self.price_of_risk(states), gradient @ self.market.Sigma
        reward = price**2 / (2 * self.aversion) - self.hedging * s * (price + s / 2)
        return self.carry0 + states @ self.carry + reward.sum(axis=-1)
