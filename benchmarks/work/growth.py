"""Work whose cost should grow about as fast as its size."""

from functools import partial
from typing import Any

from benchmarks.work.timing import best_seconds
from kenzan.reference import shimoyama

# The barrier and the loading: the paper's table, its figure, and a far barrier.
_CONTRACTS = (("19.14", "0.815"), ("10", "0.3"), ("300", "2"))


def _by_contract(function: Any, **more: Any) -> dict[str, float]:
    return {
        f"b = {b}, θ = {theta}": best_seconds(partial(function, u=5, b=b, theta=theta, **more))
        for b, theta in _CONTRACTS
    }


def dividends(n: str) -> dict[str, float]:
    return _by_contract(shimoyama.dividends_by_claim, n=n, lam=20, delta="0.01")


def ruin(n: str) -> dict[str, float]:
    return _by_contract(shimoyama.ruin_by_claim, n=n)


def table(count: str) -> dict[str, float]:
    """From a CSV file of cases to the text of a CSV file of values."""
    import tempfile
    from pathlib import Path

    from kenzan.tables import tabulate

    def work() -> None:
        made = tabulate("shimoyama.dividends_until_ruin", path)
        if len(made.rows) != int(count):
            raise RuntimeError(f"only {len(made.rows)} of {count} cases gave values")
        made.to_csv()

    lines = [f"{case / 1000},12,0.3,1,0.01" for case in range(int(count))]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cases.csv")
        path.write_text("\n".join(["u,b,theta,lam,delta", *lines]), encoding="utf-8")
        return {"a CSV file": best_seconds(work)}
