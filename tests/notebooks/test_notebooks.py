"""Every notebook runs through nbconvert, draws its figures, and shows all its paper's errata."""

import ast
import doctest
import json
import sys
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from nbconvert.filters import markdown2html_mistune

from kenzan.errors import KenzanError
from kenzan.prove._loading import bundled
from kenzan.prove._tasks import list_claims
from kenzan.report._notebooks import executed, sources
from kenzan.report._wording import place
from kenzan.verdicts import Verdict

FIGURES = {"tour": 1, "batbold": 3, "shimoyama": 5, "suzuki": 2, "uchiyama": 5, "yumae": 4}

# Run before a notebook's own cells, so that a figure with a bare or misread axis fails.
AXES_CHECK = """# %%
import matplotlib.pyplot

def _checked(show=matplotlib.pyplot.show):
    figure = matplotlib.pyplot.gcf()
    figure.draw_without_rendering()
    for axes in figure.axes:
        assert axes.get_xlabel(), "no label on the x axis"
        sharing = axes.get_shared_y_axes().get_siblings(axes)
        assert any(each.get_ylabel() for each in sharing), "no label on the y axis"
        for tick in axes.xaxis.get_major_ticks() + axes.yaxis.get_major_ticks():
            text = tick.label1.get_text().replace("−", "-")
            if text.endswith("%"):
                assert abs(float(text[:-1]) / 100 - tick.get_loc()) < 1e-9, "a rounded tick"
    show()

matplotlib.pyplot.show = _checked

"""


def run(folder, source):
    path = folder / "notebook.py"
    path.write_text(source, encoding="utf-8")
    return executed(path)


def test_there_is_a_tour_and_a_notebook_for_each_paper():
    assert list(sources()) == ["tour", *bundled()] == list(FIGURES)


@pytest.mark.parametrize("name", FIGURES)
def test_a_notebook_runs(name, tmp_path):
    header, cell, rest = sources()[name].read_text(encoding="utf-8").partition("# %%")
    cells = run(tmp_path, header + AXES_CHECK + cell + rest).cells
    outputs = [(cell, output) for cell in cells for output in cell.get("outputs", ())]
    assert [output.text for _, output in outputs if output.get("name") == "stderr"] == []

    figures = [cell for cell, output in outputs if "image/png" in output.get("data", ())]
    assert len(figures) == FIGURES[name]
    assert all(cell.metadata.alt for cell in figures)

    markdown = (output.get("data", {}).get("text/markdown", "") for _, output in outputs)
    page = BeautifulSoup("".join(map(markdown2html_mistune, markdown)), "html.parser")
    assert "unexpected:" not in page.get_text().lower()
    if name != "tour":
        ((_, entries),) = list_claims(bundled()[name])
        errata = [entry.pending for entry in entries if entry.pending.expected is Verdict.REFUTED]
        headings = [heading.get_text() for heading in page.select("div > p > b")]
        wanted = {f"{place(erratum)} · {erratum.title}" for erratum in errata}
        assert wanted
        assert wanted - set(headings) == set(), f"errata missing from notebooks/{name}.py"


@pytest.mark.parametrize("name", FIGURES)
def test_a_notebook_uses_only_public_names(name):
    for node in ast.walk(ast.parse(sources()[name].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert "._" not in node.module
            assert not node.module.startswith(("kenzan.report", "kenzan.generated", "derivations"))
        used = node.attr if isinstance(node, ast.Attribute) else getattr(node, "name", None)
        assert not (used or "").startswith("_")


def test_a_failing_cell_is_named_in_one_line(tmp_path):
    bare = "# %%\nmatplotlib.pyplot.plot([1, 2])\nmatplotlib.pyplot.show()\n"
    with pytest.raises(KenzanError, match=r"^the notebook notebook.py failed: .* the x axis$"):
        run(tmp_path, AXES_CHECK + bare)


def test_an_installed_kernel_is_not_used(tmp_path, monkeypatch):
    kernel = tmp_path / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({"argv": [str(tmp_path / "missing")]}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    (cell,) = run(tmp_path, "# %%\nimport sys\nprint(sys.executable)\n").cells
    assert cell.outputs[0].text.strip() == sys.executable


def test_the_examples_in_the_docs_hold():
    page = (Path(__file__).parents[2] / "docs/notebooks.md").read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(page.replace("```", ""), {}, "page", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed
