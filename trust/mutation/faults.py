"""The errors that are planted in the models, and the statements that need no model."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple


class Fault(NamedTuple):
    """An entry of faults.toml, which explains its fields."""

    old: str
    new: str
    labels: Sequence[str]
    file: str = "model.py"
    regenerates: bool = False


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


FAULTS = {paper: [Fault(**each) for each in own] for paper, own in _read("faults.toml").items()}
MODEL_FREE: dict[str, dict[str, str]] = _read("model_free.toml")
