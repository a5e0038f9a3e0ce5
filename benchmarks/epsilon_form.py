"""Times `epsilon-form`, whole process, in CPU seconds.

    python benchmarks/epsilon_form.py [FOLDER]

The published systems are not ours to ship. They are timed if they lie anywhere below FOLDER: the
examples of Fuchsia (gituliar/fuchsia) and of CANONICA (christophmeyer/CANONICA).
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from timing import EXAMPLES, Row, print_rows, whole_command

import dmodbridge
from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem

LANDAU = "z1=x/(1-x)^2,z2=x*(1-y)^2/(y*(1-x)^2)"
WITH_ROOTS = {"pentagon": 3, "light_by_light": 3, "pentabox": 1}
"""The number of runs of each family."""
# Variables, then further options.
PUBLISHED = {
    "git_409": ("x",),
    "lee_81": ("x",),
    "eec": ("x",),
    "lee_1_y": ("y",),
    "lee_3": ("x",),
    "MasslessDoubleBoxDEQ": ("x",),
    "MasslessDoubleBoxNPDEQ": ("x",),
    "TripleBoxDEQ": ("x",),
    "DrellYanOneMassDEQ": ("x,y",),
    "VVT1DEQ": ("x,y,z",),
    "STT1DEQ": ("x,y,z",),
    "lee_1": ("x", "--roots"),
    "lee_2": ("x", "--roots"),
    "pap_1": ("x", "--parameter", "ep"),
}


def measure(case: str, path: Path, *options: str, runs: int = 3) -> Row:
    usage = whole_command("epsilon-form", path, "--format", "json", *options, runs=runs)
    found = json.loads(usage.output)
    return usage.row(case, f"rank {found['rank']}", f"{len(found['letters'])} letters")


def hidden_form(rank: int) -> PfaffianSystem:
    """Random residues at 0, 1 and the roots of x² + 1, under a dense gauge with poles and ε."""
    rng, field, span = Random(rank), FunctionField(("x",), ("eps",)), range(rank)
    x, eps = field("x"), field("eps")
    total = Matrix.zeros(field, rank, rank)
    for letter in (x, x - 1, x**2 + 1):
        residue = Matrix(field, [[rng.randint(-2, 2) for _ in span] for _ in span])
        total += residue * (eps * letter.diff("x") / letter)

    def entry() -> dmodbridge.RationalFunction:
        above = rng.randint(1, 3) + rng.randint(0, 2) * rng.choice((x, eps))
        return above * rng.choice((x, x - 1)) ** rng.randint(-1, 1)

    lower = Matrix(field, [[entry() if j <= i else 0 for j in span] for i in span])
    upper = Matrix(field, [[entry() if j == i + 1 else int(i == j) for j in span] for i in span])
    return PfaffianSystem(field, {"x": total}).gauge(lower @ upper)


def own_cases() -> Iterator[Row]:
    yield measure("double box, from propagators", EXAMPLES / "feynman_double_box.toml")
    path = EXAMPLES / "feynman_bhabha_box.toml"
    yield measure("Bhabha box, from propagators", path, "--change", LANDAU)
    for name, runs in WITH_ROOTS.items():
        yield measure(f"{name}, --roots", EXAMPLES / f"feynman_{name}.toml", "--roots", runs=runs)
    with TemporaryDirectory() as folder:
        for rank in (4, 8):
            path = Path(folder, "hidden.toml")
            path.write_text(dmodbridge.dumps(hidden_form(rank)), encoding="utf-8")
            yield measure(f"one dense block, {path.stat().st_size // 1000} kB", path)


def published_cases(folder: Path) -> Iterator[Row]:
    for name, (variables, *options) in PUBLISHED.items():
        if path := next(folder.rglob(f"{name}.m"), None):
            yield measure(name, path, "--variables", variables, *options)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="where the published systems are")
    folder = parser.parse_args().folder
    print_rows(own_cases())
    print_rows(published_cases(folder) if folder else ())
