"""Exact zeros, and ties in rounding, end with the right answer."""

from collections import Counter
from decimal import Context, Decimal

import pytest

from kenzan.errors import KenzanError, PrecisionError
from tests.trust.digits.agreement import leaves, outcome
from tests.trust.digits.points import FUNCTIONS, plain_point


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
                short = FUNCTIONS[name](**point, digits=len(kept))
                found, rounded = leaves(tuple(short))[place].decimal, Context(len(kept)).plus
                if found != rounded(value.decimal):  # perhaps it is only near a tie
                    longer = FUNCTIONS[name](**point, digits=1000)
                    assert found == rounded(leaves(tuple(longer))[place].decimal), point
                met["ties"] += 1
    return met


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(300), marks=pytest.mark.sweep)])
def test_zeros_and_ties(seeds):
    met = sum((check_plain_points(name, seeds) for name in FUNCTIONS), Counter())
    print(dict(met))
    assert min(met["zeros"], met["ties"]) > 2 * len(seeds)


GAME = ("r", "sigma", "h", "C", "delta", "alpha", "rho", "beta", "ell")
POLICY = ("T", "r_f", "r_g", "mu", "sigma", "beta", "assets", "liabilities", "target_return")


def game(*terms, **state):
    return dict(zip(GAME, terms, strict=True)) | state


def policy(*terms, **state):
    return dict(zip(POLICY, terms, strict=True)) | state | {"stock_price": 1}


@pytest.mark.parametrize(
    ("name", "point", "place", "tie"),
    [
        # The price is x itself, across the cap and past an irrational power.
        ("suzuki.price", game(0, 1.5, 0, 1, 0, 1.5, 1, 1, 0, x=0.25, y=1), 0, "0.25"),
        ("suzuki.price", game(0, 1.5, 0, 1, 0, 1.5, 1, 1, 0, x=0.15, y=1), 0, "0.15"),
        # At C = r + h, where the particular solution has a logarithm with a factor of zero.
        ("suzuki.price", game(1, 0.25, 0, 1, 0.2, 1, 0.25, 0, 1, x=0.05, y=1.5), 0, "1.1375"),
        ("suzuki.stopping_regions", game(0, 0.05, 1, 1, 0.15, 2, 1, 1, 1), 0, "0.500625"),
        # The equity is its target, where the density is at its mean.
        ("yumae.terminal_payoff", policy(1.5, 0, 1.5, 1, 1, 1, 1.5, 0.25, 0.25), 1, "1.5625"),
        ("yumae.terminal_payoff", policy(1, 0, 1.5, 0.25, 0.5, 0.5, 1, 0.25, -0.4), 1, "0.45"),
        # The assets are those of the bond, where the density is at its mean under Q.
        ("yumae.terminal_payoff", policy(1, 0, 1, -0.25, 0.5, 0.5, 1.15, 0.25, 0), 0, "1.15"),
        ("yumae.portfolio", policy(1, 0, 1, -0.25, 0.5, 0.5, 1.15, 0.25, 0, t=0.5), 0, "1.15"),
    ],
)
def test_a_tie_behind_a_root_goes_to_even(name, point, place, tie):
    digits = len(Decimal(tie).as_tuple().digits)
    long, short = (
        leaves(tuple(FUNCTIONS[name](**point, digits=count)))[place].decimal
        for count in (100, digits - 1)
    )
    assert (long, short) == (Decimal(tie), Context(digits - 1).plus(Decimal(tie)))
