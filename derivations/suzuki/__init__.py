"""Suzuki: pension insurance with surrender and conversion, as a stopping game.

The abstract omits its proof. These files supply one, in the order in which they are imported.
"""

# isort: off
from .model import paper
from . import payoffs, equation, below, above, matching, verification, figure, emitted
# isort: on

__all__ = ["paper"]
