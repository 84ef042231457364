"""From a controlled diffusion and a reward to the Hamilton-Jacobi-Bellman equation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, Symbol

from kenzan.calculus._ito import Diffusion
from kenzan.errors import NoSolutionError
from kenzan.prove._forms import differentiated
from kenzan.prove._preparation import with_function


@dataclass(frozen=True, kw_only=True)
class ControlProblem:
    """Optimise E ∫ exp(-discount t) reward dt, plus any terminal reward, over the controls.

    `value` is the unknown value function with its arguments, such as `V(w, t)`. The reward may
    depend on it. The conditions below serve a maximum, a minimum and a saddle point alike.

    >>> w, share, lam, sigma, gamma = sympy.symbols("w share lam sigma gamma", positive=True)
    >>> wealth = Diffusion(drift={w: w * share * lam}, volatility={w: [w * share * sigma]})
    >>> merton = ControlProblem(dynamics=wealth, controls=[share], value=sympy.Function("V")(w))
    >>> sympy.simplify(merton.under_ansatz(merton.optimal(share), w ** (1 - gamma)))
    lam/(gamma*sigma**2)
    """

    dynamics: Diffusion
    controls: Sequence[Symbol]
    value: Expr
    reward: Any = 0
    discount: Any = 0

    def hamiltonian(self) -> Expr:
        """What the HJB equation optimises over the controls and sets to zero."""
        return self.dynamics.generator(self.value) + self.reward - self.discount * self.value

    def first_order(self, control: Symbol) -> Expr:
        """The derivative of the Hamiltonian, which is zero at an interior optimum."""
        return sympy.diff(self.hamiltonian(), control)

    def second_order(self, control: Symbol) -> Expr:
        """The second derivative of the Hamiltonian: negative for a maximum."""
        return sympy.diff(self.hamiltonian(), control, 2)

    def optimal(self, control: Symbol) -> Expr:
        """One control at the only stationary point in all of them."""
        return self._stationary_point()[control]

    def optimised(self) -> Expr:
        """The Hamiltonian at that point: the left side of the PDE for the value function."""
        return self.hamiltonian().subs(self._stationary_point())

    def under_ansatz(self, expression: Expr, ansatz: Expr) -> Expr:
        """An expression in the value function, with a guessed form put in for it."""
        return differentiated(with_function(expression, self.value, ansatz))

    def _stationary_point(self) -> dict[Symbol, Expr]:
        conditions = [self.first_order(control) for control in self.controls]
        points = sympy.solve(conditions, list(self.controls), dict=True, check=False)
        if len(points) != 1 or set(points[0]) != set(self.controls):
            raise NoSolutionError(
                "the first-order conditions do not fix a single value of each control"
            )
        return dict(points[0])
