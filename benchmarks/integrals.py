"""Times the command line on Euler and Feynman integrals, whole process, against its targets.

    python benchmarks/integrals.py [--large] [--no-asir]

Where Asir is installed, mt_mm is timed on the first two cases. `--large` adds the 64×64 system.
The exit code is 1 if a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
PROGRAM = (sys.executable, "-m", "dmodbridge")


class Case(NamedTuple):
    name: str
    task: str
    rank: int
    seconds: float | None = None
    megabytes: int | None = None
    options: tuple[str, ...] = ()


CASES = (
    Case("euler_nbox_massive", "pfaffian", 7, 2),
    Case("euler_diagonal_box", "pfaffian", 7, 4),
    Case("euler_double_box", "pfaffian", 12, 15, 500),
    Case("feynman_double_box", "pfaffian", 12, 15, 500),
    Case("feynman_bhabha_double_box", "rank", 64, 20, 2000),
    Case("feynman_sunrise", "pfaffian", 7),
)
LARGE = Case("feynman_bhabha_double_box", "pfaffian", 64, options=("--set", "eps=1/7,delta=1/11"))


def measure(case: Case) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes."""
    arguments = [case.task, EXAMPLES / f"{case.name}.toml", "--backend", "native", *case.options]
    with tempfile.TemporaryFile() as output:
        start = perf_counter()
        process = subprocess.Popen([*PROGRAM, *arguments, "--format", "json"], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        wall = perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        if process.returncode or json.load(output)["rank"] != case.rank:
            sys.exit(f"{case.name}: {case.task} did not answer with rank {case.rank}")
    unit = 1 if sys.platform == "darwin" else 1024
    return wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--large", action="store_true", help="add the 64×64 system")
    parser.add_argument("--no-asir", action="store_true", help="leave out mt_mm")
    options = parser.parse_args()
    print(f"{'case':27}{'task':10}{'wall s':>8}{'CPU s':>8}{'MB':>6}  target")
    missed = False
    for case in (*CASES, *[LARGE] * options.large):
        wall, cpu, megabytes = measure(case)
        bounds = [(wall, case.seconds, "s"), (megabytes, case.megabytes, "MB")]
        targets = ", ".join(f"{bound} {unit}" for _, bound, unit in bounds if bound)
        over = any(bound and value > bound for value, bound, _ in bounds)
        missed |= over
        figures = f"{wall:8.2f}{cpu:8.2f}{megabytes:6.0f}"
        print(f"{case.name:27}{case.task:10}{figures}  {targets}{' MISSED' * over}", flush=True)
    if not options.no_asir:
        import asir_integrals

        for name, seconds in asir_integrals.measure():
            print(f"{name:27}{'mt_mm':10}{seconds:8.2f}  (basis and Macaulay matrix only)")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
