"""Measure each row beside its baseline, and print the table."""

import argparse
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.processes import ROOT
from benchmarks.rows import ROWS
from benchmarks.table import markdown
from kenzan._files import write_aside

_PAGE = ROOT / "docs" / "benchmark.md"
_PLACE = re.compile(r"(?<=<!-- results -->\n).*(?=<!-- end of results -->)", re.DOTALL)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}")
    parser.add_argument("--write", action="store_true", help="put the table in docs/benchmark.md")
    parser.add_argument("--jobs", type=int, default=2, help="processes for identities and audit")
    parser.add_argument("--cap", type=float, default=20, help="CPU seconds for each identity")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth claim")
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"no row is named {unknown[0]}: the rows are {', '.join(ROWS)}")
    if not (options.jobs > 0 and options.cap > 0 and options.every > 0):
        parser.error("--jobs, --cap and --every must be positive")
    if options.write and (options.rows or options.every > 1):
        parser.error("--write needs the whole benchmark")
    return options


def _machine() -> str:
    description = Path("/proc/cpuinfo")
    named = re.search(
        r"model name\s*: (.*)", description.read_text() if description.exists() else ""
    )
    libraries = ", ".join(f"{name} {version(name)}" for name in ("sympy", "mpmath", "python-flint"))
    return (
        f"Measured on {named[1] if named else platform.machine()} with {psutil.cpu_count()} cores"
        f" and {psutil.virtual_memory().total / 2**30:.0f} GiB, under {platform.system()}, Python"
        f" {platform.python_version()}, {libraries}."
    )


def main() -> None:
    options = _options()
    lines = []
    for name in options.rows or ROWS:
        print(f"measuring {name}", file=sys.stderr)
        lines += ROWS[name](options)
    results = f"{markdown(lines)}\n\n{_machine()}\n"
    print(results, end="")
    if options.write:
        page = _PLACE.sub(lambda _: f"\n{results}\n", _PAGE.read_text(encoding="utf-8"))
        write_aside(_PAGE, page)


if __name__ == "__main__":
    main()
