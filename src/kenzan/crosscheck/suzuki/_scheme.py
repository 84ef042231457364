"""A three-point difference scheme of high order on an uneven mesh.

On each cell, Gauss collocation gives the slopes at the two ends in terms of the two end values.
That f_t has no jump at a node is then one equation in three neighbouring values: a truncated exact
scheme in the sense of Tikhonov and Samarskii. Its weights are positive, as policy iteration needs,
and its order at the nodes is twice the number of Gauss points, whatever jumps at a node.
"""

import numpy as np
from numpy.polynomial import legendre

from kenzan.crosscheck._arrays import Array
from kenzan.crosscheck.suzuki._model import Contract

_POINTS = 12
_GAUSS = legendre.leggauss(_POINTS)[0]
_SAMPLES = np.concatenate([[-1], _GAUSS, [1]])
_FRACTIONS = (_SAMPLES + 1) / 2
_TO_SERIES = np.linalg.inv(legendre.legvander(_SAMPLES, _POINTS + 1))


def _bubble_maps() -> tuple[Array, Array]:
    """From w″ at the Gauss points of [0, 1] to w and w′ at the samples, if w(0) = w(1) = 0."""
    series = np.linalg.inv(legendre.legvander(_GAUSS, _POINTS - 1))
    once, twice = (
        legendre.legval(_SAMPLES, legendre.legint(series, times, lbnd=-1, scl=0.5)).T
        for times in (1, 2)
    )
    values = twice - np.outer(_FRACTIONS, twice[-1])
    values[[0, -1]] = 0
    return values, once - twice[-1]


_BUBBLE, _BUBBLE_SLOPE = _bubble_maps()


class Scheme:
    """The premium's equation on the cells between `nodes`, which include the kinks.

    Methods take `gaps` of shape (2, nodes): the distances u − 0 and u − β from the two obstacles.
    Each keeps its relative accuracy near its own obstacle, where the free boundaries are decided.
    """

    def __init__(self, contract: Contract, nodes: Array) -> None:
        self.contract = contract
        self.nodes = nodes
        self.widths = np.diff(nodes)
        self._kinks = contract.kinks(nodes)

        width = self.widths[:, None]
        t = nodes[:-1, None] + width * _FRACTIONS
        drift, decay, gain = (
            coefficient / contract.diffusion
            for coefficient in contract.coefficients(t, nodes[:-1, None] + width / 2)
        )
        self.gain = gain
        drift, decay, gain = drift[:, 1:-1], decay[:, 1:-1], gain[:, 1:-1]
        collocation = (
            np.eye(_POINTS)
            + (width * drift)[..., None] * _BUBBLE_SLOPE[1:-1]
            - (width**2 * decay)[..., None] * _BUBBLE[1:-1]
        )
        # u_tt responds to the chord's slope, the left value, and the source of each gap.
        loads = [decay * width * _FRACTIONS[1:-1] - drift, decay, -gain]
        loads.append(decay * contract.beta - gain)
        self._curvature = np.linalg.solve(collocation, np.stack(loads, axis=-1))
        self._left, self._right = (
            (width * (_BUBBLE_SLOPE[end] @ self._curvature)).T for end in (0, -1)
        )

    def slope_jumps(self, gaps: Array) -> Array:
        """The jump of f_t at each node: positive where waiting is worth more than the value there.

        Below the first node nobody stops, and f has no part that grows towards z = 0. The last
        node is always on an obstacle, so its entry is not used.
        """
        level, chord = gaps[:, :-1], np.diff(gaps) / self.widths
        jumps = np.tile(self._kinks, (2, 1))
        jumps[:, :-1] += chord + self._left[0] * chord + self._left[1] * level + self._left[2:]
        jumps[:, 1:] -= chord + self._right[0] * chord + self._right[1] * level + self._right[2:]
        if not self.contract.surrenders_near_zero:
            value, slope = self.contract.never_stopping_premium(self.nodes[0])
            premium = gaps[:, 0] + [0, self.contract.beta]
            jumps[:, 0] -= slope + self.contract.exponents[0] * (premium - value)
        return jumps

    def diagonals(self) -> tuple[Array, Array, Array]:
        """The lower, main and upper diagonals of the derivative of `slope_jumps`."""
        upper = (1 + self._left[0]) / self.widths
        backward = (1 + self._right[0]) / self.widths
        main = np.append(self._left[1] - upper, 0) - np.append(self.contract.exponents[0], backward)
        return backward - self._right[1], main, upper

    def profiles(self, gaps: Array) -> Array:
        """The gaps at the ends and Gauss points of each cell, if nobody stops inside it."""
        level, rise = gaps[:, :-1, None], np.diff(gaps)[..., None]
        width = self.widths[:, None]
        response = np.moveaxis(self._curvature, -1, 0)
        curvature = response[0] * rise / width + response[1] * level + response[2:]
        return level + rise * _FRACTIONS + width**2 * (curvature @ _BUBBLE.T)


def interpolate(profiles: Array, fractions: Array) -> Array:
    """The polynomial through each row of `profiles`, at a fraction of its cell."""
    series = _TO_SERIES @ profiles.T
    return np.asarray(legendre.legval(2 * fractions - 1, series, tensor=False), dtype=np.float64)
