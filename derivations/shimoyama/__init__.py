"""Shimoyama (2021): fair policyholder dividends in the Cramér-Lundberg model.

The parts follow the paper. Each is imported for the claims that it adds to `paper`.
"""

from .model import paper

# isort: off
from . import ruin, until_ruin, without_ruin, by_claim, appendix, induction, series, catalan
from . import ruin_by_claim, fairness, tables, emitted

__all__ = ["paper"]
