"""Fixed arguments and ranges, and their product with a table's rows."""

import itertools
import math
import reprlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kenzan._names import suggest
from kenzan.certify import exact
from kenzan.errors import InputError
from kenzan.tables._columns import Columns
from kenzan.tables._limits import MAX_BYTES, MAX_CASES
from kenzan.tables._reading import Case, Source, read_cases
from kenzan.tables._writing import exact_text


def gather(
    declaration: Any, source: Source | None, fixed: Mapping[str, Any], *, with_results: bool = False
) -> tuple[list[Case], list[str]]:
    """Every row at every point of the grid, with the last range varying fastest; and notes."""
    constants, ranges = {}, {}
    for name, given in fixed.items():
        if name not in declaration.arguments:
            hint = suggest(name, declaration.arguments)
            raise InputError(f"{declaration.name} has no argument {reprlib.repr(name)}{hint}")
        if isinstance(given, str) and ":" in given:
            ranges[name] = _range(name, given)
        else:
            constants[name] = declaration.arguments[name].read(name, given)
    if with_results and ranges:
        raise InputError(f"{next(iter(ranges))} cannot be a range: each result is for one case")

    if source is None:
        missing = [n for n in declaration.arguments if n not in {**fixed, **declaration.defaults}]
        if missing:
            raise InputError(f"{declaration.name} needs {', '.join(missing)}")
        rows, notes = [Case(0, "")], list[str]()
    else:
        rows, notes = read_cases(source, Columns(declaration, fixed, with_results=with_results))
    total = len(rows) * math.prod(count for _, _, count in ranges.values())
    if total > MAX_CASES:
        raise InputError(f"the grid has more than {MAX_CASES:,} cases: take longer steps")
    if total * len(str([*constants.values(), *ranges.values()])) > MAX_BYTES:
        raise InputError(f"the arguments alone would fill more than {MAX_BYTES >> 20} MiB")

    axes = [
        [(name, exact_text(start + index * step)) for index in range(count)]
        for name, (start, step, count) in ranges.items()
    ]
    cases: list[Case] = []
    for row in rows:
        if row.fault:
            cases.append(row)
            continue
        for point in itertools.product(*axes):
            number = row.row or len(cases) + 1
            at = " ".join(f"{name}={text}" for name, text in point)
            place = f"row {number} ({at})" if at else f"row {number}"
            arguments = {**row.arguments, **constants, **dict(point)}
            cases.append(replace(row, row=number, place=place, arguments=arguments))
    return cases, notes


def _range(name: str, text: str) -> tuple[Any, Any, int]:
    """The start, the step and the number of points. The stop counts if a step lands on it."""
    parts = text.split(":")
    if len(parts) != 3:
        raise InputError(f"{name}: a range is START:STOP:STEP, not {reprlib.repr(text)}")
    try:
        start, stop, step = map(exact, parts)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if step == 0 or (stop - start) / step < 0:
        raise InputError(
            f"{name}: the step of {reprlib.repr(text)} never reaches the stop"
            " (a range is START:STOP:STEP)"
        )
    return start, step, int(((stop - start) / step).floor()) + 1
