"""A paper: the claims made about it and the functions emitted from it."""

import inspect
import keyword
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from sympy import Symbol

from kenzan._names import suggest
from kenzan.claims._statements import Statement
from kenzan.errors import InputError
from kenzan.verdicts import PaperInfo, Verdict

Builder = TypeVar("Builder", bound=Callable[[], Statement])
Body = TypeVar("Body", bound=Callable[[], Any])


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A place in a paper, and the function that builds what is to be judged there."""

    label: str
    title: str
    build: Callable[[], Statement]
    expect: Verdict | None
    changes_result: bool = False

    @property
    def note(self) -> str:
        return " ".join((inspect.getdoc(self.build) or "").split())


@dataclass(frozen=True)
class Emission:
    """A function to generate: its arguments, and the function that derives its body."""

    arguments: tuple[Symbol, ...]
    build: Callable[[], Any]


class Paper:
    """A paper under audit. `name` is its id in reports, and the name of its generated module.

    Claims and emitted functions are registered with the decorators below. Nothing is derived until
    a claim is judged, so auditing one claim derives only what that claim needs.
    """

    def __init__(self, name: str, *, title: str = "", citation: str = "") -> None:
        if not isinstance(name, str) or not name.isidentifier() or keyword.iskeyword(name):
            raise InputError(f"a paper's name must be a Python identifier, not {name!r}")
        self.name = name
        self._info = PaperInfo(name=name, title=title, citation=citation)
        self._claims: list[Claim] = []
        self._emissions: list[Emission] = []

    def claim(
        self, label: str, title: str, *, expect: Verdict | str | None = None
    ) -> Callable[[Builder], Builder]:
        """Register a function that returns a statement. Its docstring is the claim's note.

        `expect` defaults to the best verdict that the statement can get: `confirmed` for a quoted
        number or a trend, `definition` for a definition, and otherwise `proved`.
        """
        if expect is not None and expect not in list(Verdict):
            raise InputError(f"unknown verdict {expect!r}{suggest(str(expect), list(Verdict))}")
        return self._register(label, title, None if expect is None else Verdict(expect), False)

    def erratum(
        self, label: str, title: str, *, changes_result: bool
    ) -> Callable[[Builder], Builder]:
        """Register a claim that is expected to be refuted. Its statement carries a correction.

        `changes_result` tells an error that changes a result from a slip of notation.
        """
        return self._register(label, title, Verdict.REFUTED, changes_result)

    def emit(self, *arguments: Symbol) -> Callable[[Body], Body]:
        """Register a function for `kenzan derive`, with these symbols as its arguments.

        The decorated function gives the name and docstring. It returns an expression, a tuple of
        them, a dict of named ones, or a matrix.
        """
        if not all(getattr(argument, "is_symbol", False) is True for argument in arguments):
            raise InputError("emit takes the function's arguments as symbols: @paper.emit(x, y)")

        def register(build: Body) -> Body:
            self._emissions.append(Emission(arguments, build))
            return build

        return register

    def _register(
        self, label: str, title: str, expect: Verdict | None, changes_result: bool
    ) -> Callable[[Builder], Builder]:
        if not isinstance(label, str) or not isinstance(title, str):
            raise InputError('a claim takes a label and a title as text: @paper.claim("7", "...")')

        def register(build: Builder) -> Builder:
            claim = Claim(
                label=label, title=title, build=build, expect=expect, changes_result=changes_result
            )
            self._claims.append(claim)
            return build

        return register
