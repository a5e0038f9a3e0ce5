"""Canonical series, timed as whole commands: start-up, certificate and printing included."""

from timing import EXAMPLES, Row, print_rows, whole_command

TRIANGLE = ("triangle", "--weight=-1,0,1")
CASES = [
    *((TRIANGLE, "sst", order) for order in (20, 50, 100, 150, 200)),
    (TRIANGLE, "wasow", 30),
    (("lauricella_fc", "--weight=1,1,1"), "sst", 20),
    (("lauricella_fc", "--weight=1,1,1"), "wasow", 10),
    (("appell_f2", "--weight=1,1"), "sst", 20),
]


def measure() -> list[Row]:
    rows = []
    for (name, weight), method, order in CASES:
        options = weight, f"--method={method}", f"--order={order}"
        usage = whole_command("series", EXAMPLES / f"{name}.toml", *options)
        size = f"{len(usage.output) / 1e6:.2f} MB of output"
        rows.append(usage.row(f"series of {name} to weight {order}, {method}", size))
    return rows


if __name__ == "__main__":
    print_rows(measure())
