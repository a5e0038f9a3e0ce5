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

MEGABYTES = 2000
LANDAU = "z1=x/(1-x)^2,z2=x*(1-y)^2/(y*(1-x)^2)"
WITH_ROOTS = {"pentagon": 3, "light_by_light": 15, "pentabox": 120}
# Variables, target, further options.
PUBLISHED = {
    "git_409": ("x", None),
    "lee_81": ("x", None),
    "eec": ("x", None),
    "lee_1_y": ("y", None),
    "lee_3": ("x", 5),
    "MasslessDoubleBoxDEQ": ("x", None),
    "MasslessDoubleBoxNPDEQ": ("x", None),
    "TripleBoxDEQ": ("x", 5),
    "DrellYanOneMassDEQ": ("x,y", 5),
    "VVT1DEQ": ("x,y,z", 60),
    "STT1DEQ": ("x,y,z", 60),
    "lee_1": ("x", None, "--roots"),
    "lee_2": ("x", None, "--roots"),
    "pap_1": ("x", None, "--parameter", "ep"),
}


def measure(case: str, path: Path, target: float | None, *options: str) -> Row:
    usage = whole_command("epsilon-form", path, "--format", "json", *options)
    found = json.loads(usage.output)
    memory = f"{usage.megabytes:.0f} MB" + f" (MISSES {MEGABYTES})" * (usage.megabytes > MEGABYTES)
    remark = f"rank {found['rank']}, {len(found['letters'])} letters, {memory}"
    return case, usage.cpu_seconds, target, remark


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
    yield measure("double box, from propagators", EXAMPLES / "feynman_double_box.toml", None)
    path = EXAMPLES / "feynman_bhabha_box.toml"
    yield measure("Bhabha box, from propagators", path, None, "--change", LANDAU)
    for name, target in WITH_ROOTS.items():
        yield measure(f"{name}, --roots", EXAMPLES / f"feynman_{name}.toml", target, "--roots")
    with TemporaryDirectory() as folder:
        for rank in (4, 8):
            path = Path(folder, "hidden.toml")
            path.write_text(dmodbridge.dumps(hidden_form(rank)), encoding="utf-8")
            yield measure(f"one dense block, {path.stat().st_size // 1000} kB", path, None)


def published_cases(folder: Path) -> Iterator[Row]:
    for name, (variables, target, *options) in PUBLISHED.items():
        if path := next(folder.rglob(f"{name}.m"), None):
            yield measure(name, path, target, "--variables", variables, *options)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="where the published systems are")
    folder = parser.parse_args().folder
    print_rows(own_cases())
    print_rows(published_cases(folder) if folder else ())
