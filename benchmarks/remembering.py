"""Times what a `family` remembers, within one process: later points, and repeated reductions.

`--large` adds the massive crossed box with 55 masters.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from statistics import median
from time import process_time

from timing import EXAMPLES, Row, print_rows

import dmodbridge

FAMILIES = EXAMPLES.parent / "tests" / "values" / "families"
POINTS = [
    ("massless box", FAMILIES / "box.toml", "s=1,t=-3,a=0,b=0", "s=2,t=-5,a=0,b=0"),
    ("Bhabha box", EXAMPLES / "feynman_bhabha_box.toml", "z1=2,z2=3", "z1=3,z2=1/2"),
    ("sunrise", EXAMPLES / "graph_sunrise.toml", "s=10", "s=12"),
    ("banana", FAMILIES / "banana.toml", "s=10", "s=20"),
    ("double box", FAMILIES / "double_box.toml", "s=-3,t=-1", "s=5,t=-2"),
    ("crossed box", FAMILIES / "crossed_box.toml", "s=3,t=-1", "s=5,t=-2"),
    ("top pair", EXAMPLES / "feynman_top_pair.toml", "s=30,t=-10/3", "s=40,t=-7"),
]
LARGE = ("massive crossed box", FAMILIES / "massive_crossed_box.toml")
RUNS = 3


def seconds(call: Callable[[], object]) -> float:
    start = process_time()
    call()
    return process_time() - start


def compared(
    case: str, path: object, task: str, first: dict, second: dict, count: int = RUNS
) -> Row:
    """The second call on a new family, beside its first and the same second call without one."""
    runs = []
    for _ in range(count):
        kept = dmodbridge.family(path)
        calls = ((kept, first), (kept, second), (kept.problem, second))
        runs.append([seconds(partial(dmodbridge.compute, task, p, **o)) for p, o in calls])
    before, after, plain = map(median, zip(*runs, strict=True))
    remark = f"{after / before:.2f} of the first, {before:.3f} s; {plain:.3f} s without a family"
    return case, after, f"{remark}; {kept.megabytes:.1f} MB kept"


def measure() -> Iterator[Row]:
    for name, path, first, second in POINTS:
        yield compared(f"{name}, second point", path, "evaluate", {"to": first}, {"to": second})
    if "--large" in sys.argv:
        points = ({"to": to, "digits": 6} for to in ("s=500,t=150,m=100", "s=550,t=135,m=100"))
        yield compared(f"{LARGE[0]}, second point", LARGE[1], "evaluate", *points, count=1)
    box = EXAMPLES / "feynman_double_box.toml"
    listed = [
        (*nu, -a, -b) for nu in product((0, 1), repeat=7) for a in range(4) for b in range(4 - a)
    ]
    asked = {"integrals": listed, "masters": "auto"}
    yield compared(f"double box, {len(listed):,} integrals again", box, "reduce", asked, asked)
    other = {**asked, "integrals": [(1, 1, 1, 1, 1, 1, 1, -2, -1)]}
    yield compared("double box, then one of them", box, "reduce", asked, other)


if __name__ == "__main__":
    print_rows(measure())
