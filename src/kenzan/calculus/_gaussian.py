"""Expectations of piecewise functions of a Gaussian or a lognormal variable."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol, oo

from kenzan._special import Phi
from kenzan.calculus._operations import indicator
from kenzan.calculus._piecewise import Piece, pieces
from kenzan.errors import InputError, NoSolutionError
from kenzan.prove._algebra import holds
from kenzan.prove._preparation import as_sympy, conditions

# The coefficient of z**n * exp(p*z), by (n, p).
_Terms = dict[tuple[int, Expr], Expr]


@dataclass(frozen=True)
class Gaussian:
    """The law under which `variable` is normal, with this mean and standard deviation.

    >>> z = sympy.Symbol("z", real=True)
    >>> Gaussian(z, 0, 1).expectation(sympy.Abs(z))
    sqrt(2)/sqrt(pi)
    """

    variable: Symbol
    mean: Any
    deviation: Any

    def __post_init__(self) -> None:
        z = self.variable
        if z.is_nonnegative or z.is_nonpositive or z.is_rational:
            raise InputError(f"a normal variable takes every real value, so declare {z} just real")

    def expectation(self, expression: Any, domain: Sequence[Basic] = ()) -> Expr:
        """The mean of a function whose `pieces` are sums of terms c * z**n * exp(p*z).

        The deviation must be positive on the domain. Each tail is written as Φ of its own, never as
        1 - Φ, so that it keeps its digits. Any other function raises `NoSolutionError`.
        """
        return _integrated(self, pieces(expression, self.variable, domain), domain)

    def probability(self, event: Basic, domain: Sequence[Basic] = ()) -> Expr:
        """The probability of a condition on the variable."""
        return self.expectation(indicator(event), domain)


@dataclass(frozen=True)
class Lognormal:
    """The law under which the logarithm of `variable` is normal.

    >>> price, strike, v = sympy.symbols("price strike v", positive=True)
    >>> law = Lognormal(price, log_mean=-(v**2) / 2, log_deviation=v)
    >>> law.expectation(sympy.Max(price - strike, 0)).subs(strike, 1)
    -Phi(-v/2) + Phi(v/2)
    """

    variable: Symbol
    log_mean: Any
    log_deviation: Any

    def expectation(self, expression: Any, domain: Sequence[Basic] = ()) -> Expr:
        """The mean of a function whose `pieces` are sums of terms c * x**p * log(x)**n.

        The domain must also say of each break whether it is positive. See `Gaussian.expectation`.
        """
        z = sympy.Dummy(f"log_{self.variable}", real=True)
        known = conditions(domain)
        parts = [
            Piece(
                _log(low, known), _log(high, known), formula.xreplace({self.variable: sympy.exp(z)})
            )
            for low, high, formula in pieces(expression, self.variable, known, low=0)
        ]
        return _integrated(Gaussian(z, self.log_mean, self.log_deviation), parts, known)

    def probability(self, event: Basic, domain: Sequence[Basic] = ()) -> Expr:
        """The probability of a condition on the variable."""
        return self.expectation(indicator(event), domain)


def _log(end: Expr, known: Sequence[Basic]) -> Expr:
    if end == 0:
        return -oo
    _require_positive(end, known)
    return sympy.log(end)


def _require_positive(quantity: Expr, domain: Sequence[Basic]) -> None:
    if not holds(sympy.Gt(quantity, 0, evaluate=False), conditions(domain)):
        raise NoSolutionError(f"the domain does not show that {quantity} is positive")


def _integrated(law: Gaussian, parts: list[Piece], domain: Sequence[Basic]) -> Expr:
    mean, deviation = as_sympy(law.mean), as_sympy(law.deviation)
    _require_positive(deviation, domain)
    rate = sympy.Dummy("p", real=True)
    total = []
    for low, high, formula in parts:
        # Completing the square: exp(p*z) moves the mean by p times the variance.
        centre = mean + rate * deviation**2
        if high == oo:
            mass = sympy.S.One if low == -oo else Phi((centre - low) / deviation)
        else:
            mass = Phi((high - centre) / deviation)
            mass -= 0 if low == -oo else Phi((low - centre) / deviation)
        generating = sympy.exp(rate * mean + rate**2 * deviation**2 / 2) * mass
        total += [
            coefficient * generating.diff(rate, n).xreplace({rate: p})
            for (n, p), coefficient in _terms(formula, law.variable).items()
        ]
    return sympy.Add(*total)


def _terms(formula: Expr, z: Symbol) -> _Terms:
    zero = sympy.S.Zero
    if not formula.has(z):
        return {(0, zero): formula}
    if formula == z:
        return {(1, zero): sympy.S.One}
    if formula.is_Add:
        return _collected([term for part in formula.args for term in _terms(part, z).items()])
    if formula.is_Mul:
        return reduce(_product, (_terms(factor, z) for factor in formula.args))
    if formula.is_Pow and formula.exp.is_Integer and formula.exp > 0:
        return reduce(_product, [_terms(formula.base, z)] * int(formula.exp))
    if isinstance(formula, sympy.log) and (opened := sympy.expand_log(formula)) != formula:
        return _terms(opened, z)
    base, exponent = formula.as_base_exp()
    if base.is_positive:
        logarithm = exponent * sympy.expand_log(sympy.log(base))
        if not (p := logarithm.diff(z)).has(z):
            return {(0, p): formula.subs(z, 0)}
    raise NoSolutionError(f"no closed form was found for the expectation of {formula}")


def _product(left: _Terms, right: _Terms) -> _Terms:
    return _collected(
        [((m + n, p + q), c * d) for (m, p), c in left.items() for (n, q), d in right.items()]
    )


def _collected(terms: list[tuple[tuple[int, Expr], Expr]]) -> _Terms:
    total: _Terms = defaultdict(lambda: sympy.S.Zero)
    for key, coefficient in terms:
        total[key] += coefficient
    return total
