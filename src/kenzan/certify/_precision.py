"""flint's working precision, which is one setting for the whole process."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import flint

from kenzan.errors import PrecisionError

_lock = threading.RLock()


def _renew_lock() -> None:
    """The thread that held the lock at a fork does not exist in the child."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


class UndecidedError(PrecisionError):
    """The working precision cannot settle a step. `evaluate` answers by raising the precision."""


@contextmanager
def precision(bits: int, *, terms: int | None = None) -> Iterator[None]:
    """Work with `bits` of precision, and power series of `terms` terms, inside the block.

    Blocks nest, and other threads wait their turn. flint's settings are restored on the way out.
    """
    settings = flint.ctx
    with _lock:
        saved = settings.prec, settings.cap
        try:
            settings.prec = bits
            if terms is not None:
                settings.cap = terms
            yield
        finally:
            settings.prec, settings.cap = saved
