"""The closed forms through `lambdify` and `evalf`.

The expressions come from running the generated code on symbols, so they are Kenzan's formulas.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import sympy
from mpmath import mp

from benchmarks.work.cases import CLOSED_FORMS, points
from benchmarks.work.timing import DIGITS, Timing, timed
from kenzan.generated import shimoyama, suzuki, uchiyama, yumae


def _formulas(name: str) -> tuple[dict[str, Any], list[Any]]:
    """A closed form's symbols and values, on the branch of its typical arguments."""
    s = SimpleNamespace(**{key: sympy.Symbol(key, positive=True) for key in CLOSED_FORMS[name]})
    typical = {getattr(s, key): value for key, value in CLOSED_FORMS[name].items()}
    ctx = SimpleNamespace(
        convert=sympy.S,
        mpf=sympy.Integer,
        exp=sympy.exp,
        log=sympy.log,
        sqrt=sympy.sqrt,
        power=sympy.Pow,
        sign=lambda x: sympy.sign(x.subs(typical)),
        maximum=lambda *values: max(values, key=lambda x: x.subs(typical)),
    )

    def portfolio() -> tuple[Any, ...]:
        return s.theta, s.lam, s.delta, getattr(s, "alpha", 1)

    def rates() -> Any:
        return shimoyama.roots(*portfolio(), ctx=ctx)

    builders: dict[str, Callable[[], Any]] = {
        "shimoyama.ruin_probability": lambda: [
            shimoyama.ruin_probability(s.u, s.theta, s.alpha, ctx=ctx)
        ],
        "shimoyama.roots": rates,
        "shimoyama.optimal_barrier": lambda: [
            shimoyama.optimal_barrier(*rates(), *portfolio(), ctx=ctx)
        ],
        "shimoyama.dividends_until_ruin": lambda: [
            shimoyama.dividends_until_ruin(s.u, s.b, *rates(), *portfolio(), ctx=ctx)
        ],
        "shimoyama.dividends_without_ruin": lambda: [
            shimoyama.dividends_without_ruin(s.u, s.b, rates().rho, ctx=ctx)
        ],
        "shimoyama.standard_deviation_loading": lambda: [
            sympy.sqrt(shimoyama.squared_loading(s.h, s.lam, s.t, ctx=ctx))
        ],
        "yumae.riskless_return": lambda: [yumae.riskless_return(*vars(s).values(), ctx=ctx)],
        "suzuki.roots": lambda: suzuki.roots(**vars(s), ctx=ctx),
        "uchiyama.final_wage_share": lambda: uchiyama.final_wage_share(**vars(s), ctx=ctx),
    }
    return vars(s), list(builders[name]())


def _by_lambdify(name: str) -> Timing:
    symbols, formulas = _formulas(name)
    function = sympy.lambdify(list(symbols.values()), formulas, "mpmath")
    with mp.workdps(DIGITS):
        return timed(lambda **texts: function(*map(mp.mpf, texts.values())), points(name, 100))


def _by_evalf(name: str) -> Timing:
    symbols, formulas = _formulas(name)

    def function(**texts: str) -> list[Any]:
        given = {symbols[key]: sympy.Rational(text) for key, text in texts.items()}
        return [formula.evalf(DIGITS, subs=given) for formula in formulas]

    return timed(function, points(name, 20))


def by_lambdify() -> dict[str, Timing]:
    return {name: _by_lambdify(name) for name in CLOSED_FORMS}


def by_evalf() -> dict[str, Timing]:
    return {name: _by_evalf(name) for name in CLOSED_FORMS}
