"""The checked parameters, and how the pension accrues from future wages.

Given time t, Z_T = z * past_weight + the integral over [t, T] of weight(s) X_s. Time is counted
back from T, which keeps the weight exact however tightly a large beta packs it against T.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from kenzan.crosscheck._arrays import Array, real
from kenzan.errors import InputError

# Products of two moments must stay inside float64, whose exponents end near 709.
_MAX_EXPONENT = 150.0
_MAX_DECAY = 1e100
# Further back than this many multiples of 1/beta, wages add less than exp(-50) to any moment.
_MEMORY = 100.0
_PANEL_EXPONENT = 4.0

NODES, WEIGHTS = legendre.leggauss(20)


@dataclass(frozen=True)
class Plan:
    """The averaging rule and the wage process, seen from time t."""

    t: float
    T: float
    beta: float
    m1: float
    m2: float
    v: float = 0.0
    stock_covariance: float = 0.0

    def __post_init__(self) -> None:
        if self.t > self.T:
            raise InputError(f"t must be at most T = {self.T}, not {self.t}")
        if not self.fastest_rate * self.horizon <= _MAX_EXPONENT:
            raise InputError(
                f"the wage's drift and variance over the horizon must be at most {_MAX_EXPONENT:g}"
                f" together, not {self.fastest_rate * self.horizon:.3g}"
            )
        if self.beta * self.T > _MAX_DECAY:
            raise InputError(f"beta times T must be at most {_MAX_DECAY:g}")

    @property
    def horizon(self) -> float:
        return self.T - self.t

    @property
    def fastest_rate(self) -> float:
        """A bound on the exponential rates in the moments, other than beta."""
        drift = max(abs(self.m1 + 2 * self.m2 * s) for s in (self.t, self.T))
        return drift + self.v * self.v + abs(self.stock_covariance)

    @property
    def memory(self) -> float:
        """How far back from T future wages still count."""
        net_decay = self.beta - 2 * self.fastest_rate
        return _MEMORY / net_decay if net_decay * self.horizon > _MEMORY else self.horizon

    @property
    def past_weight(self) -> float:
        return math.exp(-self.beta * self.horizon) * self._mass(self.t) / self._mass(self.T)

    @property
    def future_weight(self) -> float:
        return self._mass(self.horizon) / self._mass(self.T)

    def weight(self, to_go: Array) -> Array:
        """The density, in Z_T, of the wage paid at T - to_go."""
        return np.exp(-self.beta * to_go) / self._mass(self.T)

    def log_growth(self, to_go: Array) -> Array:
        """log E[X_s / X_t] at s = T - to_go."""
        return (self.horizon - to_go) * (self.m1 + self.m2 * (self.T + self.t - to_go))

    def accrual(self, to_go: Array) -> Array:
        """The rate at which the expected pension accrues at T - to_go, per unit of X_t."""
        return self.weight(to_go) * np.exp(self.log_growth(to_go))

    def panel_edges(self) -> Array:
        """Times to go, from 0 up, between which 20 Gauss nodes resolve every moment."""
        exponent = (self.beta + 2 * self.fastest_rate) * self.memory
        return np.linspace(0, self.memory, 2 + int(exponent / _PANEL_EXPONENT))

    def panels(self) -> tuple[Array, float]:
        """The Gauss nodes as times to go, a row per panel and earliest first; half a panel."""
        edges = self.panel_edges()
        half = float(edges[1]) / 2
        return edges[-2::-1, np.newaxis] + half * (1 - NODES), half

    def _mass(self, span: float) -> float:
        return span * float(special.exprel(-self.beta * span))


@dataclass(frozen=True)
class Liability:
    """A plan, its present state, and its link to the stock."""

    plan: Plan
    x: float
    z: float
    rho: float
    sigma: float

    @classmethod
    def checked(
        cls,
        t: float,
        x: float,
        z: float,
        T: float,
        beta: float,
        v: float,
        rho: float,
        sigma: float,
        m1: float,
        m2: float,
    ) -> "Liability":
        v, sigma = real("v", v, above=0), real("sigma", sigma, above=0)
        rho = real("rho", rho, at_least=-1, at_most=1)
        plan = Plan(
            t=real("t", t, at_least=0),
            T=real("T", T, above=0),
            beta=real("beta", beta, at_least=0),
            m1=real("m1", m1),
            m2=real("m2", m2),
            v=v,
            stock_covariance=rho * v * sigma,
        )
        return cls(plan, real("x", x, above=0), real("z", z, above=0), rho, sigma)
