import copy
import decimal
import inspect
import pickle
import pydoc
from typing import Annotated, Any

import mpmath
import pytest
from flint import arb_mat

from kenzan.certify import BALLS
from kenzan.errors import InputError, NoSolutionError
from kenzan.reference import Value
from kenzan.reference._arguments import INF, Integer, Matrix, Real, Vector
from kenzan.reference._function import reference_function

Force = Annotated[Any, Real("the force of interest", at_least=0)]
Term = Annotated[Any, Real("the term", above=0, infinite=True)]
Count = Annotated[int, Integer("the count", at_least=0, at_most=5000)]


@reference_function({"discount": "the discount factor", "annuity": "the annuity"}, max_digits=6000)
def level(*, lam: Force, term: Term = 1):
    """A level annuity."""
    if lam == 0:
        return BALLS.exp(0), term
    discount = BALLS.mpf(0) if term is INF else BALLS.exp(-lam * term)
    return discount, (1 - discount) / lam


@reference_function({"x": "the solution", "inverse": "the inverse"})
def solve(*, K: Annotated[Any, Matrix("a matrix")], r: Annotated[Any, Vector("a vector")]):
    matrix = arb_mat([list(row) for row in K])
    if matrix.det() == 0:
        raise NoSolutionError("K is singular")
    return matrix.solve(arb_mat([[entry] for entry in r])).entries(), matrix.inv()


@reference_function({"power": "ten to the n"}, certified=False)
def power(*, n: Count):
    return 10**n


def test_values_keep_and_show_all_their_digits():
    expected = str(decimal.Context(prec=5000).exp(-1))
    with mpmath.workdps(5):
        result = level(lam=1, digits=5000)
        assert str(result.discount) == repr(result.discount) == f"{result.discount}" == expected
        assert expected in repr(result)
        assert mpmath.mp.dps == 5
    assert isinstance(result.discount, mpmath.mpf)
    with mpmath.workdps(5010):
        assert abs(result.discount * mpmath.e - 1) < mpmath.mpf(10) ** -4999


def test_a_value_with_a_vast_exponent():
    value = level(lam="1e15", digits=20).discount
    assert str(value).endswith("e-434294481903252")
    with mpmath.workdps(40):
        assert abs(value / mpmath.exp(-(10**15)) - 1) < 1e-19


def test_a_result_is_named_ordered_and_immutable():
    result = level(lam="25%", term="inf", digits=3)
    discount, annuity = result
    assert (discount, annuity) == (result.discount, result["annuity"]) == (result[0], 4) == (0, 4)
    assert (result.digits, result.certified, len(result)) == (3, True, 2)
    assert result.as_strings() == {"discount": "0", "annuity": "4.00"}
    assert result.as_dict() == {"discount": 0, "annuity": 4}
    for name in ("annuity", "digits", "other"):
        with pytest.raises(AttributeError):
            setattr(result, name, 1)
    with pytest.raises(AttributeError, match="discount, annuity"):
        _ = result.price


def test_results_and_values_pickle():
    result = level(lam="1/3", digits=80)
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert (twin, repr(twin), hash(twin)) == (result, repr(result), hash(result))
    assert result != level(lam="1/3", digits=79)


@pytest.mark.parametrize("term", ["1e-1000", "1e-30", "0.375", "0.99999", "1/3", "7e40", "1e1000"])
@pytest.mark.parametrize("digits", [1, 3, 50, 1500])
def test_the_binary_value_is_that_of_the_decimal(term, digits):
    value = level(lam=0, term=term, digits=digits).annuity
    assert len(value.decimal.as_tuple().digits) == digits
    assert Value(value.decimal)._mpf_ == value._mpf_
    assert Value(value.decimal.copy_negate())._mpf_ == (1, *value._mpf_[1:])
    with mpmath.workdps(digits + 40):
        assert abs(value / mpmath.mpf(str(value)) - 1) < mpmath.mpf(10) ** -(digits + 20)


def test_infinite_and_whole_values():
    perpetuity = level(lam=0, term="inf").annuity
    assert (perpetuity, str(perpetuity)) == (mpmath.inf, "inf")
    result = power(n=5000, digits=3)
    assert result.power == 10**5000
    assert repr(result) == f"Result(power=1{'0' * 5000})"
    assert not result.certified


def test_vectors_and_matrices():
    result = solve(K=[[2, 1], [0, 4]], r=[1, 1], digits=3)
    assert result.x == (0.375, 0.25)
    assert result.as_strings()["inverse"] == [["0.500", "-0.125"], ["0", "0.250"]]
    with pytest.raises(InputError, match="r has N = 1, but K has N = 2"):
        solve(K=[[2, 1], [0, 4]], r=[1])
    with pytest.raises(NoSolutionError):
        solve(K=[[0]], r=[1])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lambda": 1}, r"level has no argument 'lambda' \(did you mean 'lam'\?\)"),
        ({"lam": 1, "digit": 5}, "did you mean 'digits'"),
        ({"lam": 1, "q": 5}, "it takes lam, term"),
        ({}, r"level needs lam \(the force of interest\)"),
        ({"lam": -1}, "lam must be a real number >= 0, not -1"),
        ({"lam": 1, "digits": 6001}, "digits must be an integer from 1 to 6,000"),
    ],
)
def test_bad_calls(given, message):
    with pytest.raises(InputError, match=message):
        level(**given)


def test_the_signature_and_help_are_truthful():
    parameters = inspect.signature(level).parameters.values()
    assert [(each.name, each.default) for each in parameters] == (
        [("lam", inspect.Parameter.empty), ("term", 1), ("digits", 50)]
    )
    assert all(each.kind is each.KEYWORD_ONLY for each in parameters)
    with pytest.raises(TypeError):
        level(1)
    text = pydoc.render_doc(level)
    assert "A level annuity." in text
    assert "term: the term; a real number > 0, or inf (default 1)" in text
    assert "discount: the discount factor" in text


def test_faulty_declarations_fail_at_once():
    with pytest.raises(TypeError, match="domain"):
        reference_function({"value": ""})(lambda *, x: x)
    with pytest.raises(ValueError, match="names"):
        reference_function({"digits": ""})(lambda: 1)
    with pytest.raises(ValueError, match="max_digits"):
        reference_function({"value": ""}, max_digits=100)(lambda: 1)
