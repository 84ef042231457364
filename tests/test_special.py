import pytest
import sympy
from sympy import oo

from kenzan._names import suggest
from kenzan._special import Phi
from kenzan.certify import BALLS, evaluate

x = sympy.Symbol("x", real=True)


def test_special_values_and_assumptions():
    assert [Phi(0), Phi(oo), Phi(-oo)] == [sympy.S.Half, 1, 0]
    assert Phi(x).is_positive
    assert Phi(sympy.Symbol("z")).is_real is None
    assert Phi(-x).args == (-x,)


def test_calculus():
    assert sympy.simplify(Phi(2 * x).diff(x) - Phi(2 * x).rewrite(sympy.erf).diff(x)) == 0
    assert sympy.limit(Phi(x) + Phi(-x) * x, x, oo) == 1


@pytest.mark.parametrize("point", ["-20", "1/3", "-1000"])
def test_evalf_keeps_the_left_tail(point):
    expected = sympy.Float(str(evaluate(lambda: BALLS.ncdf(point), 60)), 60)
    assert abs(Phi(sympy.Rational(point)).evalf(50) / expected - 1) < 1e-45


def test_printing():
    assert sympy.latex(Phi(x) ** 2) == r"\Phi^{2}\left(x\right)"
    assert sympy.pretty(Phi(x), use_unicode=True) == "Φ(x)"
    assert sympy.pretty(Phi(x), use_unicode=False) == "Phi(x)"


def test_suggestions():
    assert suggest("thta", ["theta", "u"]) == " (did you mean 'theta'?)"
    assert suggest("U", ["theta", "u"]) == " (did you mean 'u'?)"
    assert suggest("sigmma", ["Sigma", "sigma"]) == " (did you mean 'sigma'?)"
    assert suggest("Lambda", ["Lam", "lam"]) == " (did you mean 'Lam'?)"
    assert suggest("zzz", ["theta", "u"]) == ""
