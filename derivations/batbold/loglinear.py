"""Section 4.3: the tangent in place of 1/G, and the point g₁ at which it touches."""

from sympy import Eq, Expr, Matrix, Symbol, Trace, diag, exp, log, solve, symbols

from kenzan.calculus.matrices import (
    Hessian,
    Scalar,
    Symmetric,
    expanded,
    invertible,
    solve_linear,
)
from kenzan.claims import AllOf, Definition, Identity, derivation, step

from .model import (
    A,
    G,
    K,
    Lam,
    N,
    Pi,
    Pi0,
    Sigma,
    W,
    X,
    a,
    a0,
    affine,
    beta,
    c,
    delta,
    factor_drift,
    factors,
    g1,
    gamma,
    kappa,
    lam,
    log_G_ansatz,
    paper,
    r,
    r0,
    square,
    theta,
)
from .pde import G_X, equation_for_G, hedged, not_logarithmic, optimal, printed_diffusion

g0 = Symbol("g_0", real=True)
C = Symmetric("C", N)  # the stationary covariance of the factors


@derivation
def consumption_ratio() -> Expr:
    return expanded(optimal(c) / W)


@derivation
def tangent() -> Expr:
    """The first-order expansion of c/W in log G, about the point where c/W = g₁."""
    y = Symbol("y", real=True)
    ratio = consumption_ratio().xreplace({G: exp(y)})
    (point,) = solve(Eq(ratio, g1), y)
    line = ratio.subs(y, point) + ratio.diff(y).subs(y, point) * (log(G) - point)
    return step("Expand c/W to first order in log G.", line.expand())


@derivation
def intercept() -> Expr:
    """g₀."""
    return tangent().xreplace({G: 1})


@derivation
def approximate_equation() -> Expr:
    replaced = equation_for_G() - consumption_ratio() + tangent()
    return step("Replace 1/G, and write out Λ_t, r_t and Π_t.", expanded(replaced.xreplace(affine)))


def with_quadratic(expression: Expr) -> Expr:
    """An expression in G, under the ansatz (4.16)."""
    return expanded(expression.xreplace({G: exp(log_G_ansatz)}))


@derivation
def stationary_mean() -> Expr:
    return step(
        "The factors' drift is affine, and zero at their mean.", solve_linear(factor_drift, X)
    )


def expectation(quadratic: Expr) -> Expr:
    """The mean of a quadratic function of X under the stationary law."""
    spread = expanded(Trace(Hessian(quadratic, X) * C) / 2)
    return expanded(quadratic.xreplace({X: stationary_mean()}) + spread)


def stationarity(weights: Expr) -> Expr:
    """The mean drift of a quadratic form. It is zero for all weights, and that fixes C."""
    deviation = X - stationary_mean()
    return expectation(factors.generator(Scalar(deviation.T * weights * deviation)))


@derivation
def log_ratio() -> Expr:
    return step("Under (4.16), log(c/W) is quadratic.", with_quadratic(log(consumption_ratio())))


@derivation
def log_g1() -> Expr:
    return step("Take its mean. C is the stationary covariance.", expectation(log_ratio()))


@paper.claim("4.12", "The log-linear approximation is a tangent")
def _tangent() -> Identity:
    return Identity(printed=g0 - g1 * log(G), derived=tangent(), where={g0: intercept()})


@paper.claim("4.13", "The tangent's intercept")
def _intercept() -> Identity:
    return Identity(printed=g1 * (1 - log(g1)), derived=intercept())


@paper.claim("4.14", "The point of tangency")
def _point() -> Definition:
    return Definition(printed="g₁ = exp(lim E[log(c*/W)]), as t → ∞")


@paper.claim("4.15", "The approximate equation for G")
def _approximate_equation() -> Identity:
    price = lam + Lam * X
    printed = (
        printed_diffusion()
        + Scalar((K * (theta - X) - hedged * Sigma * price).T * G_X / G)
        - g1 * log(G)
        + g0
        - (gamma - 1) / (2 * gamma * (gamma + delta)) * Scalar(price.T * price)
        - (gamma - 1) / gamma * (r0 + kappa * Pi0 + Scalar((r + kappa * Pi).T * X))
        - beta / gamma
    )
    return Identity(
        printed=printed,
        derived=approximate_equation(),
        where={g0: intercept()},
        domain=not_logarithmic,
    )


@paper.claim("4.16", "The ansatz for G")
def _ansatz() -> Definition:
    """Only the symmetric part of A matters here, so A is taken as symmetric."""
    return Definition(printed=Eq(G, exp(a0 + Scalar(a.T * X) + Scalar(X.T * A * X) / 2)))


@paper.claim("4.17", "What g₁ averages")
def _averaged() -> Identity:
    """The two sides are compared under the expectation."""
    return Identity(
        printed=(-log(G), -a0 - Scalar(a.T * X) - Scalar(X.T * A * X) / 2),
        derived=[log_ratio()] * 2,
        where={G: exp(log_G_ansatz)},
    )


@paper.claim("4.18", "g₁ from the stationary law")
def _g1() -> AllOf:
    """M solves LM + ML = Q′AQ, so A is written through M. A mean drift, which is zero under the
    stationary law, removes C from the derived side.
    """
    basis, L, M = square("Q"), Symmetric("L", N), Symmetric("M", N)
    spread = Trace((basis.I * Sigma).T * M * basis.I * Sigma)
    printed = exp(-a0 - Scalar(a.T * theta) - (Scalar(theta.T * A * theta) + spread) / 2)
    derived = exp(log_g1() - stationarity(basis.I.T * M * basis.I) / 2)

    l_i, l_j = symbols("l_i l_j", positive=True)
    M_ij, rotated = Symbol("M_ij", real=True), Symbol("(Q′AQ)_ij", real=True)
    pair = Matrix([[0, M_ij], [M_ij, 0]])  # only these entries reach (i, j)
    (entry,) = solve(Eq((diag(l_i, l_j) * pair + pair * diag(l_i, l_j))[0, 1], rotated), M_ij)
    return AllOf(
        printed=printed,
        parts={
            "the formula": Identity(
                printed=printed,
                derived=derived,
                where={K: basis * L * basis.I, A: basis.I.T * (L * M + M * L) * basis.I},
                domain=[invertible(basis)],
            ),
            "the entries of M": Identity(printed=rotated / (l_i + l_j), derived=entry),
        },
    )
