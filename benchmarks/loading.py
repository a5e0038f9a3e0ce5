"""Times the loading of matrix files.

Files named on the command line are timed too, as in `loading.py STT1DEQ.m x,y,z`.
"""

import random
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from timeit import repeat

from timing import Row, print_rows

import dmodbridge


def _polynomial(rng: random.Random, terms: int) -> str:
    return " + ".join(
        f"{rng.randrange(1, 10**6)}*x^{rng.randrange(2, 30)}*eps^{rng.randrange(2, 9)}"
        for _ in range(terms)
    )


def _matrix(entries: Iterator[str], size: int, brackets: str = "{}") -> str:
    left, right = brackets
    rows = (left + ", ".join(next(entries) for _ in range(size)) + right for _ in range(size))
    return left + ",\n".join(rows) + right


def _files() -> dict[str, str]:
    rng = random.Random(0)

    def expanded() -> Iterator[str]:
        while True:
            yield f"({_polynomial(rng, 60)})/({_polynomial(rng, 20)})"

    def partial_fractions() -> Iterator[str]:
        while True:
            yield " + ".join(
                f"({rng.randrange(1, 10**6)}*(1 + 2*eps))/({rng.randrange(1, 10**4)}*(x - {k}))"
                for k in rng.sample(range(20), 5)
            )

    def sparse() -> Iterator[str]:
        while True:
            yield "0" if rng.random() < 0.98 else f"({_polynomial(rng, 3)})/(x*(x - 1))"

    return {
        "expanded polynomials": _matrix(expanded(), 26),
        "the same as SymPy prints": f"Matrix({_matrix(expanded(), 26, '[]').replace('^', '**')})",
        "partial fractions": _matrix(partial_fractions(), 75),
        "sparse, 500×500": _matrix(sparse(), 500),
    }


def _loading(case: str, path: Path, variables: str) -> Row:
    load = partial(dmodbridge.load, path, variables=variables)
    seconds = min(repeat(load, "import gc; gc.enable()", process_time, repeat=3, number=1))
    size = path.stat().st_size
    rate = f"{size / 1e6:.2f} MB at {size / seconds / 1e6:.2f} MB/s of CPU time"
    return f"load {case}", seconds, rate


def measure() -> list[Row]:
    with TemporaryDirectory() as folder:
        path, rows = Path(folder, "matrix.m"), []
        for case, text in _files().items():
            path.write_text(text)
            rows.append(_loading(case, path, "x"))
        return rows


if __name__ == "__main__":
    named = zip(map(Path, sys.argv[1::2]), sys.argv[2::2], strict=True)
    print_rows([*(_loading(path.name, path, variables) for path, variables in named), *measure()])
