"""Matrix expressions as code for the matrices of `ctx`."""

from itertools import pairwise
from typing import Any

import sympy

from kenzan.emit._printer import Binding, Code, Printer
from kenzan.errors import InputError


def _require(is_fitting: bool, expression: Any) -> None:
    if not is_fitting:
        raise InputError(f"the shapes in {expression} do not fit")


class MatrixPrinter(Printer):
    """Prints matrices as well as scalars. A size is read off an argument that has it."""

    def _size(self, size: Any) -> str:
        if size.is_Integer:
            return str(size)
        for known, name in self.names.items():
            if isinstance(known, sympy.MatrixSymbol) and size in known.shape:
                return f"{name}.{'rows' if size == known.rows else 'cols'}"
        raise InputError(f"no argument has the size {size}")

    def _print_Symbol(self, symbol: Any) -> Code:
        if any(isinstance(k, sympy.MatrixSymbol) and symbol in k.shape for k in self.names):
            return Code(self._size(symbol), is_int=True)
        return super()._print_Symbol(symbol)

    def _print_MatrixSymbol(self, symbol: Any) -> Code:
        raise InputError(f"the matrix {symbol} is not an argument")

    def _print_Identity(self, identity: Any) -> Code:
        return Code(f"ctx.eye({self._size(identity.rows)})")

    def _print_ZeroMatrix(self, zero: Any) -> Code:
        return Code(f"ctx.zeros({', '.join(map(self._size, zero.shape))})")

    def _print_MatrixBase(self, matrix: Any) -> Code:
        rows = (f"[{', '.join(map(self.number, row))}]" for row in matrix.tolist())
        return Code(f"ctx.matrix([{', '.join(rows)}])")

    def _print_MatAdd(self, expression: Any) -> Code:
        _require(all(term.shape == expression.shape for term in expression.args), expression)
        return self._print_Add(expression)

    def _print_MatMul(self, expression: Any) -> Code:
        coefficient, matrices = expression.as_coeff_matrices()
        _require(all(a.cols == b.rows for a, b in pairwise(matrices)), expression)
        text = " * ".join(self.code(matrix).within(Binding.ATOM) for matrix in matrices)
        if coefficient in (1, -1):
            return Code(text if coefficient == 1 else f"-{text}", Binding.PRODUCT)
        return Code(f"{self.code(coefficient).within(Binding.PRODUCT)} * {text}", Binding.PRODUCT)

    def _print_Transpose(self, expression: Any) -> Code:
        return Code(f"{self.code(expression.arg).within(Binding.ATOM)}.T")

    def _print_MatPow(self, expression: Any) -> Code:
        base, exponent = expression.base, expression.exp
        _require(base.rows == base.cols, expression)
        if not exponent.is_Integer:
            raise InputError("only whole powers of a matrix can be emitted")
        return Code(f"{self.code(base).within(Binding.ATOM)} ** {exponent}", Binding.PRODUCT)

    def _print_Scalar(self, expression: Any) -> Code:
        (matrix,) = expression.args
        _require(matrix.shape == (1, 1), expression)
        return Code(f"{self.code(matrix).within(Binding.ATOM)}[0, 0]")

    def _print_Trace(self, expression: Any) -> Code:
        _require(expression.arg.rows == expression.arg.cols, expression)
        return self._helper("_trace", self.code(expression.arg).text)

    def _print_Determinant(self, expression: Any) -> Code:
        _require(expression.arg.rows == expression.arg.cols, expression)
        return self._call("ctx.det", expression.arg)
