"""The markup of the pages. test_browser.py shows them in a browser."""

from dataclasses import replace

import pytest
import sympy
from bs4 import BeautifulSoup

from kenzan._text import printable
from kenzan.report._html import audit_html, check_html, site
from kenzan.report._mathml import contrasted, typeset
from kenzan.report._notebook_page import notebook_page
from kenzan.report._pages import slugs
from kenzan.verdicts import Formula


def parsed(markup):
    return BeautifulSoup(markup, "html.parser")


def formula(latex):
    return Formula(latex, latex, latex)


def marks(markup):
    return "".join(mark.text for mark in parsed(str(markup)).select(".differs"))


@pytest.mark.parametrize(
    ("printed", "correction", "was", "now"),
    [
        ("a + b", "a + b", "", ""),
        ("a + b + c", "a - b + c", "+", "−"),
        (r"K + \frac{x}{2}", r"K + \frac{x}{2 b}", "", "b"),
        ("e^{T r_{s}} + s", "e^{T r_{g}} + s", "s", "g"),
        (r"B x + \frac{1}{2}", r"B^{T} x + \frac{1}{2}", "", "T"),
        (r"\sqrt{1 - p v}", r"v \sqrt{1 - p}", "v", "v"),
        (r"\frac{e^{d t} - 1}{d}", r"\frac{e^{d \left(t - s\right)} - 1}{d}", "t", "(t−s)"),
        ("y + x^{2}", "y + x_{2}", "x2", "x2"),
        (r"\frac{a}{b}", r"\frac{b}{a}", "ab", "ba"),
        (r"\sqrt{x} + 1", "x + 1", "x", "x"),
        (r"\mathrm{d} + 1", "d + 1", "d", "d"),
        (r"\binom{n}{k}", r"\left(\frac{n}{k}\right)", "nk", "nk"),
    ],
)
def test_only_the_difference_is_marked(printed, correction, was, now):
    assert tuple(map(marks, contrasted(formula(printed), formula(correction)))) == (was, now)


def test_words_that_differ_are_marked_whole():
    pair = contrasted(Formula("9.91%", "9.91%"), Formula("9.94%", "9.94%"))
    assert list(map(marks, pair)) == ["9.91%", "9.94%"]


def test_marks_survive_line_breaks_and_a_huge_difference():
    terms = "+".join(f"x_{{{k}}}" for k in range(400))
    _, now = contrasted(formula("a"), formula(rf"a \left({terms}\right)"))
    assert marks(now).count("x") == 400
    was, _ = contrasted(formula(terms), formula(terms.replace("x", "y")))
    assert marks(was).count("x") == 400


def test_what_sympy_prints_is_typeset():
    x, k, n = sympy.symbols("x k n")
    f, A = sympy.Function("f"), sympy.MatrixSymbol("A", n, n)
    for expression in (
        sympy.Sum(f(k, x), (k, 1, n), (x, 1, k)),
        sympy.Subs(f(x).diff(x), x, 0),
        sympy.Piecewise((sympy.sqrt(x), (x > 0) & (k <= 1)), (abs(x), True)),
        sympy.Limit(sympy.Integral(sympy.binomial(n, k), (k, 0, x)), x, sympy.oo),
        sympy.Trace(A.T * A.inv()),
        sympy.Matrix([[sympy.floor(x), sympy.erfc(x)]]),
    ):
        assert typeset(formula(sympy.latex(expression))).startswith("<math"), expression


@pytest.mark.parametrize(
    "latex",
    [
        r"\href{javascript:alert(1)}{x}",
        r"\text{</math><script>alert(1)</script>}",
        r"\operatorname{<img src=x>}",
        r"\begin{align}x\label{a}\end{align}\eqref{a}",
        r"\color{red}x\hspace{1em}",
        r"\def\a#1{\a{#1#1}}\a{x}",
        r"\newcommand{\a}[1]{\a{#1#1}}\a{x}",
        "x^{" * 1400 + "x" + "}" * 1400,
        r"\sqrt" * 1100 + " x",
        "x+" * 5000,
        "\x00\ud800\uffff",
        "}",
    ],
    ids=lambda latex: ascii(latex[:20]),
)
def test_hostile_latex_gives_layout_or_text(latex):
    tags = parsed(str(typeset(formula(latex)))).find_all()
    assert tags
    for tag in tags:
        assert tag.name.startswith("m") or tag.name in ("code", "details", "summary")
        assert not {"href", "id", "src"} & set(tag.attrs)


