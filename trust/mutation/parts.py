"""A claim taken apart into the single statements that hold, and a verdict under a time limit."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NoReturn

from kenzan.claims import AllOf, Definition, Statement
from kenzan.claims._paper import Claim
from kenzan.prove import judge
from kenzan.prove._preparation import conditions
from kenzan.verdicts import Judgement, Verdict

CPU_SECONDS = 30


class OverrunError(BaseException):
    """Not an `Exception`, which SymPy would catch."""


@contextmanager
def time_limit() -> Iterator[None]:
    """Counts processor time, so that a busy machine changes no result."""

    def overrun(*_: Any) -> NoReturn:
        raise OverrunError(f"more than {CPU_SECONDS} s of processor time")

    previous = signal.signal(signal.SIGPROF, overrun)
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def judged(statement: Statement) -> Judgement:
    """As in an audit, an error or an overrun leaves a statement undecided."""
    try:
        with time_limit():
            return judge(statement)
    except (Exception, OverrunError) as error:
        return Judgement(verdict=Verdict.UNDECIDED, evidence=f"{type(error).__name__}: {error}")


def name_of(claim: Claim) -> str:
    return f"({claim.label}) {claim.title}"


def parts_of(claim: Claim) -> dict[str, Statement]:
    """Each statement that should hold, by name. An erratum gives its correction."""
    return dict(_parts(name_of(claim), claim.build(), claim.expect is Verdict.REFUTED))


def _parts(name: str, statement: Statement, is_erratum: bool) -> Iterator[tuple[str, Statement]]:
    correction = statement.correction
    if is_erratum and correction is not None:
        if not isinstance(correction, Statement):
            correction = replace(statement, printed=correction)
        yield from _parts(f"{name} / correction", correction, False)
    elif isinstance(statement, AllOf):
        for title, part in statement.parts.items():
            yield from _parts(f"{name} / {title}", _within(part, statement), is_erratum)
    elif not isinstance(statement, Definition):
        yield name, replace(statement, correction=None)


def _within(part: Statement, whole: AllOf) -> Statement:
    correction = part.correction
    return replace(
        part,
        domain=[*conditions(part.domain), *conditions(whole.domain), *conditions(whole.needs)],
        where={**whole.where, **part.where},
        correction=_within(correction, whole) if isinstance(correction, Statement) else correction,
    )
