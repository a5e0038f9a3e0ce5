"""Times transport in ball arithmetic, from the problem to the digits."""

from functools import partial

from timing import EXAMPLES, Row, median_seconds, print_rows

import dmodbridge

QUINTIC = "theta_x^4 - 5*x*(5*theta_x + 1)*(5*theta_x + 2)*(5*theta_x + 3)*(5*theta_x + 4)"


def measure() -> list[Row]:
    path = {"start": "1/10000", "via": "I/1000", "to": "1/100"}
    quintic = partial(dmodbridge.transition_matrix, dmodbridge.ideal(QUINTIC, "x"), **path)
    box = partial(
        dmodbridge.transition_matrix,
        EXAMPLES / "euler_double_box.toml",
        set="eps=1/7,delta=1/11",
        start=1,
        to=10,
        digits=50,
    )
    return [
        ("quintic, 100 digits", median_seconds(partial(quintic, digits=100), 3), ""),
        ("quintic, 1000 digits", median_seconds(partial(quintic, digits=1000), 3), ""),
        ("double box, 50 digits", median_seconds(box, 3), "with its Pfaffian system"),
    ]


if __name__ == "__main__":
    print_rows(measure())
