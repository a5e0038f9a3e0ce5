"""A random amplitude over nine families of double boxes, in CPU seconds of whole commands.

With the argument `apart`, its value is compared with that of its terms, taken family by family.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from timing import EXAMPLES, Row, print_rows, whole_command

import dmodbridge

PROBLEM = EXAMPLES / "amplitude_double_boxes.toml"
FAMILIES = list(dmodbridge.load(PROBLEM).families)
AT_A_POINT = "--to", "s=5,t=-2", "--order", "0", "--digits", "16", "--format", "json"


def terms(count: int) -> Iterator[tuple[str, str]]:
    """Each with its family. They have ranks up to 4, half of it as scalar products."""
    random = Random(count)
    for _ in range(count):
        indices = [int(random.random() < 5 / 6) for _ in range(7)] + [0, 0]
        factors = [random.choice(["Nc^2", "Nc*nf", "nf^2", "1", "nf/Nc", "1/Nc^2"])]
        for _ in range(random.randint(0, 4)):
            if random.random() < 0.5:
                other = random.choice(["p1", "p2", "p3", "k1", "k2"])
                factors.append(f"k{random.randint(1, 2)}.{other}")
            else:
                indices[random.choice([j for j in range(9) if indices[j] <= 0])] -= 1
        a, b, c = (random.randint(1, 99) for _ in range(3))
        below = f"({random.choice(['s', 't', 's + t'])})/(d - {random.randint(2, 4)})"
        factors.append(f"({a}*s*d^2 - {b}*t + {c}*d*t)/{below}")
        family = random.choice(FAMILIES)
        yield family, f"  + {family}({','.join(map(str, indices))})*{'*'.join(factors)}\n"


def written(path: Path, count: int, only: str | None = None) -> Path:
    kept = (term for family, term in terms(count) if only in (None, family))
    path.write_text(f"amp =\n{''.join(kept)};\n")
    return path


def numbers(*outputs: bytes) -> dict[tuple[int, str, str], Fraction]:
    """The sum of these values, by power of ε, colour factor and part."""
    total = defaultdict[tuple[int, str, str], Fraction](Fraction)
    for term in (term for output in outputs for term in json.loads(output)["expansions"][0]):
        for part in ("re", "im"):
            total[term["power"], term["factor"], part] += Fraction(term[part])
    return total


def rows(path: Path, is_apart: bool) -> Iterator[Row]:
    for count in () if is_apart else (10_000, 100_000):
        usage = whole_command("reduce", PROBLEM, "--integrals", written(path, count), runs=1)
        yield usage.row(f"reduce {count:,} terms")
    command = "evaluate", PROBLEM, *AT_A_POINT, "--integrals"
    whole = whole_command(*command, written(path, 10_000), runs=1)
    yield whole.row("evaluate 10,000 terms")
    if is_apart:
        parts = [
            whole_command(*command, written(path, 10_000, f), "--family", f, runs=1)
            for f in FAMILIES
        ]
        ours, theirs = numbers(whole.output), numbers(*(part.output for part in parts))
        worst = max(abs(ours[key] - theirs[key]) / (abs(ours[key]) + 1) for key in {*ours, *theirs})
        seconds = sum(part.cpu_seconds for part in parts)
        yield "the same, family by family", seconds, f"differs by {float(worst):.0e} at most"


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        print_rows(rows(Path(scratch, "amplitude.frm"), sys.argv[1:] == ["apart"]))
