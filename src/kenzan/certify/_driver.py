"""Raising the precision until every digit is certain."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz, fmpz_mat

from kenzan.certify._precision import UndecidedError, at_precision
from kenzan.certify._rounding import Rounding
from kenzan.errors import InputError, PrecisionError

MAX_DIGITS = 10_000
EXTRA_BITS = 8192

_GUARD_BITS = 40
_BITS_PER_DIGIT = math.log2(10)


def checked_digits(digits: Any, limit: int = MAX_DIGITS) -> int:
    """`digits` as an int, or `InputError` if it is not a count from 1 to `limit`."""
    if type(digits) is int and 1 <= digits <= limit:
        return digits
    is_integer = isinstance(digits, numbers.Integral) and not isinstance(digits, bool)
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
    rounding = Rounding(checked_digits(digits))
    return until_decided(lambda: rounded(compute(), rounding), rounding.digits, extra_bits)


def until_decided(attempt: Callable[[], Any], digits: int, extra_bits: int) -> Any:
    """What `attempt` returns at the first precision that leaves nothing undecided."""
    first = math.ceil(digits * _BITS_PER_DIGIT) + _GUARD_BITS
    extra = 0
    while True:
        try:
            return at_precision(first + extra, attempt)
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


def rounded(value: Any, rounding: Rounding) -> Any:
    """`value` with each of its numbers rounded."""
    kind = type(value)
    if kind is arb:
        return rounding.ball(value)
    if kind is fmpq:
        return rounding.rational(value)
    if kind is int or kind is fmpz:
        return int(value)
    if kind is Fraction:
        return rounding.rational(fmpq(value.numerator, value.denominator))
    if kind is float and math.isinf(value):
        return rounding.infinity(value)
    if isinstance(value, Mapping):
        return rounded_by_name(value.items(), rounding)
    if hasattr(value, "_asdict"):
        return rounded(value._asdict(), rounding)
    if kind in (arb_mat, fmpq_mat, fmpz_mat):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(rounded(entry, rounding) for entry in value)
    raise TypeError(f"a {kind.__name__} is neither exact nor a real ball, so it has no sure digits")


def rounded_by_name(values: Iterable[tuple[str, Any]], rounding: Rounding) -> dict[str, Any]:
    """Named values, rounded. An obstacle is reported with its value's name."""
    found = {}
    for name, value in values:
        try:
            found[name] = rounded(value, rounding)
        except UndecidedError as error:
            raise UndecidedError(f"{name}: {error}") from None
    return found
