"""The public API is pinned, so that no name, argument or flag changes by accident.

After adding to it, run `python tests/test_api.py` and list the new names in docs/api.md.
"""

import importlib
import inspect
import pkgutil
import re
from enum import Enum
from pathlib import Path

import sympy
import typer

import kenzan
from kenzan.cli import _app

PINNED = Path(__file__).with_name("public_api.txt")
DOCS = Path(__file__).parents[1] / "docs"
SYMPYS_OWN = {*dir(sympy.MatrixSymbol), *dir(sympy.Function)}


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


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("kenzan")


def members(cls):
    """What a class adds to its constructor, to its public bases and to SymPy's own protocol."""
    if issubclass(cls, Enum):
        yield from (f"{member.name} = {member.value!r}" for member in cls)
    yield from getattr(cls, "_fields", ())
    public = [value for _, _, value in public_names() if value is not cls]
    bases = [base for base in cls.__mro__ if is_ours(base) and not any(base is p for p in public)]
    for name, member in sorted({k: v for b in bases[::-1] for k, v in vars(b).items()}.items()):
        if name.startswith("_") or (issubclass(cls, sympy.Basic) and name in SYMPYS_OWN):
            continue
        if inspect.isfunction(member) and is_ours(member):
            yield f"{name}{parameters(member)}"
        elif isinstance(member, property):
            yield name


def surface():
    for module, name, value in public_names():
        if inspect.isclass(value):
            has_fields = is_ours(value.__init__) and not issubclass(value, Enum)
            yield f"{module}.{name}{parameters(value.__init__) if has_fields else ''}"
            yield from (f"{module}.{name}.{member}" for member in members(value))
        elif hasattr(value, "declaration"):
            yield f"{module}.{name}{parameters(value)} -> {', '.join(value.declaration.values)}"
        else:
            yield f"{module}.{name}{parameters(value) if inspect.isfunction(value) else ''}"
    for name, command in sorted(typer.main.get_command(_app).commands.items()):
        words = (word for each in command.params for word in (*each.opts, *each.secondary_opts))
        flags = (word for word in words if word.startswith("-"))
        yield f"kenzan {name} {' '.join(sorted(flags))}"


def test_api_is_as_pinned():
    assert list(surface()) == PINNED.read_text(encoding="utf-8").splitlines()


def test_the_docs_list_the_public_names_and_no_others():
    listed, actual = {}, {}
    for line in (DOCS / "api.md").read_text(encoding="utf-8").splitlines():
        if row := re.match(r"\| (?:`(kenzan[\w.]+)`|\[(\w+)\]\S+) \|(.*)", line):
            listed[row[1] or row[2]] = set(re.findall(r"`(\w+)`", row[3]))
    for module, name, _ in public_names():
        paper = re.fullmatch(r"kenzan\.(?:reference|crosscheck)\.(\w+)", module)
        actual.setdefault(paper[1] if paper else module, set()).add(name)
    assert listed == actual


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
