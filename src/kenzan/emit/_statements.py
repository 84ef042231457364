"""Assignments for the subexpressions that a function uses more than once.

Expressions are never rewritten, so a form chosen to avoid cancellation survives. Nothing is
lifted out of a branch or a sum, where it might be undefined.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import sympy

from kenzan.emit._printer import Printer, reciprocal

_WRAPPERS = (sympy.UnevaluatedExpr, sympy.Transpose, sympy.MatPow, sympy.Trace, sympy.Determinant)


def assignments(expressions: Sequence[Any], printer: Printer) -> list[str]:
    """Lines that compute the shared parts of `expressions`. The printer learns their names."""
    lines = []
    for node, uses in _count_uses(expressions, printer).items():
        if _needs_statement(node, printer):
            lines += _branches(node, printer)
        elif uses > 1:
            code = printer.number(node)
            printer.names[node] = printer.namespace.temporary()
            lines.append(f"{printer.names[node]} = {code}")
    return lines


def _count_uses(expressions: Sequence[Any], printer: Printer) -> Counter[Any]:
    """How often each part worth a name is used. A part comes after the parts that it uses."""
    uses: Counter[Any] = Counter()

    def visit(node: Any) -> None:
        if node.is_Atom or node in printer.names:
            return
        if node not in uses:
            for operand in _operands(node):
                visit(operand)
        if not _is_trivial(node):
            uses[node] += 1

    for expression in expressions:
        visit(expression)
    return uses


def _operands(node: Any) -> list[Any]:
    """The parts that are always evaluated when `node` is."""
    if (divisor := reciprocal(node)) is not None:
        return [divisor]
    if node.is_Add or node.is_Mul or isinstance(node, sympy.Max | sympy.Min):
        return sorted(node.args, key=sympy.default_sort_key)
    if node.is_Pow or isinstance(node, _WRAPPERS) or type(node).__name__ == "Scalar":
        return list(node.args)
    if node.is_Function and not isinstance(node, sympy.Piecewise):
        return [operand for operand in node.args if isinstance(operand, sympy.Expr)]
    return []


def _is_trivial(node: Any) -> bool:
    """One arithmetic operation, which reads better in place than under a name."""
    if isinstance(node, sympy.Transpose):
        return bool(node.arg.is_symbol)
    if node.is_Pow:
        return reciprocal(node) is not None or (node.base.is_Atom and node.exp == 2)
    if not (node.is_Add or node.is_Mul) or len(node.args) != 2:
        return False
    is_negation = node.is_Mul and node.args[0] == -1
    return is_negation or all(operand.is_Atom for operand in node.args)


def _needs_statement(node: Any, printer: Printer) -> bool:
    """Whether `node` is a Piecewise with a branch that has assignments of its own."""
    return isinstance(node, sympy.Piecewise) and any(
        uses > 1 or _needs_statement(part, printer)
        for value, _ in node.args
        for part, uses in _count_uses([value], printer).items()
    )


def _branches(piecewise: Any, printer: Printer) -> list[str]:
    name = printer.namespace.temporary()
    lines: list[str] = []
    for value, condition in piecewise.args:
        keyword = "elif" if lines else "if"
        is_default = condition is sympy.true
        lines.append("else:" if is_default else f"{keyword} {printer.condition(condition)}:")
        inner = printer.inner()
        body = [*assignments([value], inner), f"{name} = {inner.number(value)}"]
        lines += [f"    {line}" for line in body]
    if piecewise.args[-1].cond is not sympy.true:
        lines += ["else:", f"    {name} = ctx.nan"]
    printer.names[piecewise] = name
    return lines
