"""The public API is pinned, so that no name, argument or flag changes by accident.

After adding to it, run `python tests/test_api.py` and list the new names in docs/api.md.
"""

import dataclasses
import importlib
import inspect
import pkgutil
import re
from enum import Enum
from pathlib import Path

import typer

import kenzan
from kenzan.cli import _app

PINNED = Path(__file__).with_name("public_api.txt")
DOCS = Path(__file__).parents[1] / "docs"


def public_names():
    for found in pkgutil.walk_packages(kenzan.__path__, "kenzan."):
        if "._" not in found.name and not found.name.startswith("kenzan.generated"):
            module = importlib.import_module(found.name)
            for name in getattr(module, "__all__", ()):
                yield found.name, name, getattr(module, name)


def parameters(function):
    """Names, kinds and simple defaults. Annotations print differently in each Python."""

    def plain(parameter):
        default = parameter.default
        if default is not parameter.empty and not isinstance(default, int | float | str | None):
            default = ...
        return parameter.replace(annotation=parameter.empty, default=default)

    found = inspect.signature(function).parameters.values()
    return str(inspect.Signature([plain(each) for each in found if each.name != "self"]))


def members(cls):
    if issubclass(cls, Enum):
        yield from (f"{member.name} = {member.value!r}" for member in cls)
    elif dataclasses.is_dataclass(cls):
        yield from (field.name for field in dataclasses.fields(cls) if field.name[0] != "_")
    ours = [base for base in cls.__mro__ if base.__module__.startswith("kenzan")]
    for name, member in sorted(
        {k: v for base in ours[::-1] for k, v in vars(base).items()}.items()
    ):
        is_ours = inspect.isfunction(member) and member.__module__.startswith("kenzan")
        if is_ours and (name[0] != "_" or (name == "__init__" and not issubclass(cls, Enum))):
            yield f"{name}{parameters(member)}"
        elif isinstance(member, property) and name[0] != "_":
            yield name


def surface():
    for module, name, value in public_names():
        if inspect.isclass(value):
            yield f"{module}.{name}"
            yield from (f"{module}.{name}.{member}" for member in members(value))
        elif hasattr(value, "declaration"):
            yield f"{module}.{name}{parameters(value)} -> {', '.join(value.declaration.values)}"
        else:
            yield f"{module}.{name}{parameters(value) if inspect.isfunction(value) else ''}"
    for name, command in sorted(typer.main.get_command(_app).commands.items()):
        flags = (flag for each in command.params for flag in each.opts if flag.startswith("-"))
        yield f"kenzan {name} {' '.join(sorted(flags))}"


def test_api_is_as_pinned():
    assert list(surface()) == PINNED.read_text(encoding="utf-8").splitlines()


def test_every_public_name_is_in_the_docs():
    listed = set(re.findall(r"`([\w.]+)`", (DOCS / "api.md").read_text(encoding="utf-8")))
    assert [(module, name) for module, name, _ in public_names() if name not in listed] == []


def test_links_between_the_docs_lead_somewhere():
    links = [
        (page, target)
        for page in [DOCS.parent / "README.md", *DOCS.rglob("*.md")]
        for target in re.findall(r"\]\(([\w./-]+)[^)]*\)", page.read_text(encoding="utf-8"))
        if target not in ("http", "https")
    ]
    assert links
    assert [
        (page.name, target) for page, target in links if not (page.parent / target).exists()
    ] == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in surface()), encoding="utf-8")
