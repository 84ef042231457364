"""Reading numbers exactly."""

import numbers
import re
import reprlib
from decimal import Decimal
from typing import Any

from flint import fmpq, fmpz

from kenzan.errors import InputError

MAX_LENGTH = 25_000
MAX_EXPONENT = 1000

_MAX_BITS = 4 * MAX_LENGTH
_LARGEST = fmpq(10) ** MAX_EXPONENT
_SMALLEST = 1 / _LARGEST
_SAFE_BITS = 3 * MAX_EXPONENT
_SHORT = 40
_POWERS_OF_TEN = [fmpz(10) ** places for places in range(_SHORT)]
_OUT_OF_RANGE = f"a number must be 0 or between 1e-{MAX_EXPONENT} and 1e{MAX_EXPONENT} in size"
_TOO_LONG = f"a number may have at most {MAX_LENGTH:,} characters or {_MAX_BITS:,} bits"
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)


def exact(value: Any) -> fmpq:
    """Return the rational number that `value` stands for. A float means the decimal it prints as.

    >>> exact("0.1"), exact(0.1), exact("1/3"), exact("5%"), exact("-2e3")
    (1/10, 1/10, 1/3, 1/20, -2000)
    """
    if type(value) is str and (number := plain_decimal(value)) is not None:
        return number
    number = _read(value)
    bits = number.height_bits()
    if bits > _SAFE_BITS:
        if bits > _MAX_BITS:
            raise InputError(_TOO_LONG)
        if not _SMALLEST <= abs(number) <= _LARGEST:
            raise InputError(_OUT_OF_RANGE)
    return number


def plain_decimal(text: str) -> fmpq | None:
    """A short decimal with no exponent, as most arguments are, or else None."""
    whole, _, fraction = text.partition(".")
    figures = whole + fraction
    is_whole = figures.isdecimal() or (whole[:1] == "-" and figures[1:].isdecimal())
    if is_whole and len(figures) < _SHORT and figures.isascii():
        return fmpq(int(figures), _POWERS_OF_TEN[len(fraction)])
    return None


def _read(value: Any) -> fmpq:
    if isinstance(value, str):
        return _parse(value)
    if type(value) in (int, fmpz, fmpq):
        return fmpq(value)
    if isinstance(value, bool):
        raise InputError(f"{value} is not a number")
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        return _from_mpf(value)
    if isinstance(value, float):
        return exact(repr(float(value)))
    if isinstance(value, Decimal | numbers.Real):
        return _parse(str(value))
    raise InputError(f"a value of type {type(value).__name__} is not a real number")


def _from_mpf(value: Any) -> fmpq:
    negative, mantissa, exponent, bits = value._mpf_
    if not mantissa and exponent:
        raise InputError(f"{value} is not a finite number")
    if abs(exponent + bits) > 4 * MAX_EXPONENT:
        raise InputError(_OUT_OF_RANGE)
    return int(-mantissa if negative else mantissa) * fmpq(2) ** int(exponent)


def _parse(text: str) -> fmpq:
    if len(text) > MAX_LENGTH:
        raise InputError(_TOO_LONG)
    body = text.strip().replace("\N{MINUS SIGN}", "-")
    top, slash, bottom = body.removesuffix("%").partition("/")
    number = _parse_decimal(top, text)
    if slash:
        divisor = _parse_decimal(bottom, text)
        if divisor == 0:
            raise InputError(f"{reprlib.repr(text)} divides by zero")
        number /= divisor
    return number / 100 if body.endswith("%") else number


def _parse_decimal(part: str, text: str) -> fmpq:
    match = _DECIMAL.fullmatch(part.strip())
    if not match:
        raise InputError(f"{reprlib.repr(text)} is not a number such as 0.1, 1/3, 5% or 1e-8")
    sign, whole, fraction, exponent = match.groups("")
    # fmpz, because int() refuses long strings.
    shift = fmpz(exponent.lstrip("+") or "0") - len(fraction)
    if abs(shift) > MAX_LENGTH + MAX_EXPONENT:
        raise InputError(_OUT_OF_RANGE)
    number = fmpz(whole + fraction) * fmpq(10) ** int(shift)
    return -number if sign == "-" else number
