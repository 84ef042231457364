"""Section 2: the pension, the market and the sponsor's problem."""

from sympy import (
    Eq,
    Expr,
    Function,
    Gt,
    Integral,
    Lt,
    Ne,
    Symbol,
    diff,
    exp,
    log,
    oo,
    solve,
    sqrt,
    symbols,
)

from kenzan.calculus import Diffusion, closed_form
from kenzan.claims import AllOf, Definition, Identity, Inequality, Limit, derivation, step

from .model import (
    CORRELATION,
    ECONOMY,
    PREMIUM,
    S0,
    UTILITY,
    WEIGHT,
    S,
    T,
    X,
    alpha,
    beta,
    gamma,
    lam,
    m,
    mu,
    paper,
    phi,
    r,
    rho,
    s,
    sigma,
    t,
    theta,
    u,
    v,
    w,
    x,
    z,
)

# They do not commute, so that they are written last in a product.
dX, dS0, dS, dt, dB, dB_tilde = symbols("dX dS0 dS dt dB dB̃", commutative=False)


@derivation
def average() -> Expr:
    """Z_T, for any path X of the wage."""
    return step("The average wage", Integral(WEIGHT * X(s), (s, 0, T)))


@derivation
def average_drift() -> Expr:
    """dZ/dt where X_t = x and Z_t = z."""
    paid = Symbol("I", real=True)
    scale = WEIGHT.subs(s, 0)
    so_far = Integral(WEIGHT / scale * X(s), (s, 0, T))
    rate = diff(scale * so_far, T).subs(so_far, paid).subs(X(T), x)
    (known,) = solve(scale * paid - z, paid)
    return step("Differentiate the average", rate.subs(paid, known).factor().subs(T, t))


def gains(stocks: Expr) -> tuple[Expr, Expr]:
    """The drift and the volatility of a self-financing fund that holds this many stocks."""
    holdings = {S: stocks, S0: (w - stocks * S) / S0}
    drift = sum(count * ECONOMY.generator(price) for price, count in holdings.items())
    return drift, stocks * ECONOMY.loadings(S)[0]


@derivation
def state() -> Diffusion:
    """The fund, the wage and its average, with the share phi in the stock."""
    drift, volatility = gains(phi * w / S)
    drift = step("The fund's drift", drift.subs(PREMIUM).factor())
    return Diffusion(
        drift={w: drift, x: ECONOMY.drift[x], z: average_drift()},
        volatility={w: [volatility, 0], x: ECONOMY.volatility[x]},
        time=t,
    )


@paper.claim("1", "The wage")
def wage() -> Definition:
    change = m(t) * dt + rho * v * dB + sqrt(1 - rho**2) * v * dB_tilde
    return Definition(printed=Eq(dX, X(t) * change))


@paper.claim("1", "The wage has expected growth m(t) and volatility v")
def wage_volatility() -> Identity:
    derived = ECONOMY.generator(x) / x, sqrt(ECONOMY.covariation(x, x)) / x
    return Identity(printed=(m(t), v), derived=derived, domain=[CORRELATION])


@paper.claim("2", "The two forms of the average wage")
def two_forms() -> Identity:
    first = beta / (1 - exp(-beta * T)) * Integral(exp(-beta * (T - s)) * X(s), (s, 0, T))
    second = beta / (exp(beta * T) - 1) * Integral(exp(beta * s) * X(s), (s, 0, T))
    return Identity(printed=(first, second), derived=(average(), average()))


@paper.claim("Figure 1", "The weights, and how β moves them")
def weights() -> AllOf:
    printed = beta / (1 - exp(-beta * T)) * exp(-beta * (T - s))
    tilt = diff(WEIGHT.subs(s, u) / WEIGHT, beta)
    mass_before = closed_form(Integral(WEIGHT, (s, 0, u)))
    return AllOf(
        parts={
            "the weight": Identity(printed=printed, derived=WEIGHT),
            "they sum to one": Identity(printed=1, derived=mass_before.subs(u, T)),
            "a larger β favours later wages": Inequality(
                printed=Gt(tilt, 0, evaluate=False), domain=[s < u]
            ),
            "β → 0 gives equal weights": Limit(
                printed=1 / T, derived=WEIGHT, variable=beta, to=0, side="+"
            ),
            "β → ∞ leaves no weight before any u < T": Limit(
                printed=0, derived=mass_before, variable=beta, to=oo, domain=[u < T]
            ),
        }
    )


@paper.claim("3", "The securities")
def securities() -> Definition:
    return Definition(printed=[Eq(dS0, r * S0 * dt), Eq(dS, mu * S * dt + sigma * S * dB)])


@paper.claim("Section 2.2", "The wage and the stock have correlation ρ")
def correlation() -> Identity:
    variances = ECONOMY.covariation(x, x) * ECONOMY.covariation(S, S)
    derived = ECONOMY.covariation(x, S) / sqrt(variances)
    return Identity(printed=rho, derived=derived, domain=[CORRELATION])


@paper.claim("Section 2.2", "No holding of the stock hedges the wage if |ρ| < 1")
def incomplete() -> Inequality:
    hedged = x - theta * S
    variance = ECONOMY.covariation(hedged, hedged)
    (best,) = solve(diff(variance, theta), theta)
    least = step("The least variance", variance.subs(theta, best).factor())
    return Inequality(printed=Gt(least, 0, evaluate=False), domain=[rho > -1, rho < 1])


@paper.claim("4", "The budget constraint")
def budget() -> AllOf:
    in_stocks = (w - theta * S) * r + theta * mu * S, theta * sigma * S
    in_shares = w * (phi * lam + r), w * phi * sigma
    return AllOf(
        parts={
            "with θ stocks": Identity(printed=in_stocks, derived=gains(theta)),
            "with the share φ": Identity(
                printed=in_shares, derived=(state().generator(w), state().loadings(w)[0])
            ),
        }
    )


@paper.claim("5", "The sponsor's problem")
def problem() -> Definition:
    return Definition(printed="V(w, x, z, t) = sup E_t[u(W_T, α Z_T)] over the share φ")


@paper.claim("6", "The utility of the funding ratio")
def utility() -> Definition:
    return Definition(printed=Eq(Function("u")(w, alpha * z), UTILITY))


def risk_aversion(of: Expr) -> Expr:
    return -w * diff(of, w, 2) / diff(of, w)


@paper.claim("6", "γ is the relative risk aversion, and γ = 1 is the logarithm")
def meaning_of_gamma() -> AllOf:
    """The limit is that of u less the constant 1/(1 − γ), which changes no decision."""
    shifted = UTILITY - UTILITY.subs(w, alpha * z)
    return AllOf(
        parts={
            "risk aversion": Identity(
                printed=gamma, derived=risk_aversion(UTILITY), domain=[Ne(gamma, 1)]
            ),
            "logarithm": Limit(printed=log(w / (alpha * z)), derived=shifted, variable=gamma, to=1),
        }
    )


@paper.claim("Section 2.3", "With utility of the surplus, risk aversion falls as funding rises")
def surplus_utility() -> Inequality:
    of_surplus = UTILITY.subs(w, alpha * z * (w - alpha * z))
    slope = diff(risk_aversion(of_surplus).factor(), w)
    return Inequality(printed=Lt(slope, 0, evaluate=False), domain=[w > alpha * z, Ne(gamma, 1)])
