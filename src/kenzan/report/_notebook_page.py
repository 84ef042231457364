"""An executed notebook as HTML, with its mathematics as MathML."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup, escape
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight  # type: ignore[import-untyped]
from pygments.formatters import HtmlFormatter  # type: ignore[import-untyped]
from pygments.lexers import PythonLexer  # type: ignore[import-untyped]

from kenzan.report._html import NotebookPage
from kenzan.report._mathml import typeset
from kenzan.verdicts import Formula

_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


def notebook_page(name: str, notebook: Mapping[str, Any]) -> NotebookPage:
    """Only for Kenzan's own notebooks: the HTML in their cells and outputs is kept."""
    cells = notebook["cells"]
    prose = "\n".join(cell["source"] for cell in cells if cell["cell_type"] == "markdown")
    title = re.search(r"^# (.+)", prose, re.MULTILINE)
    body = "\n".join(block for cell in cells for block in _cell(cell))
    body = body.replace("<table", '<div class="wide"><table').replace("</table>", "</table></div>")
    return NotebookPage(name, title[1] if title else name, Markup(body.replace("\r", "")))


def _cell(cell: Mapping[str, Any]) -> Iterator[str]:
    if cell["cell_type"] == "markdown":
        yield _markdown().render(cell["source"])
    elif cell["cell_type"] == "code":
        code = highlight(cell["source"], PythonLexer(), HtmlFormatter(nowrap=True))
        yield f'<pre class="code">{code}</pre>'
        description = cell.get("metadata", {}).get("alt", "A figure")
        for output in cell["outputs"]:
            yield f'<div class="output">{_output(output, description)}</div>'


def _output(output: Mapping[str, Any], description: str) -> str:
    """`description` is the text in place of a figure."""
    data = output.get("data", {})
    text = data.get("text/plain", output.get("text", ""))
    if "image/png" in data:
        image = Markup('<img alt="{}" src="data:image/png;base64,{}">')
        return image.format(description, data["image/png"].strip())
    if "text/markdown" in data:
        return str(_markdown().render(data["text/markdown"]))
    if "text/html" in data:
        return str(data["text/html"])
    if "text/latex" in data:
        latex = data["text/latex"].strip().strip("$").removeprefix(r"\displaystyle")
        return f'<div class="formula">{typeset(Formula(text, text, latex))}</div>'
    return f"<pre>{escape(_COLOUR_CODE.sub('', text))}</pre>"


def _mathematics(latex: str, options: Mapping[str, Any]) -> str:
    return str(typeset(Formula(latex, latex, latex), display=options["display_mode"]))


@cache
def _markdown() -> MarkdownIt:
    parser = MarkdownIt("commonmark").enable("table")
    return parser.use(
        dollarmath_plugin, allow_labels=False, double_inline=True, renderer=_mathematics
    )
