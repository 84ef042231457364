import decimal
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from typing import NamedTuple

import flint
import mpmath
import pytest
from flint import arb, arb_mat, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from kenzan.certify import BALLS, UndecidedError, evaluate, exact, precision
from kenzan.certify._rounding import Rounding
from kenzan.errors import InputError, PrecisionError

# Short decimals, and numbers a hair away from them, meet ties and powers of ten often.
awkward = st.builds(
    lambda mantissa, hair, scale: (mantissa + fmpq(hair, 10**12)) * fmpq(10) ** scale,
    st.integers(-2000, 2000) | st.sampled_from([95, 995, 9995, 100, 105, 1005]),
    st.integers(-1, 1),
    st.integers(-40, 40),
)


def context(digits):
    return decimal.Context(prec=digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


def by_decimal(x, digits):
    return context(digits).divide(int(x.p), int(x.q))


@settings(max_examples=300)
@given(awkward, st.integers(1, 5))
def test_rationals_round_as_the_decimal_module_does(x, digits):
    rounded = evaluate(lambda: x, digits)
    assert rounded == by_decimal(x, digits)
    assert len(rounded.as_tuple().digits) == digits or x == 0


@settings(max_examples=500)
@given(awkward, st.integers(1, 4), st.integers(1, 60))
def test_a_ball_rounds_only_if_both_its_ends_agree(x, digits, accuracy):
    ends = {by_decimal(x * (1 + fmpq(side, 2**accuracy)), digits) for side in (-1, 1)}
    with precision(150):
        try:
            rounded = Rounding(digits).ball(x * arb(1, 2.0**-accuracy))
        except UndecidedError:
            assert len(ends) > 1 or accuracy < 20
        else:
            assert ends == {rounded}
            assert len(rounded.as_tuple().digits) == digits or x == 0


def test_decimals_lie_closer_together_below_a_power_of_ten():
    assert str(Rounding(2).ball(arb(1, 0.004))) == "1.0"
    with pytest.raises(UndecidedError):
        Rounding(2).ball(arb(1, 0.006))  # It holds 0.994, which rounds to 0.99.


@pytest.mark.parametrize("x", [1, -900_000_000, 10**15])
@pytest.mark.parametrize("digits", [1, 50])
def test_exponentials_of_any_size(x, digits):
    assert evaluate(lambda: BALLS.exp(x), digits) == context(digits).exp(x)


def test_more_digits_than_python_will_print():
    assert evaluate(lambda: BALLS.sqrt(2), 10_000) == context(10_000).sqrt(2)
    assert evaluate(lambda: fmpq(1, 7), 10_000) == context(10_000).divide(1, 7)


def test_cancellation_raises_the_precision():
    tiny = exact("1e-900")
    assert evaluate(lambda: (BALLS.exp(tiny) - 1 - tiny) / tiny**2, 30) == Decimal("0.5")
    assert evaluate(lambda: BALLS.sign(BALLS.exp(tiny) - 1), 1) == 1


def test_a_dyadic_tie_goes_to_even():
    assert evaluate(lambda: [arb(0.125), arb(0.375)], 2) == (Decimal("0.12"), Decimal("0.38"))


@pytest.mark.parametrize(
    ("compute", "reason"),
    [
        (lambda: {"gap": BALLS.pi - BALLS.pi}, "gap: it cannot be told from zero"),
        (lambda: BALLS.pi / BALLS.pi * fmpq(15, 100), "tie"),
        (lambda: BALLS.log(-1), "undefined"),
        (lambda: 1 / BALLS.log(1), "divisor is zero"),
        (lambda: arb(10, 9), "too wide|tie"),
        (lambda: BALLS.exp(-(10**20)), "exponent"),
    ],
)
def test_refusals_name_the_obstacle(compute, reason):
    with pytest.raises(PrecisionError, match=reason):
        evaluate(compute, 1)


def test_structure_is_kept_and_integers_stay_whole():
    class Pair(NamedTuple):
        count: object
        rest: object

    result = evaluate(lambda: Pair(3**100, [math.inf, arb_mat([[1, 2]]) / 3]), 2)
    third, two_thirds = Decimal("0.33"), Decimal("0.67")
    assert result == {"count": 3**100, "rest": (Decimal("inf"), ((third, two_thirds),))}


def test_a_float_is_never_passed_off_as_certified():
    with pytest.raises(TypeError, match="float"):
        evaluate(lambda: 0.1)


@pytest.mark.parametrize("digits", [0, -1, 10_001, 2.0, "5", True, None])
def test_bad_digits(digits):
    with pytest.raises(InputError, match="digits"):
        evaluate(lambda: 1, digits)


def test_threads_keep_their_own_precision():
    def work(digits):
        def compute():
            bits = flint.ctx.prec
            total = BALLS.fsum(BALLS.exp(1) / 300 for _ in range(300))
            assert flint.ctx.prec == bits
            return total

        return evaluate(compute, digits)

    before = flint.ctx.prec, mpmath.mp.prec
    counts = [5, 400, 30, 150] * 10
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(work, counts)) == [context(digits).exp(1) for digits in counts]
    finally:
        sys.setswitchinterval(interval)
    assert (flint.ctx.prec, mpmath.mp.prec) == before
