"""The comparison with NumPy notices an error in any generated value."""

import functools
import importlib
import inspect
import itertools

import flint
import pytest

from kenzan.reference import _catalogue
from kenzan.reference.suzuki import _game
from tests.trust.digits.agreement import WITHOUT_CROSSCHECK, agrees_at, leaves


def generated(paper):
    module = importlib.import_module(f"kenzan.generated.{paper}")
    members = inspect.getmembers(module, inspect.isfunction)
    own = [name for name, each in members if each.__module__ == module.__name__ and name[0] != "_"]
    return [pytest.param(module, name, id=f"{paper}.{name}") for name in own]


def spoilt(value, place, factor, shift):
    """The value with an error in its entry at `place`, if it has several."""
    if isinstance(value, float):
        return value * float(factor) + float(shift)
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
