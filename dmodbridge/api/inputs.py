"""Problems from files, strings and SymPy expressions."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, Operator, PfaffianSystem
from dmodbridge.algebra.coordinates import ChangeOfVariables, conjugate, drop_variables
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import located, parse_operator
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import (
    Problem,
    expression_text,
    problem_text,
    read_function,
    read_name,
)
from dmodbridge.formats.systems import matrix_from_file, read_matrix
from dmodbridge.formats.values import as_text, is_sympy, split_assignments
from dmodbridge.problems import load_problem, read_problem
from dmodbridge.tasks.answers import Answer

Names = str | Sequence[Any]
"""Symbols as "x, y", as a list of strings, or as SymPy symbols."""
ProblemLike = Problem | Answer | str | os.PathLike[str]
"""A problem, the path of its file, or an answer that is a system of equations."""
Moved = TypeVar("Moved", Operator, LeftIdeal)


def names_of(names: Names) -> list[str]:
    if isinstance(names, str):
        return names.replace(",", " ").split()
    if not (is_sympy(names) or isinstance(names, Sequence)):
        raise InputError(f"expected names, but found {names!r}")
    return [read_name(name) for name in (names if isinstance(names, Sequence) else [names])]


def declarations(variables: Names, parameters: Names) -> dict[str, Any]:
    return {"variables": names_of(variables), "parameters": names_of(parameters)}


def as_problem(problem: ProblemLike) -> Problem:
    if isinstance(problem, str | os.PathLike):
        return load(problem)
    if isinstance(problem, Operator):
        return LeftIdeal(problem.field, [problem])
    found = problem._problem() if isinstance(problem, Answer) else problem
    if not isinstance(found, Problem):
        raise InputError(f"expected a problem or its file, but found a {type(problem).__name__}")
    return found


def load(path: str | os.PathLike[str], *, variables: Names | None = None) -> Problem:
    """Read a problem file, a JSON result that holds a system, or a matrix file.

    A matrix file that does not name its `variables` needs them here.

    >>> load("examples/gauss_resonant.toml").field.parameters
    ('a', 'b')
    """
    return load_problem(Path(path), None if variables is None else names_of(variables))


def dumps(problem: ProblemLike) -> str:
    """The text of a problem file that `load` reads back.

    >>> dumps(ideal(["dx - 1"], "x")).splitlines()[-2]
    '  "dx - 1",'
    """
    return problem_text(as_problem(problem))


def operator(expression: Any, variables: Names, parameters: Names = ()) -> Operator:
    """An operator from a string, or from a SymPy expression that is linear in a function.

    >>> operator("dx*x", "x") * operator("theta_x", "x")
    x^2*dx^2 + 2*x*dx
    """
    field = declare(names_of(variables), names_of(parameters))
    return parse_operator(expression_text(expression, field), field)


def ideal(operators: Any, variables: Names, parameters: Names = ()) -> LeftIdeal:
    """The left ideal of some operators: strings, SymPy expressions or `Operator`s.

    >>> ideal(["dx - a/x", "dy"], "x, y", "a")
    [x*dx - a, dy]
    """
    listed = operators if isinstance(operators, list | tuple) else [operators]
    problem = read_problem({**declarations(variables, parameters), "operators": listed})
    assert isinstance(problem, LeftIdeal)
    return problem


def pfaffian_system(matrices: Mapping[Any, Any], parameters: Names = ()) -> PfaffianSystem:
    """The system ∂F = P·F, from each variable's rows or SymPy matrix. It must be integrable.

    >>> pfaffian_system({"x": [["a/x"]], "y": [[1]]}, "a").rank
    1
    """
    if not isinstance(matrices, Mapping):
        raise InputError("expected a dictionary from each variable to its matrix")
    named = {read_name(name): matrix for name, matrix in matrices.items()}
    problem = read_problem({**declarations(list(named), parameters), "matrices": named}, Path())
    assert isinstance(problem, PfaffianSystem)
    return problem


def matrix(rows: Any, variables: Names, parameters: Names = ()) -> Matrix:
    """A matrix from rows of expressions, SymPy or a file: a gauge for `PfaffianSystem.gauge`, say.

    >>> pfaffian_system({"x": [["1/x"]]}).gauge(matrix([["x"]], "x")).matrices["x"]
    [[0]]
    """
    field = declare(names_of(variables), names_of(parameters))
    if isinstance(rows, str | os.PathLike):
        return matrix_from_file(Path(rows), field)
    return read_matrix(rows, field)


def change_variables(
    operators: Moved, substitution: Any, variables: Names, *, factor: Any = 1, drop: Names = ()
) -> Moved:
    """Move an operator or ideal to new `variables`, given each old one as a function of them.

    The result acts on g, where the old unknown is `factor`·g. The factor is a rational function,
    or a dictionary from bases to exponents. `drop` names new variables that g does not depend on.

    >>> change_variables(operator("dx", "x"), {"x": "1/t"}, "t")
    -t^2*dt
    >>> change_variables(operator("theta_x - a", "x", "a"), {"x": "t"}, "t", factor={"t": "a"})
    t*dt
    """
    source = operators.field
    target: FunctionField = declare(names_of(variables), source.parameters)
    with located("substitution"):
        given = split_assignments(as_text(substitution, target), source.variables)
        images = {name: read_function(given.get(name, name), target) for name in source.variables}
    move = ChangeOfVariables(source, target, images)
    with located("factor"):
        pairs = factor.items() if isinstance(factor, Mapping) else [(factor, 1)]
        powers = {read_function(b, target): read_function(e, target) for b, e in pairs}
        if not all(powers) or any(e.free_symbols() & {*target.variables} for e in powers.values()):
            raise InputError("a base must not be 0, and an exponent must be free of the variables")
    remaining = _without(target, names_of(drop))

    def moved(one: Operator) -> Operator:
        result = conjugate(move(one), powers)
        return result if remaining == target else drop_variables(result, remaining)

    if isinstance(operators, Operator):
        return moved(operators)
    return LeftIdeal(remaining, map(moved, operators.generators))


def _without(field: FunctionField, dropped: Sequence[str]) -> FunctionField:
    for name in dropped:
        if name not in field.variables:
            raise InputError(f"drop: '{name}' is not one of the new variables")
    return field.without(dropped)
