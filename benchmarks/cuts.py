"""Times phase-space integrals from their propagators to 15 digits, as whole commands."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import EXAMPLES, Row, print_rows, whole_command

FOUR = ["a^2", "b^2", "c^2", "(p-a-b-c)^2"]
HEAVY = ["a^2-1", "b^2", "c^2", "(p-a-b-c)^2-1"]
FIVE = ["a^2", "b^2", "c^2", "e^2", "(p-a-b-c-e)^2"]
# The loop momenta, the cut lines and the others, in the decay of p.
DECAYS = {
    "4 massless particles, 8 lines": (
        "abc",
        FOUR,
        ["(a+c)^2", "(b+c)^2", "(p-b-c)^2", "(p-a-c)^2"],
    ),
    "4 particles, 2 massive, 8 lines": (
        "abc",
        HEAVY,
        ["(a+b)^2-1", "(a+b+c)^2-1", "(p-a-c)^2-1", "(p-a)^2-1"],
    ),
    "5 massless particles, 9 lines": ("abce", FIVE, ["(a+b)^2", "(a+c)^2", "(p-b)^2", "(p-c)^2"]),
    "2 massive particles and 2 loops, 8 lines": (
        "akl",
        ["a^2-1", "(p-a)^2-1"],
        ["k^2-1", "(k+p)^2-1", "l^2-1", "(l+p)^2-1", "(l-k)^2", "(l+a)^2"],
    ),
}


def row(case: str, *command: str | Path) -> Row:
    return whole_command(*command).row(case)


def measure() -> Iterator[Row]:
    both = EXAMPLES / "feynman_phase_space.toml", "--integrals=1,1,1,0,1,0,1;1,1,1,1,1,1,1"
    at = "--to=s=100,msq=1"
    yield row("feynman_phase_space through eps", "evaluate", *both, "--order=1", at)
    yield row("its formulas through eps", "solve", *both, "--order=1")
    with TemporaryDirectory() as folder:
        for case, (loops, cut, uncut) in DECAYS.items():
            (path := Path(folder) / "decay.toml").write_text(
                'variables = ["s"]\nparameters = ["eps"]\n[feynman]\nexternals = ["p"]\n'
                f"loops = {json.dumps([*loops])}\npropagators = {json.dumps(cut + uncut)}\n"
                f'cuts = {[*range(1, len(cut) + 1)]}\ndimension = "4 - 2*eps"\n'
                '[feynman.kinematics]\n"p^2" = "s"\n'
            )
            yield row(case, "evaluate", path, "--to=7")


if __name__ == "__main__":
    print_rows(measure())
