"""The rules of shape that the normal form and the evaluator share. A 1×1 matrix is a scalar."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

T = TypeVar("T")
Shape = tuple[Any, Any]

SCALAR = (1, 1)


class MismatchError(Exception):
    """An operation on matrices whose shapes do not allow it."""

    def __init__(self, what: str, *shapes: Shape) -> None:
        self.shapes = [
            "scalar" if shape == SCALAR else f"{shape[0]}×{shape[1]}" for shape in shapes
        ]
        super().__init__(what.format(*self.shapes))


class SidesDifferError(MismatchError):
    def __init__(self, left: Shape, right: Shape) -> None:
        super().__init__("one side is {} and the other {}", left, right)


def require_equal(first: Shape, second: Shape) -> None:
    if first != second:
        raise MismatchError("it adds {} and {}", first, second)


def require_square(shape: Shape, operation: str) -> None:
    if shape[0] != shape[1]:
        raise MismatchError(f"it takes the {operation} of {{}}", shape, (shape[0], shape[0]))


def require_scalar(shape: Shape) -> None:
    if shape != SCALAR:
        raise MismatchError("it uses {} as a {}", shape, SCALAR)


def chained(
    factors: Iterable[T], shape: Callable[[T], Shape], times: Callable[[T, T], T]
) -> tuple[list[T], T | None]:
    """A product as its scalars and its matrix, if any. Each run that comes to 1×1 is a scalar."""
    scalars: list[T] = []
    waiting: list[T] = []
    for factor in factors:
        while shape(factor) != SCALAR and waiting and shape(waiting[-1])[1] == shape(factor)[0]:
            factor = times(waiting.pop(), factor)
        (scalars if shape(factor) == SCALAR else waiting).append(factor)
    if len(waiting) > 1:
        raise MismatchError("it multiplies {} by {}", shape(waiting[0]), shape(waiting[1]))
    return scalars, waiting[0] if waiting else None
