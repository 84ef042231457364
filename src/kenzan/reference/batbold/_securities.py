"""The loadings of bonds and indices, and the portfolios of them that give the optimal exposure."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any

from flint import fmpq

from kenzan.certify import BALLS
from kenzan.certify._matrices import Matrix as Array
from kenzan.certify._matrices import krylov, linear_flow
from kenzan.errors import InputError, NoSolutionError
from kenzan.generated import batbold as generated
from kenzan.reference._arguments import Matrix, Real, Vector
from kenzan.reference.batbold._model import (
    MAX_FACTORS,
    AmbiguityAversion,
    Discount,
    Margin,
    Mean,
    Model,
    PriceLevel,
    PriceSlope,
    RateLevel,
    RateSlope,
    Reversion,
    RiskAversion,
    State,
    Volatility,
    matrix_function,
)

_LONGEST_TERM = 10_000

Dividends = Annotated[
    Any,
    Matrix(
        "the slopes in X of each index's dividend yield",
        rows="J",
        max_size=MAX_FACTORS,
        may_be_empty=True,
    ),
]
Bands = Annotated[Any, Vector("the upper ends of the liabilities' bands of maturity", size="M")]
DensityLevel = Annotated[
    Any, Vector("the liability density (3.3) on each band, at X = 0", size="M")
]
DensitySlope = Annotated[Any, Matrix("its slope in X on each band", rows="M")]

_WEIGHTS = {
    "bonds": "the share of wealth in each bond or bucket",
    "indices": "the share in each index",
    "cash": "the share in the safe asset; all add up to 1 plus the ratio of liabilities to wealth",
}


@matrix_function({"b": "the gradient in X of the bond's log price"})
def bond_loading(
    *,
    tau: Annotated[Any, Real("the bond's term", at_least=0, at_most=_LONGEST_TERM)],
    r: RateSlope,
    K: Reversion,
    Sigma: Volatility,
    Lam: PriceSlope,
) -> Any:
    """b(tau), the solution of (2.7). K + Sigma Lam may be singular or defective.

    >>> bond_loading(tau=10, r=[1], K=[[0.3]], Sigma=[[0.01]], Lam=[[5]], digits=9)
    Result(b=[-2.77086462])
    """
    flow = Model.checked(r=r, K=K, Sigma=Sigma, Lam=Lam).call(generated.bond_flow)
    return linear_flow(flow.matrix, flow.forcing, tau)[0].entries()


def _widths(name: str, ends: Sequence[fmpq]) -> list[fmpq]:
    widths = [end - start for start, end in pairwise([0, *ends])]
    if min(widths) <= 0 or ends[-1] > _LONGEST_TERM:
        raise InputError(f"{name} must increase from above 0 to at most {_LONGEST_TERM:,}")
    return widths


def _band_integrals(flow: Any, ends: Sequence[fmpq]) -> list[Array]:
    integrals = [linear_flow(flow.matrix, flow.forcing, end)[1] for end in ends]
    return [later - earlier for earlier, later in pairwise([flow.forcing * 0, *integrals])]


def _index_loadings(model: Model, flow: Any, d: Sequence[Any], bonds: int) -> list[Array]:
    """The indices' loadings, once exact tests have found no gap in what the securities span."""
    size = flow.matrix.rows
    if bonds + len(d) != size:
        raise InputError(f"{bonds} bonds and {len(d)} rows of d must add up to N = {size}")
    if BALLS.det(BALLS.matrix(model.values["Sigma"])) == 0:
        raise NoSolutionError("Sigma is singular, so the securities cannot give every exposure")
    if d and BALLS.det(flow.matrix) == 0:
        raise NoSolutionError("K + Sigma Lam is singular, so (2.9) gives no index a loading")
    indices = [model.call(generated.index_loading, dj=row) for row in d]
    reach = krylov(flow.matrix, flow.forcing)  # every bond's loading lies in its span
    needs = [([reach], bonds), (indices, len(d)), ([reach, *indices], size)]
    if any(parts and Array.of_blocks([parts]).flint.rank() < rank for parts, rank in needs):
        raise NoSolutionError("the bonds and indices are linearly dependent")
    return indices