def test_users_text_is_escaped_on_every_page(hostile, hostile_text, check):
    pages = site(hostile, [])
    assert not any("/" in name or len(name) > 80 for name in pages)
    for markup in (*pages.values(), audit_html(hostile), check_html(check)):
        page = parsed(markup)
        assert markup.isascii()
        assert markup.replace("\n", "").isprintable()
        assert printable(hostile_text) in page.main.text
        assert (len(page.select("script")), page.select("img")) == (1, [])


def test_names_that_look_alike_get_links_of_their_own():
    names = ["A.1", "a.1", "a.1_2", "Table 1", "山", "川", "..", "x"]
    assert slugs(names) == ["a.1", "a.1_2", "a.1-2", "table-1", "x", "x_2", "x_3", "x_4"]


def test_front_page_orders_the_findings_and_every_link_leads_somewhere(surprising, notebook):
    written = site(surprising, [notebook_page("annuities", notebook)])
    pages = {name: parsed(markup) for name, markup in written.items()}
    front, paper = pages["index.html"], pages["paper-annuities.html"]
    assert [title.text for title in front.select(".mentions b")] == [
        "Unforeseen",
        "A grave sign",
        "A harmless sign",
        "A missing condition",
    ]
    assert [cell.text for cell in front.select(".verdicts td")] == ["2", "0", "4", "1", "0"]
    assert len({claim["id"] for claim in paper.select(".claim")}) == len(surprising.outcomes)
    assert all(page.select("a[href='notebook-annuities.html']") for page in (front, paper))
    for name, page in pages.items():
        for link in page.select("a"):
            file, _, anchor = link["href"].partition("#")
            target = pages[file.partition("?")[0] or name]
            assert not anchor or target.find(id=anchor)


def test_claim_is_set_against_its_correction_or_else_the_derived_form(surprising):
    page = parsed(audit_html(surprising))
    for anchor, caption in (("annuities--2", "Correction"), ("annuities--5", "Derived")):
        claim = page.find(id=anchor)
        assert [mark.text for mark in claim.select(".differs")] == ["+", "−"]
        assert claim.select_one(".now").find_previous("dt").text == caption
        assert "1.37" in claim.text
    assert not page.find(id="annuities--1").select(".differs")
    assert "Discount each payment." in page.find(id="annuities--1").text
    assert "Needs, unstated" in page.find(id="annuities--3").text


def test_a_part_of_a_correction_is_not_put_down_to_the_paper(audit):
    erratum = audit.outcomes[2]
    correction = erratum.judgement.correction
    judgement = replace(erratum.judgement, correction=replace(correction, parts=(correction,)))
    page = parsed(audit_html(replace(audit, outcomes=(replace(erratum, judgement=judgement),))))
    assert page.select_one(".part dt").text == "It should read"


def test_check_page_marks_the_repair_and_says_what_was_not_checked(check):
    page = parsed(check_html(check))
    assert [mark.text for mark in page.select(".differs")] == ["+", "−"]
    assert "Not checked: 1" in page.main.text


def test_notebook_keeps_each_kind_of_output(notebook):
    page = notebook_page("name", notebook)
    body = parsed(str(page.body))
    assert page.title == "The argument"
    assert body.select_one(".output pre").text == "<b>printed</b>"
    assert all(body.select(each) for each in ("img", "td math msub", "msqrt", "p math"))
    assert body.img["alt"] == "A <dot>"
    assert "$" not in body.text
    assert not body.select("em")
