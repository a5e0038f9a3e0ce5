"""Times masters and Pfaffian systems of families: whole commands, in CPU seconds.

    python benchmarks/families.py [--large]

Each system with a `.point.json` is held against it. `--large` adds the pentabox in five invariants.
"""

import argparse
import json
import sys
from typing import NamedTuple

from timing import EXAMPLES, Row, print_rows, whole_command

import dmodbridge


class Case(NamedTuple):
    task: str
    name: str
    count: int
    options: tuple[str, ...] = ()


CASES = (
    Case("pfaffian", "bhabha_64", 64),
    Case("pfaffian", "ladder_54", 54),
    Case("pfaffian", "pentabox_62", 62),
    Case("pfaffian", "top_loop_71", 71),
    Case("pfaffian", "bhabha_23", 23),
    Case("pfaffian", "banana_numerator", 15),
    Case("pfaffian", "top_loop_71", 44, options=("--masters", "auto")),
    Case("masters", "bhabha_64", 23),
    Case("masters", "top_loop_71", 44),
    Case("masters", "pentabox_62", 61),
    Case("masters", "ladder_54", 26),
)
LARGE = Case("pfaffian", "pentabox", 61)


def matches(found: dict, known: dict) -> bool:
    symbols = found["variables"], found["parameters"]
    point = [known["point"][name] for names in symbols for name in names]
    return known["matrices"] == {
        name: [
            [entry.modulo(point, known["prime"]) for entry in row]
            for row in dmodbridge.matrix(rows, *symbols)
        ]
        for name, rows in found["matrices"].items()
    }


def measure(case: Case) -> tuple[Row, dict]:
    path = EXAMPLES / f"feynman_{case.name}.toml"
    runs = 1 if case == LARGE else 3
    usage = whole_command(case.task, path, "--format", "json", *case.options, runs=runs)
    found = json.loads(usage.output)
    if found.get("rank", found.get("count")) != case.count:
        sys.exit(f"{case.name}: {case.task} did not answer with {case.count} masters")
    name = " ".join([case.task, case.name, *case.options])
    return usage.row(name, f"{len(usage.output) / 1e6:.1f} MB of output"), found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--large", action="store_true", help="add the pentabox in five invariants")
    answers = {}
    for case in (*CASES, *[LARGE] * parser.parse_args().large):
        row, answers[case] = measure(case)
        print_rows([row])
    # Last, since a child's peak memory counts that of this process at its start.
    for case, found in answers.items():
        reference = EXAMPLES / f"feynman_{case.name}.point.json"
        if case.task == "pfaffian" and not case.options and reference.exists():
            if not matches(found, json.loads(reference.read_text())):
                sys.exit(f"{case.name}: the system differs from {reference.name}")
            print(f"{reference.name} matches")


if __name__ == "__main__":
    main()
