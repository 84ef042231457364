"""Itô's formula for a system of stochastic differential equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, Symbol

from kenzan.errors import InputError


@dataclass(frozen=True)
class Diffusion:
    """dX = drift dt + volatility · dB, for each state X and independent Brownian motions B.

    `volatility` gives a state one loading for each Brownian motion. A state without loadings has
    no noise. `time` is the symbol for t, if anything depends on it.

    >>> s, mu, sigma = sympy.symbols("s mu sigma", positive=True)
    >>> stock = Diffusion(drift={s: mu * s}, volatility={s: [sigma * s]})
    >>> stock.generator(sympy.log(s)), stock.loadings(sympy.log(s))
    (mu - sigma**2/2, (sigma,))
    """

    drift: Mapping[Symbol, Any]
    volatility: Mapping[Symbol, Sequence[Any]]
    time: Symbol | None = None

    def __post_init__(self) -> None:
        if unknown := [str(state) for state in self.volatility if state not in self.drift]:
            raise InputError(f"{', '.join(unknown)} has a volatility but no drift")
        if len({len(loadings) for loadings in self.volatility.values()}) > 1:
            raise InputError("every state needs one loading for each Brownian motion")

    def generator(self, function: Expr) -> Expr:
        """The drift of a function of the states and of time."""
        passing = 0 if self.time is None else sympy.diff(function, self.time)
        carried = (drift * sympy.diff(function, state) for state, drift in self.drift.items())
        spread = (
            self.covariation(one, other) * sympy.diff(function, one, other) / 2
            for one in self.volatility
            for other in self.volatility
        )
        return sympy.Add(passing, *carried, *spread)

    def loadings(self, function: Expr) -> tuple[Expr, ...]:
        """The function's loading on each Brownian motion."""
        rows = (
            [loading * sympy.diff(function, state) for loading in loadings]
            for state, loadings in self.volatility.items()
        )
        return tuple(sympy.Add(*column) for column in zip(*rows, strict=True))

    def covariation(self, one: Expr, other: Expr) -> Expr:
        """The rate of quadratic covariation of two functions of the states."""
        pairs = zip(self.loadings(one), self.loadings(other), strict=True)
        return sympy.Add(*(first * second for first, second in pairs))
