"""Times the native Pfaffian systems beside Macaulay2, start-up, and a cross-check."""

from functools import partial

from timing import EXAMPLES, Row, median_seconds, print_rows, whole_command

import dmodbridge

IDEALS = ("triangle", "appell_f2", "appell_f4", "cosmological", "lauricella_fc")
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
    for name in IDEALS:
        problem = dmodbridge.load(EXAMPLES / f"{name}.toml")
        seconds = median_seconds(partial(dmodbridge.pfaffian, problem, backend="native"), 5)
        rows.append((f"pfaffian {name}", seconds, _macaulay2(problem)))
    rows.append(whole_command("--help", runs=5).row("dmodbridge --help"))
    check = whole_command("check", EXAMPLES / "triangle.toml")
    rows.append(check.row("dmodbridge check triangle"))
    return rows


if __name__ == "__main__":
    print_rows(measure())
