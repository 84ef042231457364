"""A generating function for w_n, and Lagrange's formula for its coefficients. Neither is printed.

They give w_n and W^(n) in a number of steps that is linear in n.
"""

from dataclasses import dataclass

from sympy import Expr, Function, cancel, exp, expand, factor, factorial, solve

from kenzan.calculus import sole_root
from kenzan.claims import AllOf, Identity, derivation, step

from .by_claim import dividend_term, one_claim_later
from .equations import Reduction, m, r, reduced
from .model import b, c, claim_on, delta, first_claim, lam, n, paper, s, u, z


@derivation
def _reduction() -> Reduction:
    H = Function("H", real=True)(u)
    return reduced(H, first_claim(m, dividends=True), lambda level: z * claim_on(H)(level))


@derivation
def generating_function() -> Expr:
    """H = Σ w_n z^(n−1), in terms of the positive root r of its characteristic equation."""
    return step("H = Σ w_n z^(n−1) is bounded for u < 0.", _reduction().solution(exp(r * u)))


@dataclass(frozen=True)
class Inversion:
    """The root r and the variable z, as polynomials in the fall s of that root from z = 0.

    By the Lagrange-Bürmann formula, [z^(n−1)] F = [s^(n−1)] F z′(s) (z/s)^(−n).
    """

    root: Expr
    z: Expr

    def power(self) -> Expr:
        return factor(self.z / s) ** -n

    def slope(self) -> Expr:
        return self.z.diff(s)

    def coefficient(self, function: Expr, index: int) -> Expr:
        """The coefficient of z^(index−1) in a function of s."""
        product = function * self.slope() * self.power().subs(n, index)
        return product.diff(s, index - 1).subs(s, 0) / factorial(index - 1)


@derivation
def inversion() -> Inversion:
    characteristic = _reduction().characteristic()
    root = sole_root(characteristic.subs(z, 0), r, such_that=r > 0) - s
    (z_of_s,) = solve(characteristic.subs(r, root), z)
    return Inversion(root, step("Write z through the fall s of the root.", factor(z_of_s)))


def dividends_in_s() -> tuple[Expr, Expr]:
    """H as an exponential over a divisor that is linear in s."""
    distance = exp(-r * (b - u))
    divisor = cancel(expand(distance / generating_function()))
    return distance.subs(r, inversion().root), divisor.subs(r, inversion().root)


def summing_factors() -> tuple[Expr, Expr]:
    """The two linear factors of 1 − z, a division by which turns terms into their sums."""
    remainder = expand(1 - inversion().z)
    one, other = solve(remainder, s, check=False)
    return remainder.coeff(s, 2) * (one - s), other - s


@paper.claim("2-18", "A generating function for w_n and their sums (not in the paper)")
def _generating_function() -> AllOf:
    H, lagrange = generating_function(), inversion()
    top, divisor = dividends_in_s()
    terms = [dividend_term(index) for index in (1, 2, 3)]
    one, other = summing_factors()
    return AllOf(
        printed=H,
        domain=[u <= b],
        parts={
            "H = w_1 + z T H, so its coefficients are the w_n": Identity(
                printed=H,
                derived=dividend_term(1) + z * one_claim_later(H),
                where={z: solve(_reduction().characteristic(), z)[0]},
                domain=[r > 0, c * r < lam + delta],
            ),
            "Lagrange's formula gives w_1 to w_3": Identity(
                printed=[lagrange.coefficient(top / divisor, index) for index in (1, 2, 3)],
                derived=terms,
            ),
            "and their sum": Identity(
                printed=lagrange.coefficient(top / divisor / (1 - lagrange.z), 3),
                derived=sum(terms),
            ),
            "the factors of 1 − z": Identity(printed=one * other, derived=1 - lagrange.z),
        },
    )
