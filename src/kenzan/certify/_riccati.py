"""Enclosed symmetric solutions of the algebraic Riccati equation F'X + XF + XGX + Q = 0.

G and Q are symmetric, of any sign. With G = 0 it is Lyapunov's equation.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import flint
from flint import acb, arb, arb_mat, fmpq, fmpq_poly

from kenzan.certify._balls import BALLS
from kenzan.certify._matrices import Matrix, Pattern, identity, krylov
from kenzan.certify._precision import UndecidedError
from kenzan.errors import InputError, NoSolutionError

_MOST_ITERATIONS = 200


class Riccati(NamedTuple):
    """The equation's coefficients. A solution X has the closed loop F + GX."""

    F: Matrix
    G: Matrix
    Q: Matrix

    def residual(self, X: Matrix) -> Matrix:
        half = X * self.F
        return half.T + half + X * self.G * X + self.Q

    def hamiltonian(self) -> Matrix:
        """The matrix whose invariant subspaces [I; X] give the solutions."""
        return Matrix.of_blocks([[self.F, self.G], [-self.Q, -self.F.T]])


def is_stable(matrix: Matrix) -> bool:
    """Whether every eigenvalue of an exact matrix has a negative real part."""
    polynomial = matrix.flint.charpoly()
    if polynomial.gcd(polynomial(fmpq_poly([0, -1]))).degree() > 0:
        return False  # two eigenvalues add up to zero
    parts = [root.real for root, _ in polynomial.complex_roots()]
    if any(part.contains(0) for part in parts):
        raise UndecidedError("an eigenvalue is too near the imaginary axis")
    return all(part < 0 for part in parts)


