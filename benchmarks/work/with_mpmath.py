"""The generated equations through mpmath's `findroot`, `quad` and `eig`.

Each solver starts within about 5% of the answer, and is told which regime holds.
"""

from collections.abc import Callable
from itertools import accumulate
from typing import Any

from mpmath import mp

from benchmarks.work.cases import SOLVED
from benchmarks.work.timing import DIGITS, Timing, timed
from kenzan.generated import batbold, shimoyama, suzuki, uchiyama, yumae


def _quad(f: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """The quicker of mpmath's two rules on these smooth integrands."""
    return mp.quad(f, [low, high], method="gauss-legendre")


def fair_barrier(n: Any, u: Any, theta0: Any, theta: Any) -> Any:
    """Lagrange's formula, with its series at lam = 1 and delta = 0 expanded by recurrences."""
    n, c = int(n), 1 + theta
    power = [(1 + c) ** -n]
    for k in range(1, n):
        power.append(power[-1] * (n + k - 1) * c / (k * (1 + c)))
    weights = [mp.zero, mp.zero]
    for term, earlier in zip(power, [0, *power], strict=False):
        weights.append((1 + c) * (term + weights[-1]) - c * (2 * earlier + weights[-2]))
    fair = shimoyama.fair_dividends(n, theta0, theta)

    def excess(distance: Any) -> Any:
        top = accumulate(range(1, n), lambda x, k: x * distance / k, initial=mp.exp(-distance / c))
        series = list(accumulate(top, lambda total, x: (total + x) * c, initial=0))[1:]
        return mp.fdot(series, weights[:1:-1]) - fair

    return u + mp.findroot(excess, 14)


def frontier_point(T: Any, r_f: Any, assets: Any, liabilities: Any, **rest: Any) -> Any:
    r_g, beta, mu, sigma, target = rest.values()
    xi, b, K, headroom, excess = yumae.problem(
        T, r_f, r_g, beta, assets, liabilities, mu, sigma, target
    )

    def misalignment(k: Any) -> Any:
        return yumae.misalignment(*yumae.price_and_gain(k, -1, b, xi, T, r_f), headroom, excess)

    k = mp.findroot(misalignment, (4.5, 4.6))
    ell = -excess / yumae.price_and_gain(k, -1, b, xi, T, r_f).gain
    yumae.portfolio(0, 1, 1, k, ell, b, xi, sigma, T, r_f, r_g, beta, assets)
    return yumae.frontier(k, ell, b, xi, T, r_f, K, assets, liabilities).a


def boundaries(r: Any, sigma: Any, h: Any, C: Any, **rest: Any) -> Any:
    delta, alpha, rho, beta, ell = rest.values()
    a, b = suzuki.exponents(r, sigma, C, delta)
    payoffs, cap = suzuki.payoffs_per_unit(alpha, rho, beta), suzuki.cap_point(alpha, rho)
    rates: Any = (*suzuki.roots(r, sigma, h, C), r, sigma, h, C, ell)

    def continued(start: Any, state: Any, end: Any, payoff: Any) -> Any:
        constants = suzuki.constants_below(start, *state, *payoff, *rates)
        return suzuki.solution_below(end, *constants, *payoff, *rates)

    def pasting(L: Any, U: Any) -> list[Any]:
        area = _quad(lambda log_z: suzuki.kernel(log_z, U, a, b), 0, mp.log(U))
        at_cap = continued(1, suzuki.solution_above(1, area, U, a, b, beta), cap, payoffs.charged)
        value, slope = continued(cap, at_cap, L, payoffs.capped)
        return [value - payoffs.capped[0], slope]

    return mp.findroot(pasting, (0.6, 1.6))[0]


def _stabilising(F: Any, G: Any, Q: Any) -> Any:
    """By the stable eigenvectors of the Hamiltonian matrix."""
    size = F.rows
    rows = zip(F.tolist() + (-Q).tolist(), G.tolist() + (-F.T).tolist(), strict=True)
    values, vectors = mp.eig(mp.matrix([left + right for left, right in rows]))
    stable = [place for place, value in enumerate(values) if mp.re(value) < 0]
    basis = mp.matrix([[vectors[row, place] for place in stable] for row in range(2 * size)])
    return (basis[size:, :] * basis[:size, :] ** -1).apply(mp.re)


def riccati(gamma: Any, delta: Any, beta: Any, kappa: Any, r0: Any, Pi0: Any, **rest: Any) -> Any:
    K, Sigma, Lam, theta, lam, r, Pi = rest.values()
    F, Q = batbold.covariance_equation(K, Sigma)
    C = _stabilising(F, F * 0, Q)

    def residual(g1: Any) -> Any:
        A = _stabilising(*batbold.riccati_terms(g1, gamma, delta, K, Sigma, Lam))
        a = batbold.linear_coefficient(g1, A, gamma, delta, kappa, theta, lam, r, Pi, K, Sigma, Lam)
        rates = gamma, delta, beta, kappa, r0, Pi0
        return batbold.residual(g1, a, A, C, *rates, theta, lam, K, Sigma)

    return mp.findroot(residual, (0.072, 0.075))


def equity_share(v: Any, rho: Any, sigma: Any, lam: Any, gamma: Any, **rest: Any) -> Any:
    t, x, z, T, beta, m1, m2 = rest.values()

    def area(height: Any, a: Any, b: Any, *inner: Any, until: Any = T - t) -> Any:
        def integrand(y: Any) -> Any:
            return mp.exp((a + b * y) * y) * (area(1, *inner, until=y) if inner else 1)

        return height * _quad(integrand, 0, until)

    risks = uchiyama.risk_integrands(t, T, beta, m1, m2, v, rho, sigma)
    A, B, C = area(*uchiyama.mean_integrand(t, T, beta, m1, m2)), area(*risks.B), area(*risks.C)
    D = uchiyama.past_weight(t, T, beta)
    hedge = uchiyama.hedge_share(t, T, x, z, v, rho, sigma, lam, gamma, A, B, C, D)
    return uchiyama.myopic_share(sigma, lam, gamma) + hedge


def solved() -> dict[str, Timing]:
    def read(given: Any) -> Any:
        return mp.matrix(given) if isinstance(given, list) else mp.mpf(given)

    def by_mpmath(name: str) -> Timing:
        function = globals()[name.split(".")[1]]
        arguments = {key: read(given) for key, given in SOLVED[name].items()}
        return timed(lambda: [function(**arguments)], [{}])

    with mp.workdps(DIGITS):
        return {name: by_mpmath(name) for name in SOLVED}
