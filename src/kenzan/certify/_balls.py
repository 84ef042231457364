"""A context with mpmath's names, over exact rationals and Arb balls."""

import math
import numbers
from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from typing import Any

import flint
from flint import acb, arb, arb_mat, fmpq, fmpq_mat, fmpz

from kenzan.certify._exact import exact
from kenzan.certify._matrices import Matrix, identity
from kenzan.certify._precision import UndecidedError
from kenzan.certify._series import FLINT_SERIES, Series

# An exact result larger than this costs more than it is worth, so it becomes a ball.
_MAX_EXACT_BITS = 1 << 17
_MAX_EXACT_FACTORIAL = 10_000
_ERFC_TAIL = 1000

_MINUS_ONE, _ZERO, _HALF, _ONE = fmpq(-1), fmpq(0), fmpq(1, 2), fmpq(1)
_NATIVE = frozenset({fmpq, arb, acb, Series, *FLINT_SERIES})


def _convert(x: Any) -> Any:
    kind = type(x)
    if kind in _NATIVE:
        return x
    if kind is int or kind is fmpz:
        return fmpq(x)
    if isinstance(x, numbers.Rational):
        return fmpq(int(x.numerator), int(x.denominator))
    if isinstance(x, float):
        return fmpq(*x.as_integer_ratio()) if math.isfinite(x) else arb(x)
    return arb(x) if hasattr(x, "_mpf_") else exact(x)


def to_ball(x: Any) -> Any:
    """Convert `x`, and turn an exact number into a ball."""
    if type(x) is arb:
        return x
    x = _convert(x)
    return arb(x) if type(x) is fmpq else x


def _is_series(x: Any) -> bool:
    return type(x) is Series or type(x) in FLINT_SERIES


def _is_inexact(x: Any) -> bool:
    """Whether `x` is a real ball of some width, for which no exact result need be sought."""
    return type(x) is arb and not x.is_exact()


def _wrapped(x: Any) -> Any:
    return Series(x) if type(x) in FLINT_SERIES else x


def _like(result: Series, *arguments: Any) -> Any:
    """Callers who pass flint's own series get one back."""
    return result if Series in map(type, arguments) else result.terms


def _apply(name: str, x: Any) -> Any:
    """The function that flint calls `name`. On a complex ball it is non-finite on a branch cut."""
    kind = type(x)
    if kind is fmpq:
        x = arb(x)
    elif kind is arb and name == "erfc" and x > _ERFC_TAIL:
        # Arb bounds the slope too coarsely out here, but erfc is monotone.
        return x.lower().erfc().union(x.upper().erfc())
    elif kind is acb:
        if name == "log":
            return x.log(analytic=True)
        if name in ("log1p", "atan") and _meets_branch_cut(name, x):
            return acb(arb.nan())
    elif kind is not arb:
        return _like(_wrapped(x).apply(name), x)
    return getattr(x, name)()


def _meets_branch_cut(name: str, x: acb) -> bool:
    if name == "log1p":
        return x.imag.contains(0) and not x.real > -1
    return x.real.contains(0) and not abs(x.imag) < 1


def _elementary(name: str, point: fmpq, value: fmpq) -> Callable[["Balls", Any], Any]:
    """A function whose one rational value at a rational argument is `value`, at `point`."""

    on_a_ball = getattr(arb, name)

    def function(self: "Balls", x: Any) -> Any:
        if type(x) is fmpq:
            return value if x == point else on_a_ball(arb(x))
        x = _convert(x)
        kind = type(x)
        return value if (kind is fmpq or kind is arb) and x == point else _apply(name, x)

    function.__name__ = name
    return function


@lru_cache(maxsize=16)
def _minus_root_two(_bits: int) -> arb:
    return -arb(2).sqrt()


def _as_rational(x: Any) -> Any:
    """A ball that is exactly a small integer, such as 0 times a ball, as that integer."""
    if type(x) is arb and x.is_integer() and abs(x) < 1 << 62:
        return fmpq(x.unique_fmpz())
    return x


def _exact_power(base: fmpq, exponent: fmpq) -> fmpq | None:
    """base**exponent, if it is rational and of moderate size."""
    if base == 0:
        return None if exponent < 0 else _ZERO if exponent > 0 else _ONE
    if base == 1:
        return base
    degree = exponent.q
    if degree != 1:
        if base < 0 or degree > base.height_bits():
            return None
        top, bottom = base.p.root(int(degree)), base.q.root(int(degree))
        if top**degree != base.p or bottom**degree != base.q:
            return None
        base = fmpq(top, bottom)
    if base == -1:
        return base if exponent.p % 2 else _ONE
    if abs(exponent.p) * base.height_bits() > _MAX_EXACT_BITS:
        return None
    return base ** int(exponent.p)


