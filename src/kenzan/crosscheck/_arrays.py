"""Argument checks, broadcasting, overflow guards and bisection, for every crosscheck."""

import functools
import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from kenzan.errors import InputError, PrecisionError

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = float | Array
"""A field of a result: a float for scalar arguments, an array for array arguments."""

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", bound=tuple[Any, ...])


class Value(NamedTuple):
    """The result of a function that gives one amount."""

    value: Values


def as_printed(number: float) -> Decimal:
    """Return the decimal that a float prints as."""
    return Decimal(repr(float(number)))


def real(
    name: str,
    value: object,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
    infinite: bool = False,
) -> float:
    """Return `value` as a float within the bounds given, finite unless `infinite` is set.

    >>> real("theta", -1, above=0)
    Traceback (most recent call last):
    kenzan.errors.InputError: theta must be above 0, not -1.0
    """
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a real number, not {type(value).__name__}")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{name} is too large for float64") from None
    if math.isnan(number) or (math.isinf(number) and not infinite):
        raise InputError(f"{name} must be a {'' if infinite else 'finite '}number, not {number}")
    if above is not None and number <= above:
        raise InputError(f"{name} must be above {above}, not {number}")
    if at_least is not None and number < at_least:
        raise InputError(f"{name} must be at least {at_least}, not {number}")
    if below is not None and number >= below:
        raise InputError(f"{name} must be below {below}, not {number}")
    if at_most is not None and number > at_most:
        raise InputError(f"{name} must be at most {at_most}, not {number}")
    return number


def integer(name: str, value: object, *, at_least: int = 0, at_most: int | None = None) -> int:
    """Return `value` as an int within the bounds given. A whole float is accepted.

    >>> integer("n", 20.0, at_least=1)
    20
    """
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        whole = int(value)
    elif (number := real(name, value)).is_integer():
        whole = int(number)
    else:
        raise InputError(f"{name} must be a whole number, not {number}")
    if whole < at_least:
        raise InputError(f"{name} must be at least {at_least}, not {whole}")
    if at_most is not None and whole > at_most:
        raise InputError(f"{name} must be at most {at_most}, not {whole}")
    return whole


def real_array(name: str, value: object) -> Array:
    """Return `value` as a float64 array of finite numbers, of any shape."""
    array = _rectangular(name, value)
    entries = [real(name, entry) for entry in array.ravel().tolist()]
    return np.array(entries, dtype=np.float64).reshape(array.shape)


def broadcast(function: Callable[..., Result]) -> Callable[..., Result]:
    """Let a function of keyword scalars that returns a NamedTuple of floats take arrays.

    The arguments are broadcast together, and each field of the result takes their shape. A NaN in
    a result becomes a PrecisionError.

    >>> from collections import namedtuple
    >>> Area = namedtuple("Area", "value")
    >>> area = broadcast(lambda *, width, height: Area(width * height))
    >>> area(width=[1, 2], height=3)
    Area(value=array([3., 6.]))
    """

    def at_point(arguments: dict[str, Any]) -> Any:
        result: Any = function(**arguments)
        if any(math.isnan(field) for field in result):
            raise PrecisionError(f"{function.__name__} left the range of float64")
        return result._make(float(field) for field in result)

    @functools.wraps(function)
    def over_arrays(**arguments: object) -> Result:
        arrays = {name: _rectangular(name, value) for name, value in arguments.items()}
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {a.shape}" for name, a in arrays.items() if a.ndim)
            raise InputError(f"the shapes do not broadcast: {shapes}") from None
        if 0 in shape:
            raise InputError("an array argument is empty")
        columns = [np.broadcast_to(array, shape).ravel().tolist() for array in arrays.values()]
        results = [
            at_point(dict(zip(arrays, [column[i] for column in columns], strict=True)))
            for i in range(math.prod(shape))
        ]
        if not shape:
            return results[0]
        return results[0]._make(np.reshape(field, shape) for field in zip(*results, strict=True))

    return over_arrays


def within_float64(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Turn an overflow or a breakdown of the linear algebra into a PrecisionError."""

    @functools.wraps(function)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
                result = function(*args, **kwargs)
        except (ArithmeticError, np.linalg.LinAlgError):
            raise PrecisionError(f"{function.__name__} left the range of float64") from None
        require_finite(*result)
        return result

    return guarded


def require_finite(*values: Values) -> None:
    """Refuse a result that has overflowed."""
    if not all(np.isfinite(value).all() for value in values):
        raise PrecisionError("the result is too large for float64")


def first_float(is_past: Callable[[float], bool], low: float, high: float) -> float:
    """Return the least float in (low, high] that is past a root, in at most 64 trials.

    It bisects the floats' ranks, so a root of any magnitude and sign is found to the last bit.

    >>> first_float(lambda x: x >= -3e-200, -1e300, 1e300)
    -3e-200
    """

    def at_rank(rank: int) -> float:
        return math.copysign(np.int64(abs(rank)).view(np.float64), rank)

    before, past = (int(np.sign(x)) * int(np.float64(abs(x)).view(np.int64)) for x in (low, high))
    while past - before > 1:
        middle = (before + past) // 2
        if is_past(at_rank(middle)):
            past = middle
        else:
            before = middle
    return at_rank(past)


def _rectangular(name: str, value: object) -> NDArray[Any]:
    try:
        return np.asarray(value)
    except ValueError:
        raise InputError(f"{name} must be a number or a rectangular array of numbers") from None
