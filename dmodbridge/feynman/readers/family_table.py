"""The table `[feynman]` of a problem file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, Literal

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.euler.reading import (
    MAX_INTEGRATIONS,
    read_constant,
    read_integer_rows,
    read_new_names,
)
from dmodbridge.feynman.divergences import REGULATOR
from dmodbridge.feynman.kinematics import degrees
from dmodbridge.feynman.propagators import AUTO, SIGNS, FeynmanIntegral
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import Table, convert_list, read_function
from dmodbridge.formats.syntax import NAME
from dmodbridge.formats.values import as_list

MAX_LOOPS = 6


_KEYS = (
    "loops",
    "externals",
    "propagators",
    "numerators",
    "cuts",
    "i0",
    "dimension",
    "masters",
    "symmetries",
    REGULATOR,
)


def read_feynman(document: Table, field: FunctionField) -> FeynmanIntegral:
    table = document.table("feynman")
    table.allow_only([*_KEYS, "kinematics", "families"])
    given = table.entries
    is_integer = "masters" in given or bool(given.get("cuts"))
    if is_integer and REGULATOR in given:
        raise InputError(f"{table.place(REGULATOR)}: `masters` and `cuts` have integer indices")
    is_default = not is_integer and REGULATOR not in given
    may_name_it = is_default or REGULATOR in re.findall(NAME, str(as_list(given.get(REGULATOR))))
    if may_name_it and REGULATOR not in field.symbols:
        field = declare(field.variables, (*field.parameters, REGULATOR))
    family = read_family(table, table, field)
    if "masters" in given:
        family = table.read("masters", lambda value: family.with_masters(read_masters(value)))
    elif is_default:
        family = _with_default_regulator(family, table)
    elif not is_integer:
        regulator = table.read(REGULATOR, lambda value: _read_regulator(value, family))
        family = replace(family, regulator=regulator)
    family.terms  # noqa: B018 - Missing scalar products show here.
    return family


def read_family(table: Table, shared: Table, field: FunctionField) -> FeynmanIntegral:
    """The family with the lines in `table`. `shared` has its momenta and kinematics."""
    given, taken = table.entries, field.symbols
    loops = read_new_names(table if "loops" in given else shared, "loops", taken)
    externals = (
        read_new_names(shared, "externals", taken + loops) if "externals" in shared.entries else ()
    )
    signs = table if "i0" in given else shared
    with located(table.place("loops")):
        if not loops:
            raise InputError("at least one loop momentum is needed")
        caps.enforce("the number of loops", len(loops), MAX_LOOPS)
    momenta = FunctionField(loops + externals, field.symbols)
    products = read_kinematics(shared, _KEYS, momenta, loops, field)
    propagators = table.read_list("propagators", lambda v: _read_propagator(v, momenta, loops))
    with located(table.place("propagators")):
        if not propagators:
            raise InputError("at least one is needed")
        caps.enforce("their number", len(propagators), MAX_INTEGRATIONS)

    def read_numerator(value: Any) -> RationalFunction | int:
        if isinstance(value, int):
            return read_position(value, len(propagators))
        return _read_propagator(value, momenta, loops)

    numerators = table.read_list("numerators", read_numerator) if "numerators" in given else []
    marked = tuple(sorted({item for item in numerators if isinstance(item, int)}))
    cuts = read_cuts(table, len(propagators))
    if both := sorted({*cuts} & {*marked}):
        raise InputError(f"{table.place('cuts')}: propagator {both[0] + 1} is a numerator only")
    if len(marked) == len(propagators):
        raise InputError(f"{table.place('numerators')}: no denominator is left")
    return FeynmanIntegral(
        field,
        loops,
        externals,
        tuple(propagators),
        products,
        shared.read("dimension", lambda value: read_constant(value, field)),
        auxiliary=tuple(item for item in numerators if not isinstance(item, int)),
        marked=marked,
        cuts=cuts,
        symmetries=read_symmetries(shared),
        i0=read_i0(signs, len(propagators)),
    )


def read_i0(table: Table, count: int) -> int | tuple[int, ...] | None:
    return table.read("i0", lambda value: _signs(value, count)) if "i0" in table.entries else None


def _signs(value: Any, count: int) -> int | tuple[int, ...]:
    def read_sign(text: Any) -> int:
        for sign, spelling in SIGNS.items():
            if isinstance(text, str) and text.strip().replace("−", "-") == spelling:
                return sign
        raise InputError(f'expected "+" or "-", but found {str(text)[:60]!r}')

    if as_list(value) is None:
        return read_sign(value)
    if len(signs := convert_list(value, read_sign)) != count:
        raise InputError(f"a list needs one sign for each of {count} propagators")
    return tuple(signs)


def read_kinematics(
    table: Table,
    other_keys: Sequence[str],
    momenta: FunctionField,
    loops: Sequence[str],
    field: FunctionField,
) -> tuple[tuple[RationalFunction, RationalFunction], ...]:
    kinematics = table.table("kinematics") if "kinematics" in table.entries else Table({})
    products = []
    for key in kinematics.entries:
        if key in other_keys:
            raise InputError(f"the key '{key}' must come before [{kinematics.path}]")
        with located(kinematics.place(key)):
            product = _read_product(key, momenta, loops)
        products.append((product, kinematics.read(key, lambda v: read_function(v, field))))
    return tuple(products)


def read_masters(value: Any) -> tuple[IntegerVector, ...] | Literal["auto"]:
    if isinstance(value, str) and value != AUTO:
        raise InputError(f'expected "{AUTO}" or lists of indices, but found {value[:60]!r}')
    return "auto" if isinstance(value, str) else read_integer_rows(value)


def read_position(value: Any, count: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= count:
        raise InputError(f"expected a propagator's position from 1 to {count}, but found {value!r}")
    return int(value) - 1


def read_cuts(table: Table, count: int) -> tuple[int, ...]:
    if "cuts" not in table.entries:
        return ()
    return tuple(sorted({*table.read_list("cuts", lambda value: read_position(value, count))}))


def read_symmetries(table: Table) -> bool:
    if not isinstance(value := table.entries.get("symmetries", True), bool):
        raise InputError(f"{table.place('symmetries')}: expected true or false")
    return value


def _read_regulator(
    value: Any, family: FeynmanIntegral
) -> RationalFunction | tuple[RationalFunction, ...]:
    if as_list(value) is None:
        return read_constant(value, family.field)
    regulators = convert_list(value, lambda item: read_constant(item, family.field))
    if len(regulators) != len(family.propagators):
        raise InputError(f"a list needs one for each of {len(family.propagators)} propagators")
    return tuple(regulators)


def _with_default_regulator(family: FeynmanIntegral, table: Table) -> FeynmanIntegral:
    products = (part for pair in family.kinematics for part in pair)
    used = [*family.propagators, *family.auxiliary, family.dimension, *products]
    if REGULATOR in family.field.variables or any(REGULATOR in u.free_symbols() for u in used):
        raise InputError(
            f"'{REGULATOR}' is the regulator in the indices 1 + {REGULATOR}; rename your "
            f"symbol, or give the regulator another name with the key {table.place(REGULATOR)}"
        )
    return replace(family, regulator=family.field(REGULATOR))


def _read_propagator(text: Any, momenta: FunctionField, loops: Sequence[str]) -> RationalFunction:
    value = read_function(text, momenta)
    if not degrees(value) <= {0, 2}:
        raise InputError(
            "each term of a propagator is a product of two momenta or of none, as in (k + p)^2 - m"
        )
    if not value.free_symbols() & set(loops):
        raise InputError("this propagator has no loop momentum")
    return value


def _read_product(text: Any, momenta: FunctionField, loops: Sequence[str]) -> RationalFunction:
    value = read_function(text, momenta)
    if degrees(value) != {2} or value.free_symbols() & set(loops):
        raise InputError("expected a product of external momenta, such as p1*p2 or (p1 + p2)^2")
    return value
