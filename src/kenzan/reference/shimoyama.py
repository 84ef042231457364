"""Shimoyama (2021): dividends and ruin in the Cramér-Lundberg model with exponential claims.

Where `alpha` is no argument, amounts are in units of the mean claim. A surplus above the barrier
is paid out at once, and counts towards the first dividend term.
"""

import operator
from collections.abc import Callable
from typing import Annotated, Any

import flint
from flint import arb, arb_poly, fmpq

from kenzan import certify
from kenzan.certify import BALLS
from kenzan.certify._taylor import geometric_sum
from kenzan.errors import NoSolutionError
from kenzan.generated import shimoyama as derived
from kenzan.reference._arguments import INF, Integer, Real
from kenzan.reference._function import costly, reference_function

__all__ = [
    "dividend_term",
    "dividends_by_claim",
    "dividends_until_ruin",
    "dividends_without_ruin",
    "fair_barrier",
    "g_coefficients",
    "net_premium",
    "optimal_barrier",
    "roots",
    "ruin_by_claim",
    "ruin_probability",
    "standard_deviation_loading",
]

_Surplus = Annotated[Any, Real("the initial surplus", at_least=0)]
_Barrier = Annotated[Any, Real("the dividend barrier", at_least=0, infinite=True)]
_Loading = Annotated[Any, Real("the safety loading", above=0)]
_Rate = Annotated[Any, Real("the rate of claims", above=0)]
_Interest = Annotated[Any, Real("the force of interest", at_least=0)]
_Size = Annotated[Any, Real("the reciprocal of the mean claim", above=0)]
_Claims = Annotated[Any, Integer("the number of claims", at_least=1, at_most=10_000)]

# A series of n terms costs n times as much for each bit, so it stops sooner.
_by_series = costly(extra_bits=2048)
_BITS_PER_DOUBLING = 6
_ZERO = fmpq(0)


@reference_function({"probability": "ψ(u), the probability that the surplus ever turns negative"})
def ruin_probability(*, u: _Surplus, theta: _Loading, alpha: _Size = 1) -> Any:
    """The probability of ruin over an infinite horizon, without dividends: equation (1-5).

    >>> ruin_probability(u=1, theta="2/3", alpha=5, digits=10)
    Result(probability=0.08120116994)
    """
    return derived.ruin_probability(u, theta, alpha, ctx=BALLS)


@reference_function({"rho": "the positive root ρ", "R": "minus the negative root"})
def roots(*, theta: _Loading, lam: _Rate, delta: _Interest, alpha: _Size = 1) -> Any:
    """The rates ρ and −R of the exponentials that make up V and W, below equation (2-3).

    >>> roots(theta="30%", lam=1, delta=0, digits=10)
    Result(rho=0, R=0.2307692308)
    """
    return derived.roots(theta, lam, delta, alpha, ctx=BALLS)


@reference_function({"barrier": "b*, the barrier at which V is largest"})
def optimal_barrier(*, theta: _Loading, lam: _Rate, delta: _Interest, alpha: _Size = 1) -> Any:
    """The barrier that maximises the dividends until ruin: equation (2-4), or 0 if that is less.

    >>> optimal_barrier(theta="30%", lam=1, delta="1%", digits=10)
    Result(barrier=13.82124200)
    """
    if not delta:
        raise NoSolutionError("with delta = 0 a higher barrier always pays more, so none is best")
    rates = derived.roots(theta, lam, delta, alpha, ctx=BALLS)
    return derived.optimal_barrier(*rates, theta, lam, delta, alpha, ctx=BALLS)


@reference_function({"value": "V(u, b), the expected discounted dividends until ruin"})
def dividends_until_ruin(
    *, u: _Surplus, b: _Barrier, theta: _Loading, lam: _Rate, delta: _Interest, alpha: _Size = 1
) -> Any:
    """The dividends paid under a barrier until ruin: equation (2-3).

    >>> dividends_until_ruin(u=5, b=10, theta="30%", lam=1, delta="1%", digits=10)
    Result(value=17.23758121)
    """
    if b is INF:
        if not delta:
            raise NoSolutionError("with delta = 0, V grows without bound as b tends to inf")
        return _ZERO
    excess, u = _split(u, b)
    if not b:
        return excess + derived.dividends_at_zero_barrier(theta, lam, delta, alpha, ctx=BALLS)
    rates = derived.roots(theta, lam, delta, alpha, ctx=BALLS)
    return excess + derived.dividends_until_ruin(u, b, *rates, theta, lam, delta, alpha, ctx=BALLS)


