"""The optimal payoff, by minimising the Lagrangian (24) in each state of a discretised market.

Equity and assets are measured from the bonus threshold, in units of initial equity. In a state
with the density rho = dQ/dP, the Lagrangian of the equity y is y^2 - 2 scale (level - cost rho) y,
where `cost` is the assets per unit of equity on that side of the threshold. The two multipliers
have become `scale` and `level`.

A payoff that minimises this globally in every state and meets both constraints is a global optimum,
whether or not the problem is convex. So there is no false root to avoid.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kenzan.crosscheck._arrays import Array, first_float
from kenzan.crosscheck.yumae._model import Problem
from kenzan.crosscheck.yumae._states import States
from kenzan.errors import NoSolutionError, PrecisionError

STATES = States()
_OTHER_STATES = States(order=21)
_TOLERANCE = 1e-9
_LARGEST_LEVEL = 1e150
_VANISHING = 1e-311  # smaller sums of subnormal numbers have too few digits


class Choice(NamedTuple):
    """The best equity in each state, per unit of |scale|, and the assets per unit of it."""

    density: Array
    equity: Array
    cost: Array


@dataclass(frozen=True)
class Shape:
    """The payoff that minimises the Lagrangian, per unit of |scale|."""

    price_of_risk: float
    bonus_cost: float
    sign: float
    level: float

    def choose(self, state: Array) -> Choice:
        """Minimise on each side of the threshold, and take the better side."""
        density = np.exp(-self.price_of_risk * (state + self.price_of_risk / 2))
        below = np.minimum(self.sign * (self.level - density), 0)
        above = np.maximum(self.sign * (self.level - self.bonus_cost * density), 0)
        bonus = above > -below  # the two minima are -above^2 and -below^2
        return Choice(density, np.where(bonus, above, below), np.where(bonus, self.bonus_cost, 1.0))

    def breaks(self) -> Array:
        """Return the states at which a side's minimum leaves the threshold, or the sides tie."""
        if self.level <= 0 or not self.price_of_risk:
            return np.empty(0)
        densities = self.level / np.array([1, self.bonus_cost, (1 + self.bonus_cost) / 2])
        return -np.log(densities) / self.price_of_risk - self.price_of_risk / 2

    def around(self, centre: Array, offsets: Array) -> tuple[Choice, Array, Array]:
        """Return the choice at centre + offsets, and how equity and assets differ from centre.

        Along one linear piece the change is not found by subtraction, as the level may dwarf it.
        """
        here, there = self.choose(centre), self.choose(centre + offsets)
        along = -self.sign * here.cost * here.density * np.expm1(-self.price_of_risk * offsets)
        same_piece = np.sign(here.equity) * np.sign(there.equity) > 0
        return (
            there,
            np.where(same_piece, along, there.equity - here.equity),
            np.where(
                same_piece, here.cost * along, there.cost * there.equity - here.cost * here.equity
            ),
        )

    def price_and_gain(self, space: States) -> tuple[float, float]:
        """Return E^Q of the assets, and the mean equity over that of a riskless payoff as dear."""
        states, probabilities = space.split_at(self.breaks())
        choice, change, _ = self.around(np.zeros(1), states)
        neutral = probabilities * choice.density
        price = float(neutral @ (choice.cost * choice.equity))
        riskless_cost = self.bonus_cost if price > 0 else 1.0
        # E[y] - price / riskless_cost, arranged so that a constant payoff adds exactly nothing.
        tilt = -np.expm1(-self.price_of_risk * (states + self.price_of_risk / 2)) * probabilities
        gain = tilt @ change - neutral @ ((choice.cost / riskless_cost - 1) * choice.equity)
        return price, float(gain)


