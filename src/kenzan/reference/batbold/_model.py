"""The model's arguments, and the search for the consumption rate g1 that closes its system."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Annotated, Any, NamedTuple

import flint
from flint import arb, fmpq

from kenzan.certify import BALLS, UndecidedError, precision, root
from kenzan.certify._riccati import Riccati, is_stable, stabilising_solution
from kenzan.certify._roots import remembered
from kenzan.errors import InputError, NoSolutionError
from kenzan.generated import batbold as generated
from kenzan.reference._arguments import Matrix, Real, Vector
from kenzan.reference._function import costly

MAX_FACTORS = 20

matrix_function = costly(extra_bits=2048)

_SCAN = [fmpq(2) ** k for k in range(-7, 8, 2)]
_SCAN_BITS = 96
_MOST_DOUBLINGS = 64


def vector(meaning: str) -> Vector:
    return Vector(meaning, max_size=MAX_FACTORS)


def matrix(meaning: str) -> Matrix:
    return Matrix(meaning, max_size=MAX_FACTORS)


RiskAversion = Annotated[Any, Real("the relative risk aversion, other than 1", above=0)]
AmbiguityAversion = Annotated[Any, Real("the relative ambiguity aversion", at_least=0)]
Discount = Annotated[Any, Real("the rate of time preference", at_least=0)]
Margin = Annotated[Any, Real("the margin earned on liabilities, net of costs")]
RateLevel = Annotated[Any, Real("the short rate at X = 0")]
RatioLevel = Annotated[Any, Real("the ratio of liabilities to wealth at X = 0")]
Mean = Annotated[Any, vector("the factors' long-run mean")]
PriceLevel = Annotated[Any, vector("the price of risk at X = 0")]
RateSlope = Annotated[Any, vector("the short rate's slope in X")]
RatioSlope = Annotated[Any, vector("the slope in X of the ratio of liabilities to wealth")]
Reversion = Annotated[Any, matrix("the factors' mean reversion")]
Volatility = Annotated[Any, matrix("the factors' volatility")]
PriceSlope = Annotated[Any, matrix("the price of risk's slope in X")]
State = Annotated[Any, vector("the factors")]


class Solution(NamedTuple):
    g1: Any
    a0: Any
    a: Any
    A: Any


@cache
def _argument_names(function: Callable[..., Any]) -> list[str]:
    return [name for name in inspect.signature(function).parameters if name != "ctx"]


@dataclass(frozen=True)
class Model:
    """Parameters by the names that the generated functions use."""

    values: dict[str, Any]

    @classmethod
    def checked(cls, **given: Any) -> "Model":
        if given.get("gamma") == 1:
            raise InputError("gamma must not be 1, where the utility (3.9) is singular")
        if not is_stable(-BALLS.matrix(given["K"])):
            raise InputError("the eigenvalues of K must have positive real parts")
        return cls(given)

    def call(self, function: Callable[..., Any], **more: Any) -> Any:
        """A generated function at these parameters. Its `r_0` is our `r0`, and so on."""
        known = {**self.values, **more}
        return function(*(known[n.replace("_", "")] for n in _argument_names(function)), ctx=BALLS)

    @cached_property
    def covariance(self) -> Any:
        F, Q = self.call(generated.covariance_equation)
        return stabilising_solution(Riccati(F, F * 0, Q))

    @cached_property
    def coefficients(self) -> Callable[[Any], dict[str, Any]]:
        """a and A at a trial g1, with the rest of what the equation for g1 takes."""
        return remembered(self._coefficients)

    def _coefficients(self, g1: Any) -> dict[str, Any]:
        A = stabilising_solution(Riccati(*self.call(generated.riccati_terms, g1=g1)))
        a = self.call(generated.linear_coefficient, g1=g1, A=A)
        return {"g1": g1, "a": a, "A": A, "C": self.covariance}

    def residual(self, g1: Any) -> Any:
        return self.call(generated.residual, **self.coefficients(g1))

    def solve(self) -> Solution:
        g1 = self._consumption_rate()
        self._refuse_other_roots(arb(g1).mid())
        found = self.coefficients(g1)
        return Solution(
            g1, self.call(generated.constant_coefficient, **found), found["a"], found["A"]
        )

    def _consumption_rate(self) -> Any:
        decay = -self._residual_at_zero()
        # With constant opportunities this is Merton's rule, whose ties no ball could settle.
        if type(decay) is fmpq and self.residual(decay) == 0:
            return decay
        high = 2 * arb(decay).mid()
        for _ in range(_MOST_DOUBLINGS):
            if self.residual(high) > 0:
                return root(self.residual, 0, high)
            high = (2 * high).mid()
        raise UndecidedError("the equation for g1 could not be bracketed")

    def _residual_at_zero(self) -> Any:
        """Minus the rate at which the value's integrand decays over long horizons."""
        explosion = NoSolutionError(
            "the value diverges: with gamma + delta < 1 its Riccati flow explodes in finite time"
        )
        # If this drift is unstable, a stabilising solution may exist but the flow never reaches it.
        is_bold = self.values["gamma"] + self.values["delta"] < 1
        if is_bold and not is_stable(self.call(generated.riccati_terms, g1=0).F):
            raise explosion
        try:
            found = self.coefficients(fmpq(0))
        except NoSolutionError:
            raise explosion from None
        residual = self.call(generated.residual, **found)
        if BALLS.sign(residual) >= 0:
            least = arb(self.call(generated.least_discount, **found)).str(6, radius=False)
            raise NoSolutionError(f"the value diverges: beta must be above {least}")
        return residual

    def _refuse_other_roots(self, g1: arb) -> None:
        """Some models have three roots. This scan misses a pair between two of its points."""
        with precision(min(flint.ctx.prec, _SCAN_BITS)):
            for factor in _SCAN:
                try:
                    residual = self.residual((g1 * factor).mid())
                except (UndecidedError, ZeroDivisionError):
                    continue
                if residual * (factor - 1) < 0:
                    raise NoSolutionError("the equation for g1 has several roots")
