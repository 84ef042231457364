"""What `kenzan value` and `kenzan compare` share."""

import reprlib
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from kenzan._text import printable
from kenzan.cli._common import print_error
from kenzan.errors import InputError


class TableFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"
    CSV = "csv"


_SUFFIXES = {
    ".txt": TableFormat.TEXT,
    ".json": TableFormat.JSON,
    ".md": TableFormat.MARKDOWN,
    ".csv": TableFormat.CSV,
}

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, in the form of its suffix."),
]
DecimalMark = Annotated[
    str | None, typer.Option(metavar=".|,", help="The table's decimal mark, if it is in doubt.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The table's encoding, such as cp932.")
]
SheetName = Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet.")]


def parse_assignments(assignments: list[str] | None) -> dict[str, str]:
    given: dict[str, str] = {}
    for assignment in assignments or []:
        name, _, text = (part.strip() for part in assignment.partition("="))
        if not (name and text):
            raise InputError(f"expected NAME=VALUE with no spaces, not {reprlib.repr(assignment)}")
        if name in given:
            raise InputError(f"{reprlib.repr(name)} is given twice")
        if name == "digits":
            raise InputError("give the digits as --digits N")
        given[name] = text
    return given


def chosen_format(
    stated: TableFormat | None, output: Path | None, source: str | None
) -> TableFormat | None:
    """The form asked for, if any. A bad destination is refused before the work is done."""
    if output is None:
        return stated
    try:
        if output.exists() and not output.is_file():
            raise InputError(f"cannot write {output}: it is not a file")
        if source and output.exists() and Path(source).exists() and output.samefile(source):
            raise InputError(f"{output} is the table being read: write to another file")
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}") from None
    if stated is None and output.suffix.lower() not in _SUFFIXES:
        raise InputError(f"end the name {output} in {', '.join(_SUFFIXES)}, or give --format")
    return stated or _SUFFIXES[output.suffix.lower()]


def deliver(text: str, output: Path | None) -> None:
    text = text.removesuffix("\n")
    if output is None:
        print(text)
    else:
        from kenzan._files import write_aside

        write_aside(output, f"{text}\n")


def report_problems(notes: Iterable[str], bad_rows: Sequence[Any]) -> int:
    """Print them, and return the exit status: bad input comes before a case with no answer."""
    for note in notes:
        print(f"kenzan: note: {printable(note)}", file=sys.stderr)
    for bad in bad_rows:
        print_error(str(bad))
    return min((bad.error.exit_status for bad in bad_rows), default=0)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    from kenzan.report._markdown import table

    return table(list(header), ([cell.replace("|", r"\|") for cell in row] for row in rows))


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
