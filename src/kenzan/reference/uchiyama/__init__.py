"""A pension fund's equity share against a wage-linked liability (Uchiyama 2005).

The wage X is a geometric Brownian motion with volatility v, whose drift integrates to
m1 (s - t) + m2 (s² - t²) over [t, s]. The pension is alpha Z_T, where Z_t is the mean of the wage
over [0, t] with weights proportional to exp(beta s). At time t the fund sees X_t = x and Z_t = z.
All the functions use the corrected C and g4 of (9).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from flint import fmpq

from kenzan.certify import BALLS
from kenzan.errors import InputError, NoSolutionError
from kenzan.generated import uchiyama as _generated
from kenzan.reference._arguments import Real
from kenzan.reference._function import costly, reference_function
from kenzan.reference.uchiyama._bells import Bell, area, nested_area

__all__ = ["equity_share", "final_wage_share", "matched_moments", "mean_wage", "value_function"]

_integrating = costly(extra_bits=4096)
_MAX_EXPONENT = 500
_MAX_DECAY = 10**100
_ZERO = fmpq(0)

_Time = Annotated[Any, Real("the years of service so far", at_least=0)]
_Retirement = Annotated[Any, Real("the years of service at retirement", above=0)]
_Wage = Annotated[Any, Real("the wage now", above=0)]
_Average = Annotated[Any, Real("the weighted average of the wage so far", above=0)]
_Beta = Annotated[Any, Real("how fast the weights of the average grow", at_least=0)]
_WageVolatility = Annotated[Any, Real("the wage's volatility", above=0)]
_Correlation = Annotated[Any, Real("the wage's correlation with the stock", at_least=-1, at_most=1)]
_StockVolatility = Annotated[Any, Real("the stock's volatility", above=0)]
_Linear = Annotated[Any, Real("the coefficient of s - t in the wage's integrated drift")]
_Quadratic = Annotated[Any, Real("the coefficient of s² - t² in the wage's integrated drift")]
_Premium = Annotated[Any, Real("the stock's expected excess return")]
_Aversion = Annotated[Any, Real("the relative risk aversion to the funding ratio", above=0)]

_SHARE = {
    "total": "the fraction of the fund in the stock",
    "hedge": "the part of it that hedges the liability",
}


def _check_size(t: fmpq, T: fmpq, beta: fmpq, m1: fmpq, m2: fmpq, risk: fmpq = _ZERO) -> None:
    """Refuse a plan whose integrals would need too many panels."""
    if t > T:
        raise InputError("t must be at most T, the date of retirement")
    if beta * T > _MAX_DECAY:
        raise InputError("beta times the years of service must be at most 1e100")
    if (max(abs(m1 + 2 * m2 * date) for date in (t, T)) + risk) * (T - t) > _MAX_EXPONENT:
        raise InputError(
            f"the wage's drift and variance over the horizon must be at most {_MAX_EXPONENT}"
            " together"
        )


def _integral(integrand: tuple[Any, ...], length: fmpq) -> Any:
    height, *shape = integrand
    if len(shape) == 2:
        return height * area(Bell(*shape), length)
    return height * nested_area(Bell(*shape[:2]), Bell(*shape[2:]), length)


@dataclass(frozen=True)
class _Liability:
    """A plan and its state, with the integrals of (9)."""

    t: fmpq
    x: fmpq
    z: fmpq
    T: fmpq
    beta: fmpq
    v: fmpq
    rho: fmpq
    sigma: fmpq
    m1: fmpq
    m2: fmpq

    def __post_init__(self) -> None:
        _check_size(*self._plan, risk=self.v * (self.v + abs(self.rho) * self.sigma))

    @property
    def _plan(self) -> tuple[fmpq, fmpq, fmpq, fmpq, fmpq]:
        return self.t, self.T, self.beta, self.m1, self.m2

    @cached_property
    def _risks(self) -> Any:
        return _generated.risk_integrands(*self._plan, self.v, self.rho, self.sigma, ctx=BALLS)

    @cached_property
    def coefficients(self) -> dict[str, Any]:
        """A, B, C and D."""
        length = self.T - self.t
        return {
            "A": _integral(_generated.mean_integrand(*self._plan, ctx=BALLS), length),
            "B": _integral(self._risks.B, length),
            "C": _integral(self._risks.C, length),
            "D": _generated.past_weight(self.t, self.T, self.beta, ctx=BALLS),
        }

    def lognormal(self) -> tuple[Any, Any, Any]:
        """g1, g2 and g3, which tend to zero at retirement."""
        if self.t == self.T:
            return _ZERO, _ZERO, _ZERO
        state = self.t, self.T, self.x, self.z, self.m1, self.m2, self.rho, self.sigma
        return _generated.lognormal(*state, **self.coefficients, ctx=BALLS)

    def own_covariance(self, g1: Any, g2: Any, g3: Any) -> Any:
        """g4, which tends to zero at retirement."""
        if self.t == self.T:
            return _ZERO
        if BALLS.sign(_generated.own_variance(g2, g3, ctx=BALLS)) <= 0:
            raise NoSolutionError("g4 is undefined, as g2 - g3^2 is not positive")
        D, G = self.coefficients["D"], _integral(self._risks.G, self.T - self.t)
        state = self.t, self.T, self.x, self.z, self.v, self.rho
        return _generated.own_covariance(*state, D, G, g1, g2, g3, ctx=BALLS)


@_integrating(
    {
        "g1": "the logarithm of E[Z_T] / z",
        "g2": "the variance of the matched log liability, per year",
        "g3": "its loading on the stock's Brownian motion",
        "g4": "the covariance of its own Brownian motion with the wage's own",
    }
)
def matched_moments(
    *,
    t: _Time,
    x: _Wage,
    z: _Average,
    T: _Retirement,
    beta: _Beta,
    v: _WageVolatility,
    rho: _Correlation,
    sigma: _StockVolatility,
    m1: _Linear,
    m2: _Quadratic,
) -> Any:
    """The parameters (9) of the lognormal that has the moments (11) to (14) of Z_T.

    g4 is undefined, and `NoSolutionError` is raised, if |rho| = 1 or g2 <= g3². Near that edge
    |g4| can exceed T - t, which no two Brownian motions achieve. At t = T all four are 0.

    >>> matched_moments(
    ...     t=20, x=3, z=2, T=40, beta=0.05, v=0.0522, rho=0.302, sigma=0.179,
    ...     m1=0.0799, m2=-0.0011, digits=8,
    ... )
    Result(g1=0.50591985, g2=0.00085667775, g3=0.0079856445, g4=17.899996)
    """
    liability = _Liability(t, x, z, T, beta, v, rho, sigma, m1, m2)
    if abs(rho) == 1:
        raise NoSolutionError("g4 is undefined at |rho| = 1, where the wage has no risk of its own")
    lognormal = liability.lognormal()
    return *lognormal, liability.own_covariance(*lognormal)


@_integrating(_SHARE)
def equity_share(
    *,
    t: _Time,
    x: _Wage,
    z: _Average,
    T: _Retirement,
    beta: _Beta,
    v: _WageVolatility,
    rho: _Correlation,
    sigma: _StockVolatility,
    m1: _Linear,
    m2: _Quadratic,
    lam: _Premium,
    gamma: _Aversion,
) -> Any:
    """The paper's approximation (21) to the optimal share of the fund in the stock.

    The digits are those of (21), not of the exact optimum. It has a value where g4 has none.

    >>> equity_share(
    ...     t=20, x=3, z=2, T=40, beta=0.05, v=0.0522, rho=0.302, sigma=0.179,
    ...     m1=0.0799, m2=-0.0011, lam=0.04, gamma=5, digits=9,
    ... )
    Result(total=0.308925269, hedge=0.0592451721)
    """
    coefficients = _Liability(t, x, z, T, beta, v, rho, sigma, m1, m2).coefficients
    hedge = _generated.hedge_share(t, T, x, z, v, rho, sigma, lam, gamma, **coefficients, ctx=BALLS)
    return _generated.myopic_share(sigma, lam, gamma, ctx=BALLS) + hedge, hedge


@_integrating({"value": "the expected utility of the final funding ratio"})
def value_function(
    *,
    w: Annotated[Any, Real("the fund now", above=0)],
    t: _Time,
    x: _Wage,
    z: _Average,
    T: _Retirement,
    beta: _Beta,
    v: _WageVolatility,
    rho: _Correlation,
    sigma: _StockVolatility,
    m1: _Linear,
    m2: _Quadratic,
    lam: _Premium,
    gamma: _Aversion,
    r: Annotated[Any, Real("the riskless rate")],
    alpha: Annotated[Any, Real("the pension per unit of the average wage", above=0)],
) -> Any:
    """The value (19) of a fund that is invested optimally against the matched lognormal liability.

    The utility is logarithmic at gamma = 1. Where g2 < g3² no lognormal has the moments, and the
    result is the same formula, continued.

    >>> value_function(
    ...     t=20, x=3, z=2, T=40, beta=0.05, v=0.0522, rho=0.302, sigma=0.179,
    ...     m1=0.0799, m2=-0.0011, lam=0.04, gamma=5, w=20, r=0.01, alpha=10, digits=10,
    ... )
    Result(value=-0.5589627136)
    """
    lognormal = _Liability(t, x, z, T, beta, v, rho, sigma, m1, m2).lognormal()
    return _generated.value_function(w, t, T, z, sigma, lam, gamma, r, alpha, *lognormal, ctx=BALLS)


@reference_function(_SHARE)
def final_wage_share(
    *,
    lam: _Premium,
    sigma: _StockVolatility,
    gamma: _Aversion,
    rho: _Correlation,
    v: _WageVolatility,
) -> Any:
    """The exact optimal share (24) when the pension depends on the final wage alone.

    >>> final_wage_share(lam=0.04, sigma=0.179, gamma=5, rho=0.302, v=0.0522, digits=9)
    Result(total=0.320135516, hedge=0.0704554190)
    """
    return _generated.final_wage_share(v, rho, sigma, lam, gamma, ctx=BALLS)


@_integrating({"x": "the expected wage", "z": "the expected average wage"})
def mean_wage(
    *,
    t: _Time,
    x0: Annotated[Any, Real("the wage at entry", above=0)],
    beta: _Beta,
    m1: _Linear,
    m2: _Quadratic,
) -> Any:
    """E[X_t] and E[Z_t], from (1) and (2): the path along which section 4 draws its figures.

    >>> mean_wage(t=20, x0=1, beta=0.05, m1=0.0799, m2=-0.0011, digits=11)
    Result(x=3.1835597852, z=2.2110805044)
    """
    if t == 0:
        return x0, x0
    _check_size(_ZERO, t, beta, m1, m2)
    A = _integral(_generated.mean_integrand(0, t, beta, m1, m2, ctx=BALLS), t)
    return _generated.mean_wage(t, x0, m1, m2, A, ctx=BALLS)
