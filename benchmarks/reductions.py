"""Long lists of integrals, in every sector of a family. Times are CPU seconds of whole commands."""

from collections.abc import Iterator
from itertools import chain, combinations_with_replacement
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import Row, print_rows, whole_command

import dmodbridge

FOUR_POINTS = {
    "externals": "p1, p2, p3",
    "variables": "s, t",
    "kinematics": {
        **dict.fromkeys(("p1^2", "p2^2", "p3^2"), "0"),
        **{"p1*p2": "s/2", "p2*p3": "t/2", "p1*p3": "-(s + t)/2"},
    },
    "numerators": ["(k1 + p1 + p2 + p3)^2", "(k2 + p1)^2"],
}
TWO_POINTS = {"externals": "q", "variables": "a, b", "kinematics": {"q^2": "1"}}


def squares(momenta: str, masses: str = "0 " * 7) -> list[str]:
    return [f"({k})^2 - {m}" for k, m in zip(momenta.split(), masses.split(), strict=True)]


# The propagators, the other keys, and the most numerators and dots.
CASES = {
    "massless double box": (
        squares("k1 k1+p1 k1+p1+p2 k2+p1+p2 k2+p1+p2+p3 k2 k1-k2"),
        FOUR_POINTS,
        (4, 0),
    ),
    "massless crossed box": (
        squares("k1 k1+p1 k1+p1+p2 k2+p1+p2+p3 k2 k1-k2 k1-k2-p3"),
        FOUR_POINTS,
        (4, 0),
    ),
    # This problem is diamond2l of magv/ibp-benchmark (arXiv:2211.03572).
    "two-loop diamond": (squares("k1-k2 k1 k2 k1+q k2+q", "0 a a b b"), TWO_POINTS, (3, 3)),
}


def spread(places: list[int], most: int) -> Iterator[tuple[int, ...]]:
    return chain.from_iterable(combinations_with_replacement(places, n) for n in range(most + 1))


def integrals(lines: int, width: int, rank: int, dots: int) -> Iterator[list[int]]:
    for sector in range(1, 2**lines):
        inside = [j for j in range(width) if sector >> j & 1]
        outside = [j for j in range(width) if j not in inside]
        for dotted in spread(inside, dots):
            for above in spread(outside, rank):
                yield [(j in inside) + dotted.count(j) - above.count(j) for j in range(width)]


def rows(folder: Path) -> Iterator[Row]:
    problem, listed = folder / "family.toml", folder / "integrals.txt"
    for name, (lines, keys, bounds) in CASES.items():
        family = dmodbridge.feynman_integral(lines, loops="k1, k2", masters="auto", **keys)
        problem.write_text(dmodbridge.dumps(family))
        wanted = list(integrals(len(lines), len(lines) + len(keys.get("numerators", ())), *bounds))
        listed.write_text("".join(" ".join(map(str, nu)) + "\n" for nu in wanted))
        usage = whole_command("reduce", problem, "--integrals", listed, "--format", "json")
        yield name, usage.cpu_seconds, None, f"{len(wanted):,} integrals, {usage.megabytes:.0f} MB"


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        print_rows(rows(Path(scratch)))
