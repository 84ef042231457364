"""The words that every form of report shares."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from kenzan._names import counted
from kenzan.verdicts import Audit, Formula, Judgement, Outcome, Verdict

PRINTED = "our copy reads"
CORRECTED = "it should read"
CAVEAT = (
    "“Our copy reads” quotes a transcription, so a fault may lie in the copy and not in the paper."
)
MEANINGS = {
    "proved": "Exactly true on the whole domain.",
    "confirmed": "True at the points or sizes tried, or a quoted number within its rounding.",
    "refuted": "False: at a point of the domain, in its shapes, or by an undefined symbol.",
    "definition": "An assumption or a naming, with nothing to derive.",
    "undecided": "Neither shown true nor shown false.",
    "unread": "The formula could not be read.",
}
_CAPTIONS = {
    "where": "where",
    "domain": "on the domain",
    "needs": "needs, unstated",
    "provided": "provided",
}


def sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


def is_erratum(outcome: Outcome) -> bool:
    """Whether it is refuted as its derivation expects, so that its effect is known."""
    return outcome.verdict is outcome.expected is Verdict.REFUTED


def place(outcome: Outcome) -> str:
    """A label as a paper would cite it: an equation's number goes in brackets."""
    is_number = " " not in outcome.label and any(map(str.isdigit, outcome.label))
    return f"({outcome.label})" if is_number else outcome.label


def effect(outcome: Outcome) -> str:
    if not is_erratum(outcome):
        return "not a known erratum"
    return "changes a result" if outcome.changes_result else "changes no result"


def tally(audit: Audit, paper: str) -> str:
    counts = audit.counts(paper)
    shown = (
        f"{count} {verdict}{'s' if verdict is Verdict.DEFINITION and count != 1 else ''}"
        for verdict, count in counts.items()
        if count or verdict is Verdict.UNDECIDED
    )
    return f"{counted(sum(counts.values()), 'claim')}: {', '.join(shown)}"


def errata_tally(errata: Sequence[Outcome]) -> str:
    grave = sum(outcome.changes_result for outcome in errata)
    if len(errata) == 1:
        return f"1 erratum, which {effect(errata[0])}."
    return f"{len(errata):,} errata, of which {grave or 'none'} change{'s' * (grave < 2)} a result."


def formulas(judgement: Judgement) -> Iterator[tuple[str, tuple[Formula, ...]]]:
    """A judgement's formulas under their captions, leaving out the captions that have none."""
    for caption, formula in ((PRINTED, judgement.printed), ("derived", judgement.derived)):
        if formula is not None:
            yield caption, (formula,)
    yield from terms(judgement)


def terms(judgement: Judgement) -> Iterator[tuple[str, tuple[Formula, ...]]]:
    """The abbreviations, the domain and the conditions."""
    for field, caption in _CAPTIONS.items():
        if group := getattr(judgement, field):
            yield caption, group


def condensed(judgement: Judgement) -> Judgement:
    """The judgement with each term said once: what all its parts share is said of the whole."""
    parts = [condensed(part) for part in judgement.parts]
    whole: dict[str, Any] = {}
    for field in _CAPTIONS:
        groups = [getattr(part, field) for part in parts]
        shared = [f for group in groups[:1] for f in group if all(f in each for each in groups)]
        whole[field] = tuple(dict.fromkeys((*getattr(judgement, field), *shared)))
    merged = replace(judgement, **whole)
    return replace(merged, parts=tuple(_without_terms(part, merged) for part in parts))


def amendment(judgement: Judgement) -> Judgement | None:
    """The correction, with only the terms that it does not share with what it corrects."""
    of_parts = [part.correction for part in judgement.parts]  # shown with their parts
    if judgement.correction is None or judgement.correction in of_parts:
        return None
    correction = _without_terms(condensed(judgement.correction), condensed(judgement))
    if correction.printed != judgement.printed:
        return replace(correction, derived=None)
    # The same words are said of something else, or under a further condition.
    derived = None if correction.derived == judgement.derived else correction.derived
    return replace(correction, printed=None, derived=derived)


def _without_terms(judgement: Judgement, known: Judgement) -> Judgement:
    kept: dict[str, Any] = {
        field: tuple(f for f in getattr(judgement, field) if f not in getattr(known, field))
        for field in _CAPTIONS
    }
    return replace(judgement, **kept)


def conditions(judgement: Judgement) -> Iterator[tuple[str, tuple[Formula, ...]]]:
    """What a verdict must never be shown without."""
    needs = dict.fromkeys(_all_needs(judgement))
    for caption, group in (("needs, unstated", tuple(needs)), ("provided", judgement.provided)):
        if group:
            yield caption, group


def _all_needs(judgement: Judgement) -> Iterator[Formula]:
    yield from judgement.needs
    for part in judgement.parts:
        yield from _all_needs(part)
