"""What Jupyter shows of verdicts and values, and how a notebook picks a claim."""

from dataclasses import replace
from decimal import Decimal

import pytest
from bs4 import BeautifulSoup
from IPython.core.formatters import DisplayFormatter
from nbconvert.filters import markdown2html_mistune

from kenzan.errors import InputError
from kenzan.prove import statement
from kenzan.reference import Result
from kenzan.verdicts import (
    Audit,
    Counterexample,
    Formula,
    Judgement,
    Outcome,
    PaperInfo,
    Step,
    Verdict,
)


def page(shown):
    formats, _ = DisplayFormatter().format(shown)
    html = formats.get("text/html") or markdown2html_mistune(formats["text/markdown"])
    return BeautifulSoup(html, "html.parser")


def unfolded(shown):
    visible = page(shown)
    for fold in visible("details"):
        fold.extract()
    return " ".join(visible.get_text().split())


def tex(latex):
    return Formula(latex, latex, latex)


def words(text):
    return Formula(text, text)


def outcome(label="1", title="A claim", verdict=Verdict.PROVED, paper="draft", **evidence):
    judgement = Judgement(verdict=verdict, **{"evidence": "by algebra", **evidence})
    return Outcome(paper=paper, label=label, title=title, expected=verdict, judgement=judgement)


def test_an_erratum_shows_both_forms_and_the_point():
    erratum = outcome(
        verdict=Verdict.REFUTED,
        printed=tex("x^2"),
        derived=tex("x x x"),
        correction=outcome(printed=tex("x^3")).judgement,
        counterexample=Counterexample(point={"x": "2"}, printed="4", derived="8"),
    )
    text = unfolded(replace(erratum, changes_result=True))
    assert "refuted (1) · A claim (changes a result)" in text
    assert "Our copy reads: $$ x^2 $$ Correction proved: $$ x^3 $$" in text
    assert "at x = 2: printed 4, derived 8" in text
    assert "x x x" in page(erratum).details.get_text()


def test_without_a_correction_the_derived_form_is_in_view():
    text = unfolded(outcome(verdict=Verdict.REFUTED, printed=tex("x^2"), derived=tex("x^3")))
    assert "Derived: $$ x^3 $$" in text
    assert "Unexpected: refuted, but no correction is given" in text


def test_a_condition_is_never_folded_away():
    part = outcome(needs=(tex("x > 0"),)).judgement
    claim = outcome(parts=(part,), provided=(tex(r"y \neq 0"),))
    for shown in (claim, claim.judgement, Audit(outcomes=(claim,))):
        assert r"$x \gt 0$" in unfolded(shown)
        assert r"$y \neq 0$" in unfolded(shown)


def test_an_audit_sets_quoted_numbers_beside_the_evidence():
    def number(title, printed):
        quoted = outcome(verdict=Verdict.CONFIRMED, printed=words(printed), evidence="it rounds")
        return replace(quoted.judgement, title=title)

    table = outcome("Table 1", "Rates", parts=(number("low", "1.5%"), number("high", "2.25")))
    rows = page(Audit(outcomes=(table, outcome(needs=(tex(r"\left|x\right| < 1"),)))))("tr")
    cells = [[cell.get_text() for cell in row("td")] for row in rows[1:]]
    assert cells[0] == ["Table\xa01", "Rates: low", "confirmed", "1.5%", "it rounds"]
    assert cells[1][1:4] == ["Rates: high", "confirmed", "2.25"]
    assert cells[2][4].endswith(r"$\left\vert x\right\vert  \lt  1$")
    assert unfolded(Audit()) == "No claims."


def test_a_refuted_number_has_ours_beside_it():
    found = Counterexample(point={}, printed="80%", derived="89.2%")
    wrong = outcome(verdict=Verdict.REFUTED, printed=words("80%"), counterexample=found)
    assert "80% derived 89.2%;" in unfolded(Audit(outcomes=(wrong,)))


