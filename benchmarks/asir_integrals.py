"""Times mt_mm's basis and Macaulay matrix for two Euler integrals, where Asir is installed.

    python benchmarks/asir_integrals.py [CASE ...]

These are algorithms 4.7 and 4.11 of arXiv:2305.01585 at one random point, each at the least order
that works. The times leave out Asir's start, the GKZ ideal and the solution of the linear system.
"""

import sys
from collections.abc import Sequence

from timing import EXAMPLES, Row, cpu_clock, print_rows

import dmodbridge
from dmodbridge.engines.asir import PROGRAM
from dmodbridge.engines.asir.gkz_point import GKZPoint, random_point
from dmodbridge.engines.asir.script import script, with_helpers
from dmodbridge.errors import EngineFailedError, EngineUnavailableError
from dmodbridge.runners import run_script

CASES = ("euler_nbox_massive", "euler_diagonal_box")
TIMEOUT = 1800


def measure(cases: Sequence[str] = CASES) -> list[Row]:
    """There are no rows if Asir or its mt_mm is missing."""
    try:
        with_helpers(run_script(PROGRAM, script("integrals.rr", "dmb_load_mt_mm")).output)
    except EngineUnavailableError:
        return []
    return [(f"mt_mm {case}", _seconds(case), "basis and Macaulay matrix") for case in cases]


def _seconds(case: str) -> float:
    integral = dmodbridge.load(EXAMPLES / f"{case}.toml")
    rank = dmodbridge.rank(integral, backend="native")
    values = random_point(integral.field.symbols, seed=0)
    text = GKZPoint.of(integral, (), values).macaulay_script(rank)
    start = cpu_clock()
    reply = run_script(PROGRAM, text, timeout=TIMEOUT).output
    seconds = cpu_clock() - start
    if reply != f"rank {rank}\n":
        raise EngineFailedError(f"{case}: the rank is {rank}, but Asir replied {reply!r}")
    return seconds


def main() -> None:
    rows = measure(sys.argv[1:] or CASES)
    print_rows(rows)
    if not rows:
        print("Risa/Asir with mt_mm is not installed, so nothing was timed.")


if __name__ == "__main__":
    main()
