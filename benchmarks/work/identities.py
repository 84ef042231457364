"""Every identity of a paper, decided by Kenzan or by `sympy.simplify`. Deriving it is not timed."""

import functools
import gc
import signal
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import sympy
from sympy.core.cache import clear_cache

from kenzan.claims import AllOf, Identity, Statement
from kenzan.prove import judge
from kenzan.prove._loading import load, locate
from kenzan.prove._preparation import as_sympy, conditions, written_out
from kenzan.verdicts import Verdict


class _Overrun(BaseException):
    """Not an `Exception`, which SymPy might swallow."""


def _within(statement: Statement, label: str) -> Iterator[tuple[str, Identity]]:
    if isinstance(statement, Identity):
        yield label, replace(statement, correction=None)
    elif isinstance(statement, AllOf):
        outer = [*conditions(statement.domain), *conditions(statement.needs)]
        for title, part in statement.parts.items():
            domain, where = [*conditions(part.domain), *outer], {**statement.where, **part.where}
            yield from _within(replace(part, domain=domain, where=where), f"{label}: {title}")


def _identities(name: str, chosen: slice) -> list[tuple[str, Identity]]:
    claims = [claim for paper in load(locate(name)) for claim in paper._claims]
    found = [
        identity
        for claim in claims[chosen]
        for identity in _within(claim.build(), f"{name} {claim.label}, {claim.title}")
    ]
    # Neither side may profit from what the derivations have already asked.
    clear_cache()
    for each in gc.get_objects():
        if type(each) is functools._lru_cache_wrapper and "kenzan" in str(each.__module__):
            each.cache_clear()
    return found


def _by_kenzan(identity: Identity) -> bool:
    return judge(identity).verdict in (Verdict.PROVED, Verdict.REFUTED)


def _entries(side: Any) -> list[Any]:
    if isinstance(side, sympy.Tuple):
        return [entry for part in side for entry in _entries(part)]
    return [side]


def _by_simplify(identity: Identity) -> bool:
    """Whether each difference becomes zero, or one becomes a rational number that is not."""
    sides = (identity.printed, identity.derived)
    printed, derived = (_entries(written_out(as_sympy(side), identity.where)) for side in sides)
    try:
        for left, right in zip(printed, derived, strict=True):
            difference = sympy.simplify(left - right)
            is_zero = getattr(difference, "is_zero_matrix", None) or difference == 0
            if not (is_zero or getattr(difference, "is_ZeroMatrix", False)):
                return bool(getattr(difference, "is_Rational", False))
    except Exception:  # shapes that differ, or a node that simplify cannot handle
        return False
    return True


def _capped(decide: Callable[[Identity], bool], identity: Identity, cap: float) -> dict[str, Any]:
    def overrun(*_: object) -> None:
        raise _Overrun

    signal.signal(signal.SIGPROF, overrun)
    start = time.thread_time()  # a process's clock turns coarse while its timer runs
    try:
        signal.setitimer(signal.ITIMER_PROF, cap)
        decided = decide(identity)
        return {"decided": decided, "capped": False, "seconds": time.thread_time() - start}
    except _Overrun:
        return {"decided": False, "capped": True, "seconds": cap}
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def decide(side: str, paper: str, cap: str, step: str, first: str = "0") -> list[dict[str, Any]]:
    method = {"kenzan": _by_kenzan, "simplify": _by_simplify}[side]
    return [
        {"label": label, **_capped(method, identity, float(cap))}
        for label, identity in _identities(paper, slice(int(first), None, int(step)))
    ]
