"""Functions on panels of Chebyshev nodes, and their averages over an exponential step.

Every function that the recursions meet changes by at most a factor e per unit length. Each panel
therefore holds it to full relative accuracy, however small it is there.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.signal import lfilter
from scipy.special import roots_legendre

from kenzan.crosscheck._arrays import Array

_PANEL_WIDTH = 4.0
_ORDER = 20
_KERNEL_CUTOFF = 42.0  # exp(-42) is below the rounding of float64

_NODES = np.sin(np.linspace(0, np.pi / 2, _ORDER)) ** 2
_BASIS = BarycentricInterpolator(
    _NODES, np.eye(_ORDER), wi=(-1.0) ** np.arange(_ORDER) * np.r_[0.5, np.ones(_ORDER - 2), 0.5]
)
_GAUSS_NODES, _GAUSS_WEIGHTS = roots_legendre(48)


class Grid:
    """Equal panels on [0, length]. A function is an array with a row of node values per panel."""

    def __init__(self, length: float) -> None:
        self.length = length
        self._panels = max(1, math.ceil(length / _PANEL_WIDTH))
        self._width = length / self._panels

    def zeros(self) -> Array:
        return np.zeros((self._panels, _ORDER))

    def at(self, function: Array, x: float) -> float:
        position = x / self._width if self._width else 0.0
        panel = min(int(position), self._panels - 1)
        # The barycentric formula overflows at a subnormal distance from a node.
        return float(_BASIS(round(position - panel, 30)) @ function[panel])

    def step_down(self, rate: float) -> Callable[[Array, float], Array]:
        """Return the map (f, outside) -> E f(x - Y), where f = outside below 0, Y ~ Exp(rate)."""
        decay = rate * self._width
        reach = np.minimum(_NODES, _KERNEL_CUTOFF / max(decay, 1.0))
        steps = np.outer(reach, (_GAUSS_NODES + 1) / 2)
        weights = _GAUSS_WEIGHTS * np.exp(-decay * steps)
        weights *= (-np.expm1(-decay * _NODES) / weights.sum(axis=1))[:, None]
        within_panel = np.einsum("ik,ikj->ji", weights, _BASIS(_NODES[:, None] - steps))
        leaves_panel = np.exp(-decay * _NODES)

        def average(function: Array, outside: float) -> Array:
            result = function @ within_panel
            # Y has no memory, so the average at a panel's left edge sums up all that lies below.
            edges = lfilter([1.0], [1.0, -leaves_panel[-1]], np.append(outside, result[:-1, -1]))
            result += edges[:, None] * leaves_panel
            return result

        return average

    def step_up(self, rate: float) -> Callable[[Array, float], Array]:
        """Return the map (f, outside) -> E f(x + Y), where f = outside above the grid."""
        mirrored = self.step_down(rate)
        return lambda function, outside: np.flip(mirrored(np.flip(function).copy(), outside))