@reference_function({"value": "W(u, b), the expected discounted dividends for ever"})
def dividends_without_ruin(
    *, u: _Surplus, b: _Barrier, theta: _Loading, lam: _Rate, delta: _Interest
) -> Any:
    """The dividends if business goes on after the surplus turns negative: equation (2-12).

    >>> dividends_without_ruin(u=5, b=10, theta="30%", lam=1, delta="1%", digits=10)
    Result(value=28.30679006)
    """
    if not delta:
        raise NoSolutionError("with delta = 0, W is infinite; dividends_by_claim is finite")
    if b is INF:
        return _ZERO
    excess, u = _split(u, b)
    rho = derived.roots(theta, lam, delta, 1, ctx=BALLS).rho
    return excess + derived.dividends_without_ruin(u, b, rho, ctx=BALLS)


@_by_series({"value": "w_n(u, b), paid between claims n − 1 and n"})
def dividend_term(
    *, n: _Claims, u: _Surplus, b: _Barrier, theta: _Loading, lam: _Rate, delta: _Interest
) -> Any:
    """The expected discounted dividends between two successive claims: equation (2-17).

    >>> dividend_term(n=1, u=5, b=5, theta="30%", lam=1, delta="4%", digits=10)
    Result(value=1.250000000)
    """
    if b is INF:
        return _ZERO
    excess, u = _split(u, b)
    term = _dividends(_weights(n, theta, lam, delta, summed=False), u, b, theta, lam, delta)
    return excess + term if n == 1 else term


@_by_series({"value": "W^(n)(u, b), paid before the nth claim"})
def dividends_by_claim(
    *, n: _Claims, u: _Surplus, b: _Barrier, theta: _Loading, lam: _Rate, delta: _Interest
) -> Any:
    """The expected discounted dividends until the nth claim: equation (2-18).

    >>> dividends_by_claim(n=20, u=5, b="19.14", theta="81.5%", lam=20, delta=0, digits=10)
    Result(value=5.899058003)
    """
    return _dividends_by_claim(n, u, b, theta, lam, delta)


@reference_function({"coefficients": "C(n, 0) to C(n, n − 1), as exact integers"})
def g_coefficients(*, n: _Claims) -> Any:
    """The coefficients of G in equation (2-17): G(n, k) sums the first k of them times powers of q.

    For n ≥ 2 they are row n − 2 of Catalan's triangle, and then a zero.

    >>> g_coefficients(n=6)
    Result(coefficients=[1, 4, 9, 14, 14, 0])
    """
    coefficients = [fmpq(1)]
    for power in range(n - 1):
        coefficients.append(coefficients[-1] * derived.coefficient_step(n, power, ctx=BALLS))
    return [coefficient.p for coefficient in coefficients]


@_by_series({"probability": "ψ^(n)(u, b), of ruin by the nth claim"})
def ruin_by_claim(*, n: _Claims, u: _Surplus, b: _Barrier, theta: _Loading) -> Any:
    """The probability that one of the first n claims ruins: equation (2-24), or (2-25) at b = inf.

    >>> ruin_by_claim(n=20, u=5, b="inf", theta="52%", digits=10)
    Result(probability=0.09939590506)
    """

    def series(s: Any) -> Any:
        if b is INF:
            top, divisor = derived.ruin_series_without_barrier(s, u, theta, ctx=BALLS)
            return top / divisor
        top, echo, first, second = derived.ruin_series(s, min(u, b), b, theta, ctx=BALLS)
        return geometric_sum(top / first / second, echo / first / second)

    # flint's fast product needs terms of one size, which they have in this unit of s. Its
    # division loses a few bits each time that it doubles the length.
    unit = 1 / (1 + theta)
    with certify.precision(flint.ctx.prec + _BITS_PER_DOUBLING * n.bit_length()):
        weights = _weights(n, theta, 1, 0, summed=True, unit=unit)
        return _extracted(weights, lambda t: series(t * unit)) / BALLS.power(unit, n - 1)


@_by_series(
    {"gross": "c, the yearly premium", "dividend": "d, the yearly dividend", "net": "c − d"}
)
def net_premium(*, n: _Claims, u: _Surplus, b: _Barrier, theta: _Loading, lam: _Rate) -> Any:
    """The premium net of dividends, over the mean time to n claims: equations (2-20) and (2-21).

    >>> net_premium(n=20, u=5, b="19.14", theta="81.5%", lam=20, digits=4)
    Result(gross=36.30, dividend=5.899, net=30.40)
    """
    return derived.premiums(_dividends_by_claim(n, u, b, theta, lam, 0), n, theta, lam, ctx=BALLS)


