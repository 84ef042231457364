"""Cases given by name, in JSON or as Python mappings."""

import json
import re
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from kenzan.errors import InputError
from kenzan.tables._cells import Stored
from kenzan.tables._columns import value_column
from kenzan.tables._limits import MAX_CASES, too_many

_MOST_OBJECTS = 4 * MAX_CASES  # Kenzan writes three for a case
_SPACE = re.compile(r"\s*")


def json_records(text: str, name: str) -> list[Any]:
    """The cases of a list of objects, an object of columns, JSON Lines, or Kenzan's own output."""
    if text.count("{") > _MOST_OBJECTS:
        raise too_many(name, _MOST_OBJECTS, "objects")
    documents = list(islice(_documents(text, name), MAX_CASES + 1))
    whole = documents[0] if len(documents) == 1 else documents
    if isinstance(whole, dict):
        whole = whole["cases"] if "cases" in whole else _transposed(whole, name)
    if not isinstance(whole, list):
        raise InputError(f'{name}: "cases" must be a list of objects')
    return whole


def _documents(text: str, name: str) -> Iterator[Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = {key: "" if entry is None else entry for key, entry in pairs}
        if len(record) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{name}: an object has the key {reprlib.repr(key)} twice")
        return record

    decoder = json.JSONDecoder(
        parse_float=Stored, parse_int=Stored, parse_constant=Stored, object_pairs_hook=unique
    )
    end = 0
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        try:
            document, end = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            hint = ""
            if text.startswith("//", error.pos):
                hint = " (JSON has no comments)"
            elif text[: error.pos].rstrip().endswith(",") and text.startswith(
                ("]", "}"), error.pos
            ):
                hint = " (JSON allows no comma after the last item)"
            raise InputError(f"{name} is not valid JSON: {error}{hint}") from None
        except RecursionError:
            raise InputError(f"{name} is nested too deeply") from None
        yield document


def _transposed(whole: dict[str, Any], name: str) -> list[Any]:
    """The cases of an object of columns. Any other object is one case."""
    columns = list(whole.values())
    if "arguments" in whole or not columns:
        return [whole]
    if all(isinstance(column, list) for column in columns):
        if len(set(map(len, columns))) > 1:
            raise InputError(f"{name}: the columns differ in length")
        rows = islice(zip(*columns, strict=True), MAX_CASES + 1)
        return [dict(zip(whole, row, strict=True)) for row in rows]
    if all(isinstance(column, dict) for column in columns):  # as pandas writes by default
        if any(column.keys() != columns[0].keys() for column in columns):
            raise InputError(f"{name}: the columns differ in their rows")
        labels = islice(columns[0], MAX_CASES + 1)
        return [{key: column[label] for key, column in whole.items()} for label in labels]
    return [whole]


def record_lines(records: Iterable[Any], name: str) -> Iterator[tuple[int, list[Any]]]:
    """A header with every name that the records use, and then the records, counted from 1."""
    listed = list(islice(records, MAX_CASES + 1))
    if len(listed) > MAX_CASES:
        raise too_many(name, MAX_CASES, "rows")
    if not listed:
        raise InputError(f"{name} has no cases")
    flat = [_flat(record, number, name) for number, record in enumerate(listed, start=1)]
    header = list(dict.fromkeys(key for record in flat for key in record))
    yield 0, header
    for number, record in enumerate(flat, start=1):
        yield number, [record.get(key) for key in header]


def _flat(record: Any, number: int, name: str) -> Mapping[str, Any]:
    if not isinstance(record, Mapping):
        raise InputError(
            f'{name}, row {number}: expected names with values, such as {{"u": 5}},'
            f" not {reprlib.repr(record)}"
        )
    arguments, values = record.get("arguments"), record.get("values", {})
    if isinstance(arguments, Mapping) and isinstance(values, Mapping):
        return {**arguments, **{value_column(key, arguments): values[key] for key in values}}
    return {key: "" if entry is None else entry for key, entry in record.items()}
