"""What every reference function promises of its digits. tests/papers/ has each paper's regimes.

A usual point is one of plausible parameters, where the crosscheck states its accuracy. A wide point
moves some of them to an edge of the domain, or by up to a thousand orders of magnitude.
"""

import functools
import importlib
import inspect
import itertools
import math
import random
import re
import sys
import threading
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_HALF_DOWN,
    ROUND_HALF_UP,
    Context,
    localcontext,
)
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest

from kenzan.errors import InputError, KenzanError, NoSolutionError, PrecisionError
from kenzan.reference import _catalogue
from kenzan.reference._arguments import Integer
from kenzan.reference.suzuki import _game

FUNCTIONS = {
    name: function
    for paper in _catalogue.papers()
    for name, function in _catalogue.functions(paper).items()
}
# tests/papers/test_batbold.py checks every branch by its residual in NumPy.
WITHOUT_CROSSCHECK = {"batbold.riccati_branches"}
# Relative to a value's largest entry. The crosschecks' own pages give the reasons.
TOLERANCES = {"shimoyama": 1e-10, "yumae": 1e-9, "suzuki": 1e-8, "batbold": 1e-7, "uchiyama": 1e-9}
# Outside their measured ranges the crosschecks refuse what they cannot give to about six digits.
WIDE_TOLERANCE = 1e-6
# These crosschecks take a float for the decimal that it prints as, and the others as it is.
READING_DECIMALS = {"suzuki", "yumae"}
# Differences of larger terms, which float64 cannot give to a relative accuracy.
CANCELLING = {
    "shimoyama.optimal_barrier": ["barrier"],
    "shimoyama.net_premium": ["net"],
    "yumae.portfolio": ["risky_units"],
    "batbold.bucket_weights": ["cash"],
    "batbold.maturity_weights": ["cash"],
    "uchiyama.matched_moments": ["g1"],
    "uchiyama.final_wage_share": ["total", "hedge"],
}

each_function = pytest.mark.parametrize("name", FUNCTIONS)


class Draw(random.Random):
    def between(self, low, high):
        return float(f"{self.uniform(low, high):.4g}")

    def spread(self, low, high):
        return float(f"{low * (high / low) ** self.random():.4g}")

    def array(self, scale, *shape):
        entries = [self.gauss(0, scale) for _ in range(math.prod(shape))]
        return np.reshape(entries, shape).round(4)


def shimoyama(draw):
    theta, u = draw.spread(1e-3, 10), draw.spread(0.01, 20)
    return {
        "n": round(draw.spread(1, 200)),
        "u": u,
        "b": draw.choice([*[round(u * draw.spread(0.5, 10), 4)] * 6, 0, math.inf]),
        "theta": theta,
        "theta0": round(theta * draw.between(0, 0.9), 8),
        "lam": draw.spread(0.1, 100),
        "delta": draw.spread(1e-6, 0.2),
        "alpha": draw.spread(0.1, 2),
        "h": draw.spread(0.1, 10),
        "t": draw.spread(0.1, 100),
    }


def yumae(draw):
    T, r_f, sigma = draw.between(0.5, 20), draw.between(-0.01, 0.08), draw.between(0.05, 0.5)
    policy = {"T": T, "r_f": r_f, "r_g": draw.between(-0.01, 0.06), "beta": draw.between(0.3, 1)}
    policy |= {"assets": draw.between(1.02, 3), "liabilities": draw.between(0.5, 1)}
    start = crosscheck("yumae.riskless_return", policy).value
    target = round(start + draw.choice([1, 1, -1]) * draw.spread(1e-3, 1), 6)
    if draw.random() < 0.1:  # the bond alone
        policy["r_f"] = policy["r_g"] = r_f = target = 0
    return policy | {
        "mu": round(r_f + sigma * draw.choice([1, 1, -1]) * draw.between(0.1, 0.8), 4),
        "sigma": sigma,
        "target_return": target,
        "t": round(T * draw.between(0, 0.9), 3),
        "stock_price": draw.spread(0.5, 2),
    }


