"""Series and limits that swell unless the route suits them, timed as whole commands.

    python benchmarks/large_expansions.py [FOLDER]

FOLDER may hold published systems at any depth: examples of CANONICA, Fuchsia and Libra.
"""

import sys
from pathlib import Path

from timing import EXAMPLES, Row, print_rows, whole_command

TESTS = EXAMPLES.parent / "tests"
SERIES, LIMIT = "series --order 2", "restrict --log --order 2"
OWN = [
    ("expansions/triangular.m", f"{SERIES} --variables x"),
    ("expansions/triangular.m", f"{LIMIT} --variables x --at x=0"),
    ("expansions/rank_one.toml", f"{SERIES} --weight=5,-2,-7"),
    ("expansions/rank_two.toml", "series --order 8 --weight=3,2"),
    ("restriction/at_a_point.toml", "restrict --at x=1,y=1"),
]
PUBLISHED = [
    ("TripleBoxDEQ.m", f"{SERIES} --variables x"),
    ("lee_3.m", f"{SERIES} --variables x"),
    ("DrellYanOneMassDEQ.m", f"{SERIES} --variables x,y"),
    ("dMIsds", f"{LIMIT} --variables s1,s2,s3 --at s1=0"),
    ("VVT1DEQ.m", f"{SERIES} --variables x,y,z"),
    ("VVT1DEQ.m", f"{LIMIT} --variables x,y,z --at x=0"),
    ("pap_1.m", f"{SERIES} --variables x"),
    ("pap_1.m", f"{LIMIT} --variables x --at x=0"),
    ("lee_1_y.m", f"{SERIES} --variables y --at y^2+1=0"),
    ("lee_1_y.m", f"{LIMIT} --variables y --at y^2+1=0"),
]


def measure(folder: Path | None = None) -> list[Row]:
    cases = [(TESTS / name, *rest) for name, *rest in OWN]
    for name, *rest in PUBLISHED if folder else ():
        if path := next(folder.rglob(name), None):
            cases.append((path, *rest))
    rows = []
    for path, command in cases:
        task, *options = command.split()
        usage = whole_command(task, path, *options)
        size = f"{len(usage.output) / 1e6:.2f} MB of output"
        rows.append(usage.row(f"{task} {path.name}", size))
    return rows


if __name__ == "__main__":
    print_rows(measure(Path(sys.argv[1]) if sys.argv[1:] else None))
