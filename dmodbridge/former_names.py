"""Where the classes are that the pickles of earlier releases look for in other modules."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each module that is gone: the classes that it had, with their present places.
MOVED = {
    "ideals.functions": {
        "Function": "functions.problem.Function",
        "FunctionIdeal": "functions.problem.FunctionIdeal",
    },
    "tasks.components": {"Combination": "algebra.integral_sums.IntegralSum"},
    "tasks.laurent_values": {
        "Expansion": "tasks.answers.laurent_series.LaurentSeries",
        "NoValue": "tasks.answers.laurent_series.NoValue",
        "PointList": "tasks.answers.laurent_series.PointList",
    },
    "tasks.limits": {
        "HolomorphicLimit": "tasks.answers.limits.HolomorphicLimit",
        "SectorSolutions": "tasks.answers.limits.SectorSolutions",
        "Term": "tasks.answers.limits.LimitTerm",
    },
}
_PREFIX = "dmodbridge."


class _FormerModules:
    """Python asks this finder only for modules that no other has found."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        is_ours = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED
        return ModuleSpec(name, self) if is_ours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for name, place in MOVED[module.__name__.removeprefix(_PREFIX)].items():
            home, _, present = place.rpartition(".")
            setattr(module, name, getattr(import_module(_PREFIX + home), present))


def find_moved_classes() -> None:
    """Let `pickle.load` import the former modules from now on."""
    sys.meta_path.append(_FormerModules())