def suzuki(draw):
    r, h = draw.between(-0.01, 0.1), draw.spread(1e-4, 0.1)
    return {
        "r": r,
        "sigma": draw.spread(0.05, 0.6),
        "h": h,
        "C": round(r + h - draw.spread(1e-3, 0.08), 5),
        "delta": draw.spread(1e-3, 0.2),
        "alpha": draw.spread(0.02, 2),
        "rho": draw.spread(0.01, 1),
        "beta": draw.spread(0.005, 1),
        "ell": draw.between(0, 1),
        "x": draw.spread(30, 300),
        "y": draw.between(90, 110),
    }


def batbold(draw):
    size, is_bold = draw.randint(1, 3), draw.random() < 0.3
    bonds = min(size, 2)
    reversion = np.diag([draw.between(0.2, 1) for _ in range(size)]) + draw.array(0.02, size, size)
    arrays = {
        "K": reversion.round(4),
        "Sigma": (0.05 * np.eye(size) + draw.array(0.007, size, size)).round(4),
        "Lam": draw.array(1.5 / size, size, size),
        "d": draw.array(0.3, size - bonds, size),
        "pi": draw.array(0.1, 2, size),
    }
    for name, scale in {"theta": 0.02, "lam": 0.15, "r": 0.3, "Pi": 1, "X": 0.05}.items():
        arrays[name] = draw.array(scale, size)
    return {name: array.tolist() for name, array in arrays.items()} | {
        "gamma": draw.between(0.3, 0.99) if is_bold else draw.between(1.2, 8),
        "delta": draw.between(0, 0.5 if is_bold else 4),
        "beta": draw.spread(0.005, 0.3),
        "kappa": draw.between(0, 0.01),
        "r0": draw.between(-0.03, 0.05),
        "Pi0": draw.between(0, 5),
        "W": draw.spread(0.1, 1000),
        "g1": draw.spread(0.001, 1),
        "tau": draw.spread(0.01, 100),
        "maturities": [draw.between(1, 3), draw.between(8, 30)][:bonds],
        "edges": [draw.between(1, 3), draw.between(8, 30)][:bonds],
        "liability_edges": [10, draw.between(20, 60)],
        "pi0": [draw.between(0, 0.2), 0.05],
    }


def uchiyama(draw):
    T = draw.between(1, 50)
    return {
        "T": T,
        "t": round(T * draw.between(0, 0.99), 3),
        **{name: draw.spread(0.2, 5) for name in ("x", "z", "x0", "w", "alpha")},
        "beta": draw.spread(1e-4, 1),
        "m1": draw.between(-0.1, 0.1),
        "m2": draw.between(-0.002, 0.002),
        "v": draw.between(0.01, 0.25),
        "rho": draw.between(-0.8, 0.8),
        "sigma": draw.between(0.1, 0.3),
        "lam": draw.between(-0.02, 0.1),
        "gamma": draw.spread(0.3, 10),
        "r": draw.between(-0.01, 0.05),
    }


# A new paper, or a new argument, fails every test here until it is drawn above.
SAMPLERS = {sampler.__name__: sampler for sampler in (shimoyama, yumae, suzuki, batbold, uchiyama)}


def paper_of(name):
    return name.partition(".")[0]


def usual_point(name, seed):
    drawn = SAMPLERS[paper_of(name)](Draw(f"{name} {seed}"))
    return {argument: drawn[argument] for argument in FUNCTIONS[name].declaration.arguments}


def moved(draw, value, others):
    if isinstance(value, list):
        if draw.random() < 0.5:
            return [moved(draw, entry, []) if draw.random() < 0.5 else entry for entry in value]
        factor = moved(draw, 1, [])
        return entrywise(lambda x: Fraction(str(x)) * factor, value)
    exact = Fraction(str(value)) if value != math.inf else Fraction(1)
    size = Fraction(10) ** round(draw.spread(1, draw.choice([3, 10, 30, 1000])))
    edge = Fraction(str(draw.choice([0, 0, 1, 1, -1, *others])))
    return draw.choice(
        [exact * size, exact / size, -exact, edge, edge, edge + 1 / size, edge - 1 / size]
    )


