"""Times `solve`, whole process, in CPU seconds. Both certificates are included.

python benchmarks/formulas.py [--large]
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from timing import EXAMPLES, Row, print_rows, whole_command

FAMILIES = EXAMPLES.parent / "tests" / "values" / "families"
DOUBLE_BOX = EXAMPLES / "feynman_double_box.toml"
TOP_PAIR = EXAMPLES / "feynman_top_pair_planar.toml"
# The problem, then further options.
CASES = {
    "the triangle's four solutions": (EXAMPLES / "triangle.toml",),
    "massless box through ε⁴": (FAMILIES / "box.toml", "--set", "a=0,b=0", "--order", "4"),
    "double box through ε⁰": (DOUBLE_BOX,),
    "double box through weight 8": (DOUBLE_BOX, "--order", "4"),
    "crossed double box through ε⁰": (FAMILIES / "crossed_box.toml",),
    "planar top pair through weight 4": (TOP_PAIR,),
    "the same above threshold": (TOP_PAIR, "--near", "s=30,t=-10/3"),
    "planar top pair through weight 6": (TOP_PAIR, "--order", "2"),
    "vacuum banana through ε²": (EXAMPLES / "feynman_vacuum_banana.toml", "--order", "2"),
}
LARGE = {
    "crossed three-loop propagator": (EXAMPLES / "feynman_crossed_propagator.toml",),
    "three-loop ladder through weight 6": (EXAMPLES / "feynman_ladder_54.toml",),
}


def measure(case: str, runs: int, path: Path, *options: str) -> Row:
    usage = whole_command("solve", path, "--format", "json", *options, runs=runs)
    named = len(json.loads(usage.output)["constants"])
    size = f"{len(usage.output) / 1000:.0f} kB of output"
    return usage.row(case, size, f"{named} constants not recognised")


def rows(large: bool) -> Iterator[Row]:
    yield from (measure(case, 3, *given) for case, given in CASES.items())
    yield from (measure(case, 1, *given) for case, given in LARGE.items() if large)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--large", action="store_true", help="also the three-loop cases, once")
    print_rows(rows(parser.parse_args().large))
