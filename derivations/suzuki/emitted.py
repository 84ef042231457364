"""The generated code: the derived solution, piece by piece, for `kenzan.reference.suzuki`."""

from sympy import Eq, Expr, Integral, Piecewise, exp, expand, log, numer, powsimp, symbols

from kenzan.calculus import pasted_constants

from . import above, below, payoffs
from .above import a, b, v
from .below import A, B, level, theta1, theta2, tilt
from .model import C, U, alpha, beta, delta, ell, h, paper, r, rho, sigma, z
from .verification import tangent_at_zero, trend

point = symbols("point", positive=True)
value, slope, integral, log_z = symbols("value slope integral log_z", real=True)
_PIECE = (level, tilt, theta1, theta2, r, sigma, h, C, ell)


def _affine(expression: Expr) -> tuple[Expr, Expr]:
    return expression.coeff(z, 0), expression.coeff(z, 1)


def _kept_exact(expression: Expr) -> Expr:
    """The same, but a logarithm is left out where its factor is zero: it would round the sum."""

    def guarded(term: Expr) -> Expr:
        factor, _ = term.as_independent(log, as_Add=False)
        return Piecewise((0, Eq(numer(factor), 0)), (term, True))

    return expression.replace(lambda e: e.is_Mul and log in map(type, e.args), guarded)


@paper.emit(r, sigma, h, C)
def roots() -> dict[str, Expr]:
    """The θ for which z^θ solves the equation where z < 1, the larger first."""
    return {str(name): root for name, root in below.roots().items()}


@paper.emit(r, sigma, C, delta)
def exponents() -> dict[str, Expr]:
    """The constants a and b of Proposition 1."""
    return {str(name): exponent for name, exponent in above.exponents().items()}


@paper.emit(alpha, rho)
def cap_point() -> Expr:
    """z₀, below which the surrender charge is capped."""
    return payoffs.cap_point()


@paper.emit(alpha, rho, beta)
def payoffs_per_unit() -> dict[str, Expr | tuple[Expr, Expr]]:
    """The level and tilt of each piece level + tilt·z of (3), and the conversion payoff (6)."""
    return {
        "capped": _affine(payoffs.capped),
        "charged": _affine(payoffs.charged),
        "in_full": _affine(payoffs.in_full),
        "converted": payoffs.converted,
    }


@paper.emit(level, tilt, r, h, C, ell)
def gain_below() -> tuple[Expr, Expr]:
    """The level and tilt of the rate that putting off surrender earns, where z < 1."""
    return _affine(below.gain_below())


@paper.emit(r, C, delta)
def gain_above() -> tuple[Expr, Expr]:
    """The level and tilt of the rate that putting off a payoff of 1 earns, where z > 1."""
    return _affine(above.gain_above())


@paper.emit(point, value, slope, *_PIECE)
def constants_below() -> dict[str, Expr]:
    """The constants of z^θ₁ and z^θ₂ that give f a value and a slope at a point below 1."""
    tangent = value + slope * (z - point)
    constants = pasted_constants(below.solution_below(), [A, B], z, onto=tangent, at=point)
    return {str(name): _kept_exact(constant) for name, constant in constants.items()}


@paper.emit(z, A, B, *_PIECE)
def solution_below() -> dict[str, Expr]:
    """f and f′ on a piece of the surrender payoff below 1."""
    return {"value": _kept_exact(below.solution_below()), "slope": below.solution_below().diff(z)}


@paper.emit(z, A, *_PIECE)
def trend_below() -> Expr:
    """A positive multiple of the slope of (f − s)/z^θ₂. It rises where waiting loses."""
    powers = powsimp(expand(trend(A * z**theta1 + B * z**theta2, theta2) * z**-theta1))
    return powers + _kept_exact(trend(below.particular(), theta2)) * z**-theta1


@paper.emit(log_z, U, a, b)
def kernel() -> Expr:
    """The integrand of Proposition 1, for an integral over log z."""
    return above.kernel().subs(v, exp(log_z)) * exp(log_z).diff(log_z)


@paper.emit(z, integral, U, a, b, beta)
def solution_above() -> dict[str, Expr]:
    """f and f′ from 1 to U, given the integral of `kernel` from z to U."""
    solution = above.solution_above()
    (unevaluated,) = solution.atoms(Integral)
    parts = {"value": solution, "slope": solution.diff(z)}
    return {name: part.subs(unevaluated, integral) for name, part in parts.items()}


@paper.emit(z, U, a, b, beta)
def trend_above() -> Expr:
    """A positive multiple of the slope of (f − s)/z. It rises where waiting loses."""
    return -tangent_at_zero() - trend(payoffs.in_full, 1)
