"""When a solution of the pasting equations is the value of the game.

By Itô's formula with local time, a bounded continuous f is the value if
  - it lies above s, and below 1 + β where z ≥ 1;
  - it solves the equation, without a kink, wherever it touches neither;
  - where it touches s alone, waiting gains nothing and any kink is concave;
  - where it touches 1 + β alone, waiting saves nothing and any kink is convex.

Proposition 1 states none of these. The claims here reduce them to finitely many signs, which
`kenzan.reference.suzuki` decides on balls.
"""

from sympy import Expr, expand, factor, symbols

from kenzan.calculus import smooth_pasting, sole_root
from kenzan.claims import AllOf, Identity, Inequality, derivation, step

from .above import exponents, gain_above, solution_above
from .below import gain_below, on, piece, rates_from_roots, theta1, theta2
from .equation import equation_above, equation_below, put_in, s
from .model import C, U, alpha, delta, ell, f, h, paper, r, rho, sigma, z
from .payoffs import cap_point, capped, charged, converted, in_full

gain, jump = symbols("gain jump", real=True)


def trend(premium: Expr, power: Expr) -> Expr:
    """A positive multiple of the slope of premium / z^power."""
    return z * premium.diff(z) - power * premium


def _on_a_solution(expression: Expr, equation: Expr) -> Expr:
    curvature = f(z).diff(z, 2)
    return expression.subs(curvature, sole_root(equation, curvature))


@derivation
def kinks() -> tuple[Expr, Expr]:
    """The jumps in the slope of s, at z₀ and at 1."""
    joints = ((charged, capped, cap_point()), (in_full, charged, 1))
    slopes = [smooth_pasting(after, before, z, at=point).slope for after, before, point in joints]
    first, second = (slope.lhs - slope.rhs for slope in slopes)
    return step("The slope of s jumps at z₀ and at 1 by", (first, second))


@paper.claim("Proposition 1", "The omitted proof: where each party may stop")
def stopping_is_optimal() -> AllOf:
    """Surrender on (0, L] and conversion on [U, ∞) are optimal only under these conditions, and if
    the price stays above W_s between them. The convex kink of W_s rules out surrender at z₀, so the
    second branch of (10) serves only when α ≤ ρ."""
    return AllOf(
        parts={
            "waiting gains nothing under the cap": Inequality(
                printed=gain <= 0,
                where={gain: gain_below().subs(on(capped))},
                domain=[rho <= 1],
                needs=[r + h * ell >= C],
            ),
            "nor under a charge that is never capped": Inequality(
                printed=gain <= 0,
                where={gain: gain_below().subs(on(charged))},
                domain=[alpha <= rho, rho <= 1],
                needs=[r + h * ell >= C],
            ),
            "waiting saves the insurer nothing beyond U": Inequality(
                printed=gain >= 0,
                where={gain: put_in(equation_above(), converted)},
                domain=[z >= U],
                needs=[delta * U >= r - C],
            ),
            "the kink at z₀ is convex": Inequality(printed=jump > 0, where={jump: kinks()[0]}),
            "the kink at 1 is concave": Inequality(printed=jump < 0, where={jump: kinks()[1]}),
        }
    )


@paper.claim("Proposition 1", "The omitted proof: where the price comes closest to W_s")
def premium_turns_once() -> AllOf:
    """Divided by z^θ₂ below 1 and by z above, the premium f − s has a slope whose multiple rises
    where waiting loses and falls where it gains. So it has one lowest point on a piece where
    waiting loses, and is lowest at an end of any other."""
    below = (trend(f(z) - piece, theta2) * z**-theta1).diff(z)
    weight = symbols("weight", positive=True)
    return AllOf(
        parts={
            "below 1": Identity(
                printed=-2 * gain_below() / (sigma**2 * z ** (theta1 + 1)),
                derived=_on_a_solution(below, equation_below().subs(s(z), piece)),
                where=rates_from_roots(),
            ),
            "above 1": Identity(
                printed=-2 * gain_above() * weight / (sigma**2 * z),
                derived=trend(solution_above() - in_full, 1).diff(z),
                where={weight: tangent_at_zero(), **exponents()},
            ),
        }
    )


@derivation
def tangent_at_zero() -> Expr:
    """f − z·f′ where z > 1, in which the integral cancels."""
    return step("Where z > 1, f − z·f′ is", factor(expand(-trend(solution_above(), 1))))


@paper.claim("Proposition 1", "The omitted proof: the price stays below the conversion payoff")
def below_the_ceiling() -> AllOf:
    """The price is concave where waiting gains, so it rises to its level tangent at U. Before that
    it is convex, so it stays below 1 + β if it starts below."""
    weight = symbols("weight", real=True)
    return AllOf(
        where={weight: tangent_at_zero(), **exponents()},
        parts={
            "the curvature opposes the gain": Identity(
                printed=-2 * gain_above() * weight / (sigma**2 * z**2),
                derived=solution_above().diff(z, 2),
            ),
            "by a positive weight": Inequality(printed=weight > 0),
        },
    )
