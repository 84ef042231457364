"""Every reference function, and seeded points at which to call it.

A usual point is one of plausible parameters, where the crosscheck states its accuracy. A wide point
moves some of them to an edge of the domain, or by up to a thousand orders of magnitude.
"""

import importlib
import math
import random
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest

from kenzan.errors import InputError
from kenzan.reference import _catalogue
from kenzan.reference._arguments import Integer

FUNCTIONS = {
    name: function
    for paper in _catalogue.papers()
    for name, function in _catalogue.functions(paper).items()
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


def crosscheck(name, point):
    paper, function = name.split(".")
    return getattr(importlib.import_module(f"kenzan.crosscheck.{paper}"), function)(**point)


def entrywise(function, value):
    return [entrywise(function, x) for x in value] if isinstance(value, list) else function(value)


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
