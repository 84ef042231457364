"""Section 4.1: the strategy that replicates the optimal assets."""

from sympy import Eq, Expr, Function, Symbol, exp, expand, log, sqrt, symbols

from kenzan.calculus import Diffusion, Phi, indicator, sole_root
from kenzan.claims import Definition, Identity, derivation, step

from .contract import constants, threshold_assets
from .market import (
    asset_change,
    bond_price,
    density,
    growth_rate,
    market,
    neutral_mean_at_t,
    price_of_risk,
)
from .model import (
    BEFORE_MATURITY,
    CONTRACT,
    K,
    Pi_A,
    Pi_L0,
    Pibar_E,
    S,
    T,
    X,
    a,
    b,
    beta,
    dt,
    dW,
    ell,
    paper,
    phi_t,
    r_f,
    sigma,
    t,
    x,
    xi,
)
from .moments import LEVEL, PAPERS_CASE, Case, by_state, forward_value, known

d_1, d_2, calY = symbols("d_1 d_2 𝒴", real=True)

# The closed forms need these, and the paper states only ℓ < 0.
EFFICIENT = [b < 1, ell < 0]
OMITTED = [xi > 0, 2 * K + a > 0]


@derivation
def density_dynamics() -> Diffusion:
    """φ(t) as a state of its own."""
    (loading,) = market().loadings(density())
    return Diffusion(
        drift={phi_t: phi_t * growth_rate(density())},
        volatility={phi_t: [phi_t * expand(loading / density())]},
        time=t,
    )


def change(process: Expr) -> Expr:
    """Itô's formula for a function of t and φ(t)."""
    (loading,) = density_dynamics().loadings(process)
    return density_dynamics().generator(process) * dt + loading * dW


def forward_assets(case: Case) -> Expr:
    """Y(t), the mean under Q of the optimal assets at T."""
    return threshold_assets() + forward_value(case)


def assets_at_t(case: Case) -> Expr:
    """Π_A*(t), by (14)."""
    return forward_assets(case) / bond_price(T - t)


@derivation
def exposure(case: Case) -> Expr:
    """𝒴(t), the loading of Y(t) on dW."""
    (loading,) = density_dynamics().loadings(forward_assets(case))
    return step("The loading of Y(t) on dW, by Itô's formula", loading)


@derivation
def risky_units(case: Case) -> Expr:
    """The units at which the assets of (4) take the shocks of Π_A*(t)."""
    wanted = Symbol("loading", real=True)
    units = step("The units for a given loading", sole_root(asset_change().coeff(dW) - wanted, x))
    (loading,) = density_dynamics().loadings(assets_at_t(case))
    return units.xreplace({wanted: loading})


@derivation
def scores() -> dict[Symbol, Expr]:
    """d₁ and d₂, where Φ(d₁) and Φ(-d₂) are Q_t's chances to end below and above the threshold."""

    def score(event: Expr) -> Expr:
        paid = by_state(indicator(event), PAPERS_CASE)
        (chance,) = neutral_mean_at_t(paid, known(PAPERS_CASE)).atoms(Phi)
        return chance.args[0]

    return {d_1: step("d₁", score(X < -K)), d_2: step("d₂", -score(X > -K))}


@paper.claim("45", "Theorem 4.1: the optimal units of stock")
def optimal_units() -> Identity:
    """The paper includes t = T, where d₁ and d₂ have no value."""
    return Identity(
        printed=exp(-r_f * (T - t)) * calY / (S * sigma),
        derived=risky_units(PAPERS_CASE),
        domain=[*EFFICIENT, t >= 0],
        needs=[*OMITTED, t < T],
        where={calY: exposure(PAPERS_CASE), **LEVEL},
    )


