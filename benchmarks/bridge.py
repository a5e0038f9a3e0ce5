"""Times the native Pfaffian systems beside Macaulay2, start-up, and a warm engine call."""

from functools import partial

from timing import EXAMPLES, Row, median_seconds, print_rows, whole_command

import dmodbridge

TARGETS = {
    "triangle": 0.1,
    "appell_f2": 0.1,
    "appell_f4": 0.1,
    "cosmological": 0.1,
    "lauricella_fc": 0.3,
}
MACAULAY2_PATIENCE = 45


def _macaulay2(problem: dmodbridge.LeftIdeal) -> str:
    dmodbridge.pfaffian(dmodbridge.ideal("dx", "x"), backend="macaulay2")
    call = partial(dmodbridge.pfaffian, problem, backend="macaulay2", timeout=MACAULAY2_PATIENCE)
    try:
        return f"warm Macaulay2: {median_seconds(call, 1):.2f} s"
    except dmodbridge.EngineTimeoutError:
        return f"warm Macaulay2: over {MACAULAY2_PATIENCE} s"


def measure() -> list[Row]:
    rows: list[Row] = []
    for name, target in TARGETS.items():
        problem = dmodbridge.load(EXAMPLES / f"{name}.toml")
        seconds = median_seconds(partial(dmodbridge.pfaffian, problem, backend="native"), 5)
        rows.append((f"pfaffian {name}", seconds, target, _macaulay2(problem)))
    rows.append(("dmodbridge --help", whole_command("--help", runs=5).seconds, 0.3, ""))
    check = whole_command("check", EXAMPLES / "triangle.toml")
    rows.append(("dmodbridge check triangle", check.seconds, 15, "whole process"))
    for backend in ("singular", "macaulay2"):
        call = partial(dmodbridge.rank, dmodbridge.ideal("dx", "x"), backend=backend)
        rows.append((f"warm call, {backend}", median_seconds(call, 21), 0.02, "the rank of dx"))
    return rows


if __name__ == "__main__":
    print_rows(measure())
