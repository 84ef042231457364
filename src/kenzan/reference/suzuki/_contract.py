"""The contract's exact terms, and the pieces of z = x/y on which waiting gains or loses."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq

from kenzan.certify import BALLS
from kenzan.errors import InputError
from kenzan.generated import suzuki as formulas

ZERO, ONE = fmpq(0), fmpq(1)


class Piece(NamedTuple):
    """An interval on which the surrender payoff is level + tilt·z, and the gain has one sign.

    The gain is the rate that the fund earns by putting off surrender.
    """

    low: Any
    high: Any
    level: fmpq
    tilt: fmpq
    gain_sign: int

    def payoff(self, z: Any) -> Any:
        return self.level + self.tilt * z


def _split(low: fmpq, high: Any, payoff: tuple[fmpq, fmpq], gain: tuple[fmpq, fmpq]) -> list[Piece]:
    """An interval, cut in two if its affine gain changes sign inside."""
    level, tilt = gain

    def piece(start: fmpq, end: Any) -> Piece:
        inside = start + 1 if end is math.inf else (start + end) / 2
        return Piece(start, end, *payoff, int(BALLS.sign(level + tilt * inside)))

    if tilt and low < (even := -level / tilt) and (high is math.inf or even < high):
        return [piece(low, even), piece(even, high)]
    return [piece(low, high)]


@dataclass(frozen=True)
class Contract:
    """The model's parameters. Everything kept here is exact, so it serves any precision."""

    r: fmpq
    sigma: fmpq
    h: fmpq
    C: fmpq
    delta: fmpq
    alpha: fmpq
    rho: fmpq
    beta: fmpq
    ell: fmpq

    def __post_init__(self) -> None:
        # The last gap shrinks with beta, and the search for its ends would take many minutes.
        if 0 < self.beta < fmpq(1, 10**20):
            raise InputError("beta must be 0 or at least 1e-20")

    @cached_property
    def payoffs(self) -> formulas.PayoffsPerUnitValues:
        return formulas.payoffs_per_unit(self.alpha, self.rho, self.beta, ctx=BALLS)

    @cached_property
    def below(self) -> list[Piece]:
        """The pieces of (0, 1], in rising order."""
        cap = formulas.cap_point(self.alpha, self.rho, ctx=BALLS) if self.alpha > self.rho else ZERO
        parts = (ZERO, cap, self.payoffs.capped), (cap, ONE, self.payoffs.charged)
        return [
            piece
            for low, high, payoff in parts
            if low < high
            for piece in _split(low, high, payoff, self._gain_below(*payoff))
        ]

    @cached_property
    def above(self) -> list[Piece]:
        """The pieces of [1, inf), in rising order."""
        gain = formulas.gain_above(self.r, self.C, self.delta, ctx=BALLS)
        return _split(ONE, math.inf, self.payoffs.in_full, gain)

    def _gain_below(self, level: fmpq, tilt: fmpq) -> Any:
        return formulas.gain_below(level, tilt, self.r, self.h, self.C, self.ell, ctx=BALLS)

    def roots(self) -> formulas.RootsValues:
        return formulas.roots(self.r, self.sigma, self.h, self.C, ctx=BALLS)

    def piece_at(self, z: fmpq) -> Piece:
        return next((piece for piece in self.below if z <= piece.high), self.above[0])

    @property
    def is_finite(self) -> bool:
        """Whether the value is finite: any gain from waiting near z = 0 must be discounted."""
        return self.below[0].gain_sign <= 0 or BALLS.sign(self.roots().theta2) < 0
