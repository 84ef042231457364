"""The sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import openpyxl

from kenzan.errors import InputError
from kenzan.tables._cells import Stored
from kenzan.tables._limits import (
    HEADER_WITHIN,
    MAX_CASES,
    MAX_CELLS,
    MAX_LINES,
    MAX_UNPACKED_BYTES,
    too_many,
)

_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")

_Lines = Iterator[tuple[int, list[Any]]]


def worksheets(data: bytes, name: str, wanted: str | None) -> dict[str, Callable[[], _Lines]]:
    """For each sheet's title, or for the wanted one alone, a function that reads its rows."""

    @cache
    def book(saved_results: bool) -> Any:
        return openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=saved_results, keep_links=False
        )

    with _reading(name):
        # zipfile never unpacks more than the size that an entry declares.
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{name} unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB: save it as CSV"
                )
            if wanted is None and _most_rows(archive) > MAX_CASES + HEADER_WITHIN:
                raise InputError(
                    f"{name} has a sheet of more than {MAX_CASES:,} rows: split it, or choose"
                    " another with --sheet"
                )
        titles = [sheet.title for sheet in book(False).worksheets]
    if wanted is not None and wanted not in titles:
        raise InputError(f"{name} has no sheet {wanted!r} (it has {', '.join(map(repr, titles))})")
    return {t: partial(_lines, book, t, name) for t in titles if wanted in (None, t)}


def _most_rows(archive: zipfile.ZipFile) -> int:
    """The filled rows of the longest sheet, without the seconds that parsing it would take."""
    texts = (archive.read(entry) for entry in archive.namelist() if _SHEET.fullmatch(entry))
    counts = (sum(b"</v>" in r or b"</is>" in r for r in text.split(b"</row>")) for text in texts)
    return max(counts, default=0)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except InputError:
        raise
    except Exception:  # a damaged file makes openpyxl raise errors of any kind
        raise InputError(f"{name} is damaged, or is not an xlsx workbook") from None


def _lines(book: Callable[[bool], Any], title: str, name: str) -> _Lines:
    def rows(saved_results: bool) -> Iterator[tuple[int, Any]]:
        sheet = book(saved_results)[title]
        sheet.reset_dimensions()  # some programs declare too few rows
        source, cells = sheet.iter_rows(), 0
        for number in range(1, MAX_LINES + 2):
            with _reading(name):
                row = next(source, None)
            if row is None:
                return
            cells += len(row)
            if cells > MAX_CELLS:
                raise too_many(name, MAX_CELLS, "cells")
            yield number, row
        raise too_many(name, MAX_LINES, "rows")

    # openpyxl gives formulas or their saved results, and a result never saved looks like no cell.
    results = rows(True)
    for number, row in rows(False):
        saved = row
        if any(cell.data_type == "f" for cell in row):
            with _reading(name):
                saved = next(found for at, found in results if at == number)
        yield number, [_content(*pair) for pair in zip(row, saved, strict=True)]


def _content(cell: Any, saved: Any) -> Any:
    """The cell's text, or an `InputError` to raise if the cell is ever needed."""
    content = saved.value
    if content is None:
        if cell.data_type == "f" and saved.data_type not in ("s", "str"):
            return InputError("is a formula with no saved result: open and save the workbook")
        return ""
    if saved.data_type == "d":
        return InputError("is a date, as spreadsheets make of 1/3: format the cell as text")
    return Stored(repr(content)) if type(content) in (int, float) else str(content)
