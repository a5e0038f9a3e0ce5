"""Times the command line on Euler and Feynman integrals, as whole commands.

    python benchmarks/integrals.py [--large] [--no-asir]

Where Asir is installed, mt_mm is timed on the first two cases. `--large` adds the 64×64 system.
"""

import argparse
import json
import sys
from typing import NamedTuple

from timing import EXAMPLES, Row, print_rows, whole_command


class Case(NamedTuple):
    name: str
    task: str
    rank: int
    options: tuple[str, ...] = ()


CASES = (
    Case("euler_nbox_massive", "pfaffian", 7),
    Case("euler_diagonal_box", "pfaffian", 7),
    Case("euler_double_box", "pfaffian", 12),
    Case("feynman_double_box", "pfaffian", 12),
    Case("feynman_bhabha_double_box", "rank", 64),
    Case("feynman_sunrise", "pfaffian", 7),
)
LARGE = Case("feynman_bhabha_double_box", "pfaffian", 64, options=("--set", "eps=1/7,delta=1/11"))


def measure(case: Case) -> Row:
    options = "--backend", "native", "--format", "json", *case.options
    path = EXAMPLES / f"{case.name}.toml"
    usage = whole_command(case.task, path, *options, runs=1 if case == LARGE else 3)
    if json.loads(usage.output)["rank"] != case.rank:
        sys.exit(f"{case.name}: {case.task} did not answer with rank {case.rank}")
    return usage.row(f"{case.task} {case.name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--large", action="store_true", help="add the 64×64 system")
    parser.add_argument("--no-asir", action="store_true", help="leave out mt_mm")
    options = parser.parse_args()
    print_rows(map(measure, (*CASES, *[LARGE] * options.large)))
    if not options.no_asir:
        import asir_integrals

        print_rows(asir_integrals.measure())


if __name__ == "__main__":
    main()
