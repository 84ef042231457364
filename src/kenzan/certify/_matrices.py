"""Matrices with mpmath's operators, exact while every entry is, and otherwise of balls."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz

_NUMBERS = (int, fmpz, fmpq, arb)


class Matrix:
    """An immutable real matrix. `*` is the matrix product, or a multiple.

    >>> (Matrix([[1, 2], [3, 4]]) ** -1 * 2).tolist()
    [[-4, 2], [3, -1]]
    """

    __slots__ = ("flint",)

    def __init__(self, rows: Any) -> None:
        if not isinstance(rows, fmpq_mat | arb_mat):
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

    def __getitem__(self, place: tuple[int, int]) -> Any:
        return self.flint[place]

    def __repr__(self) -> str:
        return f"Matrix({self.tolist()})"

    def _paired(self, other: Matrix) -> tuple[Any, Any]:
        if self.is_exact and other.is_exact:
            return self.flint, other.flint
        return self.balls, other.balls

    def __add__(self, other: Matrix) -> Matrix:
        left, right = self._paired(other)
        return Matrix(left + right)

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -other

    def __neg__(self) -> Matrix:
        return Matrix(-self.flint)

    def __mul__(self, other: Any) -> Matrix:
        if isinstance(other, Matrix):
            left, right = self._paired(other)
            return Matrix(left * right)
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        if self.is_exact and type(other) is not arb:
            return Matrix(self.flint * other)
        return Matrix(self.balls * arb(other))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> Matrix:
        return self * (fmpq(1) / divisor)

    def __pow__(self, exponent: int) -> Matrix:
        """A whole power. A matrix not shown to be invertible raises `ZeroDivisionError`."""
        base = Matrix(self.flint.inv()) if exponent < 0 else self
        result = identity(self.rows)
        for bit in f"{abs(exponent):b}":
            result = result * result * base if bit == "1" else result * result
        return result


def identity(size: int) -> Matrix:
    return Matrix([[int(i == j) for j in range(size)] for i in range(size)])
