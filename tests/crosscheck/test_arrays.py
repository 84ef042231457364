import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest

from kenzan.crosscheck._arrays import broadcast, integer, real, real_array
from kenzan.errors import InputError, PrecisionError


class Pair(NamedTuple):
    total: float
    product: float


@broadcast
def combine(*, x, y=2):
    x, y = real("x", x, infinite=True), real("y", y)
    return Pair(x + y, x * y)


def test_scalars_give_floats_and_arrays_give_the_broadcast_shape():
    assert combine(x=Fraction(1, 2)) == (2.5, 1.0)
    assert type(combine(x=np.int64(1)).total) is float
    assert combine(x=[[1], [2]], y=[3, 4, 5]).product.tolist() == [[3, 4, 5], [6, 8, 10]]


@pytest.mark.parametrize("x", ["1", None, True, 1j, math.nan, 10**400, [], [1, 2], [[1], [1, 2]]])
def test_a_bad_argument_is_refused(x):
    with pytest.raises(InputError):
        combine(x=x, y=[1, 2, 3] if x else 1)


def test_nan_is_never_returned():
    with pytest.raises(PrecisionError, match="combine"):
        combine(x=math.inf, y=0)


def test_only_the_closed_bounds_are_inside():
    assert real("x", 1, at_least=1, at_most=1) == integer("x", 1.0, at_least=1, at_most=1) == 1
    for bound in ({"above": 1}, {"below": 1}, {"at_least": 2}, {"at_most": 0}):
        with pytest.raises(InputError, match="x must be"):
            real("x", 1, **bound)
    with pytest.raises(InputError, match="whole"):
        integer("n", 1.5)


def test_an_array_keeps_its_shape_and_must_be_finite():
    assert real_array("K", [[1, 2]]).tolist() == [[1.0, 2.0]]
    with pytest.raises(InputError, match="finite"):
        real_array("K", [1, math.inf])
