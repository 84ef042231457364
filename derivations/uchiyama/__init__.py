"""Uchiyama (2005): a pension fund's portfolio when the liability cannot be fully hedged.

The parts follow the paper. Each is imported for the claims that it adds to `paper`.
"""

from .model import paper

# isort: off
from . import setting, hjb, moments, matching, martingale, share, final_wage, dual, numbers, emitted

__all__ = ["paper"]
