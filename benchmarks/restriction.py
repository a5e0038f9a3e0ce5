"""Times the native restriction of ideals, with symbolic parameters where the example has any.

python benchmarks/restriction.py
"""

from functools import partial

from timing import EXAMPLES, Row, median_seconds, print_rows

import dmodbridge

CURVES = {
    "appell_f4": "(x - y)^2 - 2*(x + y) + 1",
    "horn_h1": "y^2 - 4*x*y + 2*y + 1",
    "horn_h3": "y^2 - y + x",
    "horn_h4": "y^2 - 2*y - 4*x + 1",
    "horn_h5": "27*x*y^2 + 16*x^2 - 36*x*y + 8*x - y + 1",
    "horn_h6": "x*y^2 - y - 1",
}
QUARTIC = "((x + y + z - 1)^2 - 4*(x*y + x*z + y*z))^2 - 64*x*y*z"
SUBSPACES = {"appell_f2": "x=0", "gkz_triangle": "z1=z2=z3=z4=z5=1", "lauricella_fc": "x=0,y=0"}


def measure() -> list[Row]:
    return [
        *(_row(name, "on its curve", on=on) for name, on in CURVES.items()),
        _row("lauricella_fc", "on its quartic", on=QUARTIC),
        *(_row(name, f"at {at}", at=at) for name, at in SUBSPACES.items()),
    ]


def _row(name: str, place: str, **where: str) -> Row:
    problem = dmodbridge.load(EXAMPLES / f"{name}.toml")
    solve = partial(dmodbridge.restrict, problem, backend="native", **where)
    remark = f"rank {solve().rank}"
    return f"restrict {name} {place}", median_seconds(solve, 3), remark


def main() -> None:
    print_rows(measure())


if __name__ == "__main__":
    main()