def _weights(
    name: str, X: Any, d: Any, liability_edges: Any, pi0: Any, pi: Any, **rest: Any
) -> Any:
    """`name` is the argument that places the bonds: "edges" for buckets, or "maturities"."""
    terms = rest.pop(name)
    widths, bands = _widths(name, terms), BALLS.matrix(_widths("liability_edges", liability_edges))
    model = Model.checked(
        **rest, Pi0=(BALLS.matrix(pi0).T * bands)[0, 0], Pi=BALLS.matrix(pi).T * bands
    )
    flow = model.call(generated.bond_flow)
    indices = _index_loadings(model, flow, d, len(terms))
    if name == "edges":
        bonds = [b / width for b, width in zip(_band_integrals(flow, terms), widths, strict=True)]
    else:
        bonds = [linear_flow(flow.matrix, flow.forcing, term)[0] for term in terms]
    densities = [
        model.call(generated.liability_density, X=X, level=level, slope=slope)
        for level, slope in zip(pi0, pi, strict=True)
    ]
    owed = Array.of_blocks([_band_integrals(flow, liability_edges)]) * BALLS.matrix(densities)

    exposure = model.call(generated.exposure, X=X, **model.solve()._asdict())
    loadings = Array.of_blocks([bonds + indices]).T
    shares = model.call(generated.holdings, Psi=exposure, B=loadings, ell=owed).entries()
    cash = model.call(generated.cash, invested=sum(shares), X=X)
    return shares[: len(terms)], shares[len(terms) :], cash


@matrix_function(_WEIGHTS)
def bucket_weights(
    *,
    X: State,
    edges: Annotated[
        Any, Vector("the upper ends of the buckets of maturity", size="I", max_size=MAX_FACTORS)
    ],
    d: Dividends,
    liability_edges: Bands,
    pi0: DensityLevel,
    pi: DensitySlope,
    gamma: RiskAversion,
    delta: AmbiguityAversion,
    beta: Discount,
    kappa: Margin,
    r0: RateLevel,
    theta: Mean,
    lam: PriceLevel,
    r: RateSlope,
    K: Reversion,
    Sigma: Volatility,
    Lam: PriceSlope,
) -> Any:
    """The portfolio (4.26), corrected, which holds bonds evenly within each of I buckets.

    The buckets and the liabilities' bands start at 0. There are J = N - I indices.

    >>> bucket_weights(
    ...     X=[0.02], edges=[20], d=[], liability_edges=[10], pi0=[0.5], pi=[[0.2]],
    ...     gamma=4, delta=2, beta="3%", kappa="0.4%", r0="1%",
    ...     theta=[0.01], lam=[0.2], r=[1], K=[[0.3]], Sigma=[[0.01]], Lam=[[5]], digits=9,
    ... )
    Result(bonds=[3.31074955], indices=[], cash=2.72925045)
    """
    return _weights("edges", **locals())


@matrix_function(_WEIGHTS)
def maturity_weights(
    *,
    X: State,
    maturities: Annotated[Any, Vector("the bonds' terms", size="I", max_size=MAX_FACTORS)],
    d: Dividends,
    liability_edges: Bands,
    pi0: DensityLevel,
    pi: DensitySlope,
    gamma: RiskAversion,
    delta: AmbiguityAversion,
    beta: Discount,
    kappa: Margin,
    r0: RateLevel,
    theta: Mean,
    lam: PriceLevel,
    r: RateSlope,
    K: Reversion,
    Sigma: Volatility,
    Lam: PriceSlope,
) -> Any:
    """The portfolio (4.29), corrected, of I bonds of fixed terms and J = N - I indices.

    >>> maturity_weights(
    ...     X=[0.02], maturities=[20], d=[], liability_edges=[10], pi0=[0.5], pi=[[0.2]],
    ...     gamma=4, delta=2, beta="3%", kappa="0.4%", r0="1%",
    ...     theta=[0.01], lam=[0.2], r=[1], K=[[0.3]], Sigma=[[0.01]], Lam=[[5]], digits=9,
    ... )
    Result(bonds=[2.84080710], indices=[], cash=3.19919290)
    """
    return _weights("maturities", **locals())
