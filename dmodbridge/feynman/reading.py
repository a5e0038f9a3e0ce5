"""The tables `[gkz]`, `[euler]` and `[feynman]` of a problem file."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.feynman.euler import EulerIntegral, laurent_terms
from dmodbridge.feynman.gkz import GKZSystem
from dmodbridge.feynman.lattices import Vector
from dmodbridge.feynman.propagators import REGULATOR, FeynmanIntegral
from dmodbridge.formats import limits
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import Table, convert_list, read_function, read_name
from dmodbridge.formats.values import is_sympy

MAX_INTEGRATIONS = 30
MAX_LOOPS = 6
MAX_INDEX = 100


def read_gkz(document: Table, field: FunctionField) -> GKZSystem:
    table = document.table("gkz")
    table.allow_only(["A", "beta"])
    rows = table.read("A", lambda value: read_integer_rows(value, limits.ORDER))
    with located(table.place("A")):
        if not rows or not field.variables:
            raise InputError("it needs at least one row, and one variable")
        for number, row in enumerate(rows, 1):
            if len(row) != len(field.variables):
                raise InputError(
                    f"row {number} has {len(row)} entries, but needs one for each of the "
                    f"{len(field.variables)} variables"
                )
    return GKZSystem(field, rows, _read_beta(table, field, len(rows), "one for each row of A"))


def read_euler(document: Table, field: FunctionField) -> EulerIntegral:
    table = document.table("euler")
    table.allow_only(["over", "polynomial", "beta"])
    over = _read_names(table, "over", field.symbols)
    with located(table.place("over")):
        if not over:
            raise InputError("at least one integration variable is needed")
        limits.enforce("the number of integration variables", len(over), MAX_INTEGRATIONS)

    def read_polynomial(value: Any) -> RationalFunction:
        polynomial = read_function(value, FunctionField(over, field.symbols))
        if laurent_terms(polynomial, field) is None:
            raise InputError(f"this is not a polynomial in {', '.join(over)} and their inverses")
        return polynomial

    polynomial = table.read("polynomial", read_polynomial)
    meaning = "the power of the polynomial, then one for each integration variable"
    return EulerIntegral(field, polynomial, _read_beta(table, field, len(over) + 1, meaning))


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
    loops = _read_names(table, "loops", field.symbols)
    externals = (
        _read_names(table, "externals", field.symbols + loops) if "externals" in given else ()
    )
    with located(table.place("loops")):
        if not loops:
            raise InputError("at least one loop momentum is needed")
        limits.enforce("the number of loops", len(loops), MAX_LOOPS)
    momenta = FunctionField(loops + externals, field.symbols)
    propagators = table.read_list("propagators", lambda v: _read_propagator(v, momenta, loops))
    with located(table.place("propagators")):
        if not propagators:
            raise InputError("at least one is needed")
        limits.enforce("their number", len(propagators), MAX_INTEGRATIONS)
    products = []
    for key in kinematics.entries:
        with located(kinematics.place(key)):
            product = _read_product(key, momenta, loops)
        products.append((product, kinematics.read(key, lambda v: read_function(v, field))))
    dimension = table.read("dimension", lambda value: _read_constant(value, field))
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
            else table.read(REGULATOR, lambda v: _read_constant(v, field))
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


def read_integer_rows(rows: Any, limit: int = MAX_INDEX) -> tuple[Vector, ...]:
    def read_integer(value: Any) -> int:
        if isinstance(value, bool) or not (
            isinstance(value, Integral) or (is_sympy(value) and value.is_Integer)
        ):
            raise InputError(f"expected a whole number without quotes, but found {value!r}")
        limits.enforce("its size", abs(int(value)), limit)
        return int(value)

    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    return tuple(
        convert_list(rows, lambda row: (*convert_list(row, read_integer, "entry"),), "row")
    )


def _read_names(table: Table, key: str, taken: Sequence[str]) -> tuple[str, ...]:
    names = table.read_list(key, read_name)
    with located(table.place(key)):
        return declare((), (*taken, *names)).parameters[len(taken) :]


def _read_constant(value: Any, field: FunctionField) -> RationalFunction:
    constant = read_function(value, field)
    if clash := sorted(constant.free_symbols() & set(field.variables)):
        raise InputError(f"it may depend on parameters only, but {clash[0]} is a variable")
    return constant


def _read_beta(
    table: Table, field: FunctionField, count: int, meaning: str
) -> tuple[RationalFunction, ...]:
    beta = table.read_list("beta", lambda value: _read_constant(value, field))
    if len(beta) != count:
        found = "1 entry" if len(beta) == 1 else f"{len(beta)} entries"
        raise InputError(f"{table.place('beta')}: it has {found}, but needs {count}: {meaning}")
    return tuple(beta)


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
