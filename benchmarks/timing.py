"""What the benchmarks share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import median
from timeit import repeat

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
Row = tuple[str, float, float | None, str]
"""The case, its seconds, its target if it has one, and a remark."""


def median_seconds(call: Callable[[], object], runs: int) -> float:
    return median(repeat(call, setup="import gc; gc.enable()", number=1, repeat=runs))


def print_rows(rows: Iterable[Row]) -> None:
    for case, seconds, target, remark in rows:
        verdict = (
            "" if target is None else f"{'within' if seconds <= target else 'MISSES'} {target} s"
        )
        print(f"{case:48} {seconds:8.3f} s  {verdict:14} {remark}", flush=True)
