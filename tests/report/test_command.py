"""kenzan report and audit --format html, and what they do to a folder."""

import json
import sys
from pathlib import Path

import pytest

from kenzan import prove
from kenzan.cli import main
from kenzan.cli._audit import AuditFormat
from kenzan.cli._audit import audit as audit_command
from kenzan.cli._report import report
from kenzan.errors import InputError, KenzanError
from kenzan.report import _notebooks
from kenzan.report._extra import advice
from kenzan.report._folder import write_pages

DERIVATION = """\
from sympy import diff, symbols
from kenzan.claims import Identity, Paper, derivation, step

paper, x = Paper("mine"), symbols("x", positive=True)

@derivation
def slope():
    return step("Differentiate the cube.", diff(x**3, x))

@paper.claim("1", "A <slope>")
def _():
    return Identity(printed=2 * x**2, derived=slope())
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def no_audit(monkeypatch):
    monkeypatch.setattr(prove, "audit", lambda *_, **__: pytest.fail("the refusal came late"))


def test_users_derivation_gets_a_site_and_a_page(tmp_path, capsys):
    source = tmp_path / "mine.py"
    source.write_text(DERIVATION)
    assert report(tmp_path / "new" / "site", [str(source)], jobs=1) == 1
    pages = contents(tmp_path / "new" / "site")
    assert set(pages) == {"index.html", "paper-mine.html"}
    assert "1 unexpected" in capsys.readouterr().out
    assert audit_command([str(source)], output_format=AuditFormat.HTML, jobs=1) == 1
    for page in (pages["paper-mine.html"].decode(), capsys.readouterr().out):
        assert page.startswith("<!doctype html>")
        assert "A &lt;slope&gt;" in page
        assert "Differentiate the cube." in page


def test_failed_notebook_costs_only_its_page(tmp_path, monkeypatch, capsys, audit, notebook):
    def executed(path):
        if path.stem == "suzuki":
            raise KenzanError("suzuki.py failed")
        return notebook

    monkeypatch.setattr(prove, "audit", lambda *_, **__: audit)
    monkeypatch.setattr(_notebooks, "executed", executed)
    assert report(tmp_path, ["yumae", "suzuki"]) == 3
    assert set(contents(tmp_path)) == {"index.html", "paper-annuities.html", "notebook-yumae.html"}
    assert "suzuki.py failed" in capsys.readouterr().err
    assert report(tmp_path, notebooks=False) == 0
    assert set(contents(tmp_path)) == {"index.html", "paper-annuities.html"}


@pytest.mark.usefixtures("no_audit")
@pytest.mark.parametrize("name", ["index.html", "paper-yumae.html", "notebook-tour.html"])
def test_file_in_the_way_is_refused_before_any_work(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"{name} is not as kenzan report wrote it"):
        report(tmp_path)
    with pytest.raises(InputError, match="is not a folder"):
        report(tmp_path / name / "site")
    assert contents(tmp_path) == {name: b"mine"}


def test_only_untouched_pages_are_replaced_or_deleted(tmp_path):
    write_pages(tmp_path, dict.fromkeys(["index.html", "stale.html", "edited.html"], "old\n"))
    old = contents(tmp_path)
    theirs = {
        "edited.html": old["edited.html"].replace(b"old", b"odd"),
        "copy.html": old["index.html"],
        "binary.html": b"\xff",
        "notes.txt": b"mine",
    }
    for name, content in theirs.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "index.html").write_bytes(old["index.html"].replace(b"\n", b"\r\n"))
    write_pages(tmp_path, {"index.html": "new"})
    after = contents(tmp_path)
    assert after == theirs | {"index.html": after["index.html"]}
    assert after["index.html"].startswith(b"new")
    with pytest.raises(InputError, match="edited"):
        write_pages(tmp_path, {"index.html": "newer", "edited.html": "newer"})
    assert contents(tmp_path) == after


@pytest.mark.skipif(sys.platform == "win32", reason="makes symbolic links")
@pytest.mark.parametrize("target", ["missing.html", "elsewhere/index.html"])
def test_link_is_never_ours(tmp_path, target):
    write_pages(tmp_path / "elsewhere", {"index.html": "old"})
    (tmp_path / "index.html").symlink_to(target)
    with pytest.raises(InputError, match="is not as"):
        write_pages(tmp_path, {"index.html": "new"})


def test_full_disk_leaves_the_old_site(tmp_path, monkeypatch):
    write_pages(tmp_path, {"a.html": "old", "index.html": "old"})
    before, write_bytes = contents(tmp_path), Path.write_bytes

    def fail_on_the_last(path, data):
        if path.name == "index.html":
            raise OSError(28, "No space left on device")
        write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", fail_on_the_last)
    with pytest.raises(InputError, match="No space left"):
        write_pages(tmp_path, {"a.html": "new", "index.html": "new"})
    assert contents(tmp_path) == before


@pytest.mark.usefixtures("no_audit")
def test_without_the_extra_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "math_core", None)
    with pytest.raises(InputError, match=r"math_core is missing.*pip install .*\[report\]"):
        report(tmp_path / "site")
    with pytest.raises(InputError, match="--format html needs the `report` extra"):
        audit_command(output_format=AuditFormat.HTML)
    assert contents(tmp_path) == {}


def test_advice_follows_where_kenzan_came_from():
    git = {"url": "https://example.org/k", "vcs_info": {"vcs": "git", "commit_id": "abc"}}
    assert '"kenzan[report] @ git+https://example.org/k@abc"' in advice(json.dumps(git))
    assert '"kenzan[report] @ file:///k.whl"' in advice('{"url": "file:///k.whl"}')
    assert '-e ".[report]"' in advice('{"url": "file:///k", "dir_info": {"editable": true}}')
    assert 'install ".[report]"' in advice(None)


def test_options_make_a_command(tmp_path, monkeypatch, audit):
    monkeypatch.setattr(prove, "audit", lambda *_, **__: audit)
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["report", "-o", str(tmp_path), "yumae", "--no-notebooks"])
    assert "index.html" in contents(tmp_path)
