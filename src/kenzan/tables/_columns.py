"""Finding a table's header, and the column of each argument and value."""

import reprlib
from collections.abc import Collection, Container, Iterable, Iterator
from typing import Any

from kenzan._names import suggest
from kenzan.errors import InputError
from kenzan.tables._cells import is_blank, tidy

# What Kenzan writes beside the arguments and the values.
PROVENANCE = ("function", "digits", "certified", "version")

_SHOWN = 20
_GREEK = str.maketrans(
    {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "θ": "theta", "κ": "kappa"}
    | {"λ": "lam", "μ": "mu", "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau"}
    | {"Λ": "Lam", "Π": "Pi", "Σ": "Sigma"}
)


def value_column(value: str, arguments: Container[str]) -> str:
    """A value's column. It has the value's name, unless an argument has that too."""
    return f"{value}_out" if value in arguments else value


def listed(names: Iterable[str]) -> str:
    shown = list(map(reprlib.repr, names))
    return ", ".join(shown[:_SHOWN]) + (", ..." if len(shown) > _SHOWN else "")


class Columns:
    """The names that a table for one function may use, and those that it must."""

    def __init__(self, declaration: Any, fixed: Collection[str], *, with_results: bool) -> None:
        self.arguments = list(declaration.arguments)
        self.values = {value_column(name, self.arguments): name for name in declaration.values}
        self._fixed = fixed
        self._with_results = with_results
        self._defaults = declaration.defaults
        self._needed = [n for n in self.arguments if n not in fixed and n not in self._defaults]
        self._by_letters: dict[str, list[str]] = {}
        for name in [*self.arguments, *self.values]:
            self._by_letters.setdefault(name.casefold(), []).append(name)

    def _meanings(self, cells: list[Any]) -> Iterator[tuple[int, str, list[str]]]:
        """Each column that may be ours: its place, its label and the names that it may mean."""
        for index, cell in enumerate(cells):
            if isinstance(cell, str):
                label = tidy(cell).removeprefix("#").strip()  # numpy.savetxt writes "# u,b"
                label = label.translate(_GREEK).replace(" ", "_")
                if names := self._by_letters.get(label.casefold()):
                    yield index, label, [label] if label in names else names

    def fit(self, cells: list[Any]) -> tuple[int, int]:
        """How well a row would do as the header: the needed names in it, and all known names."""
        found = {name for _, _, names in self._meanings(cells) for name in names}
        return len(found.intersection(self._needed)), len(found)

    def is_complete(self, fit: tuple[int, int]) -> bool:
        return fit[0] == len(self._needed) and fit[1] > 0

    def wanted(self) -> str:
        return ", ".join(self._needed or [n for n in self.arguments if n not in self._fixed])

    def places(self, header: list[Any], where: str) -> dict[str, int]:
        """The index of each column to read, or `InputError` if the header leaves a doubt."""
        meanings = list(self._meanings(header))
        exact = {label for _, label, names in meanings if names == [label]}
        places: dict[str, int] = {}
        for index, label, names in meanings:
            if not self._with_results and self.values.keys() >= set(names):
                continue
            if label not in exact and exact.issuperset(names):
                continue  # an extra column t, beside T
            if len(names) > 1:
                raise InputError(
                    f"{where}: the column {label!r} may be {' or '.join(names)}; letter case"
                    " tells them apart"
                )
            [name] = names
            if name in places:
                raise InputError(f"{where}: two columns are named {name}{self._twin(name)}")
            if name in self._fixed:
                raise InputError(
                    f"{where}: {name} is both a column and given as {name}=...{self._twin(name)}"
                )
            places[name] = index
        self._check_complete(places, header, where)
        return places

    def _twin(self, name: str) -> str:
        if f"{name}_out" in self.values:
            return f" (call the column of the value {name}_out)"
        twins = self._by_letters[name.casefold()]
        return f" ({' and '.join(twins)} differ)" if len(twins) > 1 else ""

    def _check_complete(self, places: dict[str, int], header: list[Any], where: str) -> None:
        others = self._others(places, header)
        if missing := [name for name in self._needed if name not in places]:
            hint = suggest(missing[0], others).replace(
                "did you mean", f"is {missing[0]} the column"
            )
            raise InputError(
                f"{where}: no column for {', '.join(missing)}{hint}; name a column so, or give"
                f" {missing[0]}=VALUE"
            )
        if self._with_results and not self.values.keys() & places.keys():
            raise InputError(
                f"{where}: no column of results; name one {' or '.join(self.values)}"
                + (f" (the other columns are {listed(others)})" if others else "")
            )
        if not places:
            raise InputError(f"{where}: no column is named as an argument")

    def _others(self, places: dict[str, int], header: list[Any]) -> list[str]:
        used = set(places.values())
        return [tidy(str(c)) for i, c in enumerate(header) if i not in used and not is_blank(c)]

    def notes(self, places: dict[str, int], header: list[Any]) -> list[str]:
        """What was left out. A misspelt column must not give way to a default unseen."""
        ours = {*PROVENANCE, *self.values}
        if not (ignored := [name for name in self._others(places, header) if name not in ours]):
            return []
        return [
            f"columns not used: {listed(ignored)}",
            *(
                f"{name} has no column, so it is {default}"
                for name, default in self._defaults.items()
                if name not in places and name not in self._fixed
            ),
        ]
