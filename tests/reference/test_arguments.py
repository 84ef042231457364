import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from kenzan.errors import InputError
from kenzan.reference import Value
from kenzan.reference._arguments import INF, Integer, Matrix, Real, Vector

ANY = Real("anything")


@pytest.mark.parametrize(
    "tenth",
    [
        *("0.1", " .1 ", "1/10", "10%", "1e-1", "+0.01E+1", "0.5/5", "0.1" + "0" * 9000),
        *(0.1, Fraction(1, 10), Decimal("0.1"), fmpq(1, 10), Value(Decimal("0.10"))),
        *(np.float64(0.1), np.float32(0.1), np.array(0.1, dtype=np.float32)),
    ],
    ids=lambda tenth: repr(tenth)[:30],
)
def test_forms_of_one_tenth(tenth):
    assert ANY.read("x", tenth) == fmpq(1, 10)


def test_binary_numbers_and_integers():
    assert ANY.read("x", mpmath.mpf(-0.1)) == fmpq(*(-0.1).as_integer_ratio())
    assert ANY.read("x", np.int8(-3)) == ANY.read("x", "\N{MINUS SIGN}3") == -3
    assert ANY.read("x", mpmath.mpf(0)) == 0


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_the_decimal_that_it_prints_as(x):
    assert ANY.read("x", x) == fmpq(*Fraction(repr(x)).as_integer_ratio())


@pytest.mark.parametrize(
    "bad",
    [
        *(True, np.True_, None, 1j, [1], b"1", np.array([1.0, 2.0])),
        *(math.nan, "nan", Decimal("nan"), Decimal("snan"), mpmath.nan, "-inf", -math.inf),
        *("", ".", "e5", "1/0", "1/2/3", "1,5", "5%%", "2**3", "1 2", "0x10", "a\nb"),
        *("-", "-.", ".-5", "--5", "1.2.3", "1_0", "-1_0", "\N{ARABIC-INDIC DIGIT ONE}"),
        *("1e999999999", "1e-999999999", "1e" + "9" * 9000, "1e1001", "1" * 30_000),
        *(Decimal("1e999999999"), mpmath.mpf("1e999999999"), Fraction(1, 10**1001), 1 << 10**7),
    ],
    ids=lambda bad: type(bad).__name__,
)
def test_refusals_are_one_short_line(bad):
    with pytest.raises(InputError, match=r"\Ax: .{1,120}\Z"):
        Real("anything", infinite=True).read("x", bad)


@pytest.mark.parametrize(
    "infinity", ["inf", "+Infinity", math.inf, Decimal("inf"), mpmath.inf, np.float32("inf")]
)
def test_infinity_only_where_it_is_allowed(infinity):
    assert Real("barrier", infinite=True).read("b", infinity) is INF
    with pytest.raises(InputError, match="b must be a real number, not inf"):
        ANY.read("b", infinity)


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_bound_holds_beyond_what_a_float_can_tell(sign):
    bound, beyond = f"{sign}0.1", f"{sign}0.1{'0' * 25}1"
    closed, open_ = (
        Real("", **{key: bound})
        for key in (("at_least", "above") if sign else ("at_most", "below"))
    )
    assert closed.read("x", bound) == fmpq(f"{sign}1/10")
    assert open_.read("x", f"{sign}0.0{'9' * 25}") == (fmpq(1, 10) - fmpq(1, 10**26)) * int(
        f"{sign}1"
    )
    for kind, text in ((closed, beyond), (open_, bound), (open_, float(bound))):
        with pytest.raises(InputError, match="must be"):
            kind.read("x", text)


def test_open_and_closed_bounds():
    closed, open_ = Real("", at_least=0, at_most=1), Real("", above=0, below=1)
    assert [closed.read("p", 0), closed.read("p", 1)] == [0, 1]
    for kind, outside in [(closed, "-1e-99"), (closed, 1.5), (open_, 0), (open_, "100%")]:
        with pytest.raises(InputError, match=f"p must be {kind.domain}, not {outside}"):
            kind.read("p", outside)


def test_integers():
    count = Integer("claims", at_least=1, at_most=10_000)
    assert [type(count.read("n", n)) for n in ("1e4", 3.0, np.int64(3))] == [int] * 3
    for bad in (0, "2.5", 10_001, "inf"):
        with pytest.raises(InputError, match="an integer >= 1 and <= 10000"):
            count.read("n", bad)


def test_vectors_and_matrices_are_read_exactly():
    long = "0.1234567890123456789012345"
    assert Vector("").read("v", f'[{long}, "1/3"]') == (ANY.read("v", long), fmpq(1, 3))
    expected = ((fmpq(1, 2), 1), (2, 3))
    rows = [[0.5, 1], [2, 3]]
    for matrix in (rows, str(rows), np.array(rows), mpmath.matrix(rows)):
        assert Matrix("").read("K", matrix) == expected
    assert Vector("").read("v", np.array([0.1], dtype=np.float32)) == (fmpq(1, 10),)
    assert Matrix("", columns="M").read("B", [[1, 2]]) == ((1, 2),)


@pytest.mark.parametrize(
    "bad",
    [
        1,
        "1",
        [],
        [1, 2],
        [[1, 2]],
        [[1, 2], [3]],
        "[[NaN]]",
        "[[true]]",
        "[[1]",
        "[" * 10**5,
        {1: 2},
    ],
    ids=lambda bad: repr(bad)[:20],
)
def test_bad_matrices(bad):
    with pytest.raises(InputError, match=r"\AK.{1,120}\Z"):
        Matrix("").read("K", bad)


def test_the_size_limit():
    with pytest.raises(InputError, match="from 1 to 100"):
        Vector("").read("v", range(10**12))
