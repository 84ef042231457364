"""Shimoyama's reference functions against the crosscheck and against published values."""

from decimal import Context, Decimal
from fractions import Fraction

import flint
import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kenzan.crosscheck import shimoyama as crosscheck
from kenzan.errors import InputError, NoSolutionError
from kenzan.reference import shimoyama as reference

INF = float("inf")
TABLE = {"n": 20, "u": 5, "b": 19.14, "theta": 0.815}
FIGURE = {"u": 5, "b": 10, "theta": 0.3, "lam": 1, "delta": 0.01}


def magnitudes(low, high):
    return st.builds(
        lambda digits, power: float(f"{digits}e{power - 2}"),
        st.integers(100, 999),
        st.integers(low, high - 1),
    )


ARGUMENTS = {
    "n": st.integers(1, 150),
    "u": st.just(0) | magnitudes(-2, 1),
    "b": st.just(0) | magnitudes(-2, 2),
    "theta": magnitudes(-3, 1),
    "lam": magnitudes(-1, 2),
    "delta": magnitudes(-6, -1),
    "alpha": magnitudes(-1, 0),
    "h": magnitudes(-1, 1),
    "t": magnitudes(-1, 2),
}
# The crosscheck's recursion is good to 3e-13 + 2e-15·n, and its other methods to 1e-12.
TOLERANCE = 1e-12
COMPARED = set(reference.__all__) - {
    "fair_barrier",
    "g_coefficients",
    "net_premium",
    "optimal_barrier",
}


def agree(name, **arguments):
    certified = getattr(reference, name)(**arguments, digits=20)
    expected = getattr(crosscheck, name)(**arguments)._asdict()
    assert {key: float(certified[key]) for key in expected} == pytest.approx(
        expected, rel=TOLERANCE, abs=1e-290
    )


@pytest.mark.parametrize("name", sorted(COMPARED))
@given(data=st.data())
def test_agrees_with_the_crosscheck(name, data):
    names = getattr(reference, name).declaration.arguments
    agree(name, **{key: data.draw(ARGUMENTS[key], key) for key in names})


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("dividends_until_ruin", FIGURE | {"delta": 0}),
        ("dividends_until_ruin", FIGURE | {"u": 14, "alpha": 2}),
        ("dividends_until_ruin", FIGURE | {"b": INF}),
        ("dividends_without_ruin", FIGURE | {"u": 14}),
        ("dividends_without_ruin", FIGURE | {"b": INF}),
        ("dividend_term", FIGURE | {"n": 1, "u": 14}),
        ("dividend_term", FIGURE | {"n": 2, "u": 14, "delta": 0}),
        ("dividend_term", FIGURE | {"n": 90}),  # past the overflow of (2-17) in float64
        ("dividends_by_claim", FIGURE | {"n": 60, "delta": 0}),
        ("dividends_by_claim", FIGURE | {"n": 61, "delta": 0}),
        ("dividends_by_claim", FIGURE | {"n": 5, "b": INF}),
        ("ruin_by_claim", TABLE),
        ("ruin_by_claim", TABLE | {"b": INF}),
        ("ruin_by_claim", TABLE | {"u": 30}),
        ("ruin_by_claim", TABLE | {"n": 200, "u": 200, "b": 201}),
        ("ruin_by_claim", TABLE | {"n": 200, "b": 1000}),
        ("net_premium", TABLE | {"lam": 20}),
        ("optimal_barrier", {"theta": 0.3, "lam": 1, "delta": 0.01, "alpha": 2}),
        ("optimal_barrier", {"theta": 0.3, "lam": 1, "delta": 0.2}),
        ("roots", {"theta": 0.3, "lam": 1, "delta": 0}),
        ("roots", {"theta": 0.3, "lam": 1, "delta": 1e-30}),  # the printed ρ cancels in float64
    ],
)
def test_agrees_with_the_crosscheck_at_the_edges(name, arguments):
    agree(name, **arguments)


@given(theta=ARGUMENTS["theta"], lam=ARGUMENTS["lam"], delta=ARGUMENTS["delta"])
def test_optimal_barrier_agrees_with_shooting(theta, lam, delta):
    model = {"theta": theta, "lam": lam, "delta": delta}
    expected = crosscheck.optimal_barrier(**model).barrier
    assert float(reference.optimal_barrier(**model).barrier) == pytest.approx(
        expected, rel=TOLERANCE, abs=TOLERANCE
    )


@given(n=ARGUMENTS["n"], u=ARGUMENTS["u"], theta=ARGUMENTS["theta"], share=st.integers(0, 99))
def test_fair_barrier_pays_back_the_extra_premium(n, u, theta, share):
    theta0 = Fraction(str(theta)) * share / 100
    barrier = reference.fair_barrier(n=n, u=u, theta0=theta0, theta=theta).barrier
    net = crosscheck.net_premium(n=n, u=u, b=float(barrier), theta=theta, lam=1).net
    assert net == pytest.approx(1 + float(theta0), rel=10 * TOLERANCE)


