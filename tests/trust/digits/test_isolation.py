"""Neither threads nor the caller's precision change a digit."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import (
    Context,
    localcontext,
)

import flint
import mpmath
import pytest

from kenzan.reference.suzuki import _game
from tests.trust.digits.agreement import outcome
from tests.trust.digits.points import FUNCTIONS, each_function, usual_point, wide_point


def settings():
    return mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap


@pytest.fixture
def coarse_caller():
    """A caller who works with very few digits, in each of the three libraries."""
    saved = settings()
    mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap = 11, 13, 2
    with localcontext(Context(prec=2, Emin=-3, Emax=3)):
        yield
    mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap = saved


def shown(name, point, digits):
    _game._solve.cache_clear()
    return repr(outcome(FUNCTIONS[name], **point, digits=digits))


@each_function
def test_the_callers_precision_is_neither_used_nor_changed(name, request):
    points = [usual_point(name, 0), usual_point(name, 1), wide_point(name, 0)]
    expected = [shown(name, point, 25) for point in points]
    request.getfixturevalue("coarse_caller")
    assert [shown(name, point, 25) for point in points] == expected
    assert settings() == (11, 13, 2)


def test_threads_get_the_digits_that_they_get_alone():
    calls = [(name, usual_point(name, 0), digits) for name in FUNCTIONS for digits in (5, 60)]
    expected, before = [shown(*call) for call in calls], settings()
    done, interval = threading.Event(), sys.getswitchinterval()

    def use_mpmath():
        while not done.wait(0.001):
            with mpmath.workprec(10):
                done.wait(0.001)

    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(5) as pool:
        pool.submit(use_mpmath)
        try:
            found = list(pool.map(lambda call: shown(*call), calls))
        finally:
            done.set()
            sys.setswitchinterval(interval)
    assert found == expected
    assert settings() == before
