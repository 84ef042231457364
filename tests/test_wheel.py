"""The built wheel works outside the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_audit_and_value_run_from_the_wheel(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
        assert "kenzan/notebooks/tour.py" in archive.namelist()

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )

    where = "from kenzan.prove._loading import bundled; print(bundled()['shimoyama'])"
    assert Path(python("-c", where).stdout.strip()).is_relative_to(site.resolve())

    audit = python("-m", "kenzan", "audit", "shimoyama", "--claim", "2-14", "--format", "json")
    assert [claim["verdict"] for claim in json.loads(audit.stdout)["claims"]] == ["proved"]

    arguments = ["n=20", "u=5", "theta0=0.52", "theta=0.815", "--digits", "100", "--format", "json"]
    value = python(
        "-X", "importtime", "-m", "kenzan", "value", "shimoyama.fair_barrier", *arguments
    )
    answer = json.loads(value.stdout)
    assert answer["certified"]
    assert answer["values"]["barrier"].startswith("19.1385987")
    assert len(answer["values"]["barrier"]) == 101
    assert "flint" in value.stderr
    assert "sympy" not in value.stderr
