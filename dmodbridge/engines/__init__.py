"""One adapter for each backend. Its file `TASK.py`, or `TASK_anything.py`, holds `ROUTES`."""

from __future__ import annotations

import pkgutil
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from dmodbridge.tasks import module_name

if TYPE_CHECKING:
    from dmodbridge.engines.routes import Route
    from dmodbridge.runners import Program

NATIVE = "native"
# The one table of backends, fastest first.
BACKENDS = (NATIVE, "singular", "macaulay2", "asir")


def program_of(backend: str) -> Program:
    program: Program = import_module(f"{__name__}.{backend}").PROGRAM
    return program


@cache
def routes_of(backend: str, task: str) -> tuple[Route, ...]:
    package, stem = import_module(f"{__name__}.{backend}"), module_name(task)
    names = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    return tuple(
        route
        for name in names
        if name == stem or name.startswith(f"{stem}_")
        for route in getattr(import_module(f"{package.__name__}.{name}"), "ROUTES", ())
    )
