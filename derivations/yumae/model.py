"""Section 2: the market, the policy and the insurer's problem. All else is derived from these."""

from sympy import Eq, Function, Max, Symbol, exp, symbols

from kenzan.calculus import sole_root
from kenzan.claims import Definition, Paper

paper = Paper(
    "yumae",
    title="An optimal trading strategy for participating policies",
    citation=(
        "Shoji Yumae (湯前祥二), "
        "「配当のある年金保険商品に対応する保険会社の最適ポートフォリオ戦略」, revised 2002."
    ),
)

# The market: a bond B, a stock S, and the Brownian motion W under the real-world measure P.
T, sigma, B, S = symbols("T sigma B S", positive=True)
t, W, r_f, mu = symbols("t W r_f mu", real=True)
dt, dW, dB, dS = symbols("dt dW dB dS", real=True)

# The policy: the guaranteed rate and the payout ratio.
r_g = Symbol("r_g", real=True)
beta = Symbol("beta", positive=True)

# Assets, the policyholders' share and the insurer's equity, at time 0 and at time T.
Pi_A0, Pi_L0, Pi_E0 = symbols("Pi_A0 Pi_L0 Pi_E0", positive=True)
Pi_A, Pi_L, Pi_E = symbols("Pi_A Pi_L Pi_E", real=True)
Pibar_E = Symbol("Pibar_E", real=True)  # the mean asked of the final equity
Rbar = Symbol("Rbar", real=True)  # and of the return on it
x = Symbol("x", real=True)  # the units of stock held

# What the argument brings in.
phi, phi_t = symbols("phi phi_t", positive=True)  # the state price density at T and at t
xi = Symbol("xi", real=True)  # the price of risk
b = Symbol("b", positive=True)  # the insurer's part of each gain that earns a bonus
K = Symbol("K", real=True)  # how far the mean equity lies above the bonus threshold
X = Symbol("X", real=True)  # the final equity less its mean
a, ell = symbols("a ell", real=True)  # the multipliers of the mean and of the budget
k = Symbol("k", real=True)  # not the paper's: -(2K + a)/ℓ, which fixes the payoff's shape

# The assumptions.
INITIAL_ASSETS = Pi_E0 + Pi_L0
BOND_RETURN = r_f
STOCK_RETURN = mu
STOCK_VOLATILITY = sigma
GAINS = (Pi_A - x * S) * dB / B + x * dS
GUARANTEED_GROWTH = exp(r_g * T)
PARTICIPATING_GROWTH = 1 + beta * (Pi_A - Pi_A0) / Pi_A0
LIABILITIES = Pi_L0 * Max(GUARANTEED_GROWTH, PARTICIPATING_GROWTH)
EQUITY = Pi_A - LIABILITIES
PENALTY = (Pi_E - Pibar_E) ** 2
RETURN_ON_EQUITY = (Pi_E - Pi_E0) / Pi_E0

# By (1), the insurer's own contribution is what is left of the assets. It is positive.
INITIAL_EQUITY = sole_root(INITIAL_ASSETS - Pi_A0, Pi_E0)
CONTRACT = [INITIAL_EQUITY > 0, beta <= 1]
BEFORE_MATURITY = [t >= 0, t < T]


@paper.claim("1", "The assets are the two parties' contributions")
def initial_assets() -> Definition:
    return Definition(printed=Eq(Pi_A0, INITIAL_ASSETS))


@paper.claim("2", "The bond")
def bond() -> Definition:
    return Definition(printed=Eq(dB / B, BOND_RETURN * dt))


@paper.claim("3", "The stock")
def stock() -> Definition:
    return Definition(printed=Eq(dS / S, STOCK_RETURN * dt + STOCK_VOLATILITY * dW))


@paper.claim("4", "The assets under a strategy")
def gains() -> Definition:
    return Definition(printed=Eq(Symbol("dPi_A", real=True), GAINS))


@paper.claim("5", "The policyholders get the guarantee or a share of the return")
def policy() -> Definition:
    return Definition(printed=Eq(Pi_L, LIABILITIES))


@paper.claim("6", "The insurer keeps the rest")
def equity() -> Definition:
    return Definition(printed=Eq(Pi_E, EQUITY))


@paper.claim("7", "Conditional expectation under a measure")
def conditional_expectation() -> Definition:
    return Definition(printed="E_t^R[·] is E^R[· | F_t]")


@paper.claim("8", "Expectation under a measure")
def expectation() -> Definition:
    return Definition(printed="E^R[·] is E_0^R[·]")


@paper.claim("9", "A risk-neutral measure")
def risk_neutral_measure() -> Definition:
    return Definition(printed="Q is risk-neutral if Π_A(t)/B(t) = E_t^Q[Π_A(T)/B(T)] for all Π_A")


@paper.claim("10", "A self-financing strategy")
def self_financing() -> Definition:
    return Definition(printed="θ_b B + θ_s S changes only by ∫ θ_b dB + ∫ θ_s dS")


@paper.claim("15", "The problem: the least variance of equity for a given mean")
def problem() -> Definition:
    mean = Function("E")
    return Definition(printed=(mean(PENALTY), Eq(mean(phi * Pi_A), Pi_A0), Eq(mean(Pi_E), Pibar_E)))
