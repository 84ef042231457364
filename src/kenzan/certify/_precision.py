"""flint's working precision, which is one setting for the whole process."""

import os
import threading
from collections.abc import Callable
from typing import Any

import flint

from kenzan.errors import PrecisionError

_SETTINGS = flint.ctx
_lock = threading.RLock()


def _renew_lock() -> None:
    """The thread that held the lock at a fork does not exist in the child."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


class UndecidedError(PrecisionError):
    """The working precision cannot settle a step. `evaluate` answers by raising the precision."""


class precision:
    """Work with `bits` of precision, and power series of `terms` terms, inside the block.

    Blocks nest, and other threads wait their turn. flint's settings are restored on the way out.
    """

    # Not a generator: that would cost as much as the arithmetic in a short block.
    __slots__ = ("_bits", "_lock", "_saved", "_terms")

    def __init__(self, bits: int, *, terms: int | None = None) -> None:
        self._bits, self._terms = bits, terms

    def __enter__(self) -> None:
        self._lock = _lock
        self._lock.acquire()
        self._saved = _SETTINGS.prec, _SETTINGS.cap
        try:
            _SETTINGS.prec = self._bits
            if self._terms is not None:
                _SETTINGS.cap = self._terms
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        try:
            _SETTINGS.prec, _SETTINGS.cap = self._saved
        finally:
            self._lock.release()


def at_precision(bits: int, work: Callable[[], Any]) -> Any:
    """`work()` inside `precision(bits)`, at half the cost of the block."""
    with _lock:
        saved = _SETTINGS.prec, _SETTINGS.cap
        try:
            _SETTINGS.prec = bits
            return work()
        finally:
            _SETTINGS.prec, _SETTINGS.cap = saved
