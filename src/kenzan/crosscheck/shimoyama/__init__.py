"""Shimoyama's dividend model in float64, without the paper's closed forms.

The surplus starts at `u` and earns premiums at the rate c = lam (1 + theta) / alpha. Claims arrive
at the Poisson rate `lam` and are exponential with mean 1 / alpha (1 where alpha is no argument).
Whatever exceeds the barrier `b` is paid out at once, and is discounted at the force `delta`. Ruin
is a negative surplus. A barrier of `inf` means no dividends.
"""

from kenzan.crosscheck.shimoyama._finite import (
    dividend_term,
    dividends_by_claim,
    fair_barrier,
    g_coefficients,
    net_premium,
    ruin_by_claim,
    standard_deviation_loading,
)
from kenzan.crosscheck.shimoyama._perpetual import (
    dividends_until_ruin,
    dividends_without_ruin,
    optimal_barrier,
    roots,
    ruin_probability,
)
from kenzan.crosscheck.shimoyama._simulation import simulate

__all__ = [
    "dividend_term",
    "dividends_by_claim",
    "dividends_until_ruin",
    "dividends_without_ruin",
    "fair_barrier",
    "g_coefficients",
    "net_premium",
    "optimal_barrier",
    "roots",
    "ruin_by_claim",
    "ruin_probability",
    "simulate",
    "standard_deviation_loading",
]