MARKUP = [
    "<script>alert(1)</script> </div></details>",
    "[a](javascript:b) ![c](d) https://example.invalid www.example.invalid",
    r"$x$ and $$y$$ and \(z\) and \begin{align}w\end{align}",
    "*a* _b_ `c` ~~d~~ | e &amp; f",
    "# heading",
    "1. item",
    "---",
]


@pytest.mark.parametrize("text", MARKUP)
def test_a_users_text_stays_text(text):
    def everywhere(text):
        said = words(text)
        found = Counterexample(point={text: text}, printed=text, derived=text)
        part = Judgement(verdict=Verdict.PROVED, evidence=text, title=text, printed=said)
        evidence = {"evidence": text, "derived": said, "needs": (said,), "counterexample": found}
        claim = outcome(
            f"a {text}", text, Verdict.REFUTED, text, parts=(part,), correction=part, **evidence
        )
        claim = replace(claim, note=text, steps=(Step(text, said),))
        return said, claim.steps[0], part, claim, Audit(outcomes=(claim,))

    def tags(soup):
        return [tag.name for tag in soup() if tag.name != "span"]

    harmless = everywhere("a" * len(text))
    for shown, plain in zip(map(page, everywhere(text)), map(page, harmless), strict=True):
        assert tags(shown) == tags(plain)
        assert text in shown.get_text()
        # MathJax looks for its delimiters within one run of text.
        assert all(len(run) == 1 for run in shown.strings if "$" in run or "\\" in run)


@pytest.mark.parametrize(
    "latex", ["x $$ <b>y</b>", r"\href{javascript:a}{b}", r"\def\alpha{b}", "{x", "x\\", "x % y"]
)
def test_latex_that_could_leave_its_formula_is_shown_as_text(latex):
    assert unfolded(Formula("in words", "", latex)) == "in words"


def test_a_huge_formula_is_not_typeset():
    assert unfolded(tex("x + " * 1000)) == "(a formula of 4,000 characters, which print shows)"


def test_a_result_shows_every_digit_and_its_standing():
    third = Decimal("0." + "3" * 60)
    shown = page(Result({"<a>": third, "A": ((1, 2), (3, 4)), "none": ()}, 60, False))
    rows = [[cell.get_text("/") for cell in row] for row in shown("tr")]
    assert rows == [["<a>", str(third)], ["A", "[1, 2]/[3, 4]"], ["none", "[]"]]
    assert shown.p.get_text() == "60 digits, not certified"


AUDIT = Audit(
    (PaperInfo(name="draft"), PaperInfo(name="other")),
    (
        outcome("7", "The wage"),
        outcome("7", "The wage's drift"),
        outcome("Table 1", "The loadings"),
        outcome("8", paper="other"),
    ),
)


def test_selecting_keeps_the_order_and_the_papers_that_remain():
    assert AUDIT.select("table 1", "(7)") == Audit(AUDIT.papers[:1], AUDIT.outcomes[:3])


def test_a_title_tells_claims_apart():
    assert AUDIT.claim("8") is AUDIT.outcomes[3]
    assert AUDIT.claim("7", "The wage") is AUDIT.outcomes[0]
    assert AUDIT.claim("7", "DRIFT") is AUDIT.outcomes[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["7"], "2 claims labelled '7': choose by title among 'The wage', "),
        (["7", "stock"], "no claim labelled '7' with 'stock' in the title"),
        (["Table 2"], r"no claim is labelled 'Table 2' \(did you mean 'Table 1'"),
        ([7], "a label is text"),
    ],
)
def test_a_choice_that_is_not_one_claim_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        AUDIT.claim(*arguments)


def test_a_statement_comes_from_a_users_derivation(tmp_path):
    path = tmp_path / "draft.py"
    path.write_text(
        "from sympy.abc import x\n"
        "from kenzan.claims import Identity, Paper\n"
        "paper = Paper('draft')\n"
        "paper.claim('1', 'A slope')(lambda: Identity(printed=x, derived=(x**2).diff(x)))\n"
    )
    claim = statement(path, "(1)")
    assert claim.derived == 2 * claim.printed
    with pytest.raises(InputError, match="no claim is labelled '2'"):
        statement(path, "2")
