"""Raising the precision until every digit is certain."""

import math
import numbers
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz, fmpz_mat

from kenzan.certify._precision import UndecidedError, precision
from kenzan.certify._rounding import round_ball, round_rational
from kenzan.errors import InputError, PrecisionError

MAX_DIGITS = 10_000
EXTRA_BITS = 8192

_GUARD_BITS = 40
_BITS_PER_DIGIT = math.log2(10)


def checked_digits(digits: Any, limit: int = MAX_DIGITS) -> int:
    """`digits` as an int, or `InputError` if it is not a count from 1 to `limit`."""
    is_integer = type(digits) is int or (
        isinstance(digits, numbers.Integral) and not isinstance(digits, bool)
    )
    if not is_integer or not 1 <= digits <= limit:
        raise InputError(f"digits must be an integer from 1 to {limit:,}")
    return int(digits)


def evaluate(compute: Callable[[], Any], digits: int = 50, *, extra_bits: int = EXTRA_BITS) -> Any:
    """Run `compute` at rising precision, and return its values correctly rounded (half to even).

    `compute` returns exact numbers and balls, alone or in mappings, named tuples, sequences and
    matrices. Each becomes a `Decimal` with `digits` significant digits, in a dict or a tuple.
    An `int` or `fmpz` stays a whole `int`, and `math.inf` stays infinite.

    The precision rises by at most `extra_bits`, and then `PrecisionError` names the obstacle.

    >>> from kenzan.certify import BALLS
    >>> evaluate(lambda: [BALLS.exp(-10**9), BALLS.mpf(1) / 8, 2**70], digits=2)
    (Decimal('1.2E-434294482'), Decimal('0.12'), 1180591620717411303424)
    """
    digits = checked_digits(digits)
    first = math.ceil(digits * _BITS_PER_DIGIT) + _GUARD_BITS
    extra = 0
    while True:
        try:
            with precision(first + extra):
                return _rounded(compute(), digits)
        except UndecidedError as error:
            obstacle = str(error)
        except ZeroDivisionError:
            # flint also says this of a matrix that more precision would invert.
            obstacle = "a divisor is zero, or cannot be told from zero"
        if extra >= extra_bits:
            raise PrecisionError(
                f"{digits} digits could not be certified with {first + extra} bits: {obstacle}"
            )
        extra = min(max(3 * extra, 128), extra_bits)


def _rounded(value: Any, digits: int) -> Any:
    kind = type(value)
    if kind is arb:
        return round_ball(value, digits)
    if kind is fmpq:
        return round_rational(value, digits)
    if kind is dict or isinstance(value, Mapping):
        return _rounded_by_name(value, digits)
    if kind is int or kind is fmpz:
        return int(value)
    if kind is Fraction:
        return round_rational(fmpq(value.numerator, value.denominator), digits)
    if kind is float and math.isinf(value):
        return Decimal(str(value))
    if hasattr(value, "_asdict"):
        return _rounded(value._asdict(), digits)
    if kind in (arb_mat, fmpq_mat, fmpz_mat):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(_rounded(entry, digits) for entry in value)
    raise TypeError(f"a {kind.__name__} is neither exact nor a real ball, so it has no sure digits")


def _rounded_by_name(values: Mapping[str, Any], digits: int) -> dict[str, Any]:
    rounded = {}
    for name, value in values.items():
        try:
            rounded[name] = _rounded(value, digits)
        except UndecidedError as error:
            raise UndecidedError(f"{name}: {error}") from None
    return rounded
