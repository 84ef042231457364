"""Taylor coefficients, by running a function on a power series."""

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


def geometric_sum(first: Series, ratio: Series) -> Series:
    """first / (1 - ratio), inside a function that `coefficients` expands.

    flint is very slow on series whose terms span many magnitudes. So the terms of the ratio that
    are too small to matter are bounded, and so are its powers if they soon become that small.
    """
    if first.is_rational or ratio.is_rational:
        return first / (1 - ratio)
    negligible = arb((1, -flint.ctx.prec))
    length = min(first.terms.prec, ratio.terms.prec)
    effect = sum(map(abs, ratio.terms.coeffs()), arb(0))
    if effect < negligible:
        return _widened(first, first, effect, length)
    noise = arb(0, negligible)
    terms = [noise if noise.contains(term) else term for term in ratio.terms.coeffs()]
    ratio = Series(arb_series(terms, prec=length))
    if effect * effect < negligible:
        return _widened(first + first * ratio, first, effect * effect, length)
    return first / (1 - ratio)


def _widened(head: Series, first: Series, tail: arb, length: int) -> Series:
    """The head of a geometric sum, with a bound on the rest, which starts at the size `tail`.

    A term of first * ratio**j is at most effect**j times the largest term of `first` up to it,
    where the effect, the sum of the sizes of the ratio's terms, is below 1/2.
    """
    largest = accumulate((abs(first.terms[order]) for order in range(length)), arb.max)
    terms = [
        head.terms[order] + arb(0, (2 * tail * size).upper()) for order, size in enumerate(largest)
    ]
    return Series(arb_series(terms, prec=length))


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
