"""Itô's formula and the HJB equation with vector states and controls."""

import pytest
import sympy
from sympy import Derivative, Inverse, MatrixSymbol, Ne, Trace, log, symbols

from kenzan.calculus import ControlProblem, Diffusion
from kenzan.calculus.matrices import (
    Scalar,
    Symmetric,
    derivative,
    expanded,
    invertible,
    quadratic_coefficients,
    scalar_function,
    solve_linear,
)
from kenzan.claims import Identity
from kenzan.errors import InputError, NoSolutionError
from kenzan.prove import judge

N, M = symbols("N M", integer=True, positive=True)
w, gamma, c = symbols("w gamma c", positive=True)
x, mu, share = (MatrixSymbol(name, N, 1) for name in ("x", "mu", "share"))
F, sigma, P = MatrixSymbol("F", N, N), MatrixSymbol("sigma", N, M), Symmetric("P", N)


def is_proved(printed, derived, *domain):
    return judge(Identity(printed=printed, derived=derived, domain=domain)).verdict == "proved"


def test_mertons_portfolio_of_many_assets():
    wealth = Diffusion(drift={w: w * Scalar(share.T * mu) - c}, volatility={w: w * share.T * sigma})
    V = scalar_function("V")(w)
    merton = ControlProblem(dynamics=wealth, controls=[share, c], value=V, reward=log(c))
    best = merton.under_ansatz(merton.optimal(share), w ** (1 - gamma))
    assert is_proved(Inverse(sigma * sigma.T) * mu / gamma, best, invertible(sigma * sigma.T))
    assert is_proved(w**2 * Derivative(V, w, 2) * sigma * sigma.T, merton.second_order(share))
    assert merton.optimal(c) == 1 / Derivative(V, w)


def test_the_linear_regulator_leaves_its_riccati_equation():
    u, B = MatrixSymbol("u", M, 1), MatrixSymbol("B", N, M)
    regulator = ControlProblem(
        dynamics=Diffusion(drift={x: F * x + B * u}, volatility={x: sigma}),
        controls=[u],
        value=scalar_function("V")(x),
        reward=Scalar(x.T * x + u.T * u),
    )
    left_over = regulator.under_ansatz(regulator.optimised(), Scalar(x.T * P * x))
    riccati = F.T * P + P * F - P * B * B.T * P + sympy.Identity(N)
    assert is_proved((Trace(sigma.T * P * sigma), 0, riccati), quadratic_coefficients(left_over, x))


def test_vector_and_scalar_systems_agree_on_two_factors():
    v, entries = MatrixSymbol("v", 2, 1), sympy.Matrix(symbols("v1 v2", real=True))
    noise, pull = (
        sympy.ImmutableMatrix([[1, 2, 0], [3, 5, 1]]),
        sympy.ImmutableMatrix([[1, 4], [2, 7]]),
    )
    row, kernel = sympy.ImmutableMatrix([[2, 1, 3]]), sympy.ImmutableMatrix([1, -1, 2])
    vector = Diffusion(drift={w: w, v: pull * v}, volatility={w: w * row, v: noise}).tilted(kernel)
    scalar = Diffusion(
        drift={w: w, **dict(zip(entries, pull * entries, strict=True))},
        volatility={w: list(w * row), **dict(zip(entries, noise.tolist(), strict=True))},
    ).tilted(list(kernel))
    at = {w: 3, entries[0]: 2, entries[1]: -1}
    function = w**2 * Scalar(v.T * pull * v) ** 2
    plain = w**2 * (entries.T * pull * entries)[0] ** 2
    where = {w: 3, v: sympy.ImmutableMatrix([2, -1])}
    for derived, expected in [
        (vector.generator(function), scalar.generator(plain)),
        (vector.covariation(function, w), scalar.covariation(plain, w)),
    ]:
        claim = Identity(printed=expected.subs(at), derived=derived, where=where)
        assert judge(claim).verdict.holds


def test_a_row_has_a_row_for_its_gradient():
    row = MatrixSymbol("row", 1, N)
    assert is_proved(mu.T + 2 * row, derivative(Scalar(row * mu + row * row.T), row))
    assert is_proved(mu.T / gamma, solve_linear(gamma * row - mu.T, row), Ne(gamma, 0))


def test_refusals():
    with pytest.raises(InputError, match="matrix of 1 rows"):
        Diffusion(drift={w: w}, volatility={w: sigma})
    with pytest.raises(InputError, match="each Brownian motion"):
        Diffusion(drift={w: w, x: x}, volatility={w: x.T, x: sigma})
    with pytest.raises(InputError, match="shapes do not fit"):
        expanded(Scalar(F * x))
    with pytest.raises(NoSolutionError, match="not quadratic"):
        quadratic_coefficients(Scalar(x.T * x) ** 2, x)
    with pytest.raises(NoSolutionError, match="not linear"):
        solve_linear(Scalar(x.T * x) * x - mu, x)
    with pytest.raises(NoSolutionError, match="kink"):
        derivative(abs(Scalar(x.T * mu)), x)
