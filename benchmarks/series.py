"""Canonical series, timed as whole commands: start-up, certificate and printing included."""

import os
import subprocess
import sys
import time
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
TRIANGLE = ("triangle", "--weight=-1,0,1")
CASES = [
    *((TRIANGLE, "sst", order, 3.0 if order == 100 else None) for order in (20, 50, 100, 150, 200)),
    (TRIANGLE, "wasow", 30, 5.0),
    (("lauricella_fc", "--weight=1,1,1"), "sst", 20, 5.0),
    (("lauricella_fc", "--weight=1,1,1"), "wasow", 10, None),
    (("appell_f2", "--weight=1,1"), "sst", 20, None),
]


def run(example: str, *options: str) -> tuple[float, int, int]:
    """Seconds, bytes of output, and bytes of memory at the peak."""
    command = [sys.executable, "-m", "dmodbridge", "series", str(EXAMPLES / f"{example}.toml")]
    start = time.perf_counter()
    with subprocess.Popen([*command, *options], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"series failed on {example} with {' '.join(options)}")
    unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, len(output), usage.ru_maxrss * unit


def measure() -> list[tuple[str, float, float | None, str]]:
    """Rows of the case, its seconds, its target and a remark."""
    rows = []
    for (example, weight), method, order, target in CASES:
        seconds, size, memory = run(example, weight, f"--method={method}", f"--order={order}")
        remark = f"{memory / 1e6:.0f} MB of memory, {size / 1e6:.2f} MB of output"
        rows.append((f"series of {example} to weight {order}, {method}", seconds, target, remark))
    return rows


def main() -> None:
    for case, seconds, target, remark in measure():
        goal = "" if target is None else f"target {target:g} s"
        print(f"{case:48} {seconds:6.2f} s  {goal:12} {remark}")


if __name__ == "__main__":
    main()
