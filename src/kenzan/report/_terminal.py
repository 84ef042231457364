"""An audit for a terminal. Everything goes through `Text`, so no user's text is read as markup."""

from collections.abc import Iterator

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from kenzan._text import printable
from kenzan.report._wording import PRINTED, conditions, effect, formulas, place, tally
from kenzan.verdicts import Audit, Formula, Judgement, Outcome, Verdict

STYLES = {
    Verdict.PROVED: "green",
    Verdict.CONFIRMED: "cyan",
    Verdict.REFUTED: "bold red",
    Verdict.DEFINITION: "dim",
    Verdict.UNDECIDED: "bold yellow",
}
_INDENT = 4


def print_audit(audit: Audit, console: Console, *, in_full: bool) -> None:
    """A line for each claim, a summary and the errata; or else every claim in full."""
    report = _Report(console)
    for block in report.claims(audit) if in_full else report.overview(audit):
        console.print(block, crop=False, soft_wrap=isinstance(block, Text) and bool(block.no_wrap))


def _text(words: str, style: str = "") -> Text:
    return Text(printable(words), style)


def _indented(block: RenderableType, depth: int = 1) -> Padding:
    return Padding(block, (0, 0, 0, _INDENT * depth), expand=False)


def _rows() -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    return table


class _Report:
    def __init__(self, console: Console) -> None:
        self._width = console.width
        self._is_unicode = console.encoding.lower().startswith("utf")

    def overview(self, audit: Audit) -> Iterator[RenderableType]:
        for paper in audit.papers:
            yield Text.assemble(_text(paper.name, "bold"), "  ", _text(paper.title))
            yield _indented(_listing([o for o in audit.outcomes if o.paper == paper.name]))
            yield Text()
        if surprises := audit.surprises:
            yield Text("Unexpected", "bold red")
            for outcome in surprises:
                yield from self._claim(outcome)
        yield Text("Summary", "bold")
        summary = _rows()
        for paper in audit.papers:
            summary.add_row(_text(paper.name), tally(audit, paper.name))
        yield _indented(summary)
        if errata := audit.errata:
            yield Text("\nErrata", "bold")
            yield _indented(_errata(errata))
            yield Text("\nAdd --claim LABEL for the formulas, the steps and the correction.", "dim")
        if surprises:
            yield Text(f"\n{len(surprises)} unexpected: see above.", "bold red")

    def claims(self, audit: Audit) -> Iterator[RenderableType]:
        for outcome in audit.outcomes:
            yield from self._claim(outcome)

    def _claim(self, outcome: Outcome) -> Iterator[RenderableType]:
        yield _text(f"{outcome.paper} {place(outcome)}  {outcome.title}", "bold")
        if outcome.note:
            yield _indented(_text(outcome.note))
        for number, step in enumerate(outcome.steps, start=1):
            yield _indented(_text(f"{number}. {step.text}", "italic"))
            if step.formula:
                yield self._typeset(step.formula, 2)
        yield from self._judgement(outcome.judgement, 1)
        if outcome.verdict is Verdict.REFUTED:
            yield _indented(
                _text(f"This {'' if outcome.changes_result else 'is '}{effect(outcome)}.")
            )
        if outcome.surprise:
            yield _indented(_text(f"Unexpected: {outcome.surprise}.", "bold red"))
        yield Text()

    def _judgement(self, judgement: Judgement, depth: int) -> Iterator[RenderableType]:
        for caption, group in formulas(judgement):
            if caption in (PRINTED, "derived", "where"):
                yield _indented(Text(f"{caption}:", "dim"), depth)
                yield from (self._typeset(formula, depth + 1) for formula in group)
            else:
                yield _indented(Text.assemble((f"{caption}: ", "dim"), _joined(group)), depth)
        for part in judgement.parts:
            yield _indented(_text(f"part: {part.title}", "bold"), depth)
            yield from self._judgement(part, depth + 1)
        yield _indented(_verdict(judgement), depth)
        if judgement.counterexample:
            yield _indented(_text(f"counterexample {judgement.counterexample}"), depth)
        if (correction := judgement.correction) is not None:
            yield _indented(Text("correction:", "dim"), depth)
            if correction.printed:
                yield self._typeset(correction.printed, depth + 1)
            yield _indented(_verdict(correction), depth + 1)

    def _typeset(self, formula: Formula, depth: int) -> RenderableType:
        """In two dimensions if the terminal can show that without breaking its lines."""
        lines = [printable(line.rstrip()) for line in formula.typeset.split("\n")]
        if self._is_unicode and max(map(len, lines)) + _INDENT * depth <= self._width:
            margin = " " * (_INDENT * depth)
            return Text(
                "\n".join((margin + line).rstrip() for line in lines) + "\n" * (len(lines) > 1),
                no_wrap=True,
            )
        return _indented(_text(formula.text), depth)


def _joined(group: tuple[Formula, ...]) -> Text:
    return _text(", ".join(map(str, group)))


def _verdict(judgement: Judgement) -> Text:
    verdict = judgement.verdict
    return Text.assemble((verdict, STYLES[verdict]), ": ", _text(judgement.evidence))


def _listing(outcomes: list[Outcome]) -> Table:
    table = _rows()
    table.add_column(no_wrap=True)
    for outcome in outcomes:
        title = _text(outcome.title)
        for caption, group in conditions(outcome.judgement):
            title.append_text(_text(f" [{caption}: {_joined(group).plain}]", "dim"))
        table.add_row(Text(outcome.verdict, STYLES[outcome.verdict]), _text(place(outcome)), title)
    return table


def _errata(errata: tuple[Outcome, ...]) -> Table:
    table = _rows()
    for outcome in errata:
        heading = Text.assemble(_text(outcome.title, "bold"), f" ({effect(outcome)})")
        found = outcome.judgement.counterexample or outcome.judgement.evidence
        lines = [heading, _text(outcome.note or str(found))]
        table.add_row(_text(f"{outcome.paper} {place(outcome)}"), Text("\n").join(lines))
    return table
