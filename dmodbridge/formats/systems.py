"""Pfaffian systems from the `[matrices]` table of a problem file."""

from collections.abc import Mapping
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.errors import InputError
from dmodbridge.formats.problem_file import Table, convert_list, read_function
from dmodbridge.formats.syntax import normal_name
from dmodbridge.formats.values import is_sympy


def read_matrix(rows: Any, field: FunctionField) -> Matrix:
    """A matrix from rows of expressions, a SymPy matrix or one of ours."""
    if isinstance(rows, Matrix):
        return rows.substitute({}, field)
    if hasattr(rows, "tolist") and (is_sympy(rows) or hasattr(rows, "shape")):
        rows = rows.tolist()

    def read_row(row: Any) -> list[Any]:
        return convert_list(row, lambda entry: read_function(entry, field), "column")

    return Matrix(field, convert_list(rows, read_row, "row"))


def integrable_system(field: FunctionField, matrices: Mapping[str, Matrix]) -> PfaffianSystem:
    system = PfaffianSystem(field, matrices)
    if pair := system.non_integrable_pair():
        raise InputError(
            f"the system is not integrable: the matrices of {pair[0]} and {pair[1]} do not fit "
            "together (the convention is ∂F = P·F; are the variables in the right order?)"
        )
    return system


def read_matrices(document: Table, field: FunctionField) -> PfaffianSystem:
    given = document.table("matrices")
    table = Table({normal_name(k): v for k, v in given.entries.items()}, given.path, given.folder)
    table.allow_only(field.variables)
    matrices = {
        name: table.read(name, lambda rows: read_matrix(rows, field)) for name in field.variables
    }
    return integrable_system(field, matrices)