@dataclass(frozen=True)
class Optimum:
    """The solution of a problem: a shape, and its |scale|."""

    problem: Problem
    shape: Shape
    size: float

    def final_assets(self, state: Array) -> Array:
        choice, _, change = self.shape.around(np.zeros(1), state)
        contract = self.problem.contract
        assets = self._median_assets + self.size * change * contract.equity
        return np.where(choice.equity == 0, contract.threshold, assets)

    def holdings(self, t: float, log_price: Array, space: States = STATES) -> tuple[Array, Array]:
        """Return the value of the assets at time t, and the part of it held in the stock.

        The part in the stock comes from differentiating the density, so it holds across a jump.
        """
        contract = self.problem.contract
        left = contract.T - t
        centre = self.problem.expected_state(t, log_price)
        mean, slope = self._moments(centre, math.sqrt(left / contract.T), space)
        discount = math.exp(-contract.r_f * left)
        value = discount * (self.final_assets(centre) + mean)
        return value, discount * slope / (self.problem.sigma * math.sqrt(left))

    @functools.cached_property
    def _median_assets(self) -> float:
        """The final assets in the state 0. The threshold, which may be remote, is no safe base."""
        contract, shape = self.problem.contract, self.shape
        if shape.choose(np.zeros(1)).equity[0] == 0:
            return contract.threshold
        states, probabilities = STATES.split_at(shape.breaks())
        choice, _, change = shape.around(np.zeros(1), states)
        mean_change = self.size * float((probabilities * choice.density) @ change) * contract.equity
        return contract.assets * math.exp(contract.r_f * contract.T) - mean_change

    def _moments(self, centre: Array, spread: float, space: States) -> tuple[Array, Array]:
        """Return E[A] and E[A Z] for the change A in assets from centre to centre + spread Z."""
        shocks, probabilities = space.split_at((self.shape.breaks() - centre[:, None]) / spread)
        _, _, change = self.shape.around(centre[:, None], spread * shocks)
        weighted = probabilities * change * self.size * self.problem.contract.equity
        return weighted.sum(axis=1), (weighted * shocks).sum(axis=1)


@functools.lru_cache(maxsize=256)
def solve(problem: Problem) -> Optimum:
    """Find the multipliers at which the payoff is affordable and has the target mean.

    Price and mean are the gradient of a convex function that is homogeneous in the multipliers.
    Their direction therefore turns one way as the level rises, and bisection finds the level that
    points at the constraints. The size then follows from their length.
    """
    contract = problem.contract
    headroom, bonus_cost = contract.headroom, contract.bonus_cost
    if problem.target_return == contract.riskless_return():
        return Optimum(problem, Shape(0.0, bonus_cost, 1.0, 2 * bonus_cost * np.sign(headroom)), 0)
    excess = -contract.riskless_return(less=problem.target_return)
    if not problem.price_of_risk:
        raise NoSolutionError(
            "at mu = r_f no portfolio beats the riskless return"
            if excess > 0
            else "at mu = r_f the best portfolio below the riskless return is not unique"
        )
    sign, length = math.copysign(1.0, excess), math.hypot(headroom, excess)
    shape_at = functools.partial(Shape, problem.price_of_risk, bonus_cost, sign)

    def is_past(level: float) -> bool:
        price, gain = shape_at(level).price_and_gain(STATES)
        reached = math.hypot(price, gain)
        if reached < _VANISHING:
            # Nearly every state is at the threshold. A root within range lies on headroom's side.
            return headroom < 0
        return price / reached * excess > gain / reached * headroom

    shape = shape_at(first_float(is_past, -_LARGEST_LEVEL, _LARGEST_LEVEL))
    reached = math.hypot(*shape.price_and_gain(STATES))
    if reached < 10 * _VANISHING or math.isinf(size := length / reached):
        raise PrecisionError("the multipliers for this target are too large for float64")
    price, gain = shape.price_and_gain(_OTHER_STATES)
    misses = abs(size * price - headroom) / length, abs(size * gain / excess - 1)
    if not all(miss <= _TOLERANCE for miss in misses):
        raise PrecisionError("float64 cannot meet the budget and the target to nine digits here")
    return Optimum(problem, shape, size)