def test_simulation_agrees():
    model = FIGURE | {"n": 30, "b": 7}
    simulated = crosscheck.simulate(**model, paths=200_000, seed=1)
    dividends = reference.dividends_by_claim(**model).value
    ruin = reference.ruin_by_claim(n=30, u=5, b=7, theta=0.3).probability
    assert abs(simulated.dividends_by_claim - dividends) < 4 * simulated.dividends_by_claim_error
    assert abs(simulated.ruin_by_claim - ruin) < 4 * simulated.ruin_by_claim_error


def test_ruin_probabilities_of_the_actuar_vignette():
    # R package actuar, vignette "risk": Poisson rate 3, premium rate 1, claims of rate 5.
    published = ["6.000e-01", "8.120e-02", "1.099e-02", "1.487e-03", "2.013e-04", "2.724e-05"]
    ours = [reference.ruin_probability(u=u, theta="2/3", alpha=5, digits=4) for u in range(6)]
    assert [result.probability.decimal for result in ours] == list(map(Decimal, published))


def test_coefficients_are_catalans_triangle():
    # OEIS A009766, rows 0 to 6.
    rows = "1 | 1 1 | 1 2 2 | 1 3 5 5 | 1 4 9 14 14 | 1 5 14 28 42 42 | 1 6 20 48 90 132 132"
    for n, row in enumerate(rows.split("|"), start=2):
        assert reference.g_coefficients(n=n).coefficients == (*map(int, row.split()), 0)
    for n in (1, 200):
        assert reference.g_coefficients(n=n).coefficients == tuple(
            crosscheck.g_coefficients(n=n).coefficients
        )


def test_ten_thousand_claims_reach_the_infinite_horizon():
    by_claim = reference.dividends_by_claim(n=10_000, **FIGURE | {"delta": 0.05})
    assert by_claim == reference.dividends_without_ruin(**FIGURE | {"delta": 0.05})
    for b in ("inf", 10**6):
        ruin = reference.ruin_by_claim(n=10_000, u=5, b=b, theta=1)
        assert ruin == reference.ruin_probability(u=5, theta=1)


def test_a_thousand_digits():
    model = {"n": 20, "u": 5, "theta0": "0.52", "theta": "0.815"}
    barrier = reference.fair_barrier(**model, digits=1000).barrier
    assert str(barrier).startswith("19.1385987")
    assert Context(prec=50).plus(barrier.decimal) == reference.fair_barrier(**model).barrier.decimal
    net = reference.net_premium(n=20, u=5, b=barrier, theta="0.815", lam=20, digits=990).net
    assert net.decimal == Decimal("30.4")


@pytest.mark.parametrize(
    ("name", "arguments", "rounded"),
    [
        (
            "dividends_by_claim",
            {"n": 1, "u": 1, "b": 1, "theta": 0.5, "lam": 1, "delta": 0.2},
            "1.2",
        ),
        ("dividends_until_ruin", {"u": 0, "b": 0, "theta": 0.5, "lam": 1, "delta": 0.2}, "1.2"),
        ("ruin_by_claim", {"n": 1, "u": 0, "b": "inf", "theta": 6}, "0.12"),
        ("standard_deviation_loading", {"h": 1.35, "lam": 2}, "1.4"),
        ("optimal_barrier", {"theta": "21%", "lam": 1, "delta": "10%"}, "0"),
    ],
)
def test_ties_and_zeros_are_exact(name, arguments, rounded):
    assert str(getattr(reference, name)(**arguments, digits=2)[0]) == rounded


@pytest.mark.parametrize(
    ("name", "arguments", "error", "cause"),
    [
        ("dividends_without_ruin", FIGURE | {"delta": 0}, NoSolutionError, "infinite"),
        ("dividends_until_ruin", FIGURE | {"delta": 0, "b": "inf"}, NoSolutionError, "bound"),
        ("optimal_barrier", {"theta": 1, "lam": 1, "delta": 0}, NoSolutionError, "none is best"),
        ("fair_barrier", {"n": 2, "u": 1, "theta0": 1, "theta": 1}, NoSolutionError, "exceed"),
        ("ruin_by_claim", TABLE | {"n": 10_001}, InputError, "10000"),
        ("ruin_by_claim", TABLE | {"digits": 1001}, InputError, "1,000"),
        ("ruin_by_claim", TABLE | {"u": -1}, InputError, "u must be"),
        ("roots", {"theta": 1, "lambda": 1, "delta": 0}, InputError, "did you mean 'lam'"),
    ],
)
def test_refusals_name_their_cause(name, arguments, error, cause):
    with pytest.raises(error, match=cause):
        getattr(reference, name)(**arguments)


def test_precision_is_left_as_it_was():
    before = mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap
    reference.ruin_by_claim(**TABLE, digits=300)
    assert (mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap) == before
