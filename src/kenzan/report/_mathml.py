"""LaTeX as MathML, which browsers typeset with no script."""

import html
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from markupsafe import Markup
from math_core import LatexError, LatexToMathML

from kenzan._text import printable
from kenzan.report._difference import mark_differences
from kenzan.verdicts import Formula

_LONGEST = 6000  # characters of LaTeX: nobody reads more, and it slows the page
_DEEPEST = 60
_WIDEST_BRACKET = 45  # characters in a bracket that is kept on one line
_BREAKS_BEFORE = frozenset("+−±=≠≈<>≤≥∧∨⇒⟹⇔")
_OPENING, _CLOSING = frozenset("([{"), frozenset(")]}")
_LONG_BRACKET = {"stretchy": "true", "minsize": "2.2em", "maxsize": "2.2em"}
_LOW = frozenset({"mrow", "mi", "mn", "mo", "mtext", "mspace", "msub", "mover"})
_TALL = frozenset("∫∑∏")
_TAG = re.compile(
    r"m(?:ath|[ino]|text|space|row|frac|sqrt|root|style|padded|phantom|su[bp]|subsup"
    r"|under|over|underover|multiscripts|prescripts|table|t[rd])"
)
_ATTRIBUTE = re.compile(
    r"[lr]space|mathvariant|width|height|depth|voffset|displaystyle|scriptlevel|stretchy|symmetric"
    r"|largeop|movablelimits|form|accent(?:under)?|linethickness|m(?:in|ax)size|columnspan|style"
)
# A macro may double its argument for ever.
_DEFINES_A_MACRO = re.compile(
    r"\\(?:[gex]?def|let|[A-Za-z]*[Cc]ommand|DeclareMathOperator)(?![a-z])"
)
_VALUE = re.compile(r"[\w .:;%+-]*")
_CONVERTER = LatexToMathML(
    macros={"substack": r"\begin{subarray}{c}#1\end{subarray}"},
    allow_unreliable_rendering=True,
    fancy_error=False,
)


def typeset(formula: Formula, *, display: bool = True) -> Markup:
    """The formula as MathML, or as escaped text if it cannot be typeset."""
    tree = _tree(formula.latex)
    return _plain(formula) if tree is None else _lines(tree, display=display)


def contrasted(first: Formula, second: Formula) -> tuple[Markup, Markup]:
    """Both formulas, with what differs between them marked."""
    one, other = _tree(first.latex), _tree(second.latex)
    if one is not None and other is not None:
        mark_differences(one, other)
        return _lines(one, display=True), _lines(other, display=True)
    is_too_long = max(len(first.latex or ""), len(second.latex or "")) > _LONGEST
    if first.text == second.text or is_too_long:
        return typeset(first), typeset(second)
    whole = Markup('<span class="differs">{}</span>')
    return whole.format(typeset(first)), whole.format(typeset(second))


def _plain(formula: Formula) -> Markup:
    text = printable(formula.text)
    if formula.latex is None:
        return Markup('<span class="words">{}</span>').format(text)
    if len(formula.latex) <= _LONGEST:
        return Markup('<code class="source">{}</code>').format(text)
    folded = Markup("<details><summary>{} characters, as text</summary><code>{}</code></details>")
    return folded.format(f"{len(text):,}", text)


def _tree(latex: str | None) -> Element | None:
    if not latex or len(latex) > _LONGEST or _DEFINES_A_MACRO.search(latex):
        return None
    try:
        source = printable(" ".join(latex.split())).replace(r"\int\limits", r"\int")
        markup = _CONVERTER.convert_with_local_state(source, displaystyle=True)
        # XML knows only five of HTML's entities.
        tree = ElementTree.fromstring(
            re.sub(r"&\w+;", lambda name: html.escape(html.unescape(name[0])), markup)
        )
    except (LatexError, ElementTree.ParseError):
        return None
    if not _vetted(tree, _DEEPEST):
        return None
    _tighten(tree)
    return tree


def _tighten(tree: Element) -> None:
    """Chromium sets a bracket that may stretch wide, even around a single letter."""
    for row in tree.iter("mrow"):
        is_bracket = len(row) > 2 and row[0].text in _OPENING and row[-1].text in _CLOSING
        if is_bracket and all(n.tag in _LOW and n.text not in _TALL for n in row.iter()):
            for bracket in (row[0], row[-1]):
                bracket.attrib.setdefault("stretchy", "false")


def _vetted(node: Element, depth: int) -> bool:
    """Whether the tree is layout alone. Attributes that are anything else are dropped."""
    node.attrib = {
        name: value
        for name, value in node.attrib.items()
        if _ATTRIBUTE.fullmatch(name) and _VALUE.fullmatch(value)
    }
    is_layout = depth > 0 and bool(_TAG.fullmatch(node.tag))
    return is_layout and all(_vetted(child, depth - 1) for child in node)


def _lines(tree: Element, *, display: bool) -> Markup:
    """An element for each term, because browsers break a line between two but never inside one."""
    terms: list[Element] = []
    can_break = True
    for node in _opened(tree):
        is_operator = (
            node.tag == "mo" and node.text in _BREAKS_BEFORE and "lspace" not in node.attrib
        )
        is_long_bracket = node.tag == "mo" and node.text in _OPENING and "minsize" in node.attrib
        if can_break or is_operator or is_long_bracket:
            if is_operator and terms:
                node.set("form", "infix")
            terms.append(Element("math", {"displaystyle": "true"} if display else {}))
        terms[-1].append(node)
        can_break = node.tag == "mspace" and node.get("width") in ("1em", "2em")
    return Markup("".join(ElementTree.tostring(term, "unicode", method="html") for term in terms))


def _opened(row: Element) -> Iterator[Element]:
    """The row's nodes, with long groups spread out so that they too can be broken."""
    for node in row:
        is_long = node.tag == "mrow" and len("".join(node.itertext())) > _WIDEST_BRACKET
        if not is_long or node.find(".//mtable") is not None:
            yield node
            continue
        if len(node) > 2 and node[0].text in _OPENING and node[-1].text in _CLOSING:
            for bracket in (node[0], node[-1]):
                bracket.attrib.update(_LONG_BRACKET)
        elif any(child.tag == "mo" and child.text in ("|", "‖") for child in node):
            yield node
            continue
        if "class" in node.attrib:
            for child in node:
                child.set("class", node.attrib["class"])
        yield from _opened(node)
