"""The macros that a site keeps in its configuration or in shared files. Nothing is executed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from kenzan.errors import InputError
from kenzan.reading._files import Project, read

_FILES = (
    *("_config.yml", "myst.yml", "_quarto.yml", "conf.py"),
    *(
        f"{folder}{name}.js"
        for folder in ("", "js/", "javascripts/")
        for name in ("mathjax", "katex")
    ),
)
_LONGEST = 200_000
_MOST_INCLUDES = 20
_INCLUDE = re.compile(r"\{\{< *include +([^\s>\0]{1,200}) *>\}\}")
_DEFINITION = re.compile(r"\\(?:(?:re)?newcommand|def|DeclareMathOperator)\b[^\n]*")
_HEADER = re.compile(r"""(?<![\w-])(?:[mM]acros|math)["']?[ \t]*[:=][ \t]*(?:\{|$)""", re.MULTILINE)
# The same entry in YAML, JavaScript or Python: a name, and a string or a list that starts with one.
_ENTRY = re.compile(
    r"""
    [\s,]*+ (?: (?:\#|//) [^\n]*+ \s*+ ){0,10}+
    ["']? \\{0,2} (?P<name>[A-Za-z]+) ["']? [ \t]* : \s*+ (?P<listed> \[ \s*+ | -[ ] )? (?P<raw>r)?
    (?: "(?P<double> (?:[^"\\\n]|\\.)*+ )" | '(?P<single> [^'\n]*+ )' | (?P<plain> \\[^\n]*+ ) )
    (?(listed) (?: [\s,-]*+ \d )? (?: \s*+ \] )? )
    """,
    re.VERBOSE,
)


def site_macros(folder: Path) -> Iterator[str]:
    """Definitions in TeX, from the top of the project down to a document's folder."""
    project, folder = Project(folder), folder.resolve()
    for above in reversed((folder, *folder.parents)):
        for name in _FILES if above.is_relative_to(project.root) else ():
            with suppress(InputError):
                if (above / name).is_file() and (path := project.find(name, "", [above])):
                    text = read(path)
                    yield from configured_macros(text, is_yaml=name.endswith(".yml"))
                    yield from _DEFINITION.findall(text[:_LONGEST]) * name.endswith(".yml")


def shared_macros(document: Path, text: str) -> Iterator[str]:
    """Definitions in the files that Quarto includes, and in the first file of a bookdown book."""
    names = _INCLUDE.findall(text)[:_MOST_INCLUDES]
    names += ["index.Rmd"] * (document.suffix.lower() == ".rmd")
    for name in names:
        with suppress(InputError):
            if path := Project(document.parent).find(name, "", [document.parent]):
                yield from _DEFINITION.findall(read(path)[:_LONGEST])


def configured_macros(text: str, *, is_yaml: bool) -> Iterator[str]:
    r"""The entries under `macros` or `math`.

    >>> list(configured_macros(r'macros: {sq: ["{#1}^2", 1], RR: "\\mathbb{R}"}', is_yaml=False))
    ['\\def\\sq#1{{#1}^2}', '\\def\\RR{\\mathbb{R}}']
    """
    text, place = text[:_LONGEST], 0
    while header := _HEADER.search(text, place):
        place, indent = header.end(), None
        while entry := _ENTRY.match(text, place):
            line = text[max(entry.start("name") - 100, 0) : entry.start("name")].rpartition("\n")[2]
            depth = len(line) - len(line.lstrip())
            if is_yaml and indent is not None and depth < indent:
                break
            place, indent = entry.end(), depth
            body = entry["double"] or entry["single"] or entry["plain"] or ""
            if not entry["raw"] and (entry["double"] or not is_yaml):
                body = body.replace("\\\\", "\\")
            arity = max(map(int, re.findall(r"#([1-9])", body)), default=0)
            parameters = "".join(f"#{number + 1}" for number in range(arity))
            yield rf"\def\{entry['name']}{parameters}{{{body}}}"
