"""Running a command, for its time and its peak memory."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

ROOT = Path(__file__).parents[1]

_SECONDS_BETWEEN_LOOKS = 0.2
_BYTES_PER_UNIT_OF_RUSAGE = 1 if sys.platform == "darwin" else 1024


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    output: Any


def python(*arguments: str) -> Run:
    """Run Python to its end. The time is the clock's, and the memory includes its workers'."""
    command = [sys.executable, *arguments]
    environment = os.environ | {"PYTHONHASHSEED": "0"}
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, env=environment) as process:
        assert process.stdout is not None
        totals, ended = [0], threading.Event()
        watcher = threading.Thread(target=_watch, args=(process.pid, totals, ended), daemon=True)
        watcher.start()
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} ended with status {process.returncode}")
    return Run(seconds, max(*totals, usage.ru_maxrss * _BYTES_PER_UNIT_OF_RUSAGE), output)


def work(module: str, function: str, *arguments: str) -> Run:
    """Call a function of `benchmarks.work` in a new process."""
    run = python("-m", "benchmarks.work", module, function, *arguments)
    return run._replace(output=json.loads(run.output))


def _watch(pid: int, totals: list[int], ended: threading.Event) -> None:
    while not ended.wait(_SECONDS_BETWEEN_LOOKS):
        with suppress(psutil.Error):
            parent = psutil.Process(pid)
            family = [parent, *parent.children(recursive=True)]
            totals.append(sum(member.memory_info().rss for member in family))
