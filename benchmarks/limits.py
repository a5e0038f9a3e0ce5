"""Times normal forms and limits of Pfaffian systems.

    python benchmarks/limits.py [FOLDER]

FOLDER may hold two published 25×25 systems, at any depth: lee_3.m from Fuchsia's examples and
DrellYanOneMassDEQ.m from CANONICA's. A generated system of that size is always timed.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

from timing import EXAMPLES, Row, cpu_clock, print_rows

import dmodbridge
from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction

PUBLISHED = {"lee_3.m": "x", "DrellYanOneMassDEQ.m": "x,y"}


def generated_system(size: int = 25, seed: int = 0) -> PfaffianSystem:
    """A block triangular system in canonical form, hidden by a gauge with poles at x = 0."""
    chance, field = Random(seed), FunctionField(("x",), ("eps",))
    x, eps, span = field("x"), field("eps"), range(size)

    def is_filled(i: int, j: int, density: float) -> bool:
        return j // 2 == i // 2 or (j < i and chance.random() < density)

    def canonical(i: int, j: int) -> RationalFunction:
        at_zero = chance.randint(-2, 2) * (j <= i)
        return eps * (
            at_zero / x + chance.randint(-2, 2) / (x - 1) + chance.randint(0, 1) / (x + 1)
        )

    def mixing(i: int, j: int) -> RationalFunction:
        factor = 1 if i == j else chance.randint(1, 3) + chance.randint(-1, 1) * eps
        return factor * x ** chance.randint(-2, 1)

    plain = ([canonical(i, j) if is_filled(i, j, 0.2) else 0 for j in span] for i in span)
    gauge = ([mixing(i, j) if j <= i and is_filled(i, j, 0.1) else 0 for j in span] for i in span)
    system = PfaffianSystem(field, {"x": Matrix(field, plain)})
    return system.in_basis(Matrix(field, gauge))


def measure(folder: Path | None = None) -> list[Row]:
    """Reading the files is not timed."""
    systems = {"generated 25×25": generated_system()}
    for name, variables in PUBLISHED.items():
        if path := next(folder.rglob(name), None) if folder else None:
            systems[path.stem] = dmodbridge.load(path, variables=variables)
    rows = []
    for name, system in systems.items():
        seconds, form = _timed(partial(dmodbridge.normal_form, system, at="x=0"))
        remark = f"{len(set(form.exponents))} distinct exponents"
        rows.append((f"normal-form {name}", seconds, remark))
        rows.append(_limit(name, system, "x=0", None))
    rows.append(_limit("bhabha_box", dmodbridge.load(EXAMPLES / "bhabha_box.toml"), "z1=0", 3))
    rows.append(_limit("sunrise", dmodbridge.load(EXAMPLES / "sunrise.toml"), "z1=0", 3))
    return rows


def _limit(name: str, system: PfaffianSystem, at: str, order: int | None) -> Row:
    seconds, answer = _timed(partial(dmodbridge.restrict, system, at=at, log=True, order=order))
    flags = "--log" + ("" if order is None else f" --order {order}")
    ranks = " + ".join(str(sector.rank) for sector in answer.sectors)
    return f"restrict {name} {flags}", seconds, f"rank {system.rank} = {ranks}"


def _timed(work: Callable[[], object]) -> tuple[float, object]:
    start = cpu_clock()
    result = work()
    return cpu_clock() - start, result


if __name__ == "__main__":
    print_rows(measure(Path(sys.argv[1]) if sys.argv[1:] else None))
