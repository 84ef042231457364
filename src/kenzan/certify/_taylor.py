"""Taylor coefficients and derivatives, by running a function on a power series."""

from collections.abc import Callable
from itertools import accumulate
from typing import Any

import flint
from flint import arb, arb_series, fmpq, fmpq_series

from kenzan.certify._balls import BALLS
from kenzan.certify._precision import UndecidedError, precision
from kenzan.certify._series import Series, TooFewTermsError
from kenzan.errors import InputError

_MAX_EXACT_ORDER = 60
_MAX_ORDER = 1_000_000
# Dividing out a common zero uses up terms.
_SPARE_TERMS = (0, 2, 8, 64)


def coefficients(f: Callable[[Any], Any], n: int, *, at: Any = 0) -> list[Any]:
    """The Taylor coefficients of `f` about `at`, of orders 0 to `n`, at the working precision.

    `f` uses arithmetic and the functions of `BALLS`. Up to order 60 the coefficients are exact
    if every step of `f` keeps them rational, and otherwise they are balls.

    >>> coefficients(lambda z: (1 - BALLS.sqrt(1 - 4 * z)) / (2 * z), 5)
    [1, 1, 2, 5, 14, 42]
    """
    terms = _expand(f, n, at)
    return [terms[order] for order in range(n + 1)]


def coefficient(f: Callable[[Any], Any], n: int, *, at: Any = 0) -> Any:
    """The coefficient of (z - at)**n in `f(z)`. See `coefficients`."""
    return _expand(f, n, at)[n]


def derivative(f: Callable[[Any], Any], x: Any, order: int = 1) -> Any:
    """A derivative of `f` at `x`. If `x` is a ball, the result holds it for every point of `x`.

    >>> derivative(BALLS.sqrt, 4, order=2)
    -1/32
    """
    return coefficient(f, order, at=x) * BALLS.factorial(order)


def geometric_sum(first: Series, ratio: Series) -> Series:
    """first / (1 - ratio), inside a function that `coefficients` expands.

    Where the ratio is too small to matter, it is bounded instead of divided by: flint is very slow
    on series whose terms span such a range of magnitudes.
    """
    if first.is_rational or ratio.is_rational:
        return first / (1 - ratio)
    effect = sum(map(abs, ratio.terms.coeffs()), arb(0))
    if not effect < arb(2) ** -flint.ctx.prec:
        return first / (1 - ratio)
    # A term of first * ratio**j is at most effect**j times the largest term of `first` up to it.
    length = min(first.terms.prec, ratio.terms.prec)
    terms = [first.terms[order] for order in range(length)]
    largest = accumulate(map(abs, terms), arb.max)
    bounded = [
        term + arb(0, (2 * effect * size).upper())
        for term, size in zip(terms, largest, strict=True)
    ]
    return Series(arb_series(bounded, prec=length))


def _expand(f: Callable[[Any], Any], n: int, at: Any) -> Any:
    if not 0 <= n <= _MAX_ORDER:
        raise InputError(f"the order of a Taylor coefficient must be from 0 to {_MAX_ORDER:,}")
    at = BALLS.convert(at)
    kind = fmpq_series if type(at) is fmpq and n <= _MAX_EXACT_ORDER else arb_series
    for spare in _SPARE_TERMS:
        length = n + 1 + spare
        with precision(flint.ctx.prec, terms=length):
            try:
                result = BALLS.convert(f(Series(kind([at, 1][:length], prec=length))))
            except TooFewTermsError:
                continue
            if type(result) is not Series:
                return [result] + [result * 0] * n
            if result.terms.prec > n:
                return result.terms
    raise UndecidedError("a power series is divided by zero")
