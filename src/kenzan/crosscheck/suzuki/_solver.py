"""The double-obstacle problem 0 ≤ u everywhere, u ≤ β on z ≥ 1, with no shape assumed.

Policy iteration solves the game in which the parties may stop at the nodes only. Cells in which a
stopping region may begin or end are then split, and the mesh is extended until both of its ends lie
in the far regimes, until nothing is left to do.

Conversion needs z > 1, but z leaves 1 upwards at once, so the upper obstacle binds at 1 too.
"""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from kenzan.crosscheck._arrays import Array
from kenzan.crosscheck.suzuki._model import Contract
from kenzan.crosscheck.suzuki._scheme import Scheme, interpolate
from kenzan.errors import NoSolutionError, PrecisionError

Mask: TypeAlias = NDArray[np.bool_]
Intervals: TypeAlias = tuple[tuple[float, float], ...]

_WIDEST_CELL = 0.125
_FINEST_CELL = 1e-11
_E_FOLDS_PER_CELL = 3.0
_EXTENSION = 0.5
_CELLS_PER_EXTENSION = 50
_MOST_CELLS = 4000
_MOST_ROUNDS = 400
_SPLIT = np.arange(1, 8) / 8
# Between the samples of a cell, a parabola dips by less than this share of its range.
_HIDDEN_DIP = 0.03
_SECOND_MESH = 0.73
_PRICE_TOLERANCE = 1e-9
_EDGE_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Solution:
    """The premium on a mesh. `contact` marks the nodes on the lower and on the upper obstacle."""

    contract: Contract
    nodes: Array
    contact: Mask
    profiles: Array

    def value(self, t: float) -> float:
        """f at t = log z."""
        surrender_value = float(self.contract.surrender_value(math.exp(min(t, 0))))
        if t >= self.nodes[0]:
            return surrender_value + float(self.premium(np.array([t]))[0])
        if self.contact[0, 0]:
            return surrender_value
        far, edge = (self.contract.never_stopping_premium(at)[0] for at in (t, self.nodes[0]))
        decay = math.exp(self.contract.exponents[0] * (t - self.nodes[0]))
        return surrender_value + far + float(self.profiles[0, 0] - edge) * decay

    def premium(self, t: Array) -> Array:
        """u at points that are not below the first node."""
        t = np.minimum(t, self.nodes[-1])
        cell = np.searchsorted(self.nodes[:-1], t, side="right") - 1
        left, right = self.nodes[cell], self.nodes[cell + 1]
        waiting = interpolate(self.profiles[cell], (t - left) / (right - left))
        on_left, on_right = self.contact[:, cell], self.contact[:, cell + 1]
        surrendered, converted = on_left & (on_right | (t == left))
        return np.select([surrendered, converted], [0.0, self.contract.beta], waiting)

    def regions(self) -> tuple[Intervals, Intervals]:
        """The closed intervals of z on which f meets the lower and the upper obstacle."""
        z = [0.0, *np.exp(self.nodes[1:-1]).tolist(), math.inf]
        surrender, conversion = (
            tuple(
                (z[start], z[stop - 1])
                for start, stop in np.flatnonzero(changes).reshape(-1, 2).tolist()
            )
            for changes in np.diff(self.contact, prepend=False, append=False)
        )
        return surrender, conversion


@functools.lru_cache(maxsize=64)
def _solve_twice(contract: Contract) -> tuple[Solution, Solution]:
    if not contract.is_finite:
        raise NoSolutionError(
            "the value is infinite for x <= y: with C >= r + h the fund gains without limit "
            "by never surrendering"
        )
    first, second = solve(contract), solve(contract, _SECOND_MESH)
    t = first.nodes[first.nodes >= second.nodes[0]]
    premium = first.premium(t)
    if not np.all(abs(premium - second.premium(t)) <= _PRICE_TOLERANCE * np.maximum(1, premium)):
        raise PrecisionError(f"two meshes give prices more than {_PRICE_TOLERANCE} apart")
    return first, second


