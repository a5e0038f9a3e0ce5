"""Times eigenrings and symmetry relations, with all parameters symbolic.

python benchmarks/symmetry.py
"""

from timing import EXAMPLES, Row, cpu_clock, print_rows

import dmodbridge

CASES = (("euler_double_box", None, 1), ("sunrise", "z1=z2=z3", 4))


def measure() -> list[Row]:
    """Each time starts from the problem file."""
    rows = []
    for name, at, component in CASES:
        path = EXAMPLES / f"{name}.toml"
        start = cpu_clock()
        ring = dmodbridge.eigenring(path, at=at)
        middle = cpu_clock()
        kept = dmodbridge.restrict(path, at=at, symmetric=True, component=component)
        seconds, remark = cpu_clock() - middle, f"rank {ring.rank} to {kept.rank}"
        rows.append((f"eigenring {name}", middle - start, f"dimension {ring.dimension}"))
        rows.append((f"restrict {name} --symmetric", seconds, remark))
    return rows


def main() -> None:
    print_rows(measure())


if __name__ == "__main__":
    main()
