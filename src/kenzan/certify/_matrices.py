"""Matrices with mpmath's operators, exact while every entry is, and otherwise of balls."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz

Pattern = set[tuple[int, int]]

_NUMBERS = (int, fmpz, fmpq, arb)


class Matrix:
    """An immutable real matrix. `*` is the matrix product, or a multiple.

    >>> (Matrix([[1, 2], [3, 4]]) ** -1 * 2).tolist()
    [[-4, 2], [3, -1]]
    """

    __slots__ = ("flint",)

    def __init__(self, rows: Any) -> None:
        if type(rows) is not arb_mat and type(rows) is not fmpq_mat:
            rows = [list(row) for row in rows]
            has_balls = any(type(entry) is arb for row in rows for entry in row)
            rows = arb_mat(rows) if has_balls else fmpq_mat(rows)
        self.flint: Any = rows

    @classmethod
    def of_blocks(cls, blocks: Sequence[Sequence[Matrix]]) -> Matrix:
        return cls(
            [entry for part in parts for entry in part]
            for row in blocks
            for parts in zip(*(block.tolist() for block in row), strict=True)
        )

    @property
    def rows(self) -> int:
        return int(self.flint.nrows())

    @property
    def cols(self) -> int:
        return int(self.flint.ncols())

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.cols

    @property
    def is_exact(self) -> bool:
        return type(self.flint) is fmpq_mat

    @property
    def balls(self) -> arb_mat:
        return arb_mat(self.flint) if self.is_exact else self.flint

    @property
    def T(self) -> Matrix:
        return Matrix(self.flint.transpose())

    def tolist(self) -> list[list[Any]]:
        return list(self.flint.tolist())

    def entries(self) -> list[Any]:
        """The entries, row by row."""
        return list(self.flint.entries())

    def trace(self) -> Any:
        return sum(self[i, i] for i in range(self.rows))

    def norm(self) -> arb:
        """An upper bound on the Frobenius norm, and so on the 2-norm."""
        balls = self.balls
        return (balls * balls.transpose()).trace().upper().sqrt().upper()

    def pattern(self) -> Pattern:
        """The places of the entries that are not exactly zero."""
        # Two balls may be neither == nor !=.
        return {divmod(k, self.cols) for k, x in enumerate(self.entries()) if (x == 0) is False}

    def within(self, pattern: Pattern) -> Matrix:
        """The matrix with exact zeros outside the pattern."""
        rows = enumerate(self.tolist())
        return Matrix([x if (i, j) in pattern else 0 for j, x in enumerate(row)] for i, row in rows)

    def _inverse(self) -> Matrix:
        if self.is_exact:
            return Matrix(self.flint.inv())
        # Elimination keeps most exact zeros. The inverse is a polynomial in the matrix, which
        # gives the others.
        size = self.rows
        inverse = Matrix(self.flint.solve(identity(size).balls, algorithm="lu"))
        pattern = self.pattern()
        if len(pattern) == size * size:
            return inverse
        links = Matrix([[1] * size] * size).within(pattern) + identity(size)
        return inverse.within((links**size).pattern())

    def __getitem__(self, place: tuple[int, int]) -> Any:
        return self.flint[place]

    def __repr__(self) -> str:
        return f"Matrix({self.tolist()})"

    def _exact_if_zero(self) -> Matrix:
        """A product with a zero factor must not make the exact terms beside it inexact."""
        is_zero = not self.is_exact and self[0, 0] == 0 and not self.pattern()
        return Matrix(fmpq_mat(*self.shape)) if is_zero else self

    def _paired(self, other: Matrix) -> tuple[Any, Any]:
        if type(self.flint) is type(other.flint):
            return self.flint, other.flint
        return self.balls, other.balls

    def __add__(self, other: Matrix) -> Matrix:
        left, right = self._paired(other)
        return Matrix(left + right)

    def __sub__(self, other: Matrix) -> Matrix:
        left, right = self._paired(other)
        return Matrix(left - right)

    def __neg__(self) -> Matrix:
        return Matrix(-self.flint)

    def __mul__(self, other: Any) -> Matrix:
        if isinstance(other, Matrix):
            left, right = self._paired(other)
            return Matrix(left * right)._exact_if_zero()
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        if self.is_exact and type(other) is not arb:
            return Matrix(self.flint * other)
        return Matrix(self.balls * arb(other))._exact_if_zero()

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> Matrix:
        return self * (fmpq(1) / divisor)

    def __pow__(self, exponent: int) -> Matrix:
        """A whole power. A matrix not shown to be invertible raises `ZeroDivisionError`."""
        base = self._inverse() if exponent < 0 else self
        result = base if exponent else identity(self.rows)
        for bit in f"{abs(exponent):b}"[1:]:
            result = result * result * base if bit == "1" else result * result
        return result


@cache
def identity(size: int) -> Matrix:
    return Matrix([[int(i == j) for j in range(size)] for i in range(size)])


def krylov(matrix: Matrix, column: Matrix) -> Matrix:
    """The columns v, Mv, M²v and so on, which span all that powers of M make of v."""
    return Matrix.of_blocks([[matrix**k * column for k in range(matrix.rows)]])


def linear_flow(matrix: Matrix, forcing: Matrix, time: fmpq) -> tuple[Matrix, Matrix]:
    """x(time) and its integral from 0, where x' = matrix x + forcing and x(0) = 0.

    The data are exact. The matrix may be singular or defective.
    """
    size = matrix.rows
    zero, column = matrix * 0, forcing * 0
    system = Matrix.of_blocks(
        [
            [matrix, zero, forcing],
            [identity(size), zero, column],
            [column.T, column.T, Matrix([[0]])],
        ]
    )
    last = [row[-1:] for row in (system * time).balls.exp().tolist()]
    moving = {(i, 0) for i, _ in krylov(matrix, forcing).pattern()}
    return Matrix(last[:size]).within(moving), Matrix(last[size:-1]).within(moving)
