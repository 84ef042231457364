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
_ZERO, _HALF, _TEN = arb(0), arb(0.5), arb(10)


@lru_cache(maxsize=256)
def _power_of_ten(exponent: int) -> int:
    return int(10**exponent)


def _decimal_exponent(binary_exponent: int) -> int:
    """floor(log10(2**binary_exponent))."""
    return binary_exponent * _LOG10_OF_2 // 10**39


@lru_cache(maxsize=16)
def _context(digits: int) -> decimal.Context:
    return decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, clamp=0, traps=[])


def _assemble(is_negative: bool, mantissa: int, shift: int, digits: int) -> Decimal:
    """A mantissa that has been rounded up to 10**digits loses its last zero."""
    return Decimal(-mantissa if is_negative else mantissa).scaleb(-shift, _context(digits))


def round_rational(x: fmpq, digits: int) -> Decimal:
    """Round half to even."""
    top, bottom = int(x.p), int(x.q)
    if not top:
        return Decimal(0)
    shift = digits - 1 - _decimal_exponent(top.bit_length() - bottom.bit_length() - 1)
    size = abs(top)
    if shift >= 0:
        size *= _power_of_ten(shift)
    else:
        bottom *= _power_of_ten(-shift)
    if size >= bottom * _power_of_ten(digits):
        bottom, shift = bottom * 10, shift - 1
    mantissa, remainder = divmod(size, bottom)
    if 2 * remainder > bottom or (2 * remainder == bottom and mantissa % 2):
        mantissa += 1
    return _assemble(top < 0, mantissa, shift, digits)


def round_ball(x: arb, digits: int) -> Decimal:
    """The decimal that every number in the ball rounds to. `UndecidedError` if they differ."""
    if not x.is_finite():
        raise UndecidedError("it is undefined, or too large to enclose")
    mantissa, exponent = x.mid().man_exp()
    if x.is_exact() and abs(exponent) < _MAX_EXACT_SHIFT:
        return round_rational(mantissa * fmpq(2) ** int(exponent), digits)
    if x.contains(_ZERO):
        raise UndecidedError("it cannot be told from zero")
    if x.rel_accuracy_bits() < 3 * digits - 3:
        raise UndecidedError("its enclosure stays too wide")
    magnitude = _decimal_exponent(int(exponent) + mantissa.bit_length() - 1)
    if abs(magnitude) >= _MAX_EXPONENT:
        raise PrecisionError(f"a value's decimal exponent is beyond ±{_MAX_EXPONENT:.0e}")

    shift = digits - 1 - magnitude
    scaled = abs(x) * _TEN**shift
    least, most = _mantissa_range(digits)
    if scaled > most:
        scaled, shift = scaled / _TEN, shift - 1
    raised = scaled + _HALF
    nearest = None if raised.contains_integer() else raised.floor().unique_fmpz()
    # Just below a power of ten, the decimals lie ten times closer together.
    if nearest is None or nearest > most or (nearest <= least and not (least - scaled) * 20 < 1):
        raise UndecidedError("its enclosure holds a tie in rounding (try one digit more)")
    return _assemble(mantissa < 0, int(nearest), shift, digits)


@lru_cache(maxsize=16)
def _mantissa_range(digits: int) -> tuple[fmpz, fmpz]:
    return fmpz(10) ** (digits - 1), fmpz(10) ** digits
