import io
import json
import os
import re
import shlex
import subprocess
import sys

import pytest

import kenzan.reference
from kenzan import __version__
from kenzan.cli import main
from kenzan.reference import _catalogue

PAPER = '''
import sys
from typing import Annotated, Any

from kenzan.certify import BALLS
from kenzan.errors import NoSolutionError
from kenzan.reference._arguments import Matrix, Real
from kenzan.reference._function import reference_function

Rate = Annotated[Any, Real("the rate λ [bold]", at_least=0)]

@reference_function({"root": "the square root", "third": "a third"})
def roots(*, lam: Rate, shift: Rate = 0):
    """The root of λ, and |λ|/3.

    More words."""
    return BALLS.sqrt(lam + shift), lam / 3

@reference_function({"same": "the matrix"})
def echo(*, K: Annotated[Any, Matrix("a matrix")]):
    return K

@reference_function({"value": "nothing"})
def fail(*, how: Rate):
    if how == 1:
        raise NoSolutionError("there is none")
    if how == 2:
        raise KeyboardInterrupt
    return BALLS.pi - BALLS.pi

@reference_function({"value": "one"})
def wait():
    """Wait for a line of input."""
    sys.stdin.readline()
    return 1
'''


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "toy.py").write_text(PAPER, encoding="utf-8")
    return tmp_path


@pytest.fixture
def run(folder, monkeypatch, capsys):
    monkeypatch.setattr(kenzan.reference, "__path__", [*kenzan.reference.__path__, str(folder)])

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(arguments)
        return stop.value.code, *capsys.readouterr()

    yield run
    sys.modules.pop("kenzan.reference.toy", None)
    vars(kenzan.reference).pop("toy", None)


@pytest.fixture
def process(folder):
    """The command line of a process that ends by naming the heavy modules that it imported."""
    script = f"""
import atexit, sys, kenzan.cli, kenzan.reference
kenzan.reference.__path__.append({str(folder)!r})
HEAVY = {{"sympy", "numpy", "openpyxl", "pebble", "kenzan.tables"}}
atexit.register(lambda: sys.stderr.write(" ".join(HEAVY & set(sys.modules))))
kenzan.cli.main()
"""
    return [sys.executable, "-c", script, "value"]


def test_text(run):
    expected = "root = 1.4142\nthird = 0.66667\n(5 significant digits, certified)\n"
    assert run("value", "toy.roots", "lam=2", "--digits", "5") == (0, expected, "")


def test_json_records_the_exact_arguments(run):
    _, out, _ = run("value", "toy.roots", "--format", "json", "lam=9%", "--digits=2")
    assert json.loads(out) == {
        "schema": 1,
        "version": __version__,
        "function": "toy.roots",
        "arguments": {"lam": "9/100", "shift": "0"},
        "digits": 2,
        "certified": True,
        "values": {"root": "0.30", "third": "0.030"},
    }


def test_markdown(run):
    _, out, _ = run("value", "toy.roots", "lam=2", "--digits", "3", "--format", "markdown")
    assert out.startswith("| Name | Value |\n| --- | --- |\n| `root` | 1.41 |\n")


def test_a_matrix_never_passes_through_a_float(run):
    number = "0.123456789012345678901234567890"
    _, out, _ = run("value", "toy.echo", f"K=[[{number}]]", "--digits=30", "--format=json")
    assert json.loads(out)["values"] == {"same": [[number]]}


def test_listings(run):
    entry = "toy.roots lam=... [shift=0] -> root, third\n    The root of λ, and |λ|/3.\n"
    assert entry in run("value")[1]
    assert run("value", "toy")[1].startswith(entry)
    assert r"and \|λ\|/3. |" in run("value", "toy", "--format=markdown")[1]
    first = json.loads(run("value", "toy", "--format=json")[1])["functions"][0]
    assert first["arguments"]["lam"]["domain"] == "a real number >= 0"


def test_help_and_version(run):
    status, out, _ = run("value", "toy.roots", "--help")
    assert status == 0
    assert "More words." in out
    assert "lam: the rate λ [bold]; a real number >= 0" in out
    assert "--digits" in run("value", "--help")[1]
    assert "value" in run()[1]
    assert run("--version") == (0, f"kenzan {__version__}\n", "")


@pytest.mark.parametrize(
    "name", [name for paper in _catalogue.papers() for name in _catalogue.functions(paper)]
)
def test_each_functions_help_has_its_source_its_arguments_and_an_example_that_runs(run, name):
    _, out, _ = run("value", name, "--help")
    declaration = _catalogue.function(name).declaration
    formula, source = out.partition("\nArguments:")[0], out.partition("\nSource:\n")[2]
    assert re.search(r"\(\d+([.-]\d+)?\)|Proposition \d", formula)
    assert name.partition(".")[0].title() in source
    for argument, kind in declaration.arguments.items():
        assert f"    {argument}: {kind.meaning}; {kind.domain}" in out
    example = out.partition("\nExample:\n")[2].partition("\n\n")[0]
    program, *arguments = shlex.split(example.replace("\\\n", ""))
    status, values, err = run(*arguments)
    assert (program, status, err) == ("kenzan", 0, "")
    assert re.findall(r"(?m)^(\w+) = ", values) == list(declaration.values)


