"""Verdicts and their evidence, as plain data that needs no SymPy to read or to show."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

__all__ = [
    "Audit",
    "Counterexample",
    "Formula",
    "Judgement",
    "Outcome",
    "PaperInfo",
    "Step",
    "Verdict",
]


class Verdict(StrEnum):
    """What was established about a claim. docs/verdicts.md says what each one promises."""

    PROVED = "proved"
    CONFIRMED = "confirmed"
    REFUTED = "refuted"
    DEFINITION = "definition"
    UNDECIDED = "undecided"

    @property
    def holds(self) -> bool:
        """Whether the claim was found true, exactly or at sampled points."""
        return self in (Verdict.PROVED, Verdict.CONFIRMED)


@dataclass(frozen=True)
class Formula:
    """A formula on one line, typeset for a terminal, and in LaTeX (`None` for plain words)."""

    text: str
    typeset: str
    latex: str | None = None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    """A point of the domain and the two values there.

    A value is an exact fraction, or a decimal whose digits are all certain. `point` gives symbols
    their values and unknown functions their forms.
    """

    point: Mapping[str, str]
    printed: str
    derived: str
    sides: tuple[str, str] = ("printed", "derived")

    def __str__(self) -> str:
        values = f"{self.sides[0]} {self.printed}, {self.sides[1]} {self.derived}"
        point = ", ".join(f"{name} = {value}" for name, value in self.point.items())
        return f"at {point}: {values}" if point else values


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """A verdict on one statement, with the evidence for it."""

    verdict: Verdict
    evidence: str
    """The method of a proof, the points or digits of a confirmation, or why there is no verdict."""
    title: str = ""
    printed: Formula | None = None
    derived: Formula | None = None
    where: tuple[Formula, ...] = ()
    domain: tuple[Formula, ...] = ()
    needs: tuple[Formula, ...] = ()
    """Conditions that the paper omits. The statement was judged under them."""
    provided: tuple[Formula, ...] = ()
    """Conditions without which neither side has a value."""
    counterexample: Counterexample | None = None
    correction: "Judgement | None" = None
    parts: "tuple[Judgement, ...]" = ()


@dataclass(frozen=True)
class Step:
    """One recorded step of a derivation."""

    text: str
    formula: Formula | None = None


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A claim of a paper beside the judgement that it got on this run."""

    paper: str
    label: str
    title: str
    expected: Verdict
    judgement: Judgement
    note: str = ""
    changes_result: bool = False
    steps: tuple[Step, ...] = ()

    @property
    def verdict(self) -> Verdict:
        """The verdict of this run."""
        return self.judgement.verdict

    @property
    def surprise(self) -> str | None:
        """Why this outcome is a finding, or `None` if it is what the derivation expects."""
        if self.verdict != self.expected:
            return f"expected {self.expected}, got {self.verdict}"
        if self.verdict is Verdict.REFUTED:
            correction = self.judgement.correction
            if correction is None:
                return "refuted, but no correction is given"
            if correction.verdict in (Verdict.REFUTED, Verdict.UNDECIDED):
                return f"its correction is {correction.verdict}"
        return None


@dataclass(frozen=True, kw_only=True)
class PaperInfo:
    """How a paper is cited."""

    name: str
    title: str = ""
    citation: str = ""


@dataclass(frozen=True)
class Audit:
    """The outcomes of one run, in the order of the derivations."""

    papers: tuple[PaperInfo, ...] = ()
    outcomes: tuple[Outcome, ...] = field(default=(), repr=False)

    @property
    def errata(self) -> tuple[Outcome, ...]:
        """The refuted claims, those that change a result first."""
        refuted = (outcome for outcome in self.outcomes if outcome.verdict is Verdict.REFUTED)
        return tuple(sorted(refuted, key=lambda outcome: not outcome.changes_result))

    @property
    def surprises(self) -> tuple[Outcome, ...]:
        """The outcomes that the derivations do not expect."""
        return tuple(outcome for outcome in self.outcomes if outcome.surprise)

    def counts(self, paper: str) -> dict[Verdict, int]:
        """How many of one paper's claims got each verdict."""
        verdicts = [outcome.verdict for outcome in self.outcomes if outcome.paper == paper]
        return {verdict: verdicts.count(verdict) for verdict in Verdict}
