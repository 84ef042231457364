"""Plant errors in the papers' claims and models, and count what the audit makes of them."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from random import Random
from typing import Any

from kenzan._workers import default_jobs, workers
from kenzan.errors import InputError
from kenzan.prove._audit import resolved

from .edits import KINDS
from .faults import FAULTS, MODEL_FREE
from .model import Report, mutate_model
from .parts import timed
from .printed import Fate, Tested, mutate_printed


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status is 1 if anything is found."""
    parser = argparse.ArgumentParser("python -m trust.mutation", description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="PAPER or PATH", help="by default all five")
    parser.add_argument("--only", choices=["printed", "model"], help="where to plant errors")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--sites", type=_count, default=1, help="for each kind and statement")
    parser.add_argument("--sample", type=_count, help="this many claims a paper, and one fault")
    parser.add_argument("-j", "--jobs", type=_count, default=default_jobs())
    options = parser.parse_args(arguments)
    try:
        tested, reports, seconds = _run(resolved(options.papers), options)
    except InputError as error:
        parser.error(str(error))
    if tested:
        _show_printed(tested)
    if reports:
        _show_model(reports)
    results: list[Tested | Report] = [*tested, *reports]
    findings = [text for each in results for text in each.findings()]
    print(*findings, f"Findings: {len(findings)}. Processor time: {seconds:.0f} s.", sep="\n")
    return 1 if findings else 0


def _count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


def _run(
    paths: list[Path], options: argparse.Namespace
) -> tuple[list[Tested], list[Report], float]:
    # The workers have a fixed hash seed, on which the forms of SymPy's results depend.
    with workers(options.jobs, proving=True) as pool:
        printed = [
            pool.schedule(
                timed, [mutate_printed, path, options.seed, options.sites, options.sample]
            )
            for path in paths
            if options.only != "model"
        ]
        models = [
            pool.schedule(timed, [mutate_model, path, *_faults(path.name, options)])
            for path in paths
            if options.only != "printed" and path.name in FAULTS
        ]
        seconds = sum(future.result()[1] for future in printed + models)
    tested = [each for future in printed for each in future.result()[0]]
    return tested, [future.result()[0] for future in models], seconds


def _faults(paper: str, options: argparse.Namespace) -> tuple[Any, Any]:
    if options.sample is None:
        return FAULTS[paper], MODEL_FREE.get(paper, {})
    quick = [fault for fault in FAULTS[paper] if not fault.regenerates]
    random = Random(f"{options.seed} {paper}")
    fault = random.choice(quick)
    return [fault._replace(labels=[random.choice(fault.labels)])], None


def _table(heads: Sequence[str], rows: Iterable[tuple[str, Sequence[int]]]) -> None:
    lines = [(name, *counts) for name, counts in rows]
    total = ("all", *map(sum, list(zip(*lines, strict=True))[1:]))
    for line in (heads, ("---", *["---:"] * (len(heads) - 1)), *lines, total):
        print("|", " | ".join(map(str, line)), "|")
    print()


def _show_printed(tested: list[Tested]) -> None:
    def counts(fates: list[Fate]) -> list[int]:
        return [len(fates), *(Counter(fates)[fate] for fate in Fate)]

    def of_paper(paper: str) -> list[int]:
        own = [each for each in tested if each.paper == paper]
        return [len(own), *counts([trial.fate for each in own for trial in each.trials])]

    papers = dict.fromkeys(each.paper for each in tested)
    _table(["Paper", "statements", "mutants", *Fate], ((p, of_paper(p)) for p in papers))
    trials = [trial for each in tested for trial in each.trials]
    by_kind = ((kind, counts([t.fate for t in trials if t.kind == kind])) for kind in KINDS)
    _table(["Kind", "mutants", *Fate], by_kind)


def _show_model(reports: list[Report]) -> None:
    _table(
        ["Paper", "faults", "labels refuted", "labels stopped", "labels unmoved"],
        ((r.paper, [r.faults, r.refuting, r.stopping, len(r.unnoticed)]) for r in reports),
    )
    _table(
        ["Paper", "statements refuted", "changed", "exempt", "unexplained"],
        (
            (r.paper, list(map(len, (r.refuted, r.changed, r.model_free, r.unmoved))))
            for r in reports
        ),
    )


if __name__ == "__main__":
    sys.exit(main())
