"""Times eigenrings and symmetry relations, with all parameters symbolic.

python benchmarks/symmetry.py
"""

from time import perf_counter

from timing import EXAMPLES, Row, print_rows

import dmodbridge

DOUBLE_BOX_TARGET = 60.0
CASES = (("euler_double_box", None, 1, DOUBLE_BOX_TARGET), ("sunrise", "z1=z2=z3", 4, None))


def measure() -> list[Row]:
    """Rows of (case, seconds, target or None, remark). Each time starts from the problem file."""
    rows = []
    for name, at, component, target in CASES:
        path = EXAMPLES / f"{name}.toml"
        start = perf_counter()
        ring = dmodbridge.eigenring(path, at=at)
        middle = perf_counter()
        kept = dmodbridge.restrict(path, at=at, symmetric=True, component=component)
        seconds, remark = perf_counter() - middle, f"rank {ring.rank} to {kept.rank}"
        rows.append((f"eigenring {name}", middle - start, target, f"dimension {ring.dimension}"))
        rows.append((f"restrict {name} --symmetric", seconds, None, remark))
    return rows


def main() -> None:
    print_rows(measure())


if __name__ == "__main__":
    main()
