"""Solutions of the pricing equation, continued downwards from a point, and their lowest premiums.

The premium is the solution less the surrender payoff. Divided by a positive solution, it has a
single lowest point on a piece where waiting loses, and is lowest at an end of any other piece. So
its values at a few points, the dips, settle its sign everywhere.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from kenzan.certify import BALLS, bracket, integral, root
from kenzan.generated import suzuki as formulas
from kenzan.reference.suzuki._contract import ONE, ZERO, Contract, Piece


class Dip(NamedTuple):
    """A point at which a solution may touch the surrender payoff.

    `premium` has the premium's sign there; at z = 0 it is the constant of z^θ₂, which dominates.
    `is_smooth` says that a premium of zero would have a slope of zero too.
    """

    z: Any
    premium: Any
    is_smooth: bool


def _lowest(piece: Piece, trend: Callable[[Any], Any]) -> tuple[Any, bool]:
    """Where the premium is lowest on a piece on which `trend` rises, and whether it turns there."""
    if (last := BALLS.sign(trend(piece.high))) <= 0:
        return piece.high, last == 0
    if piece.low == 0:
        # The turn may lie any number of orders of magnitude down.
        def by_depth(depth: Any) -> Any:
            return trend(piece.high * BALLS.exp(-depth))

        return piece.high * BALLS.exp(-root(by_depth, *bracket(by_depth, ZERO))), True
    if (first := BALLS.sign(trend(piece.low))) >= 0:
        return piece.low, first == 0
    return root(trend, piece.low, piece.high), True


class _Arc:
    """A solution on one piece below 1. Until its constants are set, the particular one."""

    def __init__(self, contract: Contract, piece: Piece) -> None:
        self.piece = piece
        self._roots = contract.roots()
        self._rates = contract.r, contract.sigma, contract.h, contract.C, contract.ell
        self._terms = (piece.level, piece.tilt, *self._roots, *self._rates)
        self.A, self.B = ZERO, ZERO

    def constants(self, z: Any, value: Any, slope: Any) -> Any:
        """Those that give a value and a slope at z."""
        return formulas.constants_below(z, value, slope, *self._terms, ctx=BALLS)

    def state(self, z: Any) -> Any:
        # A power that is multiplied by zero would still make the sum inexact.
        theta1, theta2 = self._roots
        powers = ZERO if self.A == 0 else theta1, ZERO if self.B == 0 else theta2
        terms = self.piece.level, self.piece.tilt, *powers, *self._rates
        return formulas.solution_below(z, self.A, self.B, *terms, ctx=BALLS)

    def dip(self) -> Dip:
        z, turns = _lowest(
            self.piece, lambda z: formulas.trend_below(z, self.A, *self._terms, ctx=BALLS)
        )
        return Dip(z, self.state(z).value - self.piece.payoff(z), turns)


class CurveBelow:
    """The solution that has a given value and slope at a point of the last piece below 1."""

    def __init__(self, contract: Contract, point: Any, value: Any, slope: Any) -> None:
        self._arcs = [_Arc(contract, piece) for piece in reversed(contract.below)]
        # The constants jump by what joins the particular solutions: nothing, if these are one.
        jumps = [self._arcs[0].constants(point, value, slope)]
        for upper, lower in pairwise(self._arcs):
            z = lower.piece.high
            state = upper.state(z)
            jumps.append(None if state == lower.state(z) else lower.constants(z, *state))
        A, B = ZERO, ZERO
        for arc, jump in zip(self._arcs, jumps, strict=True):
            if jump:
                A, B = A + jump.A, B + jump.B
            arc.A, arc.B = A, B

    def dips(self, *, under: Any = ONE) -> list[Dip]:
        """The dips of the pieces that end no later than `under`."""
        arcs = [arc for arc in self._arcs if arc.piece.high <= under]
        dips = [arc.dip() for arc in arcs if arc.piece.gain_sign < 0]
        if arcs[-1].piece.gain_sign >= 0:
            dips.append(Dip(ZERO, arcs[-1].B, True))
        return dips

    def settle_at_zero(self) -> None:
        """Drop z^θ₂, whose constant is known to be zero: near z = 0 it would swamp the value."""
        self._arcs[-1].B = ZERO

    def value(self, z: Any) -> Any:
        return next(arc for arc in self._arcs if z >= arc.piece.low).state(z).value


class CurveAbove:
    """The solution where z > 1 that pastes smoothly onto the conversion payoff at U."""

    def __init__(self, contract: Contract, U: Any) -> None:
        self._contract = contract
        exponents = formulas.exponents(
            contract.r, contract.sigma, contract.C, contract.delta, ctx=BALLS
        )
        self._terms = (U, *exponents)

    def state(self, z: Any) -> Any:
        area = integral(
            lambda log_z, ctx: formulas.kernel(log_z, *self._terms, ctx=ctx),
            BALLS.log(z),
            BALLS.log(self._terms[0]),
        )
        return formulas.solution_above(z, area, *self._terms, self._contract.beta, ctx=BALLS)

    def dips(self) -> list[Dip]:
        """The dip beyond z = 1, if there is one."""
        piece, beta = self._contract.above[0], self._contract.beta
        if piece.gain_sign >= 0:
            return []
        z, turns = _lowest(piece, lambda z: formulas.trend_above(z, *self._terms, beta, ctx=BALLS))
        return [] if z == 1 else [Dip(z, self.state(z).value - piece.payoff(z), turns)]
