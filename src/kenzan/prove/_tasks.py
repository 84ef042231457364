"""What a worker does. Only plain data goes back, so the parent runs no derivation."""

from dataclasses import dataclass, replace
from pathlib import Path

from kenzan.prove._loading import described, load
from kenzan.verdicts import Judgement, Outcome, PaperInfo, Step, Verdict


@dataclass(frozen=True)
class Entry:
    """Where a claim is, and its outcome for as long as it has not been judged."""

    path: Path
    paper: int
    claim: int
    pending: Outcome

    def undecided(self, reason: str) -> Outcome:
        return replace(
            self.pending, judgement=Judgement(verdict=Verdict.UNDECIDED, evidence=reason)
        )


def list_claims(path: Path) -> list[tuple[PaperInfo, list[Entry]]]:
    listed = []
    for paper_index, paper in enumerate(load(path)):
        entries = []
        for index, claim in enumerate(paper._claims):
            pending = Outcome(
                paper=paper.name,
                label=claim.label,
                title=claim.title,
                expected=claim.expect or Verdict.PROVED,
                judgement=Judgement(verdict=Verdict.UNDECIDED, evidence="not judged"),
                note=claim.note,
                changes_result=claim.changes_result,
            )
            entries.append(Entry(path, paper_index, index, pending))
        listed.append((paper._info, entries))
    return listed


def judge_claim(entry: Entry, with_steps: bool) -> Outcome:
    from kenzan.claims._steps import recording
    from kenzan.prove._display import formula
    from kenzan.prove._judge import judge

    claim = load(entry.path)[entry.paper]._claims[entry.claim]
    try:
        with recording() as taken:
            statement = claim.build()
        judgement = judge(statement)
        steps = tuple(Step(str(text), formula(shown)) for text, shown in taken if with_steps)
    except (Exception, SystemExit) as error:
        # A claim that breaks is a finding even where `undecided` is expected.
        failed = entry.undecided(f"error: {described(error, entry.path)}")
        return replace(failed, expected=Verdict.PROVED) if not failed.surprise else failed
    expected = claim.expect or statement._best_verdict
    return replace(entry.pending, expected=expected, judgement=judgement, steps=steps)
