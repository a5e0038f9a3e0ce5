"""Pfaffian systems from the `[matrices]` table of a problem file, or from matrix files."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import located
from dmodbridge.formats.matrix_files import TextMatrix, read_text_matrices
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import Table, convert_list, read_function
from dmodbridge.formats.syntax import normal_name
from dmodbridge.formats.text import read_text
from dmodbridge.formats.values import is_sympy
from dmodbridge.modular.integrability import non_integrable_pair_at_random

# A folder of 0.txt, 1.txt, … lists its variables in this file, one on each line.
VARIABLE_LIST = "vars.txt"
# How other programs spell what is no rational number. Undeclared, these would pass for parameters.
_NOT_SYMBOLS = {"I", "nan", "NaN", "inf", "Inf", "oo", "zoo", "infinity", "Infinity", "undefined"}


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
    if pair := non_integrable_pair_at_random(system, 0):
        raise InputError(
            f"the system is not integrable: the matrices of {pair[0]} and {pair[1]} do not fit "
            "together (the convention is ∂F = P·F; are the variables in the right order?)"
        )
    return system


def read_matrices(document: Table, field: FunctionField) -> PfaffianSystem:
    if not field.variables:
        raise InputError("variables: matrices need at least one variable")
    given = document.table("matrices")
    table = Table({normal_name(k): v for k, v in given.entries.items()}, given.path, given.folder)
    table.allow_only(field.variables)

    def read(variable: str, value: Any) -> Matrix:
        if not isinstance(value, str | Path):
            return read_matrix(value, field)
        if table.folder is None:
            raise InputError("expected rows; a matrix file cannot be named here")
        return matrix_from_file(table.folder / str(value).replace("\\", "/"), field, variable)

    matrices = {name: table.read(name, partial(read, name)) for name in field.variables}
    return integrable_system(field, matrices)


def matrix_from_file(path: Path, field: FunctionField, variable: str | None = None) -> Matrix:
    """The only matrix in a file, or the one of `variable` among several."""
    text = read_text(path)
    with located(str(path)):
        found = read_text_matrices(text)
        if len(found) == 1 and (variable is None or found[0].variable in (None, variable)):
            return found[0].parse(field)
        if variable is None:
            raise InputError(f"expected one matrix, but found {len(found)}")
        return _by_variable(found, field.variables)[variable].parse(field)


def system_from_text(text: str, variables: Sequence[str] | None) -> PfaffianSystem:
    """The system in a matrix file. Symbols other than the variables are parameters."""
    found = read_text_matrices(text)
    if variables is None:
        variables = [matrix.variable for matrix in found if matrix.variable]
    if not variables:
        symbols = sorted(set().union(*(matrix.symbols() for matrix in found)))
        raise InputError(
            f"the file does not name its variables; give {len(found)} with --variables "
            f"(its symbols are: {', '.join(symbols)})"
        )
    return _system(_by_variable(found, declare(variables).variables))


def system_from_folder(folder: Path, variables: Sequence[str] | None) -> PfaffianSystem:
    """The system in files 0.txt, 1.txt, …, one for each variable."""
    matrices: dict[str, TextMatrix] = {}
    for number, name in enumerate(declare(variables or listed_variables(folder)).variables):
        path = folder / f"{number}.txt"
        text = read_text(path)
        with located(str(path)):
            matrices |= _by_variable(read_text_matrices(text), [name])
    with located(str(folder)):
        return _system(matrices)


def listed_variables(folder: Path) -> list[str]:
    return read_text(folder / VARIABLE_LIST).replace(",", " ").split()


def _system(texts: Mapping[str, TextMatrix]) -> PfaffianSystem:
    symbols = set().union(*(matrix.symbols() for matrix in texts.values()))
    for name, matrix in texts.items():
        if not matrix.implicit_products and symbols & _NOT_SYMBOLS - texts.keys():
            raise InputError(
                f"an entry holds {min(symbols & _NOT_SYMBOLS - texts.keys())}, but coefficients "
                "must be rational; if that is a parameter, declare it in a problem file"
            )
        # A mistyped variable would silently turn the real one into a parameter.
        if symbols - texts.keys() and name not in symbols and matrix.variable is None:
            raise InputError(
                f"the variable {name} does not occur; the symbols are {', '.join(sorted(symbols))} "
                "(if the matrix is constant, name it in a problem file)"
            )
    field = declare(list(texts), sorted(symbols - texts.keys()))
    matrices = {}
    for name, matrix in texts.items():
        with located(f"the matrix of {name}"):
            matrices[name] = matrix.parse(field)
    return integrable_system(field, matrices)


def _by_variable(found: Sequence[TextMatrix], variables: Sequence[str]) -> dict[str, TextMatrix]:
    """Match by an association's keys, else by names such as Ax or A1, else by position."""
    keyed = {matrix.variable: matrix for matrix in found if matrix.variable}
    if keyed:
        if sorted(keyed) != sorted(variables) or len(keyed) != len(found):
            raise InputError(
                f"the file has matrices for {', '.join(str(m.variable) for m in found)}, "
                f"but the variables are {', '.join(variables)}"
            )
        return {name: keyed[name] for name in variables}
    if len(found) != len(variables):
        labels = ", ".join(matrix.label for matrix in found if matrix.label)
        raise InputError(
            f"the variables {', '.join(variables)} need one matrix each, "
            f"but the file has {len(found)}" + f" ({labels})" * bool(labels)
        )
    named = {
        name: matrix
        for matrix in found
        if (name := max(_endings(matrix.label, variables), key=len, default=None))
    }
    if len(named) == len(variables):
        return {name: named[name] for name in variables}
    numbered = [re.fullmatch(r"(\D+)([0-9]{1,4})", matrix.label) for matrix in found]
    if all(numbered) and len({match[1] for match in numbered if match}) == 1:
        found = sorted(found, key=lambda matrix: (len(matrix.label), matrix.label))
    return dict(zip(variables, found, strict=True))


def _endings(label: str, variables: Sequence[str]) -> list[str]:
    return [name for name in variables if re.fullmatch(rf"[^\W\d]\w*{re.escape(name)}", label)]
