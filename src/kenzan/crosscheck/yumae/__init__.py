"""Yumae's participating policy in float64, without the paper's closed forms.

An insurer invests `assets` in a bond that earns `r_f` and a stock with drift `mu` and volatility
`sigma`, both priced 1 at time 0. At `T` it owes `liabilities`, grown at the guaranteed rate `r_g`
or by the share `beta` of the assets' return, whichever is more. It keeps the rest, its equity, and
minimises the variance of the return on equity given the mean `target_return`.
"""

from kenzan.crosscheck.yumae._frontier import (
    frontier_point,
    portfolio,
    riskless_return,
    terminal_payoff,
)
from kenzan.crosscheck.yumae._simulation import simulate_hedge

__all__ = ["frontier_point", "portfolio", "riskless_return", "simulate_hedge", "terminal_payoff"]
