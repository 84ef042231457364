"""A pension fund's equity share against a wage-linked liability (Uchiyama 2005), in float64.

The wage X is a geometric Brownian motion with volatility v, whose drift integrates to
m1 (s - t) + m2 (s^2 - t^2) over [t, s]. The pension is alpha Z_T, where Z_t is the mean of the wage
over [0, t] with weights proportional to exp(beta s). A stock has volatility sigma, excess return
lam and correlation rho with the wage. The fund has relative risk aversion gamma towards its final
funding ratio, and at time t it sees X_t = x and Z_t = z.

Every function broadcasts over array arguments.
"""

from kenzan.crosscheck.uchiyama._hjb import exact_equity_share
from kenzan.crosscheck.uchiyama._moments import matched_moments, mean_wage
from kenzan.crosscheck.uchiyama._portfolio import (
    equity_share,
    final_wage_share,
    value_function,
)
from kenzan.crosscheck.uchiyama._simulation import simulate_moments

__all__ = [
    "equity_share",
    "exact_equity_share",
    "final_wage_share",
    "matched_moments",
    "mean_wage",
    "simulate_moments",
    "value_function",
]
