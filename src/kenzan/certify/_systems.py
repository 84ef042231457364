"""Enclosed roots of systems of equations."""

from collections.abc import Callable, Sequence
from typing import Any

import flint
from flint import arb, arb_mat

from kenzan.certify._balls import to_ball
from kenzan.certify._precision import UndecidedError

_MAX_NEWTON_STEPS = 100
_MAX_HALVINGS = 30
_MAX_INFLATIONS = 8


def system_root(
    f: Callable[..., Sequence[Any]], jacobian: Callable[..., Any], guess: Sequence[Any]
) -> list[arb]:
    """Enclose the root that Newton's method reaches from `guess`, at the working precision.

    `f(*x)` gives the residuals, and `jacobian(*x)` the rows of their derivatives. Krawczyk's test
    proves that the balls returned hold exactly one root, provided that `jacobian` is the Jacobian
    of `f`. Whether it is the root you want is for you to check.

    >>> x, y = system_root(
    ...     lambda x, y: [x * x + y * y - 1, x - y], lambda x, y: [[2 * x, 2 * y], [1, -1]], [1, 1]
    ... )
    >>> x.str(10, radius=False)
    '0.7071067812'
    """

    def residuals(x: arb_mat) -> arb_mat:
        return _column(f(*x.entries()))

    def slopes(x: arb_mat) -> arb_mat:
        rows = jacobian(*x.entries())
        if isinstance(rows, arb_mat):
            return rows
        return arb_mat([[to_ball(entry) for entry in row] for row in rows])

    try:
        centre = _newton(residuals, slopes, _column(guess).mid())
        return _krawczyk(residuals, slopes, centre)
    except ZeroDivisionError:
        raise UndecidedError("the system's Jacobian is singular, or nearly so") from None


def _column(entries: Sequence[Any]) -> arb_mat:
    return arb_mat([[to_ball(entry)] for entry in entries])


def _is_finite(matrix: arb_mat) -> bool:
    return all(entry.is_finite() for entry in matrix.entries())


def _size(column: arb_mat) -> arb:
    return max(entry.mid().abs_upper() for entry in column.entries())


def _newton(
    residuals: Callable[[arb_mat], arb_mat], slopes: Callable[[arb_mat], arb_mat], x: arb_mat
) -> arb_mat:
    """Damped Newton on midpoints. A step must shrink the next one, whatever the rows' scales."""
    value = residuals(x)
    for _ in range(_MAX_NEWTON_STEPS):
        if all(entry.contains(0) for entry in value.entries()):
            break
        matrix = slopes(x).mid()
        step = matrix.solve(value.mid(), algorithm="approx")
        size = _size(step)
        if size < _size(x) * arb((1, 4 - flint.ctx.prec)):
            return (x - step).mid()
        for _ in range(_MAX_HALVINGS):
            trial = (x - step).mid()
            value = residuals(trial)
            if _is_finite(value) and _size(matrix.solve(value.mid(), algorithm="approx")) < size:
                x = trial
                break
            step /= 2
        else:
            break
    return x


def _krawczyk(
    residuals: Callable[[arb_mat], arb_mat], slopes: Callable[[arb_mat], arb_mat], centre: arb_mat
) -> list[arb]:
    size = centre.nrows()
    identity = arb_mat(size, size, 1)
    inverse = slopes(centre).mid().solve(identity, algorithm="approx").mid()
    correction = offset = -inverse * residuals(centre)
    floor = arb((1, -2 * flint.ctx.prec))
    for _ in range(_MAX_INFLATIONS):
        if not _is_finite(offset):
            break
        pad = floor * (_size(centre) or 1)
        box = _column([arb(0, 2 * entry.abs_upper() + pad) for entry in offset.entries()])
        region = centre + box
        offset = correction + (identity - inverse * slopes(region)) * box
        pairs = zip(box.entries(), offset.entries(), strict=True)
        if all(outer.is_finite() and outer.contains_interior(inner) for outer, inner in pairs):
            if not (_is_finite(offset) and _is_finite(residuals(region))):
                break
            is_exact = all(entry.is_zero() for entry in residuals(centre).entries())
            return (centre if is_exact else centre + offset).entries()
    raise UndecidedError("no root of the system could be enclosed from the starting point")
