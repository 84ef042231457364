"""The notebooks' sources, and what runs them. tests/test_papers.py runs each one."""

import ast
import doctest
import json
import re
import sys
import tomllib
from pathlib import Path

import jupytext
import pytest

from kenzan.prove._loading import bundled
from kenzan.report._notebooks import executed, sources

PROSE = tomllib.loads(Path(__file__).with_name("prose.toml").read_text(encoding="utf-8"))
# A decimal or a percentage that is not the number of an equation, a section or a theorem.
QUANTITY = re.compile(r"(?<![\d.(])(?<!Theorem )\d+(?:\.\d+|(?=\\?%))")


def test_there_is_a_tour_and_a_notebook_for_each_paper():
    assert list(sources()) == ["tour", *bundled()] == list(PROSE)


@pytest.mark.parametrize("name", PROSE)
def test_every_quantity_in_the_prose_has_a_check(name):
    cells = jupytext.read(sources()[name]).cells
    texts = (c.source if c.cell_type == "markdown" else c.metadata.get("alt", "") for c in cells)
    prose = " ".join(" ".join(texts).split())
    for phrase in PROSE[name]:
        assert phrase in prose
        prose = prose.replace(phrase, "")
    assert QUANTITY.findall(prose) == [], "add the phrase and its check to prose.toml"


@pytest.mark.parametrize("name", PROSE)
def test_a_notebook_uses_only_public_names(name):
    for node in ast.walk(ast.parse(sources()[name].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert "._" not in node.module
            assert not node.module.startswith(("kenzan.report", "kenzan.generated", "derivations"))
        used = node.attr if isinstance(node, ast.Attribute) else getattr(node, "name", None)
        assert not (used or "").startswith("_")


def test_an_installed_kernel_is_not_used(tmp_path, monkeypatch):
    kernel = tmp_path / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({"argv": [str(tmp_path / "missing")]}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    (tmp_path / "notebook.py").write_text("# %%\nimport sys\nprint(sys.executable)\n")
    (cell,) = executed(tmp_path / "notebook.py").cells
    assert cell.outputs[0].text.strip() == sys.executable


def test_the_examples_in_the_docs_hold():
    page = (Path(__file__).parents[2] / "docs/notebooks.md").read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(page.replace("```", ""), {}, "page", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed
