"""Times the loading of matrix files, and a time-out that falls while one is loaded.

Files named on the command line are timed too, as in `loading.py STT1DEQ.m x,y,z`.
"""

import random
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from timeit import repeat

from timing import Row, print_rows

import dmodbridge

BYTES_A_SECOND = 10**6
LETTERS = ["x + y + 1", "x*y - z", "w + x*z + 1", "w*y - x + 2", "x^2 + y*z - w", "w*x + z^2 + 3"]
LETTERS += ["w + x + y + z", "w + x*y*z", "x + y^2 - w*z", "w^2 + x*y + 5", "w*x*y - z - 1"]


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
    return f"load {case}", seconds, round(size / BYTES_A_SECOND, 2), rate


def _stopped_while_loading(path: Path) -> Row:
    entries = (" + ".join(f"{k + n}*Log[{a}]" for k, a in enumerate(LETTERS)) for n in range(900))
    path.write_text(_matrix(entries, 30))
    command = ["singular-locus", path, "--variables", "x,y,z,w", "--timeout", "2"]
    start = perf_counter()
    ended = subprocess.run([sys.executable, "-m", "dmodbridge", *command], capture_output=True)
    return "--timeout 2 while loading", perf_counter() - start, 2.3, f"exit code {ended.returncode}"


def measure() -> list[Row]:
    with TemporaryDirectory() as folder:
        path, rows = Path(folder, "matrix.m"), []
        for case, text in _files().items():
            path.write_text(text)
            rows.append(_loading(case, path, "x"))
        return [*rows, _stopped_while_loading(path)]


if __name__ == "__main__":
    named = zip(map(Path, sys.argv[1::2]), sys.argv[2::2], strict=True)
    print_rows([*(_loading(path.name, path, variables) for path, variables in named), *measure()])
