"""Special functions that SymPy lacks, or rewrites in ways that lose digits."""

from typing import Any

import mpmath
import sympy
from sympy.core.function import ArgumentIndexError
from sympy.printing.pretty.stringpict import prettyForm


class Phi(sympy.Function):
    """The standard normal distribution function Φ.

    SymPy would turn erfc(-x) into 2 - erfc(x), which cancels to nothing in the left tail.

    >>> x = sympy.Symbol("x", real=True)
    >>> Phi(x).diff(x)
    sqrt(2)*exp(-x**2/2)/(2*sqrt(pi))
    >>> Phi(-20).evalf(5)
    2.7536e-89
    """

    nargs = 1

    @classmethod
    def eval(cls, x: Any) -> Any:
        if x is sympy.nan:
            return x
        if x is sympy.oo:
            return sympy.S.One
        if x is sympy.S.NegativeInfinity:
            return sympy.S.Zero
        return sympy.S.Half if x.is_zero else None

    def fdiff(self, argindex: int = 1) -> Any:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        return sympy.exp(-(self.args[0] ** 2) / 2) / sympy.sqrt(2 * sympy.pi)

    def _eval_is_real(self) -> bool | None:
        return True if self.args[0].is_extended_real else None

    _eval_is_extended_nonnegative = _eval_is_real

    def _eval_is_extended_positive(self) -> bool | None:
        return True if self.args[0].is_real else None

    def _eval_rewrite_as_erf(self, x: Any, **hints: Any) -> Any:
        return (1 + sympy.erf(x / sympy.sqrt(2))) / 2

    _eval_rewrite_as_erfc = _eval_rewrite_as_erf

    def _eval_rewrite_as_tractable(self, x: Any, **hints: Any) -> Any:
        return self._eval_rewrite_as_erf(x).rewrite("tractable", deep=True, **hints)

    def _eval_mpmath(self) -> tuple[Any, Any]:
        return _normal_cdf, self.args

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = r"\Phi" if exp is None else rf"\Phi^{{{exp}}}"
        return rf"{name}\left({printer._print(self.args[0])}\right)"

    def _pretty(self, printer: Any) -> Any:
        argument = prettyForm(*printer._print(self.args[0]).parens())
        name = "Φ" if printer._use_unicode else "Phi"
        return prettyForm(*argument.left(name), binding=prettyForm.FUNC)


def _normal_cdf(x: Any) -> Any:
    # Unlike mpmath.ncdf, this takes a complex argument too.
    return mpmath.erfc(-x / mpmath.sqrt(2)) / 2