def checked_value(contract: Contract, t: float) -> float:
    """f at t = log z, from a solution that a second mesh confirms."""
    if t > 0 and not contract.is_finite:
        # The face value outgrows r, and the liability is infinite should z fall to 1.
        return 1 + contract.beta
    return _solve_twice(contract)[0].value(t)


def checked_regions(contract: Contract) -> tuple[Intervals, Intervals]:
    """The surrender and conversion regions, which a second mesh confirms."""
    first, second = (solution.regions() for solution in _solve_twice(contract))
    for one, other in zip(first, second, strict=True):
        if len(one) != len(other) or not np.allclose(one, other, rtol=_EDGE_TOLERANCE, atol=0):
            raise PrecisionError(f"two meshes give regions more than {_EDGE_TOLERANCE} apart")
    return first


def solve(contract: Contract, spacing: float = 1.0) -> Solution:
    """Solve the game of a finite contract, from cells `spacing` times as wide as the default."""
    low, high = contract.core
    low, high = _beyond(contract, low, -spacing), _beyond(contract, high, spacing)
    corners = sorted({low, contract.cap_point, 0.0, high} - {-math.inf})
    pieces = [_mesh(contract, *ends, spacing) for ends in itertools.pairwise(corners)]
    nodes = np.unique(np.concatenate(pieces))
    _check_size(nodes.size)
    # Any first policy converges. Stopping at once keeps the early systems well conditioned.
    waiting_pays = contract.coefficients(nodes, nodes)[2] > 0
    contact = np.array([~waiting_pays, waiting_pays & (nodes >= 0)])

    for _ in range(_MOST_ROUNDS):
        scheme = Scheme(contract, nodes)
        gaps, contact = _play(scheme, contact)
        profiles = scheme.profiles(gaps)
        added = _extension(contract, nodes, contact, spacing)
        if not added.size:
            split = _unsettled(scheme, contact, profiles) & (scheme.widths > _FINEST_CELL)
            added = (nodes[:-1][split, None] + scheme.widths[split, None] * _SPLIT).ravel()
        if not added.size:
            return Solution(contract, nodes, contact, profiles[0])
        refined = np.union1d(nodes, added)
        _check_size(refined.size)
        contact = np.array([np.interp(refined, nodes, row) == 1 for row in contact])
        nodes = refined
    raise PrecisionError(f"the stopping regions did not settle in {_MOST_ROUNDS} refinements")


