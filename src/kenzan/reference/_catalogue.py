"""Finding the papers, which are this package's public modules, and their functions."""

import importlib
import reprlib
from types import ModuleType
from typing import Any

from kenzan._names import suggest
from kenzan.errors import InputError

_PACKAGE = "kenzan.reference"


def papers() -> list[str]:
    """The papers' names. None of them is imported."""
    import pkgutil

    modules = pkgutil.iter_modules(importlib.import_module(_PACKAGE).__path__)
    return sorted(module.name for module in modules if not module.name.startswith("_"))


def paper(name: str) -> ModuleType:
    known = papers()
    if name not in known:
        hint = suggest(name, known) or f" (the papers are {', '.join(known)})"
        raise InputError(f"unknown paper {reprlib.repr(name)}{hint}")
    return importlib.import_module(f"{_PACKAGE}.{name}")


def functions(paper_name: str) -> dict[str, Any]:
    """A paper's functions by full name. Each has its `Declaration` as `declaration`."""
    return {
        f"{paper_name}.{name}": member
        for name, member in vars(paper(paper_name)).items()
        if not name.startswith("_") and callable(member) and hasattr(member, "declaration")
    }


def function(full_name: str) -> Any:
    """The function called PAPER.FUNCTION."""
    paper_name, dot, name = full_name.partition(".")
    searched = [paper_name] if dot else papers()
    known = {key: member for each in searched for key, member in functions(each).items()}
    if full_name in known:
        return known[full_name]
    if dot:
        hint = suggest(name, (key.partition(".")[2] for key in known))
    else:
        hint = suggest(full_name, papers()) or suggest(full_name, known)
    raise InputError(f"unknown paper or function {reprlib.repr(full_name)}{hint}")