@paper.claim("46", "The loading of Y(t) on the Brownian motion")
def loading_of_forward_assets() -> Identity:
    spread = xi * sqrt(T - t)
    growth = exp((xi**2 - r_f) * (T - t))
    return Identity(
        printed=-ell
        * xi
        / 2
        * phi_t
        * growth
        * ((1 - Phi(d_2 + spread)) / b**2 + Phi(d_1 + spread)),
        derived=exposure(PAPERS_CASE),
        domain=[*EFFICIENT, *BEFORE_MATURITY],
        needs=OMITTED,
        where={**scores(), **LEVEL},
    )


@paper.claim("47", "d₁: Φ(d₁) is the chance under Q of ending below the threshold")
def first_score() -> Identity:
    return Identity(
        printed=(log(ell * phi_t / (-2 * K - a)) + (xi**2 / 2 - r_f) * (T - t))
        / (xi * sqrt(T - t)),
        derived=scores()[d_1],
        domain=[*EFFICIENT, *BEFORE_MATURITY],
        needs=OMITTED,
        where=LEVEL,
    )


@paper.claim("48", "d₂: Φ(d₂) is the chance under Q of no bonus")
def second_score() -> Identity:
    ratio = ell * phi_t / (b * (-2 * K - a))
    return Identity(
        printed=(log(ratio) + (xi**2 / 2 - r_f) * (T - t)) / (xi * sqrt(T - t)),
        derived=scores()[d_2],
        domain=[*EFFICIENT, *BEFORE_MATURITY],
        needs=OMITTED,
        where=LEVEL,
    )


@paper.claim("49", "The mean under Q of the optimal assets")
def neutral_mean_of_assets() -> Identity:
    spread = xi * sqrt(T - t)
    growth = exp((xi**2 - r_f) * (T - t))
    return Identity(
        printed=(
            ((1 - beta) * Pi_L0 + Pibar_E + a / 2) / b
            - (K + a / 2) / b * Phi(d_2)
            + (K + a / 2) * Phi(d_1)
            + ell / (2 * b**2) * phi_t * growth * (1 - Phi(d_2 + spread))
            + ell / 2 * phi_t * growth * Phi(d_1 + spread)
        ),
        derived=forward_assets(PAPERS_CASE),
        domain=[*CONTRACT, ell < 0, *BEFORE_MATURITY],
        needs=OMITTED,
        where={**scores(), **LEVEL, **constants()},
    )


@paper.claim("50", "Y(t) names that mean")
def forward_assets_named() -> Definition:
    return Definition(printed=Eq(Function("Y")(t), Function("E_t^Q")(Pi_A)))


@paper.claim("51", "Y(t) has no drift under Q")
def change_in_forward_assets() -> Identity:
    return Identity(
        printed=calY * (dW + xi * dt),
        derived=change(forward_assets(PAPERS_CASE)),
        domain=[*EFFICIENT, *BEFORE_MATURITY],
        needs=OMITTED,
        where={calY: exposure(PAPERS_CASE), **LEVEL},
    )


@paper.claim("52", "The change in the optimal assets")
def change_in_optimal_assets() -> Identity:
    Y, dY = symbols("Y dY", real=True)
    discount = exp(-r_f * (T - t))
    assets = assets_at_t(PAPERS_CASE)
    return Identity(
        printed=(
            discount * Y,
            r_f * Pi_A * dt + discount * dY,
            r_f * Pi_A * dt + discount * calY * (dW + xi * dt),
        ),
        derived=(assets, change(assets), change(assets)),
        domain=[*EFFICIENT, *BEFORE_MATURITY],
        needs=OMITTED,
        where={
            Pi_A: assets,
            Y: forward_assets(PAPERS_CASE),
            dY: change(forward_assets(PAPERS_CASE)),
            calY: exposure(PAPERS_CASE),
            **LEVEL,
        },
    )


@paper.claim("53", "The change in the assets under any strategy")
def change_in_assets() -> Identity:
    return Identity(
        printed=r_f * Pi_A * dt + x * S * sigma * (dW + xi * dt),
        derived=asset_change(),
        where={xi: price_of_risk()},
    )
