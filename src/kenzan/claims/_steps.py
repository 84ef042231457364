"""The record of steps that `kenzan audit --claim` shows."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
Record = list[tuple[str, Any]]

_record: ContextVar[Record | None] = ContextVar("record", default=None)


@contextmanager
def recording() -> Iterator[Record]:
    """Collect the steps taken inside the block."""
    steps: Record = []
    token = _record.set(steps)
    try:
        yield steps
    finally:
        _record.reset(token)


def step(text: str, formula: T) -> T:
    """Record one step of an argument, and return its formula unchanged."""
    steps = _record.get()
    if steps is not None and (text, formula) not in steps:
        steps.append((text, formula))
    return formula


def derivation(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a result that several claims build on.

    It is computed on first use and then remembered, and every claim that uses it shows its steps.
    """

    def recorded(*args: Any, **kwargs: Any) -> tuple[T, Record]:
        with recording() as steps:
            return function(*args, **kwargs), steps

    computed: Callable[..., tuple[T, Record]] = functools.cache(recorded)

    @functools.wraps(function)
    def replayed(*args: P.args, **kwargs: P.kwargs) -> T:
        result, steps = computed(*args, **kwargs)
        for text, formula in steps:
            step(text, formula)
        return result

    return replayed
