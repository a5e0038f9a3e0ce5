"""Times `rational-solutions` in CPU seconds, natively and with all parameters symbolic.

Matrix files named on the command line are timed too, as in `rational_solutions.py A.m x,y`.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from time import process_time

from timing import EXAMPLES, Row, print_rows

import dmodbridge


def _appell_polynomial(degree: int) -> dmodbridge.LeftIdeal:
    """F1(-degree; b, c; d; x, y)."""
    total = "(theta_x + theta_y"
    operators = [
        f"theta_{v}*{total} + d - 1) - {v}*{total} - {degree})*(theta_{v} + {p})"
        for v, p in ("xb", "yc")
    ]
    return dmodbridge.ideal([*operators, "(x - y)*dx*dy - c*dx + b*dy"], "x,y", "b,c,d")


def _cases() -> Iterator[tuple[str, object]]:
    for n in (6, 60):
        jacobi = f"(1 - x^2)*dx^2 + (b - a - (a + b + 2)*x)*dx + {n}*(a + b + {n + 1})"
        yield f"Jacobi's polynomial of degree {n}", dmodbridge.ideal(jacobi, "x", "a,b")
    yield "Laguerre's polynomial of degree 300", dmodbridge.ideal("x*dx^2 + (1 - x)*dx + 300", "x")
    for n in (2, 10):
        yield f"Appell's F1 of degree {n}", _appell_polynomial(n)
    for name in ("lauricella_fc", "sunrise"):
        yield name, dmodbridge.load(EXAMPLES / f"{name}.toml")
    for path, variables in zip(map(Path, sys.argv[1::2]), sys.argv[2::2], strict=True):
        yield path.name, dmodbridge.load(path, variables=variables)


def measure() -> Iterator[Row]:
    for case, problem in _cases():
        start = process_time()
        dimension = dmodbridge.rational_solutions(problem).dimension
        yield case, process_time() - start, f"dimension {dimension}"


if __name__ == "__main__":
    print_rows(measure())
