"""Paths of the assets and the face value, equations (1) and (2), stopped at given thresholds."""

import math

import numpy as np

from kenzan.crosscheck._arrays import Array
from kenzan.crosscheck.suzuki._model import Contract
from kenzan.errors import PrecisionError

_MOST_STEPS = 100_000
_LIGHT = 0.1
_HEAVY = 1e12


def discounted_payoffs(
    contract: Contract,
    t: float,
    L: float,
    U: float,
    paths: int,
    step: float,
    random: np.random.Generator,
) -> Array:
    """What each path pays the fund, from a face value of 1 and assets e^t between L and U."""
    low, high = math.log(L) if L else -math.inf, math.log(U)
    variance = contract.sigma**2 * step
    payoffs = np.zeros(paths)
    alive = np.arange(paths)
    log_assets, log_face = np.full(paths, t), np.zeros(paths)
    # The discount factor, the chance of no default so far, and the credit for thinned paths.
    weight = np.ones(paths)

    for _ in range(_MOST_STEPS):
        start = log_assets - log_face
        shock = math.sqrt(variance) * random.standard_normal(alive.size)
        log_assets = log_assets + contract.r * step - variance / 2 + shock
        predicted = log_assets - log_face - contract.C * step
        middle = np.exp(np.clip((start + predicted) / 2, low, high))
        above = _share_above_zero(start, predicted)
        growth = (contract.C + contract.delta * middle * above) * step
        hazard = contract.h * (1 - above) * step
        end = log_assets - log_face - growth

        # The chances that a Brownian bridge between the step's ends meets each threshold.
        to_low = np.exp(-2 * (start - low) * np.maximum(end - low, 0) / variance)
        to_high = np.exp(-2 * (high - start) * np.maximum(high - end, 0) / variance)
        draw = random.random(alive.size)
        surrendered, converted = draw < to_low, 1 - draw <= to_high
        stopped = surrendered | converted

        # Whatever happens within a step is dated at its middle.
        face = weight * np.exp(log_face + (growth - contract.r * step) / 2)
        survival = np.exp(-hazard * np.where(stopped, 0.5, 1))
        recovery = (1 - survival) * (1 - contract.ell) * contract.surrender_value(middle)
        settlement = np.where(converted, 1 + contract.beta, contract.surrender_value(L)) * stopped
        payoffs[alive] += face * (recovery + survival * settlement)
        log_face = log_face + growth
        weight = weight * survival * math.exp(-contract.r * step)

        # Russian roulette ends the paths that have become cheap, with no bias from a horizon.
        worth = weight * np.exp(log_face)
        if worth.max() > _HEAVY:
            raise PrecisionError("the discounted face value explodes: the value may be infinite")
        light = worth < _LIGHT
        stopped[light] |= random.random(np.count_nonzero(light)) < 0.5
        weight[light] *= 2
        alive, log_assets, log_face, weight = (
            state[~stopped] for state in (alive, log_assets, log_face, weight)
        )
        if not alive.size:
            return payoffs
    raise PrecisionError(f"{alive.size} paths had not stopped after {_MOST_STEPS} steps")


def _share_above_zero(start: Array, end: Array) -> Array:
    """The share of each straight line from `start` to `end` that is positive."""
    span = abs(start) + abs(end)
    return (np.maximum(start, 0) + np.maximum(end, 0)) / np.where(span > 0, span, 1)