def stabilising_solution(equation: Riccati) -> Matrix:
    """Enclose the one solution whose closed loop is stable, for all coefficients within the balls.

    Let L be the Lyapunov operator of the closed loop at an approximation, R its residual, and l a
    bound on the inverse of L. If 4 l² |G| |R| < 1, then E ↦ −L⁻¹(R + EGE) contracts the ball of
    radius 2 l |R|, in which the closed loop stays stable. The cost is of order N³.

    >>> one = Matrix([[1]])
    >>> stabilising_solution(Riccati(one, -one, one))[0, 0].str(10, radius=False)
    '2.414213562'
    """
    if all(each.is_exact for each in equation) and _has_imaginary_eigenvalue(equation):
        raise NoSolutionError("the Riccati equation has no stabilising solution")
    guess = _by_sign_function(equation)
    try:
        return _enclosed(equation, guess, set())
    except UndecidedError:
        floor = guess.norm() * arb((1, -flint.ctx.prec // 2))
        return _enclosed(equation, guess, {at for at in guess.pattern() if abs(guess[at]) > floor})


def _enclosed(equation: Riccati, guess: Matrix, seed: Pattern) -> Matrix:
    """The contraction keeps to an invariant pattern, so the entries outside it are exactly zero."""
    pattern = _invariant(equation, seed)
    guess = guess.within(pattern)
    bound = _inverse_bound(equation.F + equation.G * guess)
    radius = 2 * bound * equation.residual(guess).norm()
    if not 2 * bound * equation.G.norm() * radius < 1:
        raise UndecidedError("the Riccati equation's solution could not be enclosed")
    return guess + _filled(pattern, guess.rows, arb(0, radius.upper()))


def _filled(pattern: Pattern, size: int, value: Any) -> Matrix:
    return Matrix([[value if (i, j) in pattern else 0 for j in range(size)] for i in range(size)])


def _invariant(equation: Riccati, pattern: Pattern) -> Pattern:
    """The least larger set of entries such that a matrix within it has its residual within it."""
    while len(pattern) < equation.F.rows**2:
        wider = pattern | equation.residual(_filled(pattern, equation.F.rows, arb(0, 1))).pattern()
        wider |= {(j, i) for i, j in wider}
        if wider == pattern:
            break
        pattern = wider
    return pattern


def _has_imaginary_eigenvalue(equation: Riccati) -> bool:
    in_squares = fmpq_poly(equation.hamiltonian().flint.charpoly().coeffs()[::2])
    return any(root.imag == 0 and root.real <= 0 for root, _ in in_squares.complex_roots())


def _approximate_inverse(matrix: arb_mat) -> arb_mat:
    try:
        return matrix.solve(identity(matrix.nrows()).balls, algorithm="approx").mid()
    except ZeroDivisionError:
        raise UndecidedError("the Riccati equation is singular, or nearly so") from None


def _sign_steps(matrix: arb_mat, bits: int) -> Iterator[tuple[arb, arb_mat, arb_mat]]:
    """Newton's iteration for the matrix sign: each scale, the inverse used and the next matrix."""
    for _ in range(_MOST_ITERATIONS):
        inverse, size = _approximate_inverse(matrix), Matrix(matrix).norm()
        scale = (Matrix(inverse).norm() / size).sqrt().mid()
        previous, matrix = matrix, ((matrix * scale + inverse / scale) / 2).mid()
        yield scale, inverse, matrix
        if Matrix(matrix - previous).norm() < size * arb((1, -bits // 2)):
            return
    raise UndecidedError("the Riccati equation has no stabilising solution, or nearly none")


def _by_sign_function(equation: Riccati) -> Matrix:
    # Solving for X / unit balances G against Q.
    sizes = equation.Q.norm(), equation.G.norm()
    unit = (sizes[0] / sizes[1]).sqrt().mid() if sizes[0] > 0 and sizes[1] > 0 else arb(1)
    balanced = Riccati(equation.F, equation.G * unit, equation.Q / unit)
    *_, (_, _, sign) = _sign_steps(balanced.hamiltonian().balls.mid(), flint.ctx.prec)
    first, second = _halves(Matrix(sign) + identity(sign.nrows()))
    inverse = Matrix(_approximate_inverse((second.T * second).balls.mid()))
    guess = -inverse * second.T * first * unit
    return Matrix(((guess + guess.T) / 2).balls.mid())


def _halves(matrix: Matrix) -> tuple[Matrix, Matrix]:
    rows, size = matrix.tolist(), matrix.cols // 2
    return Matrix(row[:size] for row in rows), Matrix(row[size:] for row in rows)


def _inverse_bound(loop: Matrix) -> arb:
    """A bound on the inverse of E ↦ loop'E + E loop in the 2-norm, and a proof of stability.

    If P is positive definite and loop'P + P loop ≤ −I/2, the bound is 2 |P|.
    """
    unit = identity(loop.rows)
    P = unit.balls
    for scale, inverse, _ in _sign_steps(loop.balls.mid(), flint.ctx.prec // 2):
        P = ((P * scale + inverse.transpose() * P * inverse / scale) / 2).mid()
    certificate = Matrix(((P + P.transpose()) / 4).mid())
    half = certificate * loop
    if not (2 * (half + half.T + unit).norm() < 1 and _is_positive_definite(certificate)):
        raise UndecidedError("the Riccati equation's closed loop could not be shown stable")
    return 2 * certificate.norm()


def _is_positive_definite(matrix: Matrix) -> bool:
    rows = matrix.tolist()
    while rows:
        (pivot, *top), *rest = rows
        if not pivot > 0:
            return False
        rows = [[x - row[0] * y / pivot for x, y in zip(row[1:], top, strict=True)] for row in rest]
    return True


def symmetric_solutions(equation: Riccati) -> list[tuple[Matrix, Any]]:
    """Every real symmetric solution, with the largest real part of its closed loop's eigenvalues.

    The stabilising solution comes first. The coefficients are exact, and there are up to 2^N.
    """
    hamiltonian, size = equation.hamiltonian(), equation.F.rows
    polynomial = hamiltonian.flint.charpoly()
    reach = krylov(equation.F, equation.G)
    if reach.flint.rank() < size or polynomial.gcd(polynomial.derivative()).degree() > 0:
        raise InputError(
            "the solutions are listed only where the quadratic term reaches every factor"
            " and the Hamiltonian matrix has distinct eigenvalues"
        )
    if _has_imaginary_eigenvalue(equation):
        raise NoSolutionError("the Riccati equation has no real symmetric solution")
    roots = [root for root, _ in polynomial.complex_roots()]
    if any(root.real.contains(0) for root in roots):
        raise UndecidedError("an eigenvalue is too near the imaginary axis")
    stable = sorted((r for r in roots if r.real < 0 and r.imag >= 0), key=lambda r: r.real.mid())
    # A rational root that meets only one of the isolating balls is that ball's root.
    rational = [q for q, _ in polynomial.roots() if sum(r.overlaps(acb(q)) for r in roots) == 1]
    stable = [_exact_if_among(rational, root) for root in stable]
    solutions = []
    for signs in product((1, -1), repeat=len(stable)):
        annihilator, real_parts = identity(2 * size), []
        for sign, (real, imaginary) in zip(signs, stable, strict=True):
            real_parts.append(sign * real)
            factor = hamiltonian - identity(2 * size) * real_parts[-1]
            if imaginary != 0:  # with its conjugate
                factor = factor * factor + identity(2 * size) * (imaginary * imaginary)
            annihilator = annihilator * factor
        first, second = _halves(annihilator)
        solution = _with_exact_zeros(equation, -((second.T * second) ** -1) * second.T * first)
        solutions.append((solution, BALLS.maximum(*real_parts)))
    return solutions


def _exact_if_among(rational: list[fmpq], root: acb) -> tuple[Any, Any]:
    """The real and imaginary parts of an isolated root. A rational one can settle a tie."""
    if root.imag == 0:
        return next((q for q in rational if root.overlaps(acb(q))), root.real), 0
    if root.imag.contains(0):
        raise UndecidedError("an eigenvalue is too near the real axis")
    return root.real, root.imag


def _with_exact_zeros(equation: Riccati, X: Matrix) -> Matrix:
    """An enclosed solution, with those entries zero that the equation's structure proves so.

    The part E of X outside an invariant pattern solves a linear equation with no constant term.
    """
    if X.is_exact:
        return X
    everywhere = list(product(range(X.rows), range(X.cols)))
    pattern = _invariant(equation, {at for at in everywhere if not X[at].contains(0)})
    outside = [at for at in everywhere if at not in pattern]
    if not outside:
        return X
    loop = equation.F + equation.G * (X + X.within(pattern)) / 2
    units = [_filled({at}, X.rows, 1) for at in outside]
    images = [loop.T * unit + unit * loop for unit in units]
    operator = Matrix([image[at] for at in outside] for image in images)
    return X if operator.balls.det().contains(0) else X.within(pattern)
