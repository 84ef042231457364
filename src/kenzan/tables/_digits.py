"""Counting the correct digits of someone's result."""

import decimal
import json
import numbers
import re
import reprlib
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from mpmath import libmp

from kenzan.certify import exact
from kenzan.errors import InputError
from kenzan.reference import Value

_NAN = Decimal("nan")
# How programs and spreadsheets write that they have no answer.
_NO_ANSWER = re.compile(r"|[+-]?nan|n/?a|none|null|#[a-z/0]+[!?]?|err:\d+")
_INFINITY = re.compile(r"([+-]?)(inf|infinity|oo|∞)")
_DECIMAL = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d{1,17})?", re.ASCII)
_GUARD_DIGITS = 20
_DEEPEST = 8


class Agreement(NamedTuple):
    digits: int
    entry: str
    given: str
    reference: str
    error: Decimal | None = None


def worst_agreement(name: str, given: Any, reference: Any, most: int) -> Agreement:
    """The entry of a value with the fewest correct digits, counted up to `most`.

    `InputError` means that `given` cannot be read.
    """
    context = decimal.Context(
        prec=most + _GUARD_DIGITS, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[]
    )
    try:
        entries = _agreements(name, _read(given, context), reference, most, context)
        nothing = Agreement(most, name, "[]", "[]", Decimal(0))
        return max(entries, key=lambda e: badness(e.digits, e.error), default=nothing)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def badness(digits: int, error: Decimal | None) -> tuple[int, Decimal]:
    return -digits, Decimal("inf") if error is None else error


def _agreements(
    name: str, given: Any, reference: Any, most: int, context: decimal.Context
) -> Iterator[Agreement]:
    if isinstance(reference, tuple):
        if isinstance(given, list) and len(given) == len(reference):
            for index, pair in enumerate(zip(given, reference, strict=True)):
                yield from _agreements(f"{name}[{index}]", pair[0], pair[1], most, context)
        else:
            yield Agreement(0, name, _shown(given), f"a list of {len(reference)}")
        return
    true = reference.decimal if isinstance(reference, Value) else Decimal(reference)
    digits, error = 0, None
    if given == true:
        digits, error = most, Decimal(0)
    elif isinstance(given, Decimal) and given.is_finite() and true.is_finite():
        distance = context.abs(context.subtract(given, true))
        # Zero has no significant digits, so the distance from it is measured against 1.
        size = context.abs(true) or Decimal(1)
        digits = max(0, min(most, size.adjusted() + 1 - _least_unit(distance, context)))
        error = context.divide(distance, size)
    yield Agreement(digits, name, _shown(given), _shown(true), error)


def _least_unit(distance: Decimal, context: decimal.Context) -> int:
    """The least k for which the distance is at most half of 10**k."""
    doubled = context.normalize(context.multiply(distance, 2))
    return doubled.adjusted() + (doubled.as_tuple().digits != (1,))


def _shown(given: Any) -> str:
    if isinstance(given, list):
        return f"a list of {len(given)}"
    return "no number" if given.is_nan() else str(given).lower().replace("infinity", "inf")


def _read(given: Any, context: decimal.Context, depth: int = 0) -> Any:
    """A `Decimal`, or nested lists of them. Unlike an argument, a result may be of any size."""
    if isinstance(given, str) and given.startswith("["):
        try:
            given = json.loads(given, parse_float=str, parse_int=str, parse_constant=str)
        except (ValueError, RecursionError):
            raise InputError(f"{reprlib.repr(given)} is not a JSON list such as [0.1, 2]") from None
    if hasattr(given, "dtype"):
        given = list(given) if given.ndim else given[()]
    elif hasattr(given, "tolist"):
        given = given.tolist()
    if isinstance(given, list | tuple) and depth < _DEEPEST:
        return [_read(entry, context, depth + 1) for entry in given]
    if given is None:
        return _NAN
    if hasattr(given, "_mpf_") and not isinstance(given, Value):
        given = libmp.to_str(given._mpf_, context.prec)
    elif type(given) is int:
        return Decimal(given)
    elif isinstance(given, Decimal | numbers.Real) and not isinstance(given, numbers.Rational):
        given = str(given)
    if isinstance(given, str):
        text = given.strip().lower()
        if _NO_ANSWER.fullmatch(text):
            return _NAN
        if infinity := _INFINITY.fullmatch(text):
            return Decimal(f"{infinity[1]}inf")
        if _DECIMAL.fullmatch(text):
            return Decimal(text.replace("d", "e"))  # Fortran's 1.5D-03
    ratio = exact(given)
    return context.divide(int(ratio.p), int(ratio.q))
