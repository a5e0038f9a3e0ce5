"""The tables `[gkz]` and `[euler]` of a problem file."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.euler.gkz import GKZSystem
from dmodbridge.euler.integrals import EulerIntegral, laurent_terms
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import Table, convert_list, read_function, read_name
from dmodbridge.formats.values import is_sympy

MAX_INTEGRATIONS = 30
MAX_INDEX = 100


def read_gkz(document: Table, field: FunctionField) -> GKZSystem:
    table = document.table("gkz")
    table.allow_only(["A", "beta"])
    rows = table.read("A", lambda value: read_integer_rows(value, caps.ORDER))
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
    over = read_new_names(table, "over", field.symbols)
    with located(table.place("over")):
        if not over:
            raise InputError("at least one integration variable is needed")
        caps.enforce("the number of integration variables", len(over), MAX_INTEGRATIONS)

    def read_polynomial(value: Any) -> RationalFunction:
        polynomial = read_function(value, FunctionField(over, field.symbols))
        if laurent_terms(polynomial, field) is None:
            raise InputError(f"this is not a polynomial in {', '.join(over)} and their inverses")
        return polynomial

    polynomial = table.read("polynomial", read_polynomial)
    meaning = "the power of the polynomial, then one for each integration variable"
    return EulerIntegral(field, polynomial, _read_beta(table, field, len(over) + 1, meaning))


def read_integer_rows(rows: Any, limit: int = MAX_INDEX) -> tuple[IntegerVector, ...]:
    def read_integer(value: Any) -> int:
        if isinstance(value, bool) or not (
            isinstance(value, Integral) or (is_sympy(value) and value.is_Integer)
        ):
            raise InputError(f"expected a whole number without quotes, but found {value!r}")
        caps.enforce("its size", abs(int(value)), limit)
        return int(value)

    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    return tuple(
        convert_list(rows, lambda row: (*convert_list(row, read_integer, "entry"),), "row")
    )


def read_new_names(table: Table, key: str, taken: Sequence[str]) -> tuple[str, ...]:
    names = table.read_list(key, read_name)
    with located(table.place(key)):
        return declare((), (*taken, *names)).parameters[len(taken) :]


def read_constant(value: Any, field: FunctionField) -> RationalFunction:
    constant = read_function(value, field)
    if clash := sorted(constant.free_symbols() & set(field.variables)):
        raise InputError(f"it may depend on parameters only, but {clash[0]} is a variable")
    return constant


def _read_beta(
    table: Table, field: FunctionField, count: int, meaning: str
) -> tuple[RationalFunction, ...]:
    beta = table.read_list("beta", lambda value: read_constant(value, field))
    if len(beta) != count:
        found = "1 entry" if len(beta) == 1 else f"{len(beta)} entries"
        raise InputError(f"{table.place('beta')}: it has {found}, but needs {count}: {meaning}")
    return tuple(beta)
