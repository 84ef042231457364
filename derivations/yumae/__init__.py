"""Yumae (2002): the efficient frontier for the insurer of a participating policy.

The parts follow the paper. Each is imported for the claims that it adds to `paper`.
"""

from .model import paper

# isort: off
from . import market, contract, optimum, slope, strategy, frontier, example, emitted

__all__ = ["paper"]
