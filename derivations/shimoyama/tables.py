"""Section 2.5 and the figures: the paper's numbers, beside the certified ones."""

from decimal import Decimal
from typing import Any

from kenzan import certify, reference
from kenzan.certify import BALLS
from kenzan.claims import AllOf, Quoted, Rounded, Trend

from .fairness import claim_totals, h, loading, period
from .model import alpha, lam, paper, premium, theta

# The setting of Tables 1 and 2. An input that the paper computes is known only to its rounding.
surplus, claims_a_year = 5, 20
loadings = {"A": Rounded("52.0%"), "B": Rounded("81.5%")}
multiples = {"A": Rounded("1.645"), "B": Rounded("2.576")}
barrier = Rounded("19.14")
one_year = {"n": claims_a_year, "u": surplus}

# The setting of figures 3 to 5.
figure = {"u": 5, "theta": "30%", "lam": 1}


def _by_principle(contract: str) -> dict[str, Any]:
    return {
        "where": {theta: loading(h), **claim_totals()},
        "inputs": {h: multiples[contract], lam: claims_a_year, alpha: 1, period: 1},
    }


def _normal_quantile(level: str) -> Decimal:
    def excess(x: Any) -> Any:
        return BALLS.ncdf(x) - certify.exact(level)

    return certify.evaluate(lambda: certify.root(excess, 0, 10))


def _fair_barrier(printed: str, years: int) -> Quoted:
    return Quoted(
        printed=printed,
        derived=lambda **inputs: reference.shimoyama.fair_barrier(**inputs).barrier,
        inputs={
            "n": years * claims_a_year,
            "u": surplus,
            "theta0": loadings["A"],
            "theta": loadings["B"],
        },
        monotone="over so short a range the barrier is monotone in each loading",
    )


def _ruin(b: Any = "inf", **inputs: Any) -> Any:
    return reference.shimoyama.ruin_by_claim(b=b, **inputs).probability


_PATHWISE = "a higher loading or barrier raises every path of the surplus"


@paper.claim("Section 2.5", "The normal quantiles at 95% and 99.5%")
def _quantiles() -> AllOf:
    return AllOf(
        parts={
            "h_0": Quoted(printed="1.645", derived=lambda: _normal_quantile("95%")),
            "h": Quoted(printed="2.576", derived=lambda: _normal_quantile("99.5%")),
        }
    )


@paper.claim("Table 1", "The safety loadings")
def _loadings() -> AllOf:
    printed = {"A": "52.0%", "B": "81.5%"}
    return AllOf(
        parts={
            f"contract {name}": Quoted(printed=value, derived=theta, **_by_principle(name))
            for name, value in printed.items()
        }
    )


@paper.claim("Table 1", "The yearly premiums")
def _premiums() -> AllOf:
    printed = {"A": "30.40", "B": "36.29"}
    return AllOf(
        parts={
            f"contract {name}": Quoted(printed=value, derived=premium(), **_by_principle(name))
            for name, value in printed.items()
        }
    )


@paper.claim("Table 1", "The premium of contract B, net of dividends")
def _net_premium() -> Quoted:
    return Quoted(
        printed="30.40",
        derived=lambda **inputs: reference.shimoyama.net_premium(**inputs).net,
        inputs={**one_year, "lam": claims_a_year, "b": barrier, "theta": loadings["B"]},
        monotone="the net premium rises with the loading and with the barrier",
    )


@paper.claim("Table 1", "The fair barrier")
def _barrier() -> Quoted:
    return _fair_barrier("19.14", years=1)


@paper.erratum("Table 1", "The probability of ruin without dividends", changes_result=True)
def _ruin_without_dividends() -> Quoted:
    """Our copy reads 9.91%, where (2-25) gives 9.94%."""
    inputs = {**one_year, "theta": loadings["A"]}
    return Quoted(
        printed="9.91%", correction="9.94%", derived=_ruin, inputs=inputs, monotone=_PATHWISE
    )


@paper.erratum("Table 1", "The probability of ruin with dividends", changes_result=True)
def _ruin_with_dividends() -> Quoted:
    """Our copy reads 5.13%, where (2-24) gives 5.48%. Contract B is still the safer one."""
    inputs = {**one_year, "b": barrier, "theta": loadings["B"]}
    return Quoted(
        printed="5.13%", correction="5.48%", derived=_ruin, inputs=inputs, monotone=_PATHWISE
    )


@paper.claim("Section 2.5", "At the same net premium, dividends lower the probability of ruin")
def _safer() -> Trend:
    def ruin(contract: str) -> Any:
        b = barrier.value if contract == "B" else "inf"
        return _ruin(b, **one_year, theta=loadings[contract].value)

    return Trend(printed="falls", derived=ruin, over="contract", at=["A", "B"])


@paper.claim("Table 2", "The fair barrier for terms of one to three years")
def _barriers() -> AllOf:
    printed = {1: "19.14", 2: "29.30", 3: "39.44"}
    return AllOf(
        parts={f"N = {years}": _fair_barrier(value, years) for years, value in printed.items()}
    )


@paper.claim("Figure 3", "V rises and then falls with the barrier")
def _hump() -> AllOf:
    def value(b: int) -> Any:
        return reference.shimoyama.dividends_until_ruin(b=b, delta="1%", **figure).value

    return AllOf(
        parts={
            "low barriers": Trend(printed="rises", derived=value, over="b", at=[5, 7, 9, 11, 13]),
            "high barriers": Trend(printed="falls", derived=value, over="b", at=[15, 20, 30, 50]),
        }
    )


@paper.claim("Figure 5", "A lower barrier lowers the net premium")
def _net_premium_by_barrier() -> Trend:
    """Our copy does not give the figure's term, so it is taken as ten claims."""

    def net(b: int) -> Any:
        return reference.shimoyama.net_premium(n=10, b=b, **figure).net

    return Trend(printed="rises", derived=net, over="b", at=[5, 6, 8, 10, 15, 20, 30])
