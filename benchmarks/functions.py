"""Times annihilators, Bernstein-Sato polynomials and integration on each warm engine."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from timing import EXAMPLES, Row, median_seconds, print_rows

import dmodbridge
from dmodbridge import function

PATIENCE = 60
REIFFEN = "x^4 + y^5 + x*y^4"
APPELL = "t^a*(1 - t)^b*u^c*(1 - u)^d*(1 - x*t - y*u)^e"
# The task, a name, the problem, the options and the target.
CASES: list[tuple[str, str, Any, dict[str, str], float | None]] = [
    ("annihilator", "cusp", EXAMPLES / "cusp_power.toml", {}, 1),
    ("bernstein-sato", "cusp", EXAMPLES / "cusp_power.toml", {}, 1),
    ("integrate", "Airy", function("exp(x*t - t^3/3)", "t x"), {"over": "t"}, 1),
    ("integrate", "Weber", function("t^a*exp(x*t - t^2/2)", "t x", "a"), {"over": "t"}, 1),
    ("integrate", "Gauss", EXAMPLES / "gauss_integrand.toml", {"over": "t"}, None),
    ("annihilator", "1/Reiffen", function(f"1/({REIFFEN})", "x y"), {}, None),
    ("bernstein-sato", "Reiffen", function(REIFFEN, "x y"), {}, None),
    ("bernstein-sato", "euler_nbox", EXAMPLES / "euler_nbox.toml", {}, None),
    ("integrate", "Appell F2", function(APPELL, "t u x y", "a b c d e"), {"over": "t,u"}, None),
    ("integrate", "euler_triangle", EXAMPLES / "euler_triangle.toml", {}, None),
]
VALUES = ("1/7", "2/11", "3/13", "4/17", "5/19")


def _rows(backend: str) -> Iterator[Row]:
    for task, name, given, options, target in CASES:
        problem = given if isinstance(given, dmodbridge.Problem) else dmodbridge.load(given)
        needs_numbers = (backend, task) == ("macaulay2", "integrate")
        values = dict(zip(problem.field.parameters, VALUES, strict=False)) if needs_numbers else {}
        call = partial(
            dmodbridge.compute, task, problem, backend=backend, set=values or None, **options
        )
        try:
            # The median of three leaves out the start of the engine.
            seconds = median_seconds(partial(call, timeout=PATIENCE), 3 if target else 1)
            remark = "at numbers" * bool(values)
        except dmodbridge.EngineTimeoutError:
            seconds, remark = PATIENCE, "stopped"
        yield f"{task} {name}, {backend}", seconds, target, remark


def measure() -> Iterator[Row]:
    for backend in ("singular", "macaulay2", "asir"):
        try:
            yield from _rows(backend)
        except dmodbridge.EngineUnavailableError:
            print(f"{backend} is not installed")
    large = function("(x^a + y^b + exp(x*y) + log(x - y))^4", "x y", "a b")
    yield "rank of a function, native", median_seconds(partial(dmodbridge.rank, large), 1), None, ""


if __name__ == "__main__":
    print_rows(measure())