def wide_point(name, seed):
    draw, point = Draw(f"wide {name} {seed}"), usual_point(name, seed)
    kinds = FUNCTIONS[name].declaration.arguments
    for argument in draw.sample(list(point), min(len(point), round(draw.spread(1, 6)))):
        others = [x for x in point.values() if not isinstance(x, list) and x != math.inf]
        value = moved(draw, point[argument], others)
        if isinstance(kinds[argument], Integer):
            value = round(draw.spread(1, 2000))
        with suppress(InputError):
            kinds[argument].read(argument, value)
            point[argument] = value
    return point


def outcome(function, *arguments, **options):
    """The result, or a refusal of one line. Any other exception fails the test."""
    try:
        return function(*arguments, **options)
    except KenzanError as error:
        refusal = error
    assert re.fullmatch(r".{10,400}", str(refusal))
    return refusal


def crosscheck(name, point):
    paper, function = name.split(".")
    return getattr(importlib.import_module(f"kenzan.crosscheck.{paper}"), function)(**point)


def leaves(value):
    return (
        [leaf for part in value for leaf in leaves(part)] if isinstance(value, tuple) else [value]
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


@functools.cache
def expected_at(name, seed):
    return outcome(crosscheck, name, usual_point(name, seed))


def agree(name, ours, theirs, tolerance):
    if isinstance(ours, KenzanError) or isinstance(theirs, KenzanError):
        bounds = (re.findall(r"beta must be above (\S+)", str(each)) for each in (ours, theirs))
        our, their = ([float(text) for text in bound] for bound in bounds)
        is_unsolvable = type(ours) is type(theirs) is NoSolutionError
        return is_unsolvable and our == pytest.approx(their, rel=2e-5, abs=1e-15)
    for field, their in theirs._asdict().items():
        if all(isinstance(leaf, int) for leaf in leaves(ours[field])):
            if list(ours[field]) != list(their):
                return False
            continue
        our, their = (np.array(leaves(x), float).ravel() for x in (ours[field], their))
        size = np.abs(our[np.isfinite(our)]).max(initial=1e-280)
        if field in CANCELLING.get(name, ()):
            size += 1e-3 * max(1, *(abs(float(leaf)) for leaf in leaves(tuple(ours))))
        if our.shape != their.shape or not np.allclose(our, their, rtol=0, atol=tolerance * size):
            return False
    return True


def agrees_at(name, seed):
    ours = outcome(FUNCTIONS[name], **usual_point(name, seed), digits=17)
    return agree(name, ours, expected_at(name, seed), TOLERANCES[paper_of(name)])


def entrywise(function, value):
    return [entrywise(function, x) for x in value] if isinstance(value, list) else function(value)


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
    check_usual_points(name, range(5))


@each_function
def test_wide_points(name):
    check_wide_points(name, seeds_for(name, 9))


@pytest.mark.sweep
@each_function
def test_sweep(name):
    check_usual_points(name, seeds_for(name, 100))
    check_wide_points(name, seeds_for(name, 200))


def plain_point(name, seed):
    """Small round numbers, at which values are often zero, or short decimals."""
    draw, point = Draw(f"plain {name} {seed}"), usual_point(name, seed)

    def plain(_):
        return draw.choice([0, 0, 1, 1, 2, 0.5, 0.25, 1.5])

    for argument, kind in FUNCTIONS[name].declaration.arguments.items():
        # Most such matrices are outside the model. docs/numbers.md has the limit at Sigma = 0.
        for _ in range(0 if argument in ("K", "Sigma") else 20):
            with suppress(InputError):
                kind.read(argument, value := entrywise(plain, point[argument]))
                point[argument] = value
                break
    return point


def check_plain_points(name, seeds):
    """No zero is refused, and a value that ends in 5 rounds to even at one digit fewer."""
    met = Counter()
    for point in (plain_point(name, seed) for seed in seeds):
        long = outcome(FUNCTIONS[name], **point, digits=40)
        assert not isinstance(long, PrecisionError), (point, long)
        if isinstance(long, KenzanError):
            continue
        for place, value in enumerate(leaves(tuple(long))):
            if isinstance(value, int) or not value.decimal.is_finite():
                continue
            met["zeros"] += value == 0
            *kept, last = Context(40).normalize(value.decimal).as_tuple().digits
            if last == 5 and 0 < len(kept) < 20:
                short = outcome(FUNCTIONS[name], **point, digits=len(kept))
                if isinstance(short, PrecisionError) and "a tie in rounding" in str(short):
                    met["ties refused"] += 1
                    continue
                found, rounded = leaves(tuple(short))[place].decimal, Context(len(kept)).plus
                if found != rounded(value.decimal):  # perhaps it is only near a tie
                    longer = FUNCTIONS[name](**point, digits=1000)
                    assert found == rounded(leaves(tuple(longer))[place].decimal), point
                met["ties"] += 1
    return met


@pytest.mark.parametrize(
    ("seeds", "refused"), [(range(12), 0), pytest.param(range(300), 3, marks=pytest.mark.sweep)]
)
def test_zeros_and_ties(seeds, refused):
    met = sum((check_plain_points(name, seeds) for name in FUNCTIONS), Counter())
    print(dict(met))
    assert min(met["zeros"], met["ties"]) > 2 * len(seeds)
    # Those that are reached through inexact steps, as docs/numbers.md says.
    assert met["ties refused"] == refused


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


def generated(paper):
    module = importlib.import_module(f"kenzan.generated.{paper}")
    members = inspect.getmembers(module, inspect.isfunction)
    own = [name for name, each in members if each.__module__ == module.__name__ and name[0] != "_"]
    return [pytest.param(module, name, id=f"{paper}.{name}") for name in own]


def spoilt(value, place, factor, shift):
    """The value with an error in its entry at `place`, if it has several."""
    if not isinstance(value, tuple):
        return value * factor if hasattr(value, "rows") else value * factor + shift
    parts = list(value)
    for index, part in enumerate(parts):
        if 0 <= place < len(leaves(part)):
            parts[index] = spoilt(part, place, factor, shift)
        place -= len(leaves(part))
    return value._make(parts) if hasattr(value, "_make") else tuple(parts)


SLIGHT = flint.fmpq(1001, 1000), flint.fmpq(1, 1000)
GROSS = -1, 0
# Only the signs of these are used.
DECIDING = {"gain_below", "gain_above", "own_variance"}


@pytest.mark.parametrize(
    ("module", "planted"), [each for paper in _catalogue.papers() for each in generated(paper)]
)
def test_an_error_in_any_generated_value_fails_the_comparison(
    module, planted, monkeypatch, request
):
    right, counts = getattr(module, planted), set()
    paper = module.__name__.rpartition(".")[2]
    names = [name for name in _catalogue.functions(paper) if name not in WITHOUT_CROSSCHECK]
    request.addfinalizer(_game._solve.cache_clear)

    def agrees_with(change, name, seed):
        @functools.wraps(right)
        def changed(*arguments, **options):
            value = right(*arguments, **options)
            counts.add(len(leaves(value)))
            return change(value)

        monkeypatch.setattr(module, planted, changed)
        _game._solve.cache_clear()
        counts.clear()
        return agrees_at(name, seed)

    def is_noticed(place, name, seed):
        return any(
            not agrees_with(lambda value, error=error: spoilt(value, place, *error), name, seed)
            for error in ([SLIGHT, GROSS] if planted in DECIDING else [SLIGHT])
        )

    unnoticed = None
    for seed, name in itertools.product(range(60), names):
        if agrees_with(lambda value: value, name, seed) and counts:
            places = range(max(counts)) if unnoticed is None else unnoticed
            unnoticed = [place for place in places if not is_noticed(place, name, seed)]
            if not unnoticed:
                break
    assert unnoticed == []
