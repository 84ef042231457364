"""Verdicts: `judge` for one statement in this process, `audit` for whole papers in workers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kenzan.prove._audit import audit

if TYPE_CHECKING:
    from kenzan.prove._judge import judge
    from kenzan.prove._lookup import statement

__all__ = ["audit", "judge", "statement"]

# `audit` leaves SymPy to its workers, so only these pay for importing it.
_LAZY = {"judge": "_judge", "statement": "_lookup"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
