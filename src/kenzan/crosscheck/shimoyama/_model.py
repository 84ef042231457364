"""The domain of the model's parameters, and the results that several functions share."""

from typing import NamedTuple

from kenzan.crosscheck._arrays import Values, integer, real
from kenzan.errors import InputError

MAX_CLAIMS = 10_000
# Products and quotients of parameters within these bounds stay inside float64.
_SMALLEST, _LARGEST = 1e-50, 1e50


class Probability(NamedTuple):
    probability: Values


class Barrier(NamedTuple):
    barrier: Values


def claim_count(n: object) -> int:
    return integer("n", n, at_least=1, at_most=MAX_CLAIMS)


def positive(name: str, value: object) -> float:
    number = real(name, value, above=0)
    if not _SMALLEST <= number <= _LARGEST:
        raise InputError(f"{name} is limited to {_SMALLEST} to {_LARGEST}, not {number}")
    return number


def interest_per_claim(lam: object, delta: object) -> float:
    """Return delta / lam, the force of interest when time is counted in mean waits for a claim."""
    rate = positive("lam", lam)
    return positive("delta", delta) / rate if real("delta", delta, at_least=0) else 0.0


def start(u: object, b: object) -> tuple[float, float, float]:
    """Return the surplus after the payment at time 0, the barrier, and that payment."""
    surplus = real("u", u, at_least=0, at_most=_LARGEST)
    barrier = real("b", b, at_least=0, infinite=True)
    return min(surplus, barrier), barrier, max(surplus - barrier, 0.0)
