"""Verdicts: `judge` for one statement in this process, `audit` for whole papers in workers."""

from typing import TYPE_CHECKING, Any

from kenzan.prove._audit import audit

if TYPE_CHECKING:
    from kenzan.prove._judge import judge

__all__ = ["audit", "judge"]


def __getattr__(name: str) -> Any:
    # `audit` leaves SymPy to its workers, so only `judge` pays for importing it.
    if name == "judge":
        from kenzan.prove._judge import judge

        return judge
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
