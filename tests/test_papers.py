"""The audit of the five papers, which is run once for all of these tests."""

from pathlib import Path

import pytest

from kenzan.cli import main
from kenzan.prove import audit
from kenzan.report._errata import errata_markdown
from kenzan.verdicts import Verdict

ROOT = Path(__file__).parents[1]


def numbered(pattern, last):
    return [pattern.format(number) for number in range(1, last + 1)]


PLACES = {
    "shimoyama": [
        *numbered("1-{}", 12),
        *numbered("2-{}", 27),
        *["3-1", "A-1", "Appendix", "Footnote 9", "Table 1", "Table 2"],
    ],
    "yumae": numbered("{}", 59),
    "suzuki": [*numbered("{}", 10), "Proposition 1"],
    "batbold": [
        *numbered("2.{}", 9),
        *numbered("3.{}", 11),
        *numbered("4.{}", 30),
        *numbered("A.{}", 7),
    ],
    "uchiyama": numbered("{}", 29),
}


@pytest.fixture(scope="module")
def result():
    return audit()


def test_every_verdict_is_the_expected_one(result):
    assert [(o.paper, o.label, o.surprise, o.judgement.evidence) for o in result.surprises] == []


def test_nothing_is_undecided(result):
    assert [o.label for o in result.outcomes if o.verdict is Verdict.UNDECIDED] == []


def test_every_numbered_formula_has_a_claim(result):
    assert {paper.name for paper in result.papers} == set(PLACES)
    claimed = {(outcome.paper, outcome.label) for outcome in result.outcomes}
    assert {(paper, label) for paper, labels in PLACES.items() for label in labels} <= claimed


def test_every_erratum_has_a_note_and_a_checked_correction(result):
    assert result.errata
    for erratum in result.errata:
        assert erratum.note
        assert erratum.judgement.correction.verdict not in (Verdict.REFUTED, Verdict.UNDECIDED)


def test_errata_page_is_fresh(result):
    page = (ROOT / "docs" / "errata.md").read_text(encoding="utf-8")
    assert page.strip() == errata_markdown(result).strip(), "run: make errata"


def test_generated_code_is_fresh(capsys):
    with pytest.raises(SystemExit) as ended:
        main(["derive", "--check"])
    assert ended.value.code == 0, capsys.readouterr().out
