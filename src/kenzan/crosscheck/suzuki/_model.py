"""The contract, and its generator in t = log z after the reduction w(x, y) = y·f(z), z = x/y.

The face value grows at the rate g = C + δz·1{z > 1} and default comes at the rate λ = h·1{z < 1}.
With s = W_s/y, wherever neither party stops,

    ½σ²·f_tt + (r − g − ½σ²)·f_t − (r − g + λ)·f + λ(1 − ℓ)·s = 0.

The solver works with the premium u = f − s of the contract over its surrender value. The premium
obeys the same equation with another source, and its obstacles are the constants 0 and β.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from kenzan.crosscheck._arrays import Array, as_printed, real

_LARGEST_RATE = 100


def _decimal(number: float) -> Fraction:
    # Regimes change at C = r + hℓ and C = r + h, which binary rounding must not move.
    return Fraction(as_printed(number))


@dataclass(frozen=True)
class Market:
    """The parameters of the generator where x < y."""

    r: float
    sigma: float
    h: float
    C: float

    def __post_init__(self) -> None:
        self._check("r", -_LARGEST_RATE, _LARGEST_RATE)
        self._check("sigma", 1e-6, _LARGEST_RATE)
        self._check("h", 0, _LARGEST_RATE)
        self._check("C", -_LARGEST_RATE, _LARGEST_RATE)

    def _check(self, name: str, low: float, high: float) -> None:
        object.__setattr__(self, name, real(name, getattr(self, name), at_least=low, at_most=high))

    @cached_property
    def diffusion(self) -> float:
        return self.sigma**2 / 2

    @cached_property
    def spread(self) -> float:
        """r − C."""
        return float(_decimal(self.r) - _decimal(self.C))

    @cached_property
    def discount(self) -> float:
        """r − C + h: the rate at which the face value loses worth where x < y."""
        return float(_decimal(self.r) - _decimal(self.C) + _decimal(self.h))

    @cached_property
    def exponents(self) -> tuple[float, float]:
        """The θ for which the generator annihilates z^θ where z < 1, the larger first."""
        # Acting on f/z, the generator's companion matrix is similar to a symmetric one, whose
        # eigenvalues θ − 1 stay well conditioned even at a double root.
        coupling = math.sqrt(self.h / self.diffusion)
        companion = [[0, coupling], [coupling, -1 - self.spread / self.diffusion]]
        larger = 1 + float(np.linalg.eigvalsh(companion)[-1])
        # The determinant keeps the digits of a root near zero.
        return larger, min(larger, (0 - self.discount) / self.diffusion / larger)


@dataclass(frozen=True)
class Contract(Market):
    """The whole model. Payoffs are per unit of face value."""

    delta: float
    alpha: float
    rho: float
    beta: float
    ell: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("delta", 0, _LARGEST_RATE)
        self._check("alpha", 0, _LARGEST_RATE)
        self._check("rho", 0, 1)
        self._check("beta", 0, _LARGEST_RATE)
        self._check("ell", 0, 1)

    def surrender_value(self, z: Array | float) -> Array:
        """s(z): the face value less the capped charge, equation (3)."""
        return 1 - np.minimum(self.alpha * np.maximum(1 - z, 0), self.rho)

    @cached_property
    def charge_slope(self) -> float:
        """s′ just below z = 1."""
        return self.alpha if self.rho > 0 else 0.0

    @cached_property
    def cap_point(self) -> float:
        """log z₀, below which the charge is capped; −inf if s has no such kink."""
        if self.charge_slope <= self.rho:
            return -math.inf
        z0 = 1 - _decimal(self.rho) / _decimal(self.alpha)
        return math.log(z0) if z0 < 0.5 else math.log1p(z0 - 1)

    def kinks(self, t: Array) -> Array:
        """The jump of s_t at each t."""
        return (t == self.cap_point) * (self.alpha - self.rho) - (t == 0) * self.charge_slope

    @cached_property
    def _carry(self) -> float:
        """C − r − hℓ: the yield of a constant surrender value where x < y."""
        expected_loss = _decimal(self.h) * _decimal(self.ell)
        return float(_decimal(self.C) - _decimal(self.r) - expected_loss)

    @cached_property
    def _charged_gain(self) -> tuple[float, float]:
        return self._carry * (1 - self.charge_slope), -self.h * self.ell * self.charge_slope

    @cached_property
    def gain_near_zero(self) -> tuple[float, float]:
        """(a, b) such that the source is a + b·z below every kink."""
        if self.cap_point == -math.inf:
            return self._charged_gain
        return self._carry * (1 - self.rho), 0.0

    def coefficients(self, t: Array, inside: Array) -> tuple[Array, Array, Array]:
        """The drift, decay and gain of ½σ²·u_tt + drift·u_t − decay·u + gain = 0.

        The gain is what the fund earns a year by putting off surrender. All three jump at the
        kinks, so `inside` gives for each t a point of the piece that is meant.
        """
        z = np.exp(t)
        above = inside > 0
        net_rate = self.spread - self.delta * z * above
        constant, slope = self._charged_gain
        below = np.where(inside < self.cap_point, self.gain_near_zero[0], constant + slope * z)
        return (
            net_rate - self.diffusion,
            np.where(above, net_rate, self.discount),
            np.where(above, -net_rate, below),
        )

    @cached_property
    def is_finite(self) -> bool:
        """Whether holding on for ever near z = 0 has a finite value."""
        return self.gain_near_zero[0] <= 0 or self.discount > 0

    @cached_property
    def surrenders_near_zero(self) -> bool:
        """Whether waiting loses money at every small enough z."""
        return self.gain_near_zero < (0, 0)

    @cached_property
    def converts_near_infinity(self) -> bool:
        """Whether the face value outgrows the interest rate at every large enough z."""
        return self.delta > 0 or self.spread < 0

    def never_stopping_premium(self, t: float) -> tuple[float, float]:
        """u and u_t of the affine solution near z = 0, where the fund does not surrender there."""
        constant, slope = self.gain_near_zero
        linear = slope / self.h * math.exp(t) if slope else 0.0
        return (constant / self.discount if constant else 0.0) + linear, linear

    @cached_property
    def core(self) -> tuple[float, float]:
        """An interval of t outside which s has no kink and the gain keeps its sign."""
        low = self.cap_point if self.cap_point > -math.inf else 0.0
        constant, slope = self.gain_near_zero
        if constant > 0 > slope:
            low = min(low, math.log(constant) - math.log(-slope))
        if self.spread > self.delta > 0:
            return low, math.log(self.spread) - math.log(self.delta)
        return low, 0.0
