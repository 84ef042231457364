"""Lemma 2 and appendix A.1: the wealth of an insurer that is short its policies."""

from sympy import Eq, Expr, Function, Sum, Symbol, solve, symbols

from kenzan.calculus.matrices import MatrixSum, Scalar, derivative, expanded, matrix_function
from kenzan.claims import Definition, Identity, derivation, step

from .model import (
    J,
    Lambda_t,
    N,
    Pi_t,
    Psi,
    Sigma,
    W,
    affine,
    b,
    b_j,
    c,
    cost_rate,
    dB,
    dt,
    epsilon1,
    epsilon2,
    increment,
    j,
    kappa,
    kappa1,
    over_maturities,
    paper,
    pi_t,
    r_t,
    short_rate,
    tau,
)
from .securities import bond_return, index_return, policy_return

varphi, Phi = Function("varphi", real=True), Function("Phi", real=True)  # in bonds, and in indices
b_index = matrix_function("b_S", N, 1)  # b_j, as a function of j
ratio = {Pi_t: over_maturities(pi_t(tau))}


def over_indices(function: Expr) -> Expr:
    return (MatrixSum if function.is_Matrix else Sum)(function, (j, 1, J))


def risky(bond: Expr | int, index: Expr | int, policy: Expr | int) -> Expr:
    """The sum over bonds, indices and policies of a quantity, weighted by shares of wealth."""
    held = over_maturities(varphi(tau) * bond) + over_indices(Phi(j) * index)
    return held - over_maturities(pi_t(tau) * policy)


@derivation
def cash() -> Expr:
    return step("The safe asset takes the rest of wealth.", expanded(1 - risky(1, 1, 1)))


def gain(safe: Expr, bond: Expr, index: Expr, policy: Expr) -> Expr:
    """dW, from the return of each security. No money enters, and only costs and c leave."""
    paid = (cost_rate * ratio[Pi_t] * W + c) * dt
    return W * (cash() * safe + risky(bond, index, policy)) - paid


@derivation
def wealth_increment() -> Expr:
    index = index_return().under({b_j: b_index(j)})
    returns = (expanded(each.increment()) for each in (bond_return(), index, policy_return()))
    return step("Put in the returns of Lemma 1.", expanded(gain(short_rate * dt, *returns)))


@derivation
def exposure() -> Expr:
    """Ψ, in terms of the holdings."""
    return step(
        "Ψ is the loading of dW/W on dB.", expanded(derivative(wealth_increment(), dB).T / W)
    )


@derivation
def drift_in_full() -> Expr:
    """The drift of wealth in terms of Ψ, r_t, Λ_t and Π_t alone, which is why Ψ is the control."""
    market = W * (r_t + Scalar(Psi * Lambda_t))
    explained = market.xreplace({**affine, Psi: exposure()})
    rest = expanded(derivative(wealth_increment(), dt) - explained)
    return step("Collect the drift.", market + rest.xreplace({expanded(ratio[Pi_t]): Pi_t}))


@derivation
def margin() -> Expr:
    """κ."""
    return step("κ is what a unit of liabilities earns.", derivative(drift_in_full() / W, Pi_t))


@derivation
def wealth_drift() -> Expr:
    (withheld,) = solve(Eq(margin(), kappa), kappa1)
    return expanded(drift_in_full().xreplace({kappa1: withheld}))


@paper.claim("3.7", "The exposure of wealth")
def _exposure() -> Identity:
    bonds = over_maturities((varphi(tau) - pi_t(tau)) * b(tau))
    return Identity(
        printed=(bonds + over_indices(Phi(j) * b_index(j))).T * Sigma, derived=exposure()
    )


@paper.claim("3.8", "The budget constraint")
def _budget() -> Identity:
    return Identity(
        printed=increment(W * (r_t + kappa * Pi_t + Scalar(Psi * Lambda_t)) - c, W * Psi * dB),
        derived=wealth_increment(),
        where={**affine, **ratio, Psi: exposure(), kappa: margin()},
    )


@paper.claim("Lemma 2", "The margin on liabilities")
def _margin() -> Identity:
    return Identity(printed=kappa1 - epsilon1 - epsilon2, derived=margin())


@paper.erratum("Appendix A.1", "Wealth as the value of the holdings", changes_result=False)
def _holdings() -> Definition:
    """Our copy reads the index i on the units of the j-th index, in a sum over j."""
    units, bonds, policies, P, Q, S = symbols("vartheta vartheta_P vartheta_Q P Q S", cls=Function)
    safe = Symbol("vartheta^P") * Symbol("P_t")

    def wealth(place: Symbol) -> Expr:
        indices = over_indices(units(place) * S(j))
        held = safe + over_maturities(bonds(tau) * P(tau)) + indices
        return Eq(W, held - over_maturities(policies(tau) * Q(tau)))

    return Definition(printed=wealth(Symbol("i")), correction=wealth(j), known=[wealth(j)])


@paper.claim("Appendix A.1", "The gain of a self-financing portfolio")
def _self_financing() -> Identity:
    safe = Symbol("R", real=True)
    bond, index, policy = symbols("R_P R_S R_Q", cls=Function, real=True)  # dP/P, dS/S and dQ/Q
    rest = 1 - over_maturities(varphi(tau) - pi_t(tau)) - over_indices(Phi(j))
    returns = (
        rest * safe
        + over_maturities(varphi(tau) * bond(tau))
        - over_maturities(pi_t(tau) * policy(tau))
        + over_indices(Phi(j) * index(j))
    )
    return Identity(
        printed=W * (returns - (epsilon1 + epsilon2) * Pi_t * dt) - c * dt,
        derived=gain(safe, bond(tau), index(j), policy(tau)),
        where=ratio,
    )
