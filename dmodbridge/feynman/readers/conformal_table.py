"""The table `[conformal]` of a problem file."""

from __future__ import annotations

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError
from dmodbridge.euler.reading import read_constant, read_new_names
from dmodbridge.feynman.conformal import ConformalSystem
from dmodbridge.feynman.readers.family_table import read_kinematics
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.problem_file import Table

MAX_POINTS = 32
"""The invariants of one more point would be more than a problem can have symbols."""
_KEYS = ("dimension", "weights", "externals")


def read_conformal(document: Table, field: FunctionField) -> ConformalSystem:
    table = document.table("conformal")
    table.allow_only([*_KEYS, "kinematics"])
    if not field.variables:
        raise InputError("variables: conformal equations need at least one invariant")
    externals = read_new_names(table, "externals", field.symbols)
    kinematics = read_kinematics(table, _KEYS, FunctionField(externals, field.symbols), (), field)
    dimension = table.read("dimension", lambda value: read_constant(value, field))
    weights = table.read_list("weights", lambda value: read_constant(value, field))
    with located(table.place("weights")):
        if len(weights) < 2:
            raise InputError("at least two points are needed")
        if len(weights) - len(externals) not in (0, 1):
            raise InputError(
                f"there are {len(weights)}, one for each point, so `externals` must name the "
                f"{len(weights) - 1} independent momenta, but it has {len(externals)}"
            )
        caps.enforce("the number of points", len(weights), MAX_POINTS)
    return ConformalSystem(field, dimension, weights, externals, kinematics)
