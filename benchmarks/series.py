"""Canonical series, timed as whole commands: start-up, certificate and printing included."""

from timing import EXAMPLES, Row, print_rows, whole_command

TRIANGLE = ("triangle", "--weight=-1,0,1")
CASES = [
    *((TRIANGLE, "sst", order, 3.0 if order == 100 else None) for order in (20, 50, 100, 150, 200)),
    (TRIANGLE, "wasow", 30, 5.0),
    (("lauricella_fc", "--weight=1,1,1"), "sst", 20, 5.0),
    (("lauricella_fc", "--weight=1,1,1"), "wasow", 10, None),
    (("appell_f2", "--weight=1,1"), "sst", 20, None),
]


def measure() -> list[Row]:
    rows = []
    for (name, weight), method, order, target in CASES:
        options = weight, f"--method={method}", f"--order={order}"
        usage = whole_command(
            "series", EXAMPLES / f"{name}.toml", *options, runs=3 if target else 1
        )
        remark = f"{usage.megabytes:.0f} MB of memory, {len(usage.output) / 1e6:.2f} MB of output"
        rows.append(
            (f"series of {name} to weight {order}, {method}", usage.seconds, target, remark)
        )
    return rows


if __name__ == "__main__":
    print_rows(measure())
