"""The stabilising solution of a continuous algebraic Riccati equation."""

import numpy as np
from scipy import linalg

from kenzan.crosscheck._arrays import Array
from kenzan.errors import NoSolutionError, PrecisionError

_NEWTON_STEPS = 8
_TOLERANCE = 1e-11
# Rounding moves a double eigenvalue off the imaginary axis by about the square root of epsilon.
_ON_THE_AXIS = 1e-8


def stabilising_solution(A: Array, B: Array, Q: Array, weight: float = 1.0) -> Array:
    """Solve 0 = Q + A'X + XA - weight XBB'X for the X that makes A - weight BB'X stable.

    SciPy's Schur method gives the branch and Newton's method polishes it. The last Newton step
    estimates the error. The weight may have either sign, or be zero.
    """
    gain = weight * B @ B.T
    if weight < 0:
        spectrum = np.linalg.eigvals(np.block([[A, -gain], [-Q, -A.T]]))
        if (np.abs(spectrum.real) <= _ON_THE_AXIS * np.abs(spectrum)).any():
            raise NoSolutionError("the Riccati equation has no stabilising solution")
    if Q.any() and gain.any():
        control_cost = np.sign(weight) * np.eye(B.shape[1])
        try:
            X = linalg.solve_continuous_are(A, np.sqrt(abs(weight)) * B, Q, control_cost)
        except (linalg.LinAlgError, ValueError):
            raise PrecisionError("the Riccati equation is too ill-conditioned to solve") from None
    else:
        X = np.zeros_like(A)

    for _ in range(_NEWTON_STEPS):
        closed_loop = A - gain @ X
        if np.linalg.eigvals(closed_loop).real.max() >= 0:
            break
        residual = Q + A.T @ X + X @ A - X @ gain @ X
        step = linalg.solve_continuous_lyapunov(closed_loop.T, -residual)
        X = X + (step + step.T) / 2
        if np.abs(step).max() <= _TOLERANCE * np.abs(X).max():
            return X
    raise PrecisionError("the Riccati equation is too ill-conditioned to solve")
