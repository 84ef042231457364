"""Saying what to install, before any work is done."""

import json
from importlib.metadata import PackageNotFoundError, distribution
from importlib.util import find_spec

from kenzan.errors import InputError

_FOR_PAGES = ("jinja2", "math_core", "fontTools", "ziamath")
_FOR_NOTEBOOKS = ("ipykernel", "jupytext", "matplotlib", "mdit_py_plugins", "nbconvert")


def require_extra(purpose: str, *, notebooks: bool = False) -> None:
    needed = _FOR_PAGES + (_FOR_NOTEBOOKS if notebooks else ())
    if missing := [name for name in needed if find_spec(name) is None]:
        raise InputError(
            f"{purpose} needs the `report` extra ({missing[0]} is missing): {advice(_origin())}"
        )


def advice(direct_url: str | None) -> str:
    """The command to run, given pip's record of the origin. No index holds Kenzan by name."""
    origin = json.loads(direct_url or "{}")
    if "url" not in origin or origin.get("dir_info", {}).get("editable"):
        editable = "-e " if "url" in origin else ""
        return (
            f'run pip install {editable}".[report]" in a clone of Kenzan, '
            'or pip install "kenzan[report] @ git+URL" with the address of its repository'
        )
    url = origin["url"]
    if checkout := origin.get("vcs_info"):
        url = f"{checkout['vcs']}+{url}@{checkout['commit_id']}"
    return f'run pip install "kenzan[report] @ {url}"'


def _origin() -> str | None:
    try:
        return distribution("kenzan").read_text("direct_url.json")
    except PackageNotFoundError:
        return None
