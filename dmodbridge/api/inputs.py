"""Problems from files, strings and SymPy expressions."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from dmodbridge.algebra import LeftIdeal, Matrix, Operator, PfaffianSystem
from dmodbridge.algebra.square_roots import free_field
from dmodbridge.api.arguments import Expression, Expressions, MatrixLike, Names, PathLike
from dmodbridge.errors import InputError
from dmodbridge.formats.evaluator_files import is_evaluator_file, read_evaluator
from dmodbridge.formats.expressions import located, parse_operator
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import (
    Problem,
    expression_text,
    problem_text,
    read_name,
)
from dmodbridge.formats.systems import lone_matrix
from dmodbridge.formats.values import as_list, is_sympy
from dmodbridge.modular.memory import Memory
from dmodbridge.problems import (
    AT_A_ROOT,
    AnyProblem,
    chosen_family,
    load_problem,
    read_problem,
)
from dmodbridge.tasks.answers.answer import Answer, WithRoots

ProblemLike = Problem | Answer | str | os.PathLike[str]
"""A problem, the path of its file, or an answer that is a system of equations."""


class Remembering:
    """A problem with a memory, which every task on it uses."""

    _saved: tuple[str, Mapping[str, Any]] | None = None
    """The text of `--set` and the options of `evaluate`, if it comes from an evaluator."""

    def __init__(self, problem: AnyProblem, memory: Memory) -> None:
        self._problem, self._memory = problem, memory


def opened(problem: ProblemLike) -> ProblemLike:
    """The path of a saved evaluator becomes its content. Anything else stays as it is."""
    if not (isinstance(problem, str | os.PathLike) and is_evaluator_file(problem)):
        return problem
    content = read_evaluator(Path(problem))
    with located(f"{os.fspath(problem)}: problem"):
        # With no folder, the problem cannot name other files.
        found = Remembering(read_problem(content.problem), Memory())
    found._saved = content.assignments, {**content.options, "evaluator": content.equations}
    return cast(ProblemLike, found)


def names_of(names: Names) -> list[str]:
    if isinstance(names, str):
        return names.replace(",", " ").split()
    listed = as_list(names)
    if listed is None and not is_sympy(names):
        raise InputError(f"expected names in order, but found {names!r}")
    return [read_name(name) for name in ([names] if listed is None else listed)]


def as_path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"expected a path, but found {value!r}")
    return Path(value)


def declarations(variables: Names, parameters: Names) -> dict[str, Any]:
    return {"variables": names_of(variables), "parameters": names_of(parameters)}


def as_problem(
    problem: ProblemLike, variables: Names | None = None, family: str | None = None
) -> AnyProblem:
    if isinstance(problem, str | os.PathLike):
        return _loaded(problem, variables, family)
    if family is not None:
        return chosen_family(as_problem(problem, variables), family)
    if variables is not None:
        raise InputError("--variables is for matrix files; this problem has its own")
    if isinstance(problem, Remembering):
        return problem._problem
    if isinstance(problem, Operator):
        return LeftIdeal(problem.field, [problem])
    if (isinstance(problem, WithRoots) and problem.root_of) or (
        isinstance(problem, AnyProblem) and free_field(problem.field).roots
    ):
        raise InputError(AT_A_ROOT)
    found = problem._problem() if isinstance(problem, Answer) else problem
    if not isinstance(found, AnyProblem):
        raise InputError(f"expected a problem or its file, but found {type(problem).__name__}")
    return found


def _loaded(path: PathLike, variables: Names | None, family: str | None) -> AnyProblem:
    if is_evaluator_file(as_path(path)):
        return as_problem(opened(path), variables, family)
    names = None if variables is None else names_of(variables)
    return load_problem(as_path(path), names, None if family is None else read_name(family))


def dumps(problem: ProblemLike) -> str:
    """The text of a problem file that `load` reads back.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.

    Returns:
        The text, in TOML.

    Raises:
        InputError: If the argument is no problem.

    >>> dumps(ideal(["dx - 1"], "x")).splitlines()[-2]
    '  "dx - 1",'
    """
    return problem_text(as_problem(problem))


def operator(expression: Expression, variables: Names, parameters: Names = ()) -> Operator:
    """An operator from a string, or from a SymPy expression that is linear in a function.

    Args:
        expression: Its text, with `dx` or `theta_x` for derivatives, or a SymPy expression.
        variables: The names of the variables, as "x, y", a list or SymPy symbols.
        parameters: The names of the other symbols, in the same form.

    Returns:
        The `Operator`.

    Raises:
        InputError: If the expression is malformed, or has a name that is not declared.

    >>> operator("dx*x", "x") * operator("theta_x", "x")
    x^2*dx^2 + 2*x*dx
    """
    field = declare(names_of(variables), names_of(parameters))
    return parse_operator(expression_text(expression, field), field)


def ideal(
    operators: Expression | Expressions, variables: Names, parameters: Names = ()
) -> LeftIdeal:
    """The left ideal of some operators: strings, SymPy expressions or `Operator`s.

    Args:
        operators: One operator or a list of them.
        variables: The names of the variables, as "x, y", a list or SymPy symbols.
        parameters: The names of the other symbols, in the same form.

    Returns:
        The `LeftIdeal`, which is a problem.

    Raises:
        InputError: If an operator is malformed, or has a name that is not declared.

    >>> ideal(["dx - a/x", "dy"], "x, y", "a")
    [x*dx - a, dy]
    """
    listed = as_list(operators.generators if isinstance(operators, LeftIdeal) else operators)
    listed = [operators] if listed is None else listed
    problem = read_problem({**declarations(variables, parameters), "operators": listed})
    assert isinstance(problem, LeftIdeal)
    return problem


def pfaffian_system(matrices: Mapping[Any, MatrixLike], parameters: Names = ()) -> PfaffianSystem:
    """The system ∂F = P·F, from each variable's rows or SymPy matrix. It must be integrable.

    Args:
        matrices: For each variable, its matrix as rows of expressions, from SymPy, or as a path.
            The entries may hold square roots.
        parameters: The names of the other symbols, as "a, b", a list or SymPy symbols.

    Returns:
        The `PfaffianSystem`, which is a problem.

    Raises:
        InputError: If an entry is malformed, the shapes differ, or the system is not integrable.

    >>> pfaffian_system({"x": [["a/x"]], "y": [[1]]}, "a").rank
    1
    """
    if not isinstance(matrices, Mapping):
        raise InputError("expected a dictionary from each variable to its matrix")
    named = {read_name(name): matrix for name, matrix in matrices.items()}
    entries = {**declarations(list(matrices), parameters), "matrices": named}
    problem = read_problem(entries, Path())
    assert isinstance(problem, PfaffianSystem)
    return problem


def matrix(rows: MatrixLike, variables: Names, parameters: Names = ()) -> Matrix:
    """A matrix from rows of expressions, SymPy or a file: a gauge for `PfaffianSystem.gauge`, say.

    Args:
        rows: Lists of expressions, a SymPy or NumPy matrix, or the path of a matrix file.
            The entries may hold square roots.
        variables: The names of the variables, as "x, y", a list or SymPy symbols.
        parameters: The names of the other symbols, in the same form.

    Returns:
        The `Matrix`.

    Raises:
        InputError: If an entry is malformed, or the rows differ in length.

    >>> pfaffian_system({"x": [["1/x"]]}).gauge(matrix([["x"]], "x")).matrices["x"]
    [[0]]
    """
    field = declare(names_of(variables), names_of(parameters))
    return lone_matrix(Path(rows) if isinstance(rows, str | os.PathLike) else rows, field)
