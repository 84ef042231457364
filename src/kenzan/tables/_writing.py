"""Exact numbers as text, and text as cells that no spreadsheet will run."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from flint import fmpq, fmpz

from kenzan._text import printable

_SCHEMA = 1
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?", re.ASCII)
_FORMULA_START = ("=", "+", "-", "@")
_MOST_PLACES = 12_000  # well within the length of an argument


def exact_text(argument: Any) -> Any:
    """An exact argument as a decimal if it is one, or else as a fraction; nested for a matrix.

    >>> exact_text((fmpq(3, 10), fmpq(-1, 3), fmpq(1, 10**9), 20, float("inf")))
    ['0.3', '-1/3', '1e-9', '20', 'inf']
    """
    if isinstance(argument, tuple):
        return [exact_text(entry) for entry in argument]
    if not isinstance(argument, fmpq) or argument.q == 1:
        return str(argument)
    places = min(argument.q.bit_length(), _MOST_PLACES)
    scaled = argument * fmpz(10) ** places
    if scaled.q != 1:
        return str(argument)
    padded = str(scaled.p)
    digits = padded.rstrip("0")
    return str(Decimal(f"{digits}e{len(padded) - len(digits) - places}")).lower()


def cell_text(strings: Any) -> str:
    """A number's text, or nested lists of them as JSON."""

    def entry(item: Any) -> str:
        if isinstance(item, str):
            return item if _NUMBER.fullmatch(item) else json.dumps(item)
        return f"[{', '.join(map(entry, item))}]"

    return strings if isinstance(strings, str) else entry(strings)


def csv_text(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: str) -> str:
    """A spreadsheet takes -0.5 for a number, but -1/3 and -inf for formulas."""
    if _NUMBER.fullmatch(cell):
        return cell
    # Where semicolons separate cells, one inside a message would start a cell of its own.
    cell = printable(cell).replace(";", ",")
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_START) else cell


def json_text(record: Mapping[str, Any]) -> str:
    """JSON with a line for each entry of a list, so that a change to a fixture reads well."""

    def shown(entry: Any) -> str:
        if not (isinstance(entry, list) and entry):
            return json.dumps(entry)
        return "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in entry) + "\n  ]"

    fields = {"schema": _SCHEMA, **record}.items()
    return "{\n" + ",\n".join(f'  "{key}": {shown(entry)}' for key, entry in fields) + "\n}\n"