def _integer_power(base: Any, exponent: fmpz) -> Any:
    if not base.is_finite():
        return base * arb.nan()
    if type(base) is arb and exponent > 0 and base.contains(0):
        # Arb gives nan for a ball that is centred on zero.
        bound = base.abs_upper() ** exponent
        return bound.union(-bound if exponent % 2 else 0)
    return base**exponent


class Balls:
    """The functions of `mpmath.mp` that generated code uses, on exact numbers, balls and series.

    A result is an exact `fmpq` where that is possible, and otherwise a ball at the working
    precision. Outside a function's real domain it is a ball that is not finite. On a complex ball
    each function is the analytic continuation of the real one, and is not finite where that may
    fail to be analytic.

    >>> BALLS.sqrt(BALLS.mpf(9) / 4) + BALLS.exp(0)
    5/2
    >>> BALLS.log(-1).is_finite()
    False
    """

    convert = mpf = staticmethod(_convert)

    exp = _elementary("exp", _ZERO, _ONE)
    expm1 = _elementary("expm1", _ZERO, _ZERO)
    log = _elementary("log", _ONE, _ZERO)
    log1p = _elementary("log1p", _ZERO, _ZERO)
    erf = _elementary("erf", _ZERO, _ZERO)
    erfc = _elementary("erfc", _ZERO, _ONE)
    sin = _elementary("sin", _ZERO, _ZERO)
    cos = _elementary("cos", _ZERO, _ONE)
    tan = _elementary("tan", _ZERO, _ZERO)
    atan = _elementary("atan", _ZERO, _ZERO)
    sinh = _elementary("sinh", _ZERO, _ZERO)
    cosh = _elementary("cosh", _ZERO, _ONE)
    tanh = _elementary("tanh", _ZERO, _ZERO)

    @property
    def pi(self) -> arb:
        return arb.pi()

    @property
    def nan(self) -> arb:
        return arb.nan()

    def sqrt(self, x: Any) -> Any:
        if type(x) is not fmpq:
            return x.sqrt() if _is_inexact(x) and x > 0 else self.power(x, _HALF)
        if x.q.is_square() and x.p.is_square():
            return fmpq(x.p.isqrt(), x.q.isqrt())
        return arb(x).sqrt()

    def power(self, base: Any, exponent: Any) -> Any:
        """base**exponent. A negative base needs an exponent that is exactly an integer."""
        is_plain = type(base) is fmpq and type(exponent) is int
        if is_plain and 0 < exponent * base.height_bits() <= _MAX_EXACT_BITS:
            return base**exponent
        base, exponent = _as_rational(_convert(base)), _as_rational(_convert(exponent))
        if _is_series(base) or _is_series(exponent):
            return _like(self._series_power(_wrapped(base), _wrapped(exponent)), base, exponent)
        if type(exponent) is fmpq:
            if type(base) is fmpq and (result := _exact_power(base, exponent)) is not None:
                return result
            if exponent.q == 1:
                return _integer_power(to_ball(base), exponent.p)
        return self._fractional_power(to_ball(base), exponent)

    def _fractional_power(self, base: Any, exponent: Any) -> Any:
        is_square_root = type(exponent) is fmpq and exponent == _HALF
        if type(base) is acb or type(exponent) is acb:
            if is_square_root:
                return base.sqrt(analytic=True)
            return (acb(base).log(analytic=True) * exponent).exp()
        return base.sqrt() if is_square_root else base ** arb(exponent)

    def _series_power(self, base: Any, exponent: Any) -> Series:
        if type(exponent) is fmpq:
            if exponent.q == 1 and abs(exponent) < _MAX_EXACT_BITS:
                return base ** int(exponent.p)
            if base.is_rational and base.constant > 0:
                unit = base / base.constant
                return self.exp(self.log(unit) * exponent) * self.power(base.constant, exponent)
            if exponent == _HALF:
                return base.apply("sqrt")
        return self.exp(self.log(base) * exponent)

    def ncdf(self, x: Any) -> Any:
        """The standard normal distribution function, with relative accuracy in both tails."""
        if _is_inexact(x):
            return _apply("erfc", x / _minus_root_two(flint.ctx.prec)) / 2
        x = _as_rational(_convert(x))
        if type(x) is fmpq and x == 0:
            return _HALF
        result = self.erfc(_wrapped(x) / _minus_root_two(flint.ctx.prec)) / 2
        return _like(result, x) if _is_series(x) else result

    def gamma(self, x: Any) -> Any:
        x = _as_rational(_convert(x))
        if type(x) is fmpq and x.q == 1 and 0 < x <= _MAX_EXACT_FACTORIAL + 1:
            return fmpq(fmpz.fac_ui(int(x.p) - 1))
        return _apply("gamma", x)

    def factorial(self, x: Any) -> Any:
        return self.gamma(_convert(x) + 1)

    def binomial(self, n: Any, k: Any) -> Any:
        n, k = _as_rational(_convert(n)), _as_rational(_convert(k))
        if type(k) is fmpq and k.q == 1:
            if type(n) is fmpq and n.q == 1:
                return self._integer_binomial(n.p, k.p)
            if 0 <= k <= 100:
                return math.prod(((n - i) / (i + 1) for i in range(int(k.p))), start=n * 0 + 1)
        top = _wrapped(self.factorial(n))
        result = top * _wrapped(_apply("rgamma", k + 1)) * _wrapped(_apply("rgamma", n - k + 1))
        return _like(result, n, k) if type(result) is Series else result

    def _integer_binomial(self, n: fmpz, k: fmpz) -> Any:
        if k < 0:
            # With both negative, mpmath and SymPy follow different conventions.
            return _ZERO if n >= 0 or n < k else arb.nan()
        if n < 0:
            return self._integer_binomial(k - n - 1, k) * (-1 if k % 2 else 1)
        k = min(k, n - k)
        if k < 0:
            return _ZERO
        if min(n, k * n.bit_length()) <= _MAX_EXACT_BITS:
            return fmpq(math.comb(int(n), int(k)))
        return self.factorial(n) / self.factorial(k) / self.factorial(n - k)

    def sign(self, x: Any) -> fmpq:
        """-1, 0 or 1. Raises `UndecidedError` for a ball that may hold numbers of either sign."""
        is_point = True
        if type(x) is fmpq:
            x = x.p  # Integers compare several times more quickly.
        elif type(x) is not arb:
            x = _wrapped(_convert(x))
            is_point = type(x) is fmpq or type(x) is arb
            if type(x) is Series:
                x = x.constant
            if type(x) is acb:
                x = x.real if x.is_finite() else arb.nan()
        if x > 0:
            return _ONE
        if x < 0:
            return _MINUS_ONE
        if is_point and x == 0:
            return _ZERO
        raise UndecidedError("a branch depends on a sign that could not be decided")

    def fabs(self, x: Any) -> Any:
        if type(x) is fmpq or type(x) is arb:
            return abs(x)
        x = _convert(x)
        if _is_series(x):
            return x * self.sign(x)
        return x.real_abs(analytic=True) if type(x) is acb else abs(x)

    def maximum(self, *values: Any) -> Any:
        """The largest value. Unlike the built-in `max`, this is right for balls that overlap."""
        return reduce(self._larger, map(_convert, values))

    def minimum(self, *values: Any) -> Any:
        """The smallest value."""
        return -self.maximum(*(-_convert(value) for value in values))

    def _larger(self, x: Any, y: Any) -> Any:
        if type(x) is arb and type(y) is arb and x.is_finite() and y.is_finite():
            return x if x >= y else y if y >= x else x.max(y)
        if _is_series(x) or _is_series(y):
            return x if self.sign(_wrapped(x) - _wrapped(y)) > 0 else y
        if not all(type(value) is fmpq or value.is_finite() for value in (x, y)):
            return (x + y) * arb.nan()
        if type(x) is acb or type(y) is acb:
            return acb(x).real_max(acb(y), analytic=True)
        return x if x >= y else y if y >= x else arb(x).max(arb(y))

    def fsum(self, terms: Iterable[Any]) -> Any:
        return sum(map(_convert, terms), _ZERO)

    def fprod(self, factors: Iterable[Any]) -> Any:
        return math.prod(map(_convert, factors), start=_ONE)

    def matrix(self, rows: Any) -> Matrix:
        """A matrix from its rows, or a column from a flat list."""
        if isinstance(rows, Matrix):
            return rows
        if isinstance(rows, arb_mat | fmpq_mat):
            return Matrix(rows)
        listed = rows.tolist() if hasattr(rows, "tolist") else rows
        return Matrix(
            map(_convert, row if isinstance(row, list | tuple) else [row]) for row in listed
        )

    def eye(self, size: int) -> Matrix:
        return identity(size)

    def zeros(self, rows: int, columns: int) -> Matrix:
        return Matrix(fmpq_mat(rows, columns))

    def det(self, matrix: Matrix) -> Any:
        return matrix.flint.det()


BALLS = Balls()
