import pytest
from sympy import Derivative, Eq, Function, Rational, exp, simplify, solve, symbols

from kenzan.calculus import pasted_constants, smooth_pasting
from kenzan.errors import InputError, NoSolutionError

x, b, K, gamma = symbols("x b K gamma", positive=True)
A, B = symbols("A B", real=True)


def test_the_perpetual_put_has_mckeans_boundary():
    constants = pasted_constants(A * x + B * x**-gamma, [A, B], x, onto=K - x, at=b)
    (boundary,) = solve(constants[A], b)  # the price stays bounded
    assert simplify(boundary - gamma * K / (1 + gamma)) == 0
    assert constants[B].subs(b, boundary).subs({gamma: 1, K: 1}) == Rational(1, 4)


def test_a_particular_solution_is_carried_along():
    general = x**2 + A * exp(x) + B * exp(-2 * x)
    pasted = general.subs(pasted_constants(general, [A, B], x, onto=K * x, at=b))
    assert simplify(pasted.subs(x, b) - K * b) == 0
    assert simplify(pasted.diff(x).subs(x, b) - K) == 0


def test_conditions_stay_equations_whether_or_not_they_hold():
    value, slope = smooth_pasting(x**2, x, x, at=1)
    assert (value.args, slope.args) == ((1, 1), (2, 1))


def test_unknown_functions_and_derivatives_are_pasted():
    V = Function("V")
    value, slope = smooth_pasting(V(x), Derivative(x**3, x), x, at=b)
    assert (value, slope) == (Eq(V(b), 3 * b**2), Eq(V(b).diff(b), 6 * b))


@pytest.mark.parametrize(
    ("general", "constants", "at", "error", "cause"),
    [
        (A * x, [A], b, InputError, "two constants"),
        (A * x, [A, A], b, InputError, "two constants"),
        (A * x**B, [A, B], b, InputError, "not linear"),
        (A * x + B, [A, B], 2 * x, InputError, "free of it"),
        (A * x + B, [A, B], 0.5, InputError, "float"),
        (A * x + 2 * B * x, [A, B], b, NoSolutionError, "not independent"),
        (A * x + B * x**2, [A, B], 0, NoSolutionError, "not independent"),
    ],
)
def test_refusals(general, constants, at, error, cause):
    with pytest.raises(error, match=cause):
        pasted_constants(general, constants, x, onto=1, at=at)
