"""What the benchmarks share."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryFile
from time import perf_counter, process_time
from timeit import repeat
from typing import NamedTuple

import psutil

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
Row = tuple[str, float, str]
"""The case, its CPU seconds, and a remark."""


def cpu_clock() -> float:
    """The CPU seconds that this process and all its descendants have used, engines included."""
    process = psutil.Process()
    seconds = sum(process.cpu_times()[2:4])
    for child in process.children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(child.cpu_times()[:4])
    return seconds + process_time()


def median_seconds(call: Callable[[], object], runs: int) -> float:
    return median(repeat(call, "import gc; gc.enable()", cpu_clock, repeat=runs, number=1))


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: bytes

    def row(self, case: str, *remarks: str) -> Row:
        costs = f"{self.seconds:.1f} s by the clock", f"{self.megabytes:.0f} MB"
        return case, self.cpu_seconds, ", ".join([*costs, *remarks])


def whole_command(*arguments: str | Path, runs: int = 3) -> Usage:
    """The run of a command line with the median CPU time, start-up and printing included."""
    usages = [_one_run(arguments) for _ in range(runs)]
    return sorted(usages, key=lambda usage: usage.cpu_seconds)[runs // 2]


def _one_run(arguments: Sequence[str | Path]) -> Usage:
    with TemporaryFile() as output:
        start = perf_counter()
        process = subprocess.Popen([sys.executable, "-m", "dmodbridge", *arguments], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        output.seek(0)
        megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        return Usage(seconds, usage.ru_utime + usage.ru_stime, megabytes, output.read())


def print_rows(rows: Iterable[Row]) -> None:
    for case, seconds, remark in rows:
        print(f"{case:56} {seconds:8.3f} CPU s  {remark}", flush=True)
