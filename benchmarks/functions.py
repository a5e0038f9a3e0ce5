"""Times annihilators, Bernstein-Sato polynomials and integration on each warm engine.

The median of three calls leaves out the start of the engine.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from timing import EXAMPLES, Row, median_seconds, print_rows

import dmodbridge
from dmodbridge import function

PATIENCE = 60
REIFFEN = "x^4 + y^5 + x*y^4"
APPELL = "t^a*(1 - t)^b*u^c*(1 - u)^d*(1 - x*t - y*u)^e"
# The task, a name, the problem and the options.
CASES: list[tuple[str, str, Any, dict[str, str]]] = [
    ("annihilator", "cusp", EXAMPLES / "cusp_power.toml", {}),
    ("bernstein-sato", "cusp", EXAMPLES / "cusp_power.toml", {}),
    ("integrate", "Airy", function("exp(x*t - t^3/3)", "t x"), {"over": "t"}),
    ("integrate", "Weber", function("t^a*exp(x*t - t^2/2)", "t x", "a"), {"over": "t"}),
    ("integrate", "Gauss", EXAMPLES / "gauss_integrand.toml", {"over": "t"}),
    ("annihilator", "1/Reiffen", function(f"1/({REIFFEN})", "x y"), {}),
    ("bernstein-sato", "Reiffen", function(REIFFEN, "x y"), {}),
    ("bernstein-sato", "euler_nbox", EXAMPLES / "euler_nbox.toml", {}),
    ("integrate", "Appell F2", function(APPELL, "t u x y", "a b c d e"), {"over": "t,u"}),
    ("integrate", "euler_triangle", EXAMPLES / "euler_triangle.toml", {}),
]
VALUES = ("1/7", "2/11", "3/13", "4/17", "5/19")


def _rows(backend: str) -> Iterator[Row]:
    for task, name, given, options in CASES:
        problem = given if isinstance(given, dmodbridge.Problem) else dmodbridge.load(given)
        needs_numbers = (backend, task) == ("macaulay2", "integrate")
        values = dict(zip(problem.field.parameters, VALUES, strict=False)) if needs_numbers else {}
        call = partial(
            dmodbridge.compute, task, problem, backend=backend, set=values or None, **options
        )
        try:
            seconds = median_seconds(partial(call, timeout=PATIENCE), 3)
            remark = "at numbers" * bool(values)
        except dmodbridge.EngineTimeoutError:
            seconds, remark = PATIENCE, "stopped"
        yield f"{task} {name}, {backend}", seconds, remark


def measure() -> Iterator[Row]:
    for backend in ("singular", "macaulay2", "asir"):
        try:
            yield from _rows(backend)
        except dmodbridge.EngineUnavailableError:
            print(f"{backend} is not installed")
    large = function("(x^a + y^b + exp(x*y) + log(x - y))^4", "x y", "a b")
    yield "rank of a function, native", median_seconds(partial(dmodbridge.rank, large), 1), ""


if __name__ == "__main__":
    print_rows(measure())
