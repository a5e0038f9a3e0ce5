"""Times Picard-Fuchs operators, as whole commands in CPU seconds.

`--large` adds the three-loop banana with four symbolic masses in two dimensions.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w
from timing import EXAMPLES, Row, print_rows, whole_command

NAMES = ("t", "u", "v", "w", "y", "z")


def dwork(degree: int) -> tuple[str, tuple[str, ...]]:
    over = NAMES[: degree - 1]
    powers = " + ".join(f"{name}^{degree}" for name in over)
    return f"1/(1 + {powers} - {degree}*x*{'*'.join(over)})", over


def banana(*masses: int) -> tuple[str, tuple[str, ...]]:
    """The integrand of the banana graph in two dimensions, from its squared masses."""
    over = NAMES[: len(masses) - 1]
    heavy = " + ".join(f"{mass}*{name}" for mass, name in zip(masses, ("1", *over), strict=True))
    light = " + ".join(f"1/{name}" for name in over)
    return f"1/({'*'.join(over)}*(({heavy})*(1 + {light}) - x))", over


def banana_graph(*masses: int | str, dimension: str = "2 - 2*eps") -> dict[str, object]:
    """From its squared masses, which are numbers or names."""
    graph = {
        "edges": [[1, 2, mass] for mass in masses],
        "legs": {"p": 1, "-p": 2},
        "dimension": dimension,
        "kinematics": {"p^2": "s"},
    }
    names = [mass for mass in masses if isinstance(mass, str)]
    return {"variables": ["s"], "parameters": ["eps", *names], "graph": graph}


# A name, and the integrand with its variables.
INTEGRANDS = [
    ("Dwork quartic", dwork(4)),
    ("Dwork quintic", dwork(5)),
    ("Dwork septic", dwork(7)),
    ("banana integrand, 5 loops", banana(1, 1, 1, 1, 1, 1)),
    ("banana integrand, 4 loops, five masses", banana(1, 2, 3, 5, 7)),
]


def _row(name: str, *arguments: str | Path, runs: int = 3) -> Row:
    usage = whole_command("picard-fuchs", *arguments, "--format", "json", runs=runs)
    return usage.row(name, f"order {json.loads(usage.output)['order']}")


def measure(large: bool) -> Iterator[Row]:
    yield _row("period_apery", EXAMPLES / "period_apery.toml", "--over", "u,v,w")
    yield _row("period_logarithm", EXAMPLES / "period_logarithm.toml", "--over", "t")
    with TemporaryDirectory() as folder:
        path = Path(folder, "problem.toml")
        for name, (formula, over) in INTEGRANDS:
            path.write_text(tomli_w.dumps({"variables": [*over, "x"], "function": formula}))
            yield _row(name, path, "--over", ",".join(over))
        for loops in (3, 4, 5):
            path.write_text(tomli_w.dumps(banana_graph(*[1] * (loops + 1))))
            name = f"banana's maximal cut, {loops} loops"
            yield _row(name, path, "--maximal-cut")
            yield _row(f"{name}, d = 2", path, "--maximal-cut", "--set", "eps=0")
        path.write_text(tomli_w.dumps({"variables": ["x"], "function": "log(x)^3*log(1 - x)"}))
        yield whole_command("annihilator", path).row("annihilator of log(x)³·log(1 − x)")
        if large:
            path.write_text(tomli_w.dumps(banana_graph("a", "b", "c", "e", dimension="2")))
            name = "banana's maximal cut, 3 loops, four symbolic masses, d = 2"
            yield _row(name, path, "--maximal-cut", runs=1)


if __name__ == "__main__":
    print_rows(measure("--large" in sys.argv))
