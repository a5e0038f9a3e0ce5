"""The table `[feynman]` of a problem file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.euler.reading import (
    MAX_INTEGRATIONS,
    read_constant,
    read_integer_rows,
    read_new_names,
)
from dmodbridge.feynman.propagators import REGULATOR, FeynmanIntegral
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import Table, read_function

MAX_LOOPS = 6


def read_feynman(document: Table, field: FunctionField) -> FeynmanIntegral:
    table = document.table("feynman")
    table.allow_only(
        ["loops", "externals", "propagators", "kinematics", "dimension", "masters", REGULATOR]
    )
    given = table.entries
    kinematics = table.table("kinematics") if "kinematics" in given else Table({})
    for key in ("masters", "propagators", "dimension"):
        if key in kinematics.entries:
            raise InputError(f"the key '{key}' must come before [feynman.kinematics]")
    regulated = "masters" not in given and REGULATOR not in given
    if regulated and REGULATOR not in field.symbols:
        field = declare(field.variables, (*field.parameters, REGULATOR))
    loops = read_new_names(table, "loops", field.symbols)
    externals = (
        read_new_names(table, "externals", field.symbols + loops) if "externals" in given else ()
    )
    with located(table.place("loops")):
        if not loops:
            raise InputError("at least one loop momentum is needed")
        caps.enforce("the number of loops", len(loops), MAX_LOOPS)
    momenta = FunctionField(loops + externals, field.symbols)
    propagators = table.read_list("propagators", lambda v: _read_propagator(v, momenta, loops))
    with located(table.place("propagators")):
        if not propagators:
            raise InputError("at least one is needed")
        caps.enforce("their number", len(propagators), MAX_INTEGRATIONS)
    products = []
    for key in kinematics.entries:
        with located(kinematics.place(key)):
            product = _read_product(key, momenta, loops)
        products.append((product, kinematics.read(key, lambda v: read_function(v, field))))
    dimension = table.read("dimension", lambda value: read_constant(value, field))
    family = FeynmanIntegral(field, loops, externals, (*propagators,), (*products,), dimension)
    if "masters" in given:
        if REGULATOR in given:
            raise InputError(f"{table.place(REGULATOR)}: `masters` have integer indices")
        family = table.read("masters", lambda v: family.with_masters(read_integer_rows(v)))
    else:
        used = [*propagators, dimension, *(part for pair in products for part in pair)]
        if regulated and (
            REGULATOR in field.variables or any(REGULATOR in u.free_symbols() for u in used)
        ):
            raise InputError(
                f"'{REGULATOR}' is the regulator in the indices 1 + {REGULATOR}; rename your "
                f"symbol, or give the regulator another name with the key {table.place(REGULATOR)}"
            )
        regulator = (
            field(REGULATOR)
            if regulated
            else table.read(REGULATOR, lambda v: read_constant(v, field))
        )
        family = FeynmanIntegral(
            field,
            loops,
            externals,
            family.propagators,
            family.kinematics,
            dimension,
            None,
            regulator,
        )
    family.euler_integral()  # Missing scalar products show here.
    return family


def _degrees(value: RationalFunction) -> set[int]:
    return set(map(sum, value.coefficients())) if value.is_polynomial() else {-1}


def _read_propagator(text: Any, momenta: FunctionField, loops: Sequence[str]) -> RationalFunction:
    value = read_function(text, momenta)
    if not _degrees(value) <= {0, 2}:
        raise InputError(
            "each term of a propagator is a product of two momenta or of none, as in (k + p)^2 - m"
        )
    if not value.free_symbols() & set(loops):
        raise InputError("this propagator has no loop momentum")
    return value


def _read_product(text: Any, momenta: FunctionField, loops: Sequence[str]) -> RationalFunction:
    value = read_function(text, momenta)
    if _degrees(value) != {2} or value.free_symbols() & set(loops):
        raise InputError("expected a product of external momenta, such as p1*p2 or (p1 + p2)^2")
    return value