def _check_size(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise PrecisionError(
            f"the mesh needs over {_MOST_CELLS} cells: sigma is too small or a threshold too far"
        )


def _density(contract: Contract, t: Array, inside: float) -> Array:
    """Enough cells per unit of t that no solution grows much within one."""
    drift, decay, _ = contract.coefficients(t, np.full_like(t, inside))
    growth = abs(drift) / contract.diffusion + np.sqrt(abs(decay) / contract.diffusion)
    return np.maximum(growth / _E_FOLDS_PER_CELL, 1 / _WIDEST_CELL)


def _beyond(contract: Contract, t: float, steps: float) -> float:
    """The end of an extension from t, downwards if `steps` is negative."""
    _check_size(math.ceil(abs(t) / _WIDEST_CELL))
    density = _density(contract, t + np.array([0, steps * _EXTENSION]), t + steps).max()
    return t + steps * min(_EXTENSION, _CELLS_PER_EXTENSION / float(density))


def _mesh(contract: Contract, low: float, high: float, spacing: float) -> Array:
    """Nodes from `low` to `high`, between which there is no kink."""
    t = np.linspace(low, high, 257)
    density = _density(contract, t, (low + high) / 2) / spacing
    count = np.append(0, np.cumsum(np.maximum(density[:-1], density[1:]) * np.diff(t)))
    cells = max(1, math.ceil(count[-1]))
    _check_size(cells)
    return np.concatenate(
        [[low], np.interp(np.arange(1, cells) / cells * count[-1], count, t), [high]]
    )


def _extension(contract: Contract, nodes: Array, contact: Mask, spacing: float) -> Array:
    """New nodes beyond each end at which stopping is imposed but is not chosen next to it.

    Both ends move at once: a conversion imposed too early can keep the fund from ever surrendering.
    """
    added = [np.empty(0)]
    if contract.surrenders_near_zero and not contact[0, 1]:
        added.append(_mesh(contract, _beyond(contract, nodes[0], -spacing), nodes[0], spacing))
    if not contact[int(contract.converts_near_infinity), -2]:
        added.append(_mesh(contract, nodes[-1], _beyond(contract, nodes[-1], spacing), spacing))
    return np.concatenate(added)


def _unsettled(scheme: Scheme, contact: Mask, profiles: Array) -> Mask:
    """The cells inside which a stopping region may begin or end."""
    nodes = scheme.nodes
    stopped = contact[:, :-1] & contact[:, 1:]
    regretted = np.array([scheme.gain.max(axis=1) > 0, scheme.gain.min(axis=1) < 0])
    distance = np.array([profiles[0].min(axis=1), -profiles[1].max(axis=1)])
    grazing = distance <= _HIDDEN_DIP * np.ptp(profiles, axis=2)
    grazing[1] &= nodes[:-1] >= 0
    unsettled = np.where(
        stopped.any(axis=0), (stopped & regretted).any(axis=0), grazing.any(axis=0)
    ) & ~stopped.all(axis=0)

    # A wide stopped cell can hide waiting next to a region's edge, or at the convex kink.
    edges = contact[0] & (nodes == scheme.contract.cap_point)
    edges[1:-1] |= (contact[:, 1:-1] & ~(contact[:, :-2] & contact[:, 2:])).any(axis=0)
    return unsettled | edges[:-1] | edges[1:]


def _play(scheme: Scheme, start: Mask) -> tuple[Array, Mask]:
    """Nested policy iteration: the insurer moves only once the fund has found its best reply."""
    contract, nodes = scheme.contract, scheme.nodes
    imposed = np.zeros_like(start)
    imposed[0, 0] = contract.surrenders_near_zero
    imposed[int(contract.converts_near_infinity), -1] = True
    if contract.beta == 0:
        imposed[:, nodes >= 0] = True
    choosing = ~imposed.any(axis=0)
    contact = np.where(choosing, start, imposed)

    diagonals = scheme.diagonals()
    seen = set()
    while True:
        gaps = _evaluate(scheme, diagonals, contact)
        # Exact arithmetic repeats a policy only at the solution; rounding may also cycle at a tie.
        if (policy := contact.tobytes()) in seen:
            return gaps, contact
        seen.add(policy)
        if len(seen) > 2 * _MOST_CELLS:
            raise PrecisionError("the policy iteration did not converge")
        jumps = scheme.slope_jumps(gaps)
        surrender = np.where(contact[0], jumps[0] <= 0, gaps[0] <= 0) & ~contact[1]
        conversion = contact[1]
        if np.array_equal(surrender[choosing], contact[0, choosing]):
            conversion = np.where(contact[1], jumps[1] >= 0, gaps[1] >= 0) & (nodes >= 0)
        improved = np.where(choosing, [surrender & ~conversion, conversion], imposed)
        if np.array_equal(improved, contact):
            return gaps, contact
        contact = improved


def _evaluate(scheme: Scheme, diagonals: tuple[Array, Array, Array], contact: Mask) -> Array:
    """The gaps when the parties stop at the nodes of `contact`."""
    free = ~(contact[0] | contact[1])
    linked = free[:-1] & free[1:]
    lower, main, upper = diagonals
    *factors, singular = lapack.dgttrf(lower * linked, np.where(free, main, 1), upper * linked)
    if singular:
        raise PrecisionError("the difference equations are singular in float64")
    beta = scheme.contract.beta
    gaps = np.array([beta * contact[1], -beta * contact[0]])
    # The matrix loses digits where tiny cells meet wide ones. The residual does not.
    for _ in range(3):
        gaps -= lapack.dgttrs(*factors, (scheme.slope_jumps(gaps) * free).T)[0].T
    return gaps
