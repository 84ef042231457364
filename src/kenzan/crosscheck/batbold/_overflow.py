"""A guard against results that float64 cannot hold."""

import functools
from collections.abc import Callable
from typing import ParamSpec

import numpy as np

from kenzan.crosscheck._arrays import Result
from kenzan.errors import PrecisionError

Arguments = ParamSpec("Arguments")


def within_float64(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Turn an overflow or a breakdown of the linear algebra into a PrecisionError."""

    @functools.wraps(function)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        failure = PrecisionError(f"{function.__name__} left the range of float64")
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
                result = function(*args, **kwargs)
        except (ArithmeticError, np.linalg.LinAlgError):
            raise failure from None
        if not all(np.isfinite(field).all() for field in result):
            raise failure
        return result

    return guarded