def test_a_table_keeps_its_good_rows(run, folder):
    (cases := folder / "cases.csv").write_text("lam,note\n4,a\n-1,b\n9,c\n")
    status, out, err = run("value", "toy.roots", "--from", str(cases), "shift=0", "--digits=2")
    assert status == 2
    assert out.splitlines() == [
        "lam,shift,root,third,function,digits,certified,version",
        f"4,0,2.0,1.3,toy.roots,2,true,{__version__}",
        f"9,0,3.0,3.0,toy.roots,2,true,{__version__}",
    ]
    assert err.splitlines() == [
        "kenzan: note: columns not used: 'note'",
        "kenzan: error: row 3: lam must be a real number >= 0, not -1",
    ]


def test_a_table_from_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b'K\n"[[1, 2], [3, 4]]"\n')))
    _, out, _ = run("value", "toy.echo", "--from", "-", "--digits=1", "--format=json")
    assert json.loads(out)["cases"][0]["values"] == {"same": [["1", "2"], ["3", "4"]]}


def test_a_grid_for_reading(run):
    grid = ["value", "toy.roots", "lam=1:4:3", "--digits=2"]
    assert run(*grid, "--format=text")[1] == (
        "lam  shift  root  third\n1    0      1.0   0.33\n4    0      2.0   1.3\n"
        "(2 significant digits, certified)\n"
    )
    assert "| 4 | 0 | 2.0 | 1.3 |" in run(*grid, "--format=markdown")[1]


def test_a_file_is_written_in_the_form_of_its_suffix_and_is_not_lost(run, folder):
    path = folder / "values.json"
    assert run("value", "toy.roots", "lam=1:3:1", "-o", str(path)) == (0, "", "")
    written = path.read_text()
    assert len(json.loads(written)["cases"]) == 3
    assert run("value", "toy.roots", "--from", str(path), "-o", str(path))[0] == 2
    assert run("value", "toy.roots", "lam=-2:-1:1", "-o", str(path))[0] == 2
    assert path.read_text() == written


def test_papers_load_on_first_use(run):
    assert "kenzan.reference.toy" not in sys.modules
    assert "toy" in dir(kenzan.reference)
    assert kenzan.reference.toy.roots(lam=4).root == 2
    assert not hasattr(kenzan.reference, "absent")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["toy.roots", "lambda=1"], 2, "did you mean 'lam'"),
        (["toy.roots"], 2, "needs lam"),
        (["toy.roots", "lam=-1"], 2, "not -1"),
        (["toy.roots", "lam=1", "lam=1"], 2, "twice"),
        (["toy.roots", "lam"], 2, "NAME=VALUE"),
        (["toy.roots", "lam="], 2, "NAME=VALUE"),
        (["toy.roots", "lam=1", "digits=5"], 2, "--digits"),
        (["toy.roots", "lam=1", "--digits=0"], 2, "from 1 to 10,000"),
        (["toy.roots", "lam=1", "--format=xml"], 2, "--format"),
        (["toy.roots", "lam=[red]\x1b[2J"], 2, r"[red]\x1b[2J"),
        (["--\x1b[2J\n"], 2, "o such option"),
        (["toy.rots"], 2, "did you mean 'roots'"),
        (["tooy.roots"], 2, "did you mean 'toy'"),
        (["roots"], 2, "did you mean 'toy.roots'"),
        (["_result.Value"], 2, "unknown paper"),
        (["toy", "lam=1"], 2, "is a paper"),
        (["toy.roots", "--from=absent.csv"], 2, "cannot read absent.csv"),
        (["--from=absent.csv"], 2, "needs a function"),
        (["toy.roots", "lam=1", "--sheet=a"], 2, "--from"),
        (["toy.roots", "lam=1", "-o", "values.xlsx"], 2, "--format"),
        (["toy.roots", "lam=1", "-o", "."], 2, "not a file"),
        (["toy.fail", "how=1:1:1"], 3, "row 1 (how=1): there is none"),
        (["toy.fail", "how=1"], 3, "there is none"),
        (["toy.fail", "how=0"], 3, "cannot be told from zero"),
    ],
)
def test_errors_are_one_line(run, arguments, status, message):
    code, out, err = run("value", *arguments)
    assert (code, out) == (status, "")
    assert err.startswith("kenzan: error: ")
    assert message in err
    assert err[:-1].isprintable()


def test_ctrl_c(run):
    status, out, err = run("value", "toy.fail", "how=2")
    assert (status, out, err.strip()) == (130, "", "")


def test_one_value_imports_nothing_heavy(process):
    done = subprocess.run([*process, "toy.roots", "lam=2"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_an_ascii_terminal(process):
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*process, "toy"], capture_output=True, env=environment)
    assert done.returncode == 0
    assert rb"\u03bb" in done.stdout


def test_a_broken_pipe_is_quiet(process):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*process, "toy.roots", "lam=2"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_slow_call_shows_a_spinner_on_a_terminal(process):
    import select

    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*process, "toy.wait"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    ) as child:
        shown = b""
        while b"Computing toy.wait" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 1000)
        out, _ = child.communicate(b"\n")
    os.close(screen)
    os.close(terminal)
    assert b"Computing toy.wait" in shown
    assert out.startswith(b"value = 1\n")


def test_python_dash_m():
    done = subprocess.run([sys.executable, "-m", "kenzan", "--version"], capture_output=True)
    assert done.stdout.decode().strip() == f"kenzan {__version__}"
