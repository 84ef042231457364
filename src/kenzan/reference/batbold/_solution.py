"""The coefficients of the approximate value function, and the policy that they give."""

from typing import Annotated, Any

from kenzan.certify._riccati import Riccati, symmetric_solutions
from kenzan.errors import InputError
from kenzan.generated import batbold as generated
from kenzan.reference._arguments import Real
from kenzan.reference.batbold._model import (
    AmbiguityAversion,
    Discount,
    Margin,
    Mean,
    Model,
    PriceLevel,
    PriceSlope,
    RateLevel,
    RateSlope,
    RatioLevel,
    RatioSlope,
    Reversion,
    RiskAversion,
    State,
    Volatility,
    matrix_function,
)

_MOST_FACTORS_TO_LIST = 5


@matrix_function(
    {
        "g1": "the long-run geometric mean of consumption over wealth",
        "a0": "the constant of log G",
        "a": "its linear coefficient",
        "A": "its quadratic coefficient, which is symmetric",
    }
)
def riccati(
    *,
    gamma: RiskAversion,
    delta: AmbiguityAversion,
    beta: Discount,
    kappa: Margin,
    r0: RateLevel,
    Pi0: RatioLevel,
    theta: Mean,
    lam: PriceLevel,
    r: RateSlope,
    Pi: RatioSlope,
    K: Reversion,
    Sigma: Volatility,
    Lam: PriceSlope,
) -> Any:
    """The solution of (4.18) and of (4.22) to (4.24), corrected, on the stabilising branch.

    Where the value diverges it raises `NoSolutionError`, even if the equations have roots there.
    The digits are certified for one solution. That the equation for g1 has no other is not proved:
    a scan refuses if it finds one.

    >>> solution = riccati(
    ...     gamma=4, delta=2, beta="3%", kappa="0.4%", r0="1%", Pi0=5, theta=[0.01], lam=[0.2],
    ...     r=[1], Pi=[2], K=[[0.3]], Sigma=[[0.01]], Lam=[[5]], digits=9,
    ... )
    >>> print(solution.g1, solution.A[0][0])
    0.0364094318 -4.33892266
    """
    g1, a0, a, A = Model.checked(**locals()).solve()
    return g1, a0, a.entries(), A.tolist()


@matrix_function(
    {
        "A": "each real symmetric solution, the stabilising one first",
        "growth": "for each, the largest real part of an eigenvalue of its closed loop",
    }
)
def riccati_branches(
    *,
    g1: Annotated[Any, Real("the consumption rate of the tangent (4.12)", at_least=0)],
    gamma: RiskAversion,
    delta: AmbiguityAversion,
    K: Reversion,
    Sigma: Volatility,
    Lam: PriceSlope,
) -> Any:
    """Every real symmetric solution of (4.22), corrected, at one g1 and for N up to 5.

    The closed loop is the slope of the factors' drift in the equation for log G, less g1/2. Where
    its growth is positive, the mean of exp(-g1 t) X'X under that drift is unbounded, and the
    transversality condition fails. Only the first solution has a negative growth.

    >>> riccati_branches(g1=0.04, gamma=4, delta=2, K=[[0.3]], Sigma=[[0.01]], Lam=[[5]], digits=4)
    Result(A=[[[-4.317]], [[6514]]], growth=[-0.3621, 0.3621])
    """
    if len(K) > _MOST_FACTORS_TO_LIST:
        raise InputError(f"the solutions are listed for N up to {_MOST_FACTORS_TO_LIST}")
    model = Model.checked(g1=g1, gamma=gamma, delta=delta, K=K, Sigma=Sigma, Lam=Lam)
    solutions = symmetric_solutions(Riccati(*model.call(generated.riccati_terms)))
    return [A.tolist() for A, _ in solutions], [growth for _, growth in solutions]


@matrix_function(
    {
        "value": "the approximate value V",
        "consumption": "the rate of consumption, which is the insurer's basic profit",
        "exposure": "the loading Psi of wealth's return on each Brownian motion",
    }
)
def policy(
    *,
    W: Annotated[Any, Real("the wealth", above=0)],
    X: State,
    gamma: RiskAversion,
    delta: AmbiguityAversion,
    beta: Discount,
    kappa: Margin,
    r0: RateLevel,
    Pi0: RatioLevel,
    theta: Mean,
    lam: PriceLevel,
    r: RateSlope,
    Pi: RatioSlope,
    K: Reversion,
    Sigma: Volatility,
    Lam: PriceSlope,
) -> Any:
    """The approximate value (4.19), consumption (4.20) and exposure (4.21), corrected, at a state.

    >>> best = policy(
    ...     W=100, X=[0.02], gamma=4, delta=2, beta="3%", kappa="0.4%", r0="1%", Pi0=5,
    ...     theta=[0.01], lam=[0.2], r=[1], Pi=[2], K=[[0.3]], Sigma=[[0.01]], Lam=[[5]], digits=7,
    ... )
    >>> print(best.consumption, best.exposure[0])
    3.728319 0.02300765
    """
    model = Model.checked(**locals())
    solution = model.solve()._asdict()
    value, consumption = model.call(generated.value_and_consumption, **solution)
    return value, consumption, model.call(generated.exposure, **solution).entries()
