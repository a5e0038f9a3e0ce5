"""One adapter for each backend. Its `table.py` lists all that it can do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dmodbridge.engines.routes import Route
    from dmodbridge.runners import Program

RouteTable = Mapping[str, Sequence["Route | str"]]
"""Each task's routes. A string names one that is imported when it is needed."""
NATIVE = "native"
# The one table of backends, fastest first.
BACKENDS = (NATIVE, "singular", "macaulay2", "asir")


def program_of(backend: str) -> Program:
    program: Program = import_module(f"{__name__}.{backend}").PROGRAM
    return program


@cache
def routes_of(backend: str, task: str) -> tuple[Route, ...]:
    table: RouteTable = import_module(f"{__name__}.{backend}.table").TABLE
    return tuple(
        _imported(entry) if isinstance(entry, str) else entry for entry in table.get(task, ())
    )


def _imported(place: str) -> Route:
    module, _, name = place.rpartition(".")
    route: Route = getattr(import_module(f"{__name__}.{module}"), name)
    return route
