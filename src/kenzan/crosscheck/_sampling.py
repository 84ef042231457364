"""What every simulation needs: a seeded generator, and a mean with its standard error."""

import math

import numpy as np

from kenzan.crosscheck._arrays import Array, integer


def generator(seed: object) -> np.random.Generator:
    return np.random.default_rng(integer("seed", seed))


def estimate(sample: Array) -> tuple[float, float]:
    """Return the sample's mean and its standard error.

    >>> estimate(np.array([1.0, 3.0]))
    (2.0, 1.0)
    """
    return float(sample.mean()), float(sample.std(ddof=1)) / math.sqrt(sample.size)
