"""The state space: a standard normal variable, discretised by Gauss-Legendre panels."""

import math

import numpy as np
from scipy.special import roots_legendre

from kenzan.crosscheck._arrays import Array

FULL_REACH = 39.0  # the normal density underflows here


class States:
    """Panels on [-reach, reach], narrow enough to keep relative accuracy in the farthest tail."""

    def __init__(self, reach: float = FULL_REACH, order: int = 16) -> None:
        self.reach = reach
        self._edges = np.linspace(-reach, reach, math.ceil(reach**2 / 10) + 1)
        nodes, weights = roots_legendre(order)
        self._nodes, self._weights = (nodes + 1) / 2, weights / 2

    def split_at(self, breaks: Array) -> tuple[Array, Array]:
        """Return states and their probabilities, a row for each row of points where a payoff bends.

        No panel straddles such a point, so kinks and jumps cost no accuracy.
        """
        regular = np.broadcast_to(self._edges, (*breaks.shape[:-1], self._edges.size))
        edges = np.sort(np.concatenate([regular, breaks.clip(-self.reach, self.reach)], axis=-1))
        widths = np.diff(edges)[..., None]
        states = edges[..., :-1, None] + widths * self._nodes
        probabilities = widths * self._weights * np.exp(-(states**2) / 2) / math.sqrt(2 * math.pi)
        rows = (*breaks.shape[:-1], -1)
        return states.reshape(rows), probabilities.reshape(rows)
