"""The verdicts of `kenzan check` on one part of the corpus, with and without planted errors.

    python evaluation/verdicts.py {development,aside} CLONE...

labels.csv says of each refutation whether the document is really wrong there. A model made those
labels, by reading the document. A refutation with no label is printed, and counts as false.
"""

import csv
import sys
from collections import Counter
from pathlib import Path

import planted
from corpus import planned

from kenzan.reading import Check
from kenzan.reading._check import TIME_LIMIT, judged, without_echoes
from kenzan.reading._step import Step
from kenzan.reading._vocabulary import EQUALS
from kenzan.report._check import check_text, summary


def main(part: str, clones: list[Path]) -> None:
    plan = planned(part, clones)
    steps = tuple(without_echoes(judged(plan, TIME_LIMIT, None)))
    whole = Check(steps=steps)
    print(summary(whole))

    later = Counter(step.verdict.is_decided for step in steps if step.step > 1)
    print(f"Steps after the first in a chain: {later[True]} of {later.total()} decided")

    with Path(__file__).with_name("labels.csv").open(encoding="utf-8") as file:
        labels = {
            (row["repository"], row["file"], int(row["line"]), int(row["step"])): row["label"]
            for row in csv.DictReader(file)
        }
    real = 0
    for step in whole.findings:
        clone = next(clone for clone in clones if Path(step.file).is_relative_to(clone))
        name = Path(step.file).relative_to(clone).as_posix()
        label = labels.get((clone.name, name, step.line, step.step))
        real += label == "real"
        if label is None:
            print(*list(check_text(Check(steps=(step,)), verbose=False))[:-1], sep="\n")
    print(f"Refutations: {real} of {len(whole.findings)} real")

    true = [
        each
        for each, entry in zip(plan, steps, strict=True)
        if isinstance(each, Step)
        and entry.verdict in ("proved", "confirmed")
        and each.relation in EQUALS
    ]
    planted.report("later steps", [each for each in true if each.entry.step > 1], 200)
    planted.report("first steps", [each for each in true if each.entry.step == 1], 40)


if __name__ == "__main__":
    main(sys.argv[1], [Path(each) for each in sys.argv[2:]])
