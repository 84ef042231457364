"""Measurements, their targets, and the Markdown that shows them."""

import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Side(NamedTuple):
    """The seconds that each case took, and the peak memory over all of them."""

    seconds: Mapping[str, float]
    peak_bytes: int


class Target(NamedTuple):
    """At least `factor` times as fast as the baseline, or else at most that many times its cost."""

    factor: float
    is_speedup: bool

    def ratio(self, ours: float, baseline: float) -> float:
        return baseline / ours if self.is_speedup else ours / baseline

    def admits(self, ratio: float) -> bool:
        return ratio >= self.factor if self.is_speedup else ratio <= self.factor

    def shown(self, ratio: float) -> str:
        return f"{_figures(ratio)}× {'as fast' if self.is_speedup else 'the cost'}"

    def __str__(self) -> str:
        return f"{'≥' if self.is_speedup else '≤'} {self.factor:g}×"


@dataclass(frozen=True)
class Line:
    """A line of the table. Several cases count by their geometric mean, so that none dominates."""

    work: str
    baseline: str
    ours: Side
    theirs: Side
    target: Target
    condition: str = ""
    meets_condition: bool = True
    note: str = ""

    def cells(self) -> list[str]:
        sides = self.ours, self.theirs
        seconds = [statistics.geometric_mean(side.seconds.values()) for side in sides]
        ratio = self.target.ratio(*seconds)
        return [
            self.work,
            self.baseline,
            " / ".join(map(duration, seconds)),
            " / ".join(f"{side.peak_bytes / 1e6:.0f}" for side in sides),
            self.target.shown(ratio),
            ", ".join(filter(None, [str(self.target), self.condition])),
            _verdict(self.target.admits(ratio) and self.meets_condition),
        ]

    def cases(self) -> Iterable[list[str]]:
        for case, ours in self.ours.seconds.items() if len(self.ours.seconds) > 1 else ():
            theirs = self.theirs.seconds[case]
            ratio = self.target.ratio(ours, theirs)
            times = f"{duration(ours)} / {duration(theirs)}"
            met = _verdict(self.target.admits(ratio))
            yield [case, self.baseline, times, self.target.shown(ratio), met]


def markdown(lines: Sequence[Line]) -> str:
    header = "Work", "Baseline", "Time, ours / its", "Peak MB", "Ratio", "Target", "Result"
    parts = [_table(header, (line.cells() for line in lines))]
    parts += [line.note for line in lines if line.note]
    if cases := [case for line in lines for case in line.cases()]:
        parts.append(_table(("Case", "Baseline", "Time, ours / its", "Ratio", "Alone"), cases))
    return "\n\n".join(parts)


def duration(seconds: float) -> str:
    units = (1, "s"), (1e-3, "ms"), (1e-6, "µs")
    size, unit = next((each for each in units if seconds >= each[0]), units[-1])
    return f"{_figures(seconds / size)} {unit}"


def _figures(number: float) -> str:
    return f"{number:.3g}" if number < 100 else f"{number:,.0f}"


def _verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
