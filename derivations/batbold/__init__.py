"""Batbold, Kikuchi and Kusuda (2018): the robust asset allocation of a life insurer.

The parts follow the paper. Each is imported for the claims that it adds to `paper`.
"""

from .model import paper

# isort: off
from . import securities, budget, hjb, pde, loglinear, riccati, portfolios, emitted

__all__ = ["paper"]
