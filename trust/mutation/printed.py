"""Errors in the printed side: each that is an error must be refuted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from itertools import islice
from pathlib import Path
from random import Random

from kenzan.claims import Quoted, Statement, Trend
from kenzan.prove._loading import load
from kenzan.prove._preparation import as_sympy
from kenzan.verdicts import Verdict

from .edits import KINDS, Mutant, mutants
from .oracle import Oracle, Truth
from .parts import judged, parts_of


class Fate(StrEnum):
    REFUTED = "refuted"
    EQUIVALENT = "equivalent"
    STILL_TRUE = "still true"
    NO_VALUE = "no value"
    UNDECIDED = "undecided"
    SURVIVED = "survived"
    DISPUTED = "disputed"

    @property
    def is_finding(self) -> bool:
        return self in (Fate.UNDECIDED, Fate.SURVIVED, Fate.DISPUTED)


@dataclass(frozen=True)
class Trial:
    """One mutant, and what became of it."""

    kind: str
    edit: str
    fate: Fate
    evidence: str


@dataclass(frozen=True)
class Tested:
    """One statement and its mutants."""

    paper: str
    name: str
    holds: bool
    trials: tuple[Trial, ...]

    def findings(self) -> Iterator[str]:
        place = f"{self.paper} {self.name}"
        if not self.holds:
            yield f"{place}: it does not hold as it stands"
        elif not any(trial.fate is Fate.REFUTED for trial in self.trials):
            yield f"{place}: vacuous, as none of its {len(self.trials)} mutants is refuted"
        for trial in self.trials:
            if trial.fate.is_finding:
                yield f"{place}: {trial.fate}: {trial.kind} {trial.edit} ({trial.evidence})"


def mutate_printed(path: Path, seed: int, sites: int, claims: int | None) -> list[Tested]:
    """Plant `sites` errors of each kind in each statement, of all claims or a seeded sample."""
    tested, seen = [], set()
    for paper in load(path):
        chosen = paper._claims
        if claims is not None:
            chosen = Random(f"{seed} {paper.name}").sample(chosen, len(chosen))
        for parts in islice(filter(None, map(parts_of, chosen)), claims):
            for name, statement in parts.items():
                if (content := _content(statement)) not in seen:
                    seen.add(content)
                    tested.append(_tested(paper.name, name, statement, seed, sites))
    return tested


def _content(statement: Statement) -> object:
    """What makes two statements the same, such as a lemma and its use in a proof."""
    if isinstance(statement, Quoted | Trend):
        return object()
    fields = {**vars(statement), "where": list(statement.where.items())}
    formulas = (value for value in fields.values() if not isinstance(value, str | None))
    return type(statement), *map(as_sympy, formulas)


def _tested(paper: str, name: str, statement: Statement, seed: int, sites: int) -> Tested:
    if isinstance(statement, Quoted | Trend) and not hasattr(statement.derived, "free_symbols"):
        statement = replace(statement, derived=cache(statement.derived))
    if not judged(statement).verdict.holds:
        return Tested(paper, name, False, ())
    oracle = Oracle(statement)
    supplies = [mutants(statement, kind, Random(f"{seed} {name} {kind}")) for kind in KINDS]
    trials = [_trial(statement, oracle, m) for supply in supplies for m in islice(supply, sites)]
    # Most edits of an inequality leave it true. It is vacuous only if all its signs do.
    while not any(trial.fate is Fate.REFUTED for trial in trials):
        if (mutant := next(supplies[0], None)) is None:
            break
        trials.append(_trial(statement, oracle, mutant))
    return Tested(paper, name, True, tuple(trials))


def _trial(statement: Statement, oracle: Oracle, mutant: Mutant) -> Trial:
    judgement = judged(replace(statement, printed=mutant.printed))
    example = judgement.counterexample
    truth = oracle.truth(mutant.printed, example.point if example else None)
    evidence = f"{judgement.verdict}: {example or judgement.evidence}"
    return Trial(mutant.kind, mutant.edit, fate(truth, judgement.verdict), evidence)


def fate(truth: Truth, verdict: Verdict) -> Fate:
    """What a verdict on a mutant amounts to, given the oracle's own answer."""
    if truth is Truth.WRONG:
        if verdict is Verdict.REFUTED:
            return Fate.REFUTED
        return Fate.SURVIVED if verdict.holds else Fate.UNDECIDED
    if truth is Truth.UNTESTED or (verdict is Verdict.REFUTED and truth is not Truth.NO_VALUE):
        return Fate.DISPUTED
    if truth is Truth.NO_VALUE:
        return Fate.SURVIVED if verdict.holds else Fate.NO_VALUE
    return Fate.EQUIVALENT if truth is Truth.EQUIVALENT else Fate.STILL_TRUE
