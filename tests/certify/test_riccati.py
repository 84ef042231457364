"""Enclosed solutions of Riccati equations and of linear flows.

The benchmarks are CAREX 1.1 and 1.2 (Abels and Benner, SLICOT Working Note 1999-14), and an
ill-conditioned case from SciPy's tests.
"""

import numpy as np
import pytest
from flint import arb, fmpq
from scipy import linalg

from kenzan.certify import BALLS, UndecidedError, evaluate, precision
from kenzan.certify._matrices import linear_flow
from kenzan.certify._riccati import (
    Riccati,
    _enclosed,
    is_stable,
    stabilising_solution,
    symmetric_solutions,
)
from kenzan.errors import InputError, NoSolutionError

M = BALLS.matrix


def regulator(A, B, Q):
    return Riccati(M(A), -M(B) * M(B).T, M(Q))


def digits(compute, count=200):
    return evaluate(lambda: compute().tolist(), count)


def test_carex_1_1():
    equation = regulator([[0, 1], [0, 0]], [0, 1], [[1, 0], [0, 2]])
    assert digits(lambda: stabilising_solution(equation)) == ((2, 1), (1, 2))


def test_carex_1_2():
    Q = [[9, 6], [6, 4]]
    equation = regulator([[4, 3], ["-4.5", "-3.5"]], [1, -1], Q)
    assert digits(lambda: stabilising_solution(equation)) == digits(
        lambda: M(Q) * (1 + BALLS.sqrt(2))
    )


def test_the_ill_conditioned_benchmark():
    equation = regulator([[1, 0], [0, -2]], ["1e-6", 0], [[1, 1], [1, 1]])

    def closed_form():
        small = fmpq(1, 10**12)
        root = BALLS.sqrt(1 + small)
        corner = 1 / (2 + root)
        return M([[(1 + root) / small, corner], [corner, (1 - small * corner * corner) / 4]])

    assert digits(lambda: stabilising_solution(equation)) == digits(closed_form)


def test_an_unstable_mode_that_costs_nothing_is_still_stabilised():
    equation = regulator([[1, 0], [0, -1]], [1, 0], [[0, 0], [0, 0]])
    assert digits(lambda: stabilising_solution(equation), 30) == ((2, 0), (0, 0))


def test_the_enclosure_holds_for_every_coefficient_in_the_balls():
    with precision(100):
        one = M([[1]])
        wide = stabilising_solution(Riccati(M([[arb(1, 1e-3)]]), -one, one))[0, 0]
        for F in (fmpq(999, 1000), fmpq(1001, 1000)):
            assert wide.contains(F + BALLS.sqrt(F * F + 1))


@pytest.mark.parametrize("guess", ["-0.41421356237", "1.2"])
def test_another_branch_or_a_poor_guess_is_not_certified(guess):
    with precision(100), pytest.raises(UndecidedError):
        _enclosed(regulator([[1]], [1], [[1]]), M([[guess]]), {(0, 0)})


def test_no_real_solution():
    equation = Riccati(M([[-1]]), M([[1]]), M([[2]]))
    for solve in (stabilising_solution, symmetric_solutions):
        with pytest.raises(NoSolutionError):
            solve(equation)


def test_decoupled_equations_have_every_combination_of_roots():
    equation = Riccati(M([[0, 0], [0, 0]]), -BALLS.eye(2), M([[1, 0], [0, 4]]))
    listed = evaluate(lambda: [(X.tolist(), rate) for X, rate in symmetric_solutions(equation)], 30)
    assert listed[0] == (((1, 0), (0, 2)), -1)
    assert {X for X, _ in listed} == {((p, 0), (0, q)) for p in (1, -1) for q in (2, -2)}


def test_a_continuum_of_solutions_is_refused():
    with pytest.raises(InputError, match="distinct eigenvalues"):
        symmetric_solutions(Riccati(BALLS.zeros(2, 2), -BALLS.eye(2), BALLS.eye(2)))


def test_stability_is_exact():
    assert is_stable(M([["-1e-30", 1], [-1, 0]]))
    assert not is_stable(M([[0, 1], [-1, 0]]))
    assert not is_stable(M([[-1, 5], [5, -1]]))


def test_linear_flow():
    matrix, forcing = np.array([[-1, 2], [1, -3]]), np.array([1, 2])
    point, area = (
        np.array(digits(lambda k=k: linear_flow(M(matrix), M(forcing), fmpq(2))[k], 20), float)[
            :, 0
        ]
        for k in (0, 1)
    )
    expected = np.linalg.solve(matrix, (linalg.expm(2 * matrix) - np.eye(2)) @ forcing)
    np.testing.assert_allclose(point, expected, rtol=1e-13)
    np.testing.assert_allclose(area, np.linalg.solve(matrix, expected - 2 * forcing), rtol=1e-13)


def test_an_entry_that_cancels_for_all_time_is_exactly_zero():
    matrix = M([[-1, 0, 0], [0, -1, 0], [1, -1, -2]])
    assert digits(lambda: linear_flow(matrix, M([1, 1, 0]), fmpq(3))[0], 20)[2] == (0,)
