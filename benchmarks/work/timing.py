"""The CPU time of a call."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypedDict

DIGITS = 50

_LEAST_ROUNDS = 3
_LEAST_SECONDS = 0.3


class Timing(TypedDict):
    seconds: float
    values: list[str]


def best_seconds(work: Callable[[], object]) -> float:
    """The least CPU time of several runs. The first fills the libraries' tables of constants."""
    times: list[float] = []
    while len(times) < _LEAST_ROUNDS or sum(times) < _LEAST_SECONDS:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def timed(function: Callable[..., Iterable[Any]], points: Sequence[dict[str, Any]]) -> Timing:
    """The mean time of a call, and the values at the first point."""
    seconds = best_seconds(lambda: [function(**point) for point in points])
    return Timing(seconds=seconds / len(points), values=list(map(str, function(**points[0]))))
