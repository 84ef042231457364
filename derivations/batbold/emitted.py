"""The code that `kenzan.reference.batbold` runs. Each body is a result derived above."""

from sympy import Expr, Inverse, MatMul, Symbol, ZeroMatrix, log

from kenzan.calculus.matrices import Hessian, derivative, expanded, jacobian

from . import model, portfolios, riccati, securities
from .loglinear import C, log_g1, stationarity
from .model import (
    A,
    K,
    Lam,
    N,
    Pi,
    Pi0,
    Psi,
    Sigma,
    W,
    X,
    a,
    a0,
    affine,
    b,
    beta,
    c,
    column,
    d,
    delta,
    factor_drift,
    g1,
    gamma,
    kappa,
    lam,
    paper,
    pi,
    pi0,
    r,
    r0,
    tau,
    theta,
)
from .portfolios import B, invested, owed


@paper.emit(K, Sigma, Lam, r)
def bond_flow() -> dict[str, Expr]:
    """Equation (2.7), as db/dτ = matrix b + forcing."""
    loading = column("b")
    slope = securities.bond_equations()[derivative(b(tau), tau)].xreplace({b(tau): loading})
    forcing = expanded(slope.xreplace({loading: ZeroMatrix(N, 1)}))
    return {"matrix": jacobian(slope, loading), "forcing": forcing}


@paper.emit(K, Sigma, Lam, r, d)
def index_loading() -> Expr:
    """b_j, equation (2.9) corrected."""
    return securities.index_loading()


@paper.emit(K, Sigma)
def covariance_equation() -> dict[str, Expr]:
    """The stationary covariance C of the factors solves F′C + CF + Q = 0."""
    v = column("v")  # the mean drift of (v′X)² is v′(F′C + CF + Q)v
    drift = stationarity(v * v.T).xreplace({C: ZeroMatrix(N, N)})
    return {"F": expanded(jacobian(factor_drift, X).T), "Q": expanded(Hessian(drift, v) / 2)}


@paper.emit(g1, gamma, delta, K, Sigma, Lam)
def riccati_terms() -> dict[str, Expr]:
    """Equation (4.22) corrected, as F′A + AF + AGA + Q = 0."""
    return riccati.riccati_terms()


@paper.emit(g1, A, gamma, delta, kappa, theta, lam, r, Pi, K, Sigma, Lam)
def linear_coefficient() -> Expr:
    """a, from equation (4.23) corrected."""
    linear = riccati.system().linear
    # One product, so that a forcing which is exactly zero gives an exact zero.
    return MatMul(Inverse(jacobian(-linear, a)), expanded(linear.xreplace({a: ZeroMatrix(N, 1)})))


def _constant() -> Expr:
    return expanded(a0 + log_g1() - log(g1))


@paper.emit(g1, a, A, C, theta)
def constant_coefficient() -> Expr:
    """a₀, from equation (4.18)."""
    return _constant()


def _residual() -> Expr:
    return expanded(riccati.system().constant.xreplace({a0: _constant()}))


@paper.emit(g1, a, A, C, gamma, delta, beta, kappa, r0, Pi0, theta, lam, K, Sigma)
def residual() -> Expr:
    """Equation (4.24) corrected, with a₀ eliminated. It is zero at g₁."""
    return _residual()


@paper.emit(a, A, gamma, delta, kappa, r0, Pi0, theta, lam, K, Sigma)
def least_discount() -> Expr:
    """The β at which g₁ = 0 is a root, given a and A at g₁ = 0."""
    at_zero = expanded(_residual().xreplace({g1: 0}))
    return expanded(beta - at_zero / derivative(at_zero, beta))


@paper.emit(W, X, a0, a, A, gamma)
def value_and_consumption() -> dict[str, Expr]:
    """Equations (4.19) and (4.20)."""
    return {"value": riccati.approximate_value(), "consumption": riccati.approximate(c)}


@paper.emit(X, a, A, gamma, delta, lam, Sigma, Lam)
def exposure() -> Expr:
    """The row Ψ, equation (4.21) corrected."""
    return riccati.approximate(Psi)


level, slope = Symbol("level", real=True), column("slope")


@paper.emit(level, slope, X)
def liability_density() -> Expr:
    """Equation (3.3), on a band of maturities where its coefficients are constant."""
    return model.liability_density.xreplace({pi0(tau): level, pi(tau): slope})


@paper.emit(Psi, B, owed, Sigma)
def holdings() -> Expr:
    """The shares of the securities in B's rows, given the liabilities' loading: (3.7) solved."""
    return portfolios.holdings()


@paper.emit(invested, X, Pi0, Pi)
def cash() -> Expr:
    """The share of the safe asset, below equations (4.26) and (4.29)."""
    return portfolios.cash_share().xreplace(affine)
