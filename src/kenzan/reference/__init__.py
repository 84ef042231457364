"""Reference values with certified digits: a module for each paper.

Every function takes exact keyword arguments and `digits`, and returns a `Result` whose values are
correctly rounded. Nothing here imports SymPy or NumPy.
"""

from types import ModuleType

from kenzan.reference import _catalogue
from kenzan.reference._result import Result, Value

__all__ = ["Result", "Value"]


def __getattr__(name: str) -> ModuleType:
    """Import a paper when it is first used."""
    if name.startswith("_") or name not in _catalogue.papers():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _catalogue.paper(name)


def __dir__() -> list[str]:
    return [*__all__, *_catalogue.papers()]
