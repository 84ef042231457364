"""The arguments at which reference functions are timed, and Kenzan's side of those rows."""

import random
from typing import Any

from benchmarks.work.timing import Timing, timed

_PORTFOLIO = {"theta": 0.3, "lam": 1.5, "delta": 0.01}
_POLICY = {"T": 2, "r_f": 0.05, "r_g": 0.03, "beta": 0.8, "assets": 1.5, "liabilities": 1}
_MARKET = {"r": 0.05, "sigma": 0.2, "h": 0.001, "C": 0.04}
_FUND = {"v": 0.0522, "rho": 0.302, "sigma": 0.179, "lam": 0.04, "gamma": 5}

CLOSED_FORMS: dict[str, dict[str, float]] = {
    "shimoyama.ruin_probability": {"u": 5, "theta": 0.3, "alpha": 1.2},
    "shimoyama.roots": _PORTFOLIO | {"alpha": 1.2},
    "shimoyama.optimal_barrier": _PORTFOLIO | {"alpha": 1.2},
    "shimoyama.dividends_until_ruin": _PORTFOLIO | {"u": 5, "b": 10, "alpha": 1.2},
    "shimoyama.dividends_without_ruin": _PORTFOLIO | {"u": 5, "b": 10},
    "shimoyama.standard_deviation_loading": {"h": 1.645, "lam": 20, "t": 2},
    "yumae.riskless_return": _POLICY,
    "suzuki.roots": _MARKET,
    "uchiyama.final_wage_share": _FUND,
}

SOLVED: dict[str, dict[str, Any]] = {
    "shimoyama.fair_barrier": {"n": 20, "u": 5, "theta0": "0.52", "theta": "0.815"},
    "yumae.frontier_point": {
        "T": 1,
        "r_f": "0.05",
        "r_g": "0.03",
        "beta": "0.9",
        "assets": "1.2",
        "liabilities": 1,
        "mu": "0.1",
        "sigma": "0.3",
        "target_return": "0.08",
    },
    "suzuki.boundaries": {
        **{name: str(value) for name, value in _MARKET.items()},
        "delta": "0.02",
        "alpha": 1,
        "rho": "0.05",
        "beta": "0.1",
        "ell": "0.7",
    },
    "batbold.riccati": {
        "gamma": 4,
        "delta": 2,
        "beta": "0.03",
        "kappa": "0.004",
        "r0": "0.015",
        "Pi0": 3,
        "K": [["0.05", "0.02", 0], ["0.02", "0.5", 0], [0, 0, "0.08"]],
        "Sigma": [["0.006", 0, 0], ["-0.004", "0.008", 0], ["0.02", "0.01", "0.16"]],
        "Lam": [[-3, -8, 0], [0, -10, 0], [-2, 0, "-0.7"]],
        "theta": [0, 0, 0],
        "lam": ["-0.15", "-0.1", "0.3"],
        "r": [1, 1, 0],
        "Pi": [-12, -3, 0],
    },
    "uchiyama.equity_share": {
        **{name: str(value) for name, value in _FUND.items()},
        "t": 20,
        "x": 3,
        "z": 2,
        "T": 40,
        "beta": "0.05",
        "m1": "0.0799",
        "m2": "-0.0011",
    },
}


def points(name: str, count: int) -> list[dict[str, str]]:
    """Seeded decimal texts, within 10% of a closed form's typical arguments."""
    draw = random.Random(name).uniform
    typical = CLOSED_FORMS[name].items()
    return [{key: f"{x * draw(0.9, 1.1):.6f}" for key, x in typical} for _ in range(count)]


def _function(name: str) -> Any:
    from kenzan import reference

    paper, function = name.split(".")
    return getattr(getattr(reference, paper), function)


def closed_forms() -> dict[str, Timing]:
    return {name: timed(_function(name), points(name, 100)) for name in CLOSED_FORMS}


def solved() -> dict[str, Timing]:
    from kenzan.reference.suzuki import _game

    def afresh(name: str) -> Timing:
        function = _function(name)

        def first_value(**arguments: Any) -> Any:
            _game._solve.cache_clear()
            return [function(**arguments)[0]]

        return timed(first_value, [SOLVED[name]])

    return {name: afresh(name) for name in SOLVED}
