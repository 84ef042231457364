import csv
import importlib
import io
import json
import multiprocessing
import re
from fractions import Fraction
from pathlib import Path

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from kenzan import __version__
from kenzan.certify import exact
from kenzan.errors import InputError, NoSolutionError
from kenzan.reference import shimoyama
from kenzan.tables import _running, compare, tabulate
from kenzan.tables._writing import csv_text, exact_text

RUIN = "shimoyama.ruin_probability"


def column(table, name):
    return [row.arguments[name] for row in table.rows]


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("0.1:0.3:0.1", ["0.1", "0.2", "0.3"]),
        ("0:1:0.4", ["0", "0.4", "0.8"]),
        ("1:0:-1/3", ["1", "2/3", "1/3", "0"]),
        ("5%:5%:1%", ["0.05"]),
    ],
)
def test_ranges_are_exact(text, points):
    assert column(tabulate(RUIN, fixed={"u": text, "theta": 1}), "u") == points


def test_rows_multiply_with_ranges():
    table = tabulate(RUIN, [{"u": 1}, {"u": 2}], fixed={"theta": "1:2:1", "alpha": "0:1:1"})
    assert [cells[:2] for cells in table.cells()] == [[u, t] for u in "12" for t in "12"]
    assert table.rows[3].result == shimoyama.ruin_probability(u=2, theta=2)
    assert str(table.bad_rows[3]).startswith("row 2 (theta=2 alpha=0): alpha must be")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": {"u": "1:2", "theta": 1}}, "START:STOP:STEP"),
        ({"fixed": {"u": "1:2:0", "theta": 1}}, "never reaches"),
        ({"fixed": {"u": "2:1:1", "theta": 1}}, "never reaches"),
        ({"fixed": {"u": "0:inf:1", "theta": 1}}, "u: 'inf' is not a number"),
        ({"fixed": {"u": "0:1e900:1e-900", "theta": 1}}, "more than 100,000 cases"),
        ({"fixed": {"u": "1:1000:1", "theta": "1:101:1"}}, "more than 100,000 cases"),
        ({"fixed": {"u": "1:9999:1", "theta": "0." + "7" * 20_000}}, "arguments alone"),
        ({"fixed": {"u": "0:5000:1", "theta": 1}, "digits": 10_000}, "50,000,000 digits"),
        ({"fixed": {"u": "1:2:1"}}, "needs theta"),
        ({"fixed": {"u": "1:2:1", "theta": -1}}, "theta must be"),
        ({"fixed": {"u": 1, "thet": 1}}, "did you mean 'theta'"),
        ({"fixed": {"u": 1, "theta": 1}, "jobs": 0}, "jobs"),
        ({"fixed": {"u": 1}, "cases": [{"u": 2, "theta": 1}]}, "both a column and given"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        tabulate(RUIN, **options)


def test_the_output_records_what_a_fixture_needs():
    fixed = {"theta": "30%", "lam": 1, "delta": "0:1%:1%"}
    table = tabulate(shimoyama.optimal_barrier, fixed=fixed, digits=10)
    assert isinstance(table.bad_rows[0].error, NoSolutionError)
    assert table.to_csv() == (
        "theta,lam,delta,alpha,barrier,function,digits,certified,version\n"
        f"0.3,1,0.01,1,13.82124200,shimoyama.optimal_barrier,10,true,{__version__}\n"
    )
    arguments = {"theta": "0.3", "lam": "1", "delta": "0.01", "alpha": "1"}
    assert json.loads(table.to_json()) == {
        "schema": 1,
        "version": __version__,
        "function": "shimoyama.optimal_barrier",
        "digits": 10,
        "certified": True,
        "cases": [{"arguments": arguments, "values": {"barrier": "13.82124200"}}],
        "errors": [{"row": 1, "message": str(table.bad_rows[0])}],
    }


@given(st.integers(-(10**30), 10**30), st.integers(0, 99), st.integers(0, 99), st.integers(1, 7))
def test_arguments_are_written_exactly(top, twos, fives, rest):
    number = fmpq(top, 2**twos * 5**fives * rest)
    assert exact(exact_text(number)) == number


def test_no_cell_can_run_as_a_formula():
    cells = ["=1+1", "+1", "-1/3", "@A1", " =1", "\t=1", "a;=1", "-inf", "-1.5e-7", "[-1]"]
    assert next(csv.reader(io.StringIO(csv_text([cells])))) == [
        *["'=1+1", "'+1", "'-1/3", "'@A1", "' =1", r"\t=1", "a,=1", "'-inf", "-1.5e-7", "[-1]"]
    ]


MATRIX = [["1/3", 0], [-0.1, 0.5]]
POLICY = {"T": 1, "r_g": 0.03, "beta": 0.9, "assets": 1.2, "liabilities": 1, "target_return": 0.08}
MARKET = {"stock_price": 1, "r_f": 0.05, "mu": 0.1, "sigma": 0.3}
ROUND_TRIPS = {
    "batbold.bond_loading": {
        "tau": 5,
        "r": [1, "-1/7"],
        "K": MATRIX,
        "Sigma": MATRIX,
        "Lam": MATRIX,
    },
    "shimoyama.ruin_by_claim": {"n": 3, "u": 1, "b": "inf", "theta": 1},
    "shimoyama.ruin_probability": {"u": 10**6, "theta": 1},  # far smaller than any argument
    "shimoyama.g_coefficients": {"n": 700},  # longer than the csv module's default for a cell
    "suzuki.roots": {"r": "-1/300", "sigma": "1.234", "h": 0.001, "C": -0.04},
    "yumae.terminal_payoff": POLICY | MARKET,  # two values are named as arguments
}


@pytest.mark.parametrize("form", ["to_csv", "to_json"])
@pytest.mark.parametrize("function", ROUND_TRIPS)
def test_what_is_written_reads_back(tmp_path, function, form):
    written = getattr(tabulate(function, [ROUND_TRIPS[function]], digits=20), form)()
    (path := tmp_path / "fixture").write_text(written)
    assert getattr(tabulate(function, path, digits=20), form)() == written
    comparison = compare(function, path, min_digits=20)
    assert (comparison.passed, len(comparison.scores), comparison.notes) == (True, 1, ())


def test_workers_give_the_same_table(monkeypatch):
    cases = [{"u": Fraction(n, 3), "b": "inf"} for n in [1, 2, -1, *range(20)]]
    options = {"fixed": {"n": 2, "theta": 1}}
    alone = tabulate("shimoyama.ruin_by_claim", cases, **options)
    monkeypatch.setattr(_running, "_SECONDS_ALONE", 0)
    before, seen = set(multiprocessing.active_children()), []

    def progress(done, total):
        seen.append((done, total, len(set(multiprocessing.active_children()) - before)))

    shared = tabulate("shimoyama.ruin_by_claim", cases, **options, jobs=2, progress=progress)
    assert shared.to_json() == alone.to_json()
    assert [done for done, _, _ in seen] == list(range(24))
    assert seen[-1] == (23, 23, 2)
    assert set(multiprocessing.active_children()) <= before


FRAGILE = """
import os
from typing import Annotated, Any
from kenzan.reference._arguments import Real
from kenzan.reference._function import reference_function

@reference_function({"same": "x"})
def echo(*, x: Annotated[Any, Real("a number")]):
    return os._exit(1) if x == 5 else None if x == 9 else x
"""


def test_a_crash_costs_only_its_own_row(tmp_path, monkeypatch):
    (tmp_path / "fragile.py").write_text(FRAGILE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(_running, "_SECONDS_ALONE", 0)
    table = tabulate(importlib.import_module("fragile").echo, fixed={"x": "1:40:1"}, jobs=2)
    crashed, raised = map(str, table.bad_rows)
    assert crashed == "row 5 (x=5): its worker process crashed"
    assert raised.startswith("row 9 (x=9): internal error: TypeError")
    assert column(table, "x") == [str(x) for x in range(1, 41) if x not in (5, 9)]


def test_the_examples_in_the_documentation():
    page = (Path(__file__).parents[2] / "docs" / "tables.md").read_text(encoding="utf-8")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, names)
    names["test_ruin"]()
