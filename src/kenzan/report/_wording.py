"""The words that every form of report shares."""

from collections.abc import Iterator

from kenzan.verdicts import Audit, Formula, Judgement, Outcome, Verdict

PRINTED = "our copy reads"


def place(outcome: Outcome) -> str:
    """A label as a paper would cite it: an equation's number goes in brackets."""
    is_number = " " not in outcome.label and any(map(str.isdigit, outcome.label))
    return f"({outcome.label})" if is_number else outcome.label


def effect(outcome: Outcome) -> str:
    if outcome.expected is not Verdict.REFUTED:
        return "not a known erratum"
    return "changes a result" if outcome.changes_result else "a slip of notation"


def tally(audit: Audit, paper: str) -> str:
    counts = audit.counts(paper)
    total = sum(counts.values())
    shown = (
        f"{count} {verdict}{'s' if verdict is Verdict.DEFINITION and count != 1 else ''}"
        for verdict, count in counts.items()
        if count or verdict is Verdict.UNDECIDED
    )
    return f"{total} claim{'' if total == 1 else 's'}: {', '.join(shown)}"


def formulas(judgement: Judgement) -> Iterator[tuple[str, tuple[Formula, ...]]]:
    """A judgement's formulas under their captions, leaving out the captions that have none."""
    groups = {
        PRINTED: (judgement.printed,),
        "derived": (judgement.derived,),
        "where": judgement.where,
        "on the domain": judgement.domain,
        "needs, unstated": judgement.needs,
        "provided": judgement.provided,
    }
    for caption, group in groups.items():
        if present := tuple(formula for formula in group if formula is not None):
            yield caption, present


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
