"""L and U from the printed equations, as their errors are corrected. These are not certified."""

from collections.abc import Mapping

from mpmath import findroot
from sympy import Expr, Rational, Tuple, lambdify, solve

from .above import a, b, printed_a, printed_b
from .below import printed_quadratic, quadratic, theta, theta1, theta2
from .matching import (
    printed_first_left,
    printed_first_right,
    printed_second_left,
    printed_second_right,
)
from .model import L, U


def readings(terms: Mapping[str, str], guess: tuple[float, float]) -> dict[str, tuple[float, ...]]:
    """The root that Newton's method reaches, for each reading. None of them has a recovery."""

    def at_terms(formula: Expr) -> Expr:
        given = (symbol for symbol in formula.free_symbols if symbol.name in terms)
        return formula.subs({symbol: Rational(terms[symbol.name]) for symbol in given})

    def thresholds(power: Expr, equation_of_roots: Expr) -> tuple[float, ...]:
        smaller, larger = sorted(solve(at_terms(equation_of_roots), theta))
        residuals = Tuple(
            printed_first_left(sign=1, power=power) - printed_first_right,
            printed_second_left - printed_second_right,
        ).subs({a: printed_a, b: printed_b, theta1: larger, theta2: smaller})
        equations = lambdify((L, U), list(at_terms(residuals)), "mpmath")
        return tuple(map(float, findroot(equations, guess)))

    return {
        "the sign": thresholds(1 + b, printed_quadratic),
        "the sign and the power": thresholds(b, printed_quadratic),
        "the sign and the roots": thresholds(1 + b, quadratic()),
        "the sign, the power and the roots": thresholds(b, quadratic()),
    }
