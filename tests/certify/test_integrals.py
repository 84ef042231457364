import math

import pytest
from flint import arb, fmpq

from kenzan.certify import BALLS, UndecidedError, _integrals, evaluate, integral, precision
from kenzan.errors import InputError, PrecisionError

THIRD = fmpq(1, 3)
B = BALLS


@pytest.mark.parametrize(
    ("f", "low", "high", "expected"),
    [
        (lambda x, c: c.sqrt(x), 1, 4, lambda: fmpq(14, 3)),
        (lambda x, c: c.sqrt(1 - x * x), -1, 1, lambda: B.pi / 2),
        (lambda x, c: c.log(x), 1, 9, lambda: 9 * B.log(9) - 8),
        (lambda x, c: c.log1p(x), 0, 8, lambda: 9 * B.log(9) - 8),
        (lambda x, c: c.atan(x), 0, 9, lambda: 9 * B.atan(9) - B.log(82) / 2),
        (lambda x, c: c.power(x, THIRD), 8, 0, lambda: fmpq(-12)),
        (lambda x, c: c.fabs(x - THIRD), 0, 1, lambda: fmpq(5, 18)),
        (lambda x, c: c.maximum(x, THIRD), 0, 1, lambda: fmpq(5, 9)),
        (lambda x, c: c.ncdf(x), -3, 3, lambda: fmpq(3)),
        (lambda x, c: THIRD, 0, 1, lambda: THIRD),
        (lambda x, c: c.log(x), 0, 0, lambda: fmpq(0)),
        # A tiny tail, and a narrow peak.
        (lambda x, c: c.exp(-x), 1000, 2000, lambda: B.exp(-1000) - B.exp(-2000)),
        (lambda x, c: c.exp(-(10**8) * (x - THIRD) ** 2), 0, 9, lambda: B.sqrt(B.pi) / 10**4),
    ],
)
def test_known_integrals(f, low, high, expected):
    assert evaluate(lambda: integral(f, low, high), 30) == evaluate(expected, 30)


def test_a_tiny_integral_needs_no_more_precision():
    with precision(100):
        assert integral(lambda x, c: c.exp(-x), 1000, 1010).rel_accuracy_bits() > 80


def test_limits_may_be_balls():
    assert evaluate(lambda: integral(lambda x, c: c.sin(x), 0, B.pi), 300) == 2
    with precision(100):
        assert integral(lambda x, c: c.exp(x), 0, arb(1, 1e-9)).contains(arb(1 + 9e-10).expm1())


@pytest.mark.parametrize(
    "f", [lambda x, c: c.sqrt(x), lambda x, c: 1 / x, lambda x, c: c.sign(x - THIRD)]
)
def test_undefined_unbounded_and_jumping_integrands_are_refused(f):
    with pytest.raises(PrecisionError):
        evaluate(lambda: integral(f, -1, 1), 10, extra_bits=200)


@pytest.mark.parametrize(("bits", "is_retried"), [(40, True), (200, False)])
def test_only_at_few_bits_is_a_failure_to_converge_tried_again(bits, is_retried, monkeypatch):
    monkeypatch.setattr(_integrals, "_LEAST_BUDGET", 100 - 200 * bits)
    with precision(bits), pytest.raises(PrecisionError, match="converge") as refusal:
        integral(lambda x, c: c.sin(1000 * x), 0, 10)
    assert (refusal.type is UndecidedError) == is_retried


def test_infinite_limits_are_refused():
    with pytest.raises(InputError, match="finite"):
        integral(lambda x, c: c.exp(-x), 0, math.inf)


@pytest.mark.parametrize("error", [KeyboardInterrupt, InputError])
def test_an_error_in_the_integrand_gets_out(error):
    calls = []

    def f(x, ctx):
        calls.append(x)
        if len(calls) == 20:
            raise error
        return ctx.exp(x)

    with pytest.raises(error), precision(200):
        integral(f, 0, 1)