@_by_series({"barrier": "b, at which the two contracts cost the same"})
def fair_barrier(
    *,
    n: _Claims,
    u: _Surplus,
    theta0: Annotated[Any, Real("the loading of the contract without dividends", at_least=0)],
    theta: Annotated[Any, Real("the loading of the contract with dividends", above=0)],
) -> Any:
    """The barrier that solves the fairness condition (2-26) over n claims. It lies above u.

    >>> fair_barrier(n=20, u=5, theta0="52%", theta="81.5%", digits=12)
    Result(barrier=19.1385987853)
    """
    if theta <= theta0:
        raise NoSolutionError("theta must exceed theta0, or no premium is left for dividends")
    fair = derived.fair_dividends(n, theta0, theta, ctx=BALLS)
    level, polynomial = _dividends_by_distance(n, theta)
    polynomial *= arb(1 / fair)

    # Dividends fall strictly as the barrier rises, so the root is the only one. They fall almost
    # exponentially, so their logarithm suits interpolation.
    def excess(distance: Any) -> Any:
        return level * distance + polynomial(distance).log()

    return u + certify.root(excess, *certify.bracket(excess, 0))


@reference_function({"loading": "θ, the safety loading"})
def standard_deviation_loading(
    *,
    h: Annotated[Any, Real("the standard deviations of the claims to charge for", at_least=0)],
    lam: _Rate,
    t: Annotated[Any, Real("the term of the contract", above=0)] = 1,
) -> Any:
    """The loading by the standard-deviation principle: equation (2-27).

    >>> standard_deviation_loading(h="1.645", lam=20, digits=10)
    Result(loading=0.5201946751)
    """
    return BALLS.sqrt(derived.squared_loading(h, lam, t, ctx=BALLS))


def _split(u: Any, b: Any) -> tuple[Any, Any]:
    """The excess over a finite barrier, and the surplus that is left."""
    return (u - b, b) if u > b else (_ZERO, u)


def _weight(s: Any, n: int, theta: Any, lam: Any, delta: Any, *, summed: bool) -> Any:
    """What Lagrange's formula multiplies a series by, for its nth term or the sum up to it."""
    factors = derived.lagrange_factors(s, n, theta, lam, delta, ctx=BALLS)
    weight = factors.power * factors.slope
    if not summed:
        return weight
    if s.is_rational:  # It stays exact, which settles ties in rounding.
        return weight / factors.remainder
    # A linear divisor costs one step a term, and loses no precision.
    return weight / factors.near / factors.far


def _weights(n: int, theta: Any, lam: Any, delta: Any, *, summed: bool, unit: Any = 1) -> list[Any]:
    """What Lagrange's formula multiplies the coefficients of a series in s / unit by, in order."""

    def series(t: Any) -> Any:
        return _weight(t * unit, n, theta, lam, delta, summed=summed)

    return certify.coefficients(series, n - 1)[::-1]


def _extracted(weights: list[Any], series: Callable[[Any], Any]) -> Any:
    return BALLS.fsum(map(operator.mul, weights, certify.coefficients(series, len(weights) - 1)))


def _dividends(weights: list[Any], u: Any, b: Any, theta: Any, lam: Any, delta: Any) -> Any:
    def series(s: Any) -> Any:
        top, divisor = derived.dividend_series(s, u, b, theta, lam, delta, ctx=BALLS)
        return top / divisor

    return _extracted(weights, series)


def _dividends_by_claim(n: int, u: Any, b: Any, theta: Any, lam: Any, delta: Any) -> Any:
    if b is INF:
        return _ZERO
    excess, u = _split(u, b)
    return excess + _dividends(_weights(n, theta, lam, delta, summed=True), u, b, theta, lam, delta)


def _dividends_by_distance(n: int, theta: Any) -> tuple[arb, arb_poly]:
    """W^(n) without interest is exp(level · d) times a polynomial in the distance d = b − u."""
    level, tilt = map(arb, derived.dividend_exponent(theta, 1, 0, ctx=BALLS))

    def series(s: Any) -> Any:
        divisor = derived.dividend_series(s, 0, 0, theta, 1, 0, ctx=BALLS).divisor
        return _weight(s, n, theta, 1, 0, summed=True) / divisor

    terms, scale = [], arb(1)
    for order, weight in enumerate(certify.coefficients(series, n - 1, at=arb(0))[::-1], 1):
        terms.append(scale * weight)
        scale *= tilt / order
    return level, arb_poly(terms)
