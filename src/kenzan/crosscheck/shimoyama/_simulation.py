"""The surplus itself, simulated from claim to claim."""

from typing import NamedTuple

import numpy as np

from kenzan.crosscheck._arrays import integer
from kenzan.crosscheck._sampling import estimate, generator
from kenzan.crosscheck.shimoyama._model import claim_count, interest_per_claim, positive, start
from kenzan.errors import InputError

_MAX_PATHS = 5_000_000
_MAX_DRAWS = 1_000_000_000


class Simulation(NamedTuple):
    """Three estimates, each followed by its standard error."""

    dividends_by_claim: float
    dividends_by_claim_error: float
    ruin_by_claim: float
    ruin_by_claim_error: float
    dividends_until_ruin: float
    dividends_until_ruin_error: float


def simulate(
    *, n: int, u: float, b: float, theta: float, lam: float, delta: float, paths: int, seed: int
) -> Simulation:
    """Estimate W^(n), psi^(n), and the dividends paid before both ruin and the n-th claim.

    Draws every wait and every claim, and discounts the dividends exactly, so the only error is that
    of sampling. A standard error of 0 means that all paths agreed, as for an event too rare to see.

    >>> run = simulate(n=20, u=5, b=19.14, theta=0.815, lam=20, delta=0, paths=20_000, seed=1)
    >>> abs(run.ruin_by_claim - 0.0549) < 3 * run.ruin_by_claim_error
    True
    """
    n, theta, interest = claim_count(n), positive("theta", theta), interest_per_claim(lam, delta)
    u, b, excess = start(u, b)
    paths = integer("paths", paths, at_least=2, at_most=_MAX_PATHS)
    if n * paths > _MAX_DRAWS:
        raise InputError(f"n times paths must be at most {_MAX_DRAWS}, not {n * paths}")
    random = generator(seed)

    premium = 1 + theta  # time is counted in mean waits for a claim
    surplus, clock = np.full(paths, u), np.zeros(paths)
    paid, paid_until_ruin = np.full(paths, excess), np.full(paths, excess)
    ruined = np.zeros(paths, dtype=bool)
    for _ in range(n):
        wait = random.exponential(size=paths)
        climb = np.minimum(wait, (b - surplus) / premium)
        at_barrier = wait - climb
        annuity = -np.expm1(-interest * at_barrier) / interest if interest else at_barrier
        dividend = premium * np.exp(-interest * (clock + climb)) * annuity
        paid += dividend
        paid_until_ruin += np.where(ruined, 0.0, dividend)
        clock += wait
        surplus = np.minimum(surplus + premium * wait, b) - random.exponential(size=paths)
        ruined |= surplus < 0
    return Simulation(*estimate(paid), *estimate(ruined.astype(float)), *estimate(paid_until_ruin))
