"""Section 2: the contract as the paper describes it in words. All else is derived from this."""

from sympy import Function, Max, Min, Piecewise, Symbol, symbols

from kenzan.calculus import Diffusion
from kenzan.claims import Paper

paper = Paper(
    "suzuki",
    title="Pricing corporate pension insurance with surrender and conversion",
    citation=(
        "Teruyoshi Suzuki (鈴木輝好), "
        "契約者持分の増加と契約の転換を考慮した企業年金保険の価格付け, undated abstract"
    ),
)

x, y, z = symbols("x y z", positive=True)  # the assets, the face value, and their ratio
t = Symbol("t", positive=True)
r, C = symbols("r C", real=True)  # the riskless rate and the guaranteed rate
sigma = Symbol("sigma", positive=True)
delta = Symbol("delta", nonnegative=True)  # the rate of bonus
h, ell = symbols("h ell", nonnegative=True)  # the rate of default, and the share lost at it
alpha = Symbol("alpha", positive=True)  # the rate of the surrender charge
rho = Symbol("rho", nonnegative=True)  # its cap
beta = Symbol("beta", nonnegative=True)  # the premium paid at conversion
L, U = symbols("L U", positive=True)  # the thresholds of z for surrender and for conversion

w = Function("w", real=True)  # the price
f = Function("f", real=True)  # the price of a unit of face value

# (1) and (2), under the risk-neutral measure.
bonus = Piecewise((delta * x, x > y), (0, True))
dynamics = Diffusion(drift={x: r * x, y: C * y + bonus}, volatility={x: [sigma * x]})

# The fund may surrender at any time. It then pays a charge on any shortfall, up to a cap.
charge = alpha * (y - x)
cap = rho * y
surrender_payoff = y - Min(Max(charge, 0), cap)

# (4) and (5): the insurer defaults only while there is a shortfall.
default_rate = Piecewise((h, x < y), (0, True))
recovered_share = 1 - ell

# (6): the insurer may convert where x > y.
conversion_payoff = (1 + beta) * y
