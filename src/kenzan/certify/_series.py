"""Truncated power series, which stay rational for as long as they can."""

import operator
from collections.abc import Callable
from typing import Any

from flint import acb_series, arb, arb_series, fmpq, fmpq_series

from kenzan.certify._precision import UndecidedError

FLINT_SERIES = (fmpq_series, arb_series, acb_series)

# The constant term at which a function keeps a series rational.
_RATIONAL_AT = {"exp": 0, "log": 1, "sin": 0, "cos": 0, "atan": 0, "sinh": 0, "cosh": 0, "tanh": 0}


class TooFewTermsError(UndecidedError):
    """A divisor has no nonzero term among those kept."""


def _operators(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def forward(self: "Series", other: Any) -> "Series":
        return Series(operation(*_matched(self.terms, other)))

    def reflected(self: "Series", other: Any) -> "Series":
        return Series(operation(*reversed(_matched(self.terms, other))))

    return forward, reflected


def _matched(terms: Any, other: Any) -> tuple[Any, Any]:
    """Both operands as flint series of one type."""
    if isinstance(other, Series):
        other = other.terms
    elif isinstance(other, arb):
        other = arb_series([other], prec=terms.prec)
    else:
        other = type(terms)([other], prec=terms.prec)
    if type(terms) is type(other):
        return terms, other
    return _inexact(terms), _inexact(other)


def _inexact(terms: Any) -> Any:
    return arb_series(terms.coeffs(), prec=terms.prec) if type(terms) is fmpq_series else terms


def _divide(top: Any, bottom: Any) -> Any:
    if not bottom.length():
        raise TooFewTermsError("a power series is divided by zero")
    try:
        quotient = top / bottom
    except ValueError:
        raise UndecidedError("a power series has a pole, or may have one") from None
    if top.length():
        return quotient
    # flint takes O(z**n)/z for O(z**n), which would report an unknown term as zero.
    return type(top)([], prec=max(min(top.prec, bottom.prec) - bottom.valuation(), 0))


class Series:
    """A flint series that mixes with rationals and balls, and knows how many terms are right."""

    __slots__ = ("terms",)

    def __init__(self, terms: Any) -> None:
        if terms.prec < 1:
            raise TooFewTermsError("a power series is divided by zero")
        self.terms = terms

    __add__, __radd__ = _operators(operator.add)
    __sub__, __rsub__ = _operators(operator.sub)
    __mul__, __rmul__ = _operators(operator.mul)
    __truediv__, __rtruediv__ = _operators(_divide)

    def __neg__(self) -> "Series":
        return Series(-self.terms)

    def __pow__(self, exponent: int) -> "Series":
        exponent = operator.index(exponent)
        # flint's own negative power of a short series is far quicker than an inverse.
        if exponent >= 0 or (type(self.terms) is arb_series and self.constant != 0):
            return Series(self.terms**exponent)
        return 1 / self**-exponent

    @property
    def constant(self) -> Any:
        return self.terms[0]

    @property
    def is_rational(self) -> bool:
        return type(self.terms) is fmpq_series

    def apply(self, name: str) -> "Series":
        """Compose with the function that flint calls `name`."""
        if self.is_rational and name in _RATIONAL_AT and self.constant == _RATIONAL_AT[name]:
            return Series(getattr(self.terms, name)())
        match name:
            case "expm1":
                return (self.apply("exp") - 1)._with_constant_from(self, name)
            case "log1p":
                return (self + 1).apply("log")._with_constant_from(self, name)
            case "sinh":
                return (self.apply("expm1") - (-self).apply("expm1")) / 2
            case "cosh":
                return (self.apply("exp") + (-self).apply("exp")) / 2
            case "tanh":
                return self.apply("sinh") / self.apply("cosh")
        return Series(getattr(_inexact(self.terms), name)())

    def _with_constant_from(self, argument: "Series", name: str) -> "Series":
        """Recompute the constant term, the only one that cancels."""
        if self.is_rational:
            return self
        constant = argument.constant
        constant = getattr(arb(constant) if type(constant) is fmpq else constant, name)()
        return Series(type(self.terms)([constant, *self.terms.coeffs()[1:]], prec=self.terms.prec))
