"""Correct rounding of exact numbers and balls to significant decimal digits."""

import decimal
from decimal import Decimal
from functools import lru_cache

from flint import arb, fmpq, fmpz

from kenzan.certify._precision import UndecidedError
from kenzan.errors import PrecisionError

_LOG10_OF_2 = 301029995663981195213738894724493026768  # times 10**39
_MAX_EXPONENT = (decimal.MAX_EMAX + 1) // 10
_MAX_EXACT_SHIFT = 1 << 17
_HALF = arb(0.5)


@lru_cache(maxsize=64)
def _power_of_ten(exponent: int) -> fmpz:
    return fmpz(10) ** exponent


def _decimal_exponent(binary_exponent: int) -> int:
    """floor(log10(2**binary_exponent))."""
    return binary_exponent * _LOG10_OF_2 // 10**39


def _assemble(negative: bool, mantissa: fmpz, shift: int, digits: int) -> Decimal:
    if mantissa == _power_of_ten(digits):
        mantissa, shift = _power_of_ten(digits - 1), shift - 1
    return Decimal(f"{'-' if negative else ''}{mantissa}e{-shift}")


def round_rational(x: fmpq, digits: int) -> Decimal:
    """Round half to even."""
    if x == 0:
        return Decimal(0)
    shift = digits - 1 - _decimal_exponent(x.p.bit_length() - x.q.bit_length() - 1)
    top, bottom = abs(x.p), x.q
    if shift >= 0:
        top *= _power_of_ten(shift)
    else:
        bottom *= _power_of_ten(-shift)
    if top >= bottom * _power_of_ten(digits):
        bottom, shift = bottom * 10, shift - 1
    mantissa, remainder = divmod(top, bottom)
    if 2 * remainder > bottom or (2 * remainder == bottom and mantissa % 2):
        mantissa += 1
    return _assemble(x < 0, mantissa, shift, digits)


def round_ball(x: arb, digits: int) -> Decimal:
    """The decimal that every number in the ball rounds to. `UndecidedError` if they differ."""
    if not x.is_finite():
        raise UndecidedError("it is undefined, or too large to enclose")
    mantissa, exponent = x.mid().man_exp()
    if x.is_exact() and abs(exponent) < _MAX_EXACT_SHIFT:
        return round_rational(mantissa * fmpq(2) ** int(exponent), digits)
    if x.contains(0):
        raise UndecidedError("it cannot be told from zero")
    if x.rel_accuracy_bits() < 3 * digits - 3:
        raise UndecidedError("its enclosure stays too wide")
    magnitude = _decimal_exponent(int(exponent) + mantissa.bit_length() - 1)
    if abs(magnitude) >= _MAX_EXPONENT:
        raise PrecisionError(f"a value's decimal exponent is beyond ±{_MAX_EXPONENT:.0e}")

    shift = digits - 1 - magnitude
    scaled = abs(x) * arb(10) ** shift
    least, most = _power_of_ten(digits - 1), _power_of_ten(digits)
    if scaled > most:
        scaled, shift = scaled / 10, shift - 1
    raised = scaled + _HALF
    nearest = None if raised.contains_integer() else raised.floor().unique_fmpz()
    # Just below a power of ten, the decimals lie ten times closer together.
    if nearest is None or nearest > most or (nearest <= least and not (least - scaled) * 20 < 1):
        raise UndecidedError("its enclosure holds a tie in rounding (try one digit more)")
    return _assemble(mantissa < 0, nearest, shift, digits)
