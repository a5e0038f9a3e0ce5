"""`landau`, timed as whole commands.

python benchmarks/landau.py [PROBLEM ...]
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import EXAMPLES, Row, print_rows, whole_command

import dmodbridge

OTHERS = ("feynman_nbox", "feynman_sunrise", "feynman_bhabha_double_box", "euler_double_box")


def measure(further: list[Path]) -> list[Row]:
    with TemporaryDirectory() as folder:
        sunrise = Path(folder, "equal_mass_sunrise.toml")
        graph = dmodbridge.feynman_graph(
            [[1, 2, 1]] * 3, legs={"p": 1, "-p": 2}, kinematics={"p*p": "s"}, variables="s"
        )
        sunrise.write_text(dmodbridge.dumps(graph))
        rows = [
            _row(path, backend)
            for path in (EXAMPLES / "feynman_double_box.toml", sunrise)
            for backend in ("native", "singular", "macaulay2")
        ]
    paths = [*(EXAMPLES / f"{name}.toml" for name in OTHERS), *further]
    return rows + [_row(path, "native") for path in paths]


def _row(path: Path, backend: str) -> Row:
    usage = whole_command("landau", path, "--backend", backend, "--format", "json")
    count = len(json.loads(usage.output)["hypersurfaces"])
    return usage.row(f"landau {path.stem}, {backend}", f"{count} hypersurfaces")


if __name__ == "__main__":
    print_rows(measure(list(map(Path, sys.argv[1:]))))
