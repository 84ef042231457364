"""The figure: L = 0.63 and U = 1.64, for parameters that leave out the guaranteed rate C.

Two numbers and one unknown leave one check. So C is inferred from each printed threshold in turn,
and the other threshold is judged at that C. No verdict here says that C has a particular value.
"""

from fractions import Fraction
from functools import cache
from typing import Any

from sympy import Eq, Rational

from kenzan import reference
from kenzan.claims import Definition, Quoted, Rounded, step

from .model import ell, paper
from .readings import readings

# The printed "L = 0.7" is read as the loss rate ℓ.
TERMS = {
    "delta": "0.02",
    "sigma": "0.2",
    "r": "0.05",
    "rho": "0.05",
    "beta": "0.1",
    "h": "0.001",
    "ell": "0.7",
    "alpha": "1",
}
printed_L, printed_U = Rounded("0.63"), Rounded("1.64")

_SEARCHED = (0.039, 0.042)  # rates C for which the game has two thresholds
_BOTH_FALL = "L and U both fall as C rises, since a higher guarantee raises the price"


def _thresholds(C: float) -> Any:
    return reference.suzuki.boundaries(C=C, **TERMS, digits=12)


@cache
def inferred_guarantee(threshold: str, value: Fraction) -> float:
    """The C at which the threshold "L" or "U" has a given value, to ten places."""
    from scipy.optimize import brentq

    return brentq(lambda C: float(_thresholds(C)[threshold]) - value, *_SEARCHED, xtol=1e-11)


def _L_given(U: Fraction) -> Any:
    return _thresholds(inferred_guarantee("U", U)).L


def _U_given(L: Fraction) -> Any:
    return _thresholds(inferred_guarantee("L", L)).U


@paper.claim("Figure", "The surrender threshold, at the C that gives the printed U")
def surrender_threshold() -> Quoted:
    """The paper does not give C, so this shows only that the two printed thresholds are consistent
    with each other under the corrected equations."""
    C = round(inferred_guarantee("U", printed_U.value), 5)
    step("The inferred C, to five places", str(C))
    for corrected, (L, U) in readings(TERMS | {"C": str(C)}, guess=(0.7, 1.6)).items():
        step(f"At that C, correcting only {corrected} gives", f"L = {L:.3f}, U = {U:.3f}")
    L, U = _thresholds(C)
    step("With the recovery too", f"L = {L:.3f}, U = {U:.3f}")
    return Quoted(printed=printed_L, derived=_L_given, inputs={"U": printed_U}, monotone=_BOTH_FALL)


@paper.claim("Figure", "The conversion threshold, at the C that gives the printed L")
def conversion_threshold() -> Quoted:
    """The same check from the other side, and not a second piece of evidence."""
    return Quoted(printed=printed_U, derived=_U_given, inputs={"L": printed_L}, monotone=_BOTH_FALL)


@paper.erratum("Figure", "L among the parameters", changes_result=False)
def loss_rate() -> Quoted:
    """Our copy reads L = 0.7 among the parameters, just after the result L = 0.63. The loss rate ℓ
    is missing from the list, and is presumably meant."""
    return Quoted(
        printed="0.7",
        derived=_L_given,
        inputs={"U": printed_U},
        monotone=_BOTH_FALL,
        correction=Definition(printed=Eq(ell, Rational("0.7"))),
    )
