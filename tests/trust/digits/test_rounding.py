"""30 digits are the rounded 120, and agree with NumPy. tests/papers/ has each paper's regimes."""

import math
import warnings
from collections import Counter
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_HALF_DOWN,
    ROUND_HALF_UP,
    Context,
)
from fractions import Fraction

import pytest

from kenzan.errors import InputError, KenzanError, PrecisionError
from tests.trust.digits.agreement import (
    READING_DECIMALS,
    WIDE_TOLERANCE,
    WITHOUT_CROSSCHECK,
    agree,
    agrees_at,
    expected_at,
    leaves,
    outcome,
)
from tests.trust.digits.points import (
    FUNCTIONS,
    crosscheck,
    each_function,
    entrywise,
    paper_of,
    usual_point,
    wide_point,
)


def roundings(value, digits):
    """Only a tie has two: the true value may lie on either side of a rounded one."""
    if isinstance(value, int):
        return {value}
    modes = ROUND_HALF_DOWN, ROUND_HALF_UP
    return {Context(digits, mode, MIN_EMIN, MAX_EMAX).plus(value.decimal) for mode in modes}


def check_digits(name, point):
    """Whether 30 digits are the rounded 120, or else the kind of refusal."""
    short, long = (outcome(FUNCTIONS[name], **point, digits=digits) for digits in (30, 120))
    if PrecisionError in (type(short), type(long)):
        return "PrecisionError"
    assert type(short) is type(long), point
    if isinstance(short, KenzanError):
        return type(short).__name__
    assert short.certified
    for few, many in zip(leaves(tuple(short)), leaves(tuple(long)), strict=True):
        assert getattr(few, "decimal", few) in roundings(many, 30), point
    return "answered"


def as_floats(point, kind=float):
    """The nearest point in float64. With `Fraction` as the kind, its exact binary values."""

    def nearest(x):
        return x if type(x) is int or x == math.inf else kind(float(min(max(x, -1e308), 1e308)))

    return {argument: entrywise(nearest, value) for argument, value in point.items()}


def is_compared(name, point):
    """Whether the crosscheck answers. Then the reference agrees, or is past one of its limits."""
    with warnings.catch_warnings(action="ignore"):
        theirs = outcome(crosscheck, name, as_floats(point))
    point = as_floats(point, float if paper_of(name) in READING_DECIMALS else Fraction)
    ours = outcome(FUNCTIONS[name], **point, digits=17)
    if isinstance(theirs, KenzanError) or isinstance(ours, InputError | PrecisionError):
        return False
    assert agree(name, ours, theirs, WIDE_TOLERANCE), (point, ours, theirs)
    return True


def check_usual_points(name, seeds):
    kinds = Counter(check_digits(name, usual_point(name, seed)) for seed in seeds)
    assert kinds.keys() <= {"answered", "NoSolutionError"}
    assert kinds["answered"]
    if name not in WITHOUT_CROSSCHECK:
        compared = [s for s in seeds if not isinstance(expected_at(name, s), PrecisionError)]
        assert len(compared) >= 0.75 * len(seeds)
        assert [seed for seed in compared if not agrees_at(name, seed)] == []


def check_wide_points(name, seeds):
    kinds = Counter(check_digits(name, wide_point(name, seed)) for seed in seeds)
    if name not in WITHOUT_CROSSCHECK:
        kinds["compared"] = sum(is_compared(name, wide_point(name, seed)) for seed in seeds)
        assert kinds["compared"]
    print(name, dict(kinds))
    assert kinds["answered"] > kinds["PrecisionError"]


def seeds_for(name, count):
    """A game of Suzuki's can take seconds, so it gets fewer."""
    return range(count // 3 if paper_of(name) == "suzuki" else count)


@each_function
def test_usual_points(name):
    check_usual_points(name, range(2 if paper_of(name) == "suzuki" else 4))


@each_function
def test_wide_points(name):
    check_wide_points(name, seeds_for(name, 6))


@pytest.mark.sweep
@each_function
def test_sweep(name):
    check_usual_points(name, seeds_for(name, 100))
    check_wide_points(name, seeds_for(name, 200))
