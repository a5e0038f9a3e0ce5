"""What the benchmarks share."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryFile
from time import perf_counter
from timeit import repeat
from typing import NamedTuple

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
Row = tuple[str, float, float | None, str]
"""The case, its seconds, its target if it has one, and a remark."""


def median_seconds(call: Callable[[], object], runs: int) -> float:
    return median(repeat(call, setup="import gc; gc.enable()", number=1, repeat=runs))


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: bytes


def whole_command(*arguments: str | Path, runs: int = 3) -> Usage:
    """The run of a command line with the median time, start-up and printing included."""
    return sorted(_one_run(arguments) for _ in range(runs))[runs // 2]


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
    for case, seconds, target, remark in rows:
        verdict = (
            "" if target is None else f"{'within' if seconds <= target else 'MISSES'} {target} s"
        )
        print(f"{case:48} {seconds:8.3f} s  {verdict:14} {remark}", flush=True)
