import math
from fractions import Fraction
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

from kenzan.errors import InputError
from kenzan.reference import shimoyama
from kenzan.tables import assert_digits, compare

RUIN = "shimoyama.ruin_probability"
GRID = {"u": "0:10:2.5", "theta": "1/3"}


def ruin(u, theta, exp=math.exp):
    return exp(-theta * u / (1 + theta)) / (1 + theta)


@pytest.mark.parametrize(
    ("given", "digits"),
    [
        ("0.8", 50),
        ("4/5", 50),
        ("80%", 50),
        ("8.0D-01", 50),
        (np.float32(0.8), 50),
        ("0.8005", 3),
        ("0.80050000000000000000000000001", 2),
        ("0.7995", 3),
        ("0.8" + "0" * 38 + "4", 39),
        ("0.85", 1),
        ("0.9", 0),
        ("-0.8", 0),
        ("0", 0),
        ("1e99999999", 0),
        ("inf", 0),
        (math.nan, 0),
        ("#DIV/0!", 0),
        ("", 0),
        (None, 0),
        ("[0.8]", 0),
    ],
)
def test_digits_of_four_fifths(given, digits):
    [score] = compare(RUIN, [{"u": 0, "theta": 0.25, "probability": given}]).scores
    assert score.digits == digits


@pytest.mark.parametrize("digits", [1, 2, 10, 17, 50, 80])
def test_a_correctly_rounded_value_has_its_digits(digits):
    rows = [
        {"u": u, "probability": shimoyama.ruin_probability(u=u, theta=1, digits=digits)[0]}
        for u in range(1, 20)
    ]
    assert compare(RUIN, rows, fixed={"theta": 1}, min_digits=digits).passed
    assert not compare(RUIN, rows, fixed={"theta": 1}, min_digits=digits + 1).passed


def test_a_true_zero_is_judged_by_the_distance_from_it():
    rows = [{"rho": 0}, {"rho": "4e-12"}]
    found = compare("shimoyama.roots", rows, fixed={"theta": 1, "lam": 1, "delta": 0})
    assert [score.digits for score in found.scores] == [50, 12]
    assert found.notes == ("values not compared: R",)


def test_the_worst_entry_of_a_vector_counts():
    rows = [{"coefficients": text} for text in ("[1, 2, 2, 0]", "[1, 2.001, 2, 0]", "[1, 2, 2]")]
    found = compare("shimoyama.g_coefficients", rows, fixed={"n": 4})
    assert [(score.number, score.digits, score.entry) for score in found.worst()] == [
        (3, 0, "coefficients"),
        (2, 3, "coefficients[1]"),
        (1, 50, "coefficients[0]"),
    ]


def test_a_row_that_is_not_compared_does_not_pass():
    rows = [{"u": u, "probability": p} for u, p in [(0, 0.5), (-1, 0.5), (0, "half"), (0, True)]]
    found = compare(RUIN, rows, fixed={"theta": 1})
    assert [bad.number for bad in found.bad_rows] == [2, 3, 4]
    assert (found.passed, found.failures) == (False, ())
    assert str(found).endswith("3 more rows not compared.")


def test_refusals():
    with pytest.raises(InputError, match=r"no column of results; name one probability .*'psi'"):
        compare(RUIN, [{"u": 1, "theta": 1, "psi": 0.3}])
    with pytest.raises(InputError, match="cannot be a range"):
        compare(RUIN, [{"u": 1, "probability": 0.3}], fixed={"theta": "1:2:1"})
    with pytest.raises(InputError, match="min_digits must be"):
        compare(RUIN, [{"u": 1, "theta": 1, "probability": 0.3}], min_digits=0)
    with pytest.raises(InputError, match=r"not a function of kenzan\.reference"):
        assert_digits(shimoyama.ruin_probability, ruin, fixed=GRID)


def test_a_float_function_has_no_more_than_a_floats_digits():
    assert len(assert_digits(ruin, RUIN, fixed=GRID, min_digits=14).scores) == 5
    with pytest.raises(AssertionError, match=r"(?s)at +u=.* theta=1/3.*fewer than 20 correct"):
        assert_digits(ruin, RUIN, fixed=GRID, min_digits=20)


def test_a_function_of_higher_precision():
    def precise(u, theta):
        return ruin(u, theta, mpmath.exp)

    with mpmath.workdps(45):
        found = assert_digits(precise, RUIN, fixed=GRID, min_digits=43, number=mpmath.mpmathify)
    assert 43 <= found.worst()[0].digits < 48


@pytest.mark.parametrize(
    "returned",
    [(0, 0.5), np.array([0, 0.5]), {"R": Fraction(1, 2), "other": 1}, SimpleNamespace(R=0.5)],
)
def test_forms_of_a_result(returned):
    case = {"theta": 1, "lam": 1, "delta": 0}
    assert assert_digits(lambda **_: returned, "shimoyama.roots", [case]).scores[0].digits == 50


@pytest.mark.parametrize("returned", [0.5, (0, 0.5, 1), {"other": 0.5}, {}, None])
def test_a_result_of_the_wrong_form_fails(returned):
    with pytest.raises(AssertionError, match="must return rho, R"):
        assert_digits(lambda **_: returned, "shimoyama.roots", [{"theta": 1, "lam": 1, "delta": 0}])


def test_a_candidate_gets_lists_for_matrices():
    def loading(tau, r, K, Sigma, Lam):
        speed = (np.array(K) + np.array(Sigma) @ Lam)[0]
        return np.expm1(-speed * tau) / speed * r

    fixed = {"tau": "1:3:1", "r": [1], "K": [[0.3]], "Sigma": "[[0.01]]", "Lam": [[5]]}
    assert len(assert_digits(loading, "batbold.bond_loading", fixed=fixed).scores) == 3


def test_a_candidate_that_raises_fails_with_its_error_as_the_cause():
    with pytest.raises(AssertionError, match=r"(?s)ZeroDivisionError.* in 1 of 5 rows") as failure:
        assert_digits(lambda u, theta: ruin(u, theta) * u / u, RUIN, fixed=GRID)
    assert isinstance(failure.value.__cause__, ZeroDivisionError)
