"""docs/errata.md. `make errata` writes it."""

from collections.abc import Iterator
from pathlib import Path

import typer

from kenzan import prove
from kenzan._files import write_aside
from kenzan.report import _wording as wording
from kenzan.report._markdown import escaped, github_latex, table
from kenzan.verdicts import Audit, Outcome

_LONGEST_SHOWN = 260  # characters of LaTeX that fit on a line of GitHub's page


def errata_markdown(audit: Audit) -> str:
    """The page. It leaves out the evidence, so it changes only when an erratum does."""
    errata = [each for each in audit.errata if wording.is_erratum(each) and not each.surprise]
    papers = sorted(audit.papers, key=lambda paper: paper.name)
    grave = {p.name: [e for e in errata if e.paper == p.name and e.changes_result] for p in papers}
    slight = {
        p.name: [e for e in errata if e.paper == p.name and not e.changes_result] for p in papers
    }
    counts = [
        [
            escaped(f"{paper.name}: {paper.title}"),
            *(str(len(g[paper.name])) for g in (grave, slight)),
        ]
        for paper in papers
    ]
    blocks = [
        "<!-- Generated from the audit. Do not edit: run `make errata`. -->",
        "# Errata",
        f"{wording.errata_tally(errata)} The audit refutes each one, and checks its correction.\n"
        f"{wording.CAVEAT}",
        "Short formulas are shown here. `kenzan audit PAPER --claim LABEL` and\n"
        "[the report](report.md) give every formula, with the steps and the evidence.",
        table(["Paper", "Change a result", "Change no result"], counts),
        *_grave(grave),
        *_slight(slight),
        "## Sources",
        "\n".join(f"- {escaped(f'{p.name}: {p.citation or p.title}')}" for p in papers),
    ]
    return "\n\n".join(blocks) + "\n"


def _grave(errata: dict[str, list[Outcome]]) -> Iterator[str]:
    if any(errata.values()):
        yield "## Errata that change a result"
    for paper, outcomes in errata.items():
        if outcomes:
            yield f"### {escaped(paper)}"
        for outcome in outcomes:
            heading = escaped(f"{wording.place(outcome)} · {wording.sentence(outcome.title)}")
            yield f"**{heading}** {escaped(outcome.note)}".rstrip()
            yield from _forms(outcome)


def _forms(outcome: Outcome) -> Iterator[str]:
    amendment = wording.amendment(outcome.judgement)
    was, now = (
        each and each.printed and github_latex(each.printed)
        for each in (outcome.judgement, amendment)
    )
    if was and now and max(len(was), len(now)) <= _LONGEST_SHOWN:
        yield (
            "```math\n\\begin{aligned}\n"
            f"&\\text{{{wording.PRINTED}}} && {was} \\\\\n&\\text{{correction}} && {now}\n"
            "\\end{aligned}\n```"
        )


def _slight(errata: dict[str, list[Outcome]]) -> Iterator[str]:
    rows = [
        [escaped(cell) for cell in (each.paper, wording.place(each), each.title, each.note)]
        for outcomes in errata.values()
        for each in outcomes
    ]
    if rows:
        yield "## Errata that change no result"
        yield table(["Paper", "Place", "Claim", "Erratum"], rows)


def _write(page: Path) -> None:
    """Audit all the papers, and write their errata."""
    audit = prove.audit()
    if audit.surprises:
        raise SystemExit("nothing is written: `kenzan audit` has unexpected outcomes")
    write_aside(page, errata_markdown(audit))


if __name__ == "__main__":
    typer.run(_write)
