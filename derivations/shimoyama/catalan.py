"""Footnote 9: the coefficients C(n, l) of G, which are those of Lagrange's formula for w_n."""

from sympy import Add, Expr, Poly, binomial, catalan, factor, gammasimp, solve

from kenzan.claims import AllOf, Identity, derivation, step

from .induction import l, printed_C
from .model import n, paper, s
from .series import inversion


@derivation
def coefficient() -> Expr:
    """C(n, l), the coefficient of s^l in z′(s) (z/s)^(−n).

    The units are those in which z′(0) is 1, and so is the other zero of z.
    """
    z = inversion().z
    (other_zero,) = solve(factor(z / s), s, check=False)
    z = factor(z.subs(s, other_zero * s) / (other_zero * z.diff(s).subs(s, 0)))
    fall = -factor(step("In these units z is", z) / s).diff(s)
    terms = (
        weight * binomial(n + l - power - 1, l - power) * fall ** (l - power)
        for (power,), weight in Poly(z.diff(s), s).terms()
    )
    return step("The binomial series gives C(n, l).", factor(gammasimp(Add(*terms))))


def coefficient_ratio() -> Expr:
    """C(n, l + 1)/C(n, l)."""
    return factor(gammasimp(coefficient().subs(l, l + 1) / coefficient()))


@paper.claim("Footnote 9", "The coefficients C(n, l) of G")
def _coefficients() -> Identity:
    return Identity(printed=printed_C(n, l), derived=coefficient(), domain=[n >= 2])


@paper.claim("Footnote 9", "The coefficients C(n, n − 2) are Catalan's numbers")
def _catalan() -> AllOf:
    diagonal = coefficient().subs(l, n - 2)
    return AllOf(
        parts={
            "the five listed": Identity(
                printed=[1, 1, 2, 5, 14], derived=[diagonal.subs(n, row) for row in range(2, 7)]
            ),
            "for every n": Identity(printed=catalan(n - 2), derived=diagonal, domain=[n >= 2]),
        }
    )
