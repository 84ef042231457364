"""Correct rounding of exact numbers and balls to significant decimal digits."""

import decimal
import math
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from flint import arb, fmpq, fmpz

from kenzan.certify._precision import UndecidedError
from kenzan.errors import PrecisionError

_LOG10_OF_2 = 102435199438739363750012109250103232700  # times 2**128
_MAX_EXPONENT = (decimal.MAX_EMAX + 1) // 10
_MAX_EXACT_SHIFT = 1 << 17
_ZERO, _HALF, _TEN = arb(0), arb(0.5), arb(10)
_UNROUNDED = decimal.Context(
    decimal.MAX_PREC, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, clamp=0, traps=[]
)


def to_decimal(mantissa: int, places: int) -> Decimal:
    """mantissa / 10**places, with every digit of the mantissa."""
    return _UNROUNDED.scaleb(mantissa, -places)


@lru_cache(maxsize=256)
def _power_of_ten(exponent: int) -> int:
    return int(10**exponent)


@lru_cache(maxsize=256)
def _exact_power_of_ten(exponent: int) -> arb:
    return arb(fmpz(10) ** exponent)


def _decimal_exponent(binary_exponent: int) -> int:
    """floor(log10(2**binary_exponent))."""
    return binary_exponent * _LOG10_OF_2 >> 128


class Rounding:
    """Rounding half to even, to `Decimal`s unless a subclass builds something else.

    >>> Rounding(3).rational(fmpq(1, 32))
    Decimal('0.0312')
    """

    __slots__ = ("_least", "_most", "digits")

    build: Callable[[int, int], Any] = staticmethod(to_decimal)

    def __init__(self, digits: int) -> None:
        self.digits = digits
        self._least, self._most = _power_of_ten(digits - 1), _power_of_ten(digits)

    def infinity(self, x: float) -> Any:
        return Decimal(str(x))

    def rational(self, x: fmpq) -> Any:
        top, bottom = int(x.p), int(x.q)
        if not top:
            return self.build(0, 0)
        places = self.digits - 1 - _decimal_exponent(top.bit_length() - bottom.bit_length() - 1)
        size = abs(top)
        if places >= 0:
            size *= _power_of_ten(places)
        else:
            bottom *= _power_of_ten(-places)
        if size >= bottom * self._most:
            bottom, places = bottom * 10, places - 1
        mantissa, remainder = divmod(size, bottom)
        twice = 2 * remainder
        if twice > bottom or (twice == bottom and mantissa % 2):
            mantissa += 1
        if mantissa == self._most:
            mantissa, places = self._least, places - 1
        return self.build(mantissa if top > 0 else -mantissa, places)

    def ball(self, x: arb) -> Any:
        """The decimal that every number in the ball rounds to. `UndecidedError` if they differ."""
        # The float only guesses the places. A mantissa of the right length shows that they are.
        size = abs(float(x))
        if 1e-300 < size < 1e300:
            places = self.digits - 1 - math.floor(math.log10(size))
            nearest = _nearest(x * _exact_power_of_ten(places)) if places >= 0 else None
            if nearest and self._least < abs(nearest) < self._most:
                return self.build(nearest, places)
        return self._awkward_ball(x)

    def _awkward_ball(self, x: arb) -> Any:
        """One that is wide, of extreme size, or near a tie or a power of ten."""
        if not x.is_finite():
            raise UndecidedError("it is undefined, or too large to enclose")
        mantissa, exponent = x.mid().man_exp()
        if x.is_exact() and abs(exponent) < _MAX_EXACT_SHIFT:
            return self.rational(mantissa * fmpq(2) ** int(exponent))
        if x.contains(_ZERO):
            raise UndecidedError("it cannot be told from zero")
        if x.rel_accuracy_bits() < 3 * self.digits - 3:
            raise UndecidedError("its enclosure stays too wide")
        magnitude = _decimal_exponent(int(exponent) + mantissa.bit_length() - 1)
        if abs(magnitude) >= _MAX_EXPONENT:
            raise PrecisionError(f"a value's decimal exponent is beyond ±{_MAX_EXPONENT:.0e}")

        places = self.digits - 1 - magnitude
        scaled = abs(x) * _TEN**places
        least, most = self._least, self._most
        if scaled > most:
            scaled, places = scaled / _TEN, places - 1
        nearest = _nearest(scaled)
        # Just below a power of ten, the decimals lie ten times closer together.
        if (
            nearest is None
            or nearest > most
            or (nearest <= least and not (least - scaled) * 20 < 1)
        ):
            raise UndecidedError("its enclosure holds a tie in rounding (try one digit more)")
        if nearest == most:
            nearest, places = least, places - 1
        return self.build(nearest if mantissa > 0 else -nearest, places)


def _nearest(x: arb) -> int | None:
    """The integer that is strictly the nearest to every number in the ball, if there is one."""
    raised = x + _HALF
    nearest = None if raised.contains_integer() else raised.floor().unique_fmpz()
    return None if nearest is None else int(nearest)
