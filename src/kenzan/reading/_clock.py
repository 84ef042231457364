"""Limits on processor time that leave the worker alive, and do not depend on the machine's load."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_REPEAT = 0.2  # seconds; a library may swallow the first interruption


class OutOfTimeError(BaseException):
    """Not an `Exception`, which SymPy catches in places."""


def _interrupt(*_: object) -> None:
    raise OutOfTimeError


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Limits nest. Where there is no such timer, only the pool's limit applies."""
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield
        return
    outer, start = signal.getitimer(signal.ITIMER_PROF)[0], time.process_time()
    signal.signal(signal.SIGPROF, _interrupt)
    signal.setitimer(signal.ITIMER_PROF, min(seconds, outer or seconds), _REPEAT)
    try:
        yield
    finally:
        left = max(outer - (time.process_time() - start), 0.01) if outer else 0
        signal.setitimer(signal.ITIMER_PROF, left, _REPEAT if outer else 0)
