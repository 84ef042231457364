"""An audit as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterator

from kenzan._text import printable
from kenzan.report._wording import conditions, effect, formulas, place, tally
from kenzan.verdicts import Audit, Formula, Judgement, Outcome, Verdict

_MARKUP = re.compile(r"[\\`*_\[\]<>|$&~#!]")


def audit_markdown(audit: Audit, *, in_full: bool) -> str:
    """A table of each paper's claims and its errata, or else every claim in full."""
    blocks = ["# Audit"]
    for paper in audit.papers:
        outcomes = [outcome for outcome in audit.outcomes if outcome.paper == paper.name]
        blocks.append(f"## {escaped(paper.name)}")
        blocks += [escaped(text) for text in (paper.citation or paper.title,) if text]
        blocks.append(f"{tally(audit, paper.name)}.")
        if not in_full:
            blocks.append("\n".join(_table(outcomes)))
            outcomes = [o for o in audit.errata if o.paper == paper.name]
        for outcome in outcomes:
            blocks += claim_markdown(outcome)
    return "\n\n".join(blocks)


def escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text))


def _table(outcomes: list[Outcome]) -> Iterator[str]:
    yield "| Place | Claim | Verdict | Evidence |"
    yield "|---|---|---|---|"
    for outcome in outcomes:
        evidence = [outcome.judgement.evidence, *filter(None, [outcome.surprise])]
        for caption, group in conditions(outcome.judgement):
            evidence.append(f"{caption}: {', '.join(map(str, group))}")
        cells = (place(outcome), outcome.title, outcome.verdict, "; ".join(evidence))
        yield f"| {' | '.join(map(escaped, cells))} |"


def claim_markdown(outcome: Outcome) -> Iterator[str]:
    yield f"### {escaped(place(outcome))} {escaped(outcome.title)}"
    remarks = [f"{effect(outcome).capitalize()}."] if outcome.verdict is Verdict.REFUTED else []
    remarks += [f"Unexpected: {outcome.surprise}."] if outcome.surprise else []
    if text := " ".join([*remarks, outcome.note]).strip():
        yield escaped(text)
    for number, step in enumerate(outcome.steps, start=1):
        yield f"Step {number}. {escaped(step.text)}"
        if step.formula:
            yield _display(step.formula)
    yield from _judgement(outcome.judgement)


def _judgement(judgement: Judgement) -> Iterator[str]:
    for caption, group in formulas(judgement):
        yield f"{caption.capitalize()}:"
        yield from map(_display, group)
    for part in judgement.parts:
        yield f"**Part: {escaped(part.title)}**"
        yield from _judgement(part)
    whole = "As a whole, " if judgement.parts else ""
    yield f"{whole}**{judgement.verdict}**: {escaped(judgement.evidence)}."
    if judgement.counterexample and not judgement.parts:
        yield f"Counterexample {escaped(str(judgement.counterexample))}."
    if (correction := judgement.correction) and correction.printed:
        yield f"Correction (**{correction.verdict}**: {escaped(correction.evidence)}):"
        yield _display(correction.printed)


def _display(formula: Formula) -> str:
    if formula.latex is None or "```" in formula.latex:
        return f"> {escaped(formula.text)}"
    return f"```math\n{printable(formula.latex)}\n```"
