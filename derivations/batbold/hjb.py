"""Sections 4.1 and 4.2: the worst-case measure, and the best consumption and exposure under it."""

from functools import cache

from sympy import BlockMatrix, Derivative, Expr, Gt, Lt, Ne, Trace
from sympy import Identity as Unit

from kenzan.calculus import ControlProblem, Diffusion
from kenzan.calculus.matrices import (
    Gradient,
    Hessian,
    LooseProduct,
    LooseSum,
    Scalar,
    derivative,
    expanded,
    jacobian,
)
from kenzan.claims import AllOf, Definition, Identity, Inequality, derivation, step

from .budget import wealth_drift
from .model import (
    K,
    Lambda_t,
    N,
    Pi_t,
    Psi,
    Sigma,
    V,
    W,
    X,
    beta,
    c,
    dB,
    delta,
    discount_rate,
    dt,
    factor_drift,
    factor_volatility,
    gamma,
    increment,
    kappa,
    paper,
    penalty,
    pi_t,
    r_t,
    tau,
    theta,
    utility,
    xi,
)

V_W, V_WW = Derivative(V, W), Derivative(V, W, 2)
V_X, V_XW, V_XX = Gradient(V, X), Gradient(V_W, X), Hessian(V, X)
regular = [Ne(gamma, 1), Ne(V, 0), V_W > 0]


@derivation
def distorted() -> Diffusion:
    state = Diffusion(
        drift={W: wealth_drift(), X: factor_drift}, volatility={W: W * Psi, X: factor_volatility}
    )
    return state.tilted(xi)


@cache
def problem(*controls: Expr) -> ControlProblem:
    return ControlProblem(
        dynamics=distorted(),
        controls=controls,
        value=V,
        reward=utility + penalty,
        discount=discount_rate,
    )


@derivation
def robust_hamiltonian() -> Expr:
    step("The Hamiltonian is stationary in ξ here.", problem(xi).optimal(xi))
    return step("Put that in.", problem(xi).optimised())


@derivation
def best(control: Expr) -> Expr:
    robust_hamiltonian()
    return step(
        f"Solve the first-order condition for {control}.", problem(xi, Psi, c).optimal(control)
    )


@derivation
def curvature() -> Expr:
    """The second derivative of the robust Hamiltonian in Ψ is this multiple of the identity."""
    return expanded(Trace(jacobian(derivative(robust_hamiltonian(), Psi), Psi)) / N)


@derivation
def numerator() -> Expr:
    """Ψ̂."""
    return step("Ψ̂ is Ψ* times the second derivative in Ψ.", expanded(curvature() * best(Psi)))


# The blocks in which the paper writes the HJB equation.
slopes = BlockMatrix([[V_W * Unit(1)], [V_X]])
curvatures = BlockMatrix([[V_WW * Unit(1), V_XW.T], [V_XW, V_XX]])
printed_drift = W * (r_t + kappa * Pi_t + Scalar(Psi * Lambda_t)) - c
printed_curvature = W**2 * (V_WW - delta * V_W**2 / ((1 - gamma) * V))


def noise(exposure: Expr = Psi) -> BlockMatrix:
    return BlockMatrix([[W * exposure], [Sigma]])


def printed_bracket() -> Expr:
    """What (4.2) and (4.4) have in common."""
    drift = BlockMatrix([[printed_drift * Unit(1)], [K * (theta - X)]])
    spread = Trace(noise() * noise().T * curvatures) / 2
    return Scalar(drift.T * slopes) + spread - beta * V + c ** (1 - gamma) / (1 - gamma)


def printed_caution(exposure: Expr = Psi) -> Expr:
    squared = Scalar(slopes.T * noise(exposure) * noise(exposure).T * slopes)
    return delta / (2 * (1 - gamma) * V) * squared


@paper.claim("Section 4.1", "The Brownian motion of an equivalent measure")
def _girsanov() -> Definition:
    return Definition(printed="B^ξ = B − ∫ ξ ds")


@paper.erratum("4.1", "The state under an equivalent measure", changes_result=False)
def _distorted() -> Identity:
    """Our copy reads π, the density of liabilities, for the exposure Ψ. (4.2) has Ψ."""

    def state(loading: Expr) -> tuple[Expr, Expr]:
        drift = LooseSum(printed_drift, LooseProduct(W, loading, xi))
        wealth = LooseSum(LooseProduct(drift, dt), LooseProduct(W, loading, dB))
        return wealth, increment(K * (theta - X) + Sigma * xi, Sigma * dB)

    system = distorted()
    return Identity(
        printed=state(pi_t(tau)),
        correction=state(Psi),
        derived=[increment(system.drift[each], system.volatility[each] * dB) for each in (W, X)],
    )


@paper.claim("4.2", "The HJB equation")
def _hjb() -> Identity:
    ambiguity = (1 - gamma) * V / (2 * delta) * Scalar(xi.T * xi) + Scalar(
        xi.T * noise().T * slopes
    )
    return Identity(
        printed=printed_bracket() + ambiguity, derived=problem(xi).hamiltonian(), domain=regular
    )


@paper.claim("Section 4.1", "The transversality condition")
def _transversality() -> Definition:
    return Definition(printed="E[exp(−βT) V(Z_T)] → 0 as T → ∞")


@paper.claim("4.3", "The worst-case measure")
def _worst_case() -> AllOf:
    """The ansatz (4.8) has (1 − γ)V > 0."""
    printed = -delta / ((1 - gamma) * V) * noise().T * slopes
    convexity = Scalar(dB.T * problem(xi).second_order(xi) * dB)  # in any direction dB
    return AllOf(
        printed=printed,
        domain=regular,
        parts={
            "the stationary point": Identity(printed=printed, derived=problem(xi).optimal(xi)),
            "it is a minimum": Inequality(
                printed=Gt(convexity, 0),
                domain=[Scalar(dB.T * dB) > 0],
                needs=[(1 - gamma) * V > 0],
            ),
        },
    )


@paper.claim("4.4", "The HJB equation under the worst case")
def _robust_hjb() -> Identity:
    return Identity(
        printed=printed_bracket() - printed_caution(), derived=robust_hamiltonian(), domain=regular
    )


@paper.claim("4.5", "The optimal consumption")
def _consumption() -> AllOf:
    """Our copy calls the pair of controls (c*, φ*) here, and (c, Ψ) elsewhere."""
    concavity = problem(xi).second_order(c)
    return AllOf(
        printed=V_W ** (-1 / gamma),
        domain=regular,
        parts={
            "the stationary point": Identity(printed=V_W ** (-1 / gamma), derived=best(c)),
            "it is a maximum": Inequality(printed=Lt(concavity, 0, evaluate=False)),
        },
    )


@paper.claim("4.6", "The optimal exposure")
def _exposure() -> Identity:
    return Identity(
        printed=numerator() / printed_curvature,
        derived=best(Psi),
        domain=[*regular, Ne(printed_curvature, 0)],
    )


@paper.claim("4.7", "The numerator of the optimal exposure")
def _numerator() -> Identity:
    hedging = (delta * V_W / ((1 - gamma) * V) * V_X.T - V_XW.T) * Sigma
    return Identity(printed=W * (-V_W * Lambda_t.T + hedging), derived=numerator(), domain=regular)
