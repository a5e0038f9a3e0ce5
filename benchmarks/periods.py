"""Times Picard-Fuchs operators, as whole commands in CPU seconds."""

import json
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


def banana_graph(loops: int) -> dict[str, object]:
    graph = {
        "edges": [[1, 2, 1]] * (loops + 1),
        "legs": {"p": 1, "-p": 2},
        "dimension": "2 - 2*eps",
        "kinematics": {"p^2": "s"},
    }
    return {"variables": ["s"], "parameters": ["eps"], "graph": graph}


# A name, the integrand with its variables, and the target.
INTEGRANDS = [
    ("Dwork quartic", dwork(4), 2),
    ("Dwork quintic", dwork(5), 10),
    ("Dwork septic", dwork(7), None),
    ("banana integrand, 5 loops", banana(1, 1, 1, 1, 1, 1), None),
    ("banana integrand, 4 loops, five masses", banana(1, 2, 3, 5, 7), None),
]


def _row(name: str, target: float | None, *arguments: str | Path) -> Row:
    usage = whole_command("picard-fuchs", *arguments, "--format", "json")
    return name, usage.cpu_seconds, target, f"order {json.loads(usage.output)['order']}"


def measure() -> Iterator[Row]:
    yield _row("period_apery", 2, EXAMPLES / "period_apery.toml", "--over", "u,v,w")
    yield _row("period_logarithm", 2, EXAMPLES / "period_logarithm.toml", "--over", "t")
    with TemporaryDirectory() as folder:
        path = Path(folder, "problem.toml")
        for name, (formula, over), target in INTEGRANDS:
            path.write_text(tomli_w.dumps({"variables": [*over, "x"], "function": formula}))
            yield _row(name, target, path, "--over", ",".join(over))
        for loops, target in ((3, 2), (4, 10), (5, 120)):
            path.write_text(tomli_w.dumps(banana_graph(loops)))
            name = f"banana's maximal cut, {loops} loops"
            yield _row(name, target, path, "--maximal-cut")
            yield _row(f"{name}, d = 2", target, path, "--maximal-cut", "--set", "eps=0")
        path.write_text(tomli_w.dumps({"variables": ["x"], "function": "log(x)^3*log(1 - x)"}))
        yield (
            "annihilator of log(x)³·log(1 − x)",
            whole_command("annihilator", path).cpu_seconds,
            1,
            "",
        )


if __name__ == "__main__":
    print_rows(measure())
