import csv
import io
import json

import pytest

from kenzan.cli import main

RUIN = "shimoyama.ruin_probability"
# The true values are 1/2 and exp(-1/2)/2 = 0.30326532985...
RESULTS = "u;Probability\n0;0,5\n1;0,30327\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, *options):
        (path := tmp_path / "results.csv").write_text(content, encoding="utf-8")
        with pytest.raises(SystemExit) as stop:
            main(["compare", RUIN, str(path), "theta=1", *options])
        return stop.value.code, *capsys.readouterr()

    return run


def test_text(run):
    status, out, err = run(RESULTS, "--min-digits", "6")
    assert (status, err) == (1, "")
    assert out.startswith(
        "row  digits of probability\n2    50\n3    5                      too few"
    )
    assert "row 3: probability has 5 digits, relative error 1.5e-5\n" in out
    assert "at         u=1 theta=1 alpha=1\n" in out
    assert out.endswith("fewer than 6 correct digits in 1 of 2 rows (fewest 5).\n")


@pytest.mark.parametrize(
    ("more", "digits", "status"), [("", 5, 0), ("", 6, 1), ("x;1\n", 5, 2), ("x;1\n", 6, 1)]
)
def test_exit_status(run, more, digits, status):
    code, _, err = run(RESULTS + more, f"--min-digits={digits}")
    assert code == status
    assert ("row 4: u: 'x'" in err) == bool(more)


def test_json(run):
    report = json.loads(run(RESULTS, "--format=json")[1])
    assert (report["passed"], report["min_digits"], report["worst"]) == (False, 10, [3, 2])
    assert [row["by_value"] for row in report["rows"]] == [{"probability": 50}, {"probability": 5}]


def test_csv_and_markdown(run):
    rows = list(csv.DictReader(io.StringIO(run(RESULTS + "1;-inf\n", "--format=csv")[1])))
    assert [(row["row"], row["digits"]) for row in rows] == [("2", "50"), ("3", "5"), ("4", "0")]
    assert rows[2]["given"] == "'-inf"
    assert "| 3 | 5 | too few |" in run(RESULTS, "--format=markdown")[1]


def test_a_cell_cannot_steer_the_terminal(run):
    status, out, err = run("u,probability,\x1b[2J\n1,\x1b[2J,\n")
    assert status == 2
    assert "no row could be compared" in out
    assert "\x1b" not in out + err
