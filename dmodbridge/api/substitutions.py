"""Giving symbols values, and moving to new variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, overload

from dmodbridge.algebra import (
    FunctionField,
    LeftIdeal,
    Matrix,
    Operator,
    PfaffianSystem,
    RationalFunction,
)
from dmodbridge.algebra.coordinates import ChangeOfVariables, conjugate, drop_variables
from dmodbridge.algebra.square_roots import free_field, square_roots_of
from dmodbridge.api.arguments import Assignments, Expression, Names, PathLike
from dmodbridge.api.family import Family
from dmodbridge.api.inputs import as_problem, names_of
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import declare
from dmodbridge.formats.problem_file import Problem, read_function
from dmodbridge.formats.values import parse_values, place_text, split_assignments
from dmodbridge.problems import with_values
from dmodbridge.tasks.answers.answer import Answer

Subject = TypeVar("Subject", bound=Operator | Matrix | RationalFunction | Problem)
Moved = TypeVar("Moved", Operator, LeftIdeal, PfaffianSystem)


@overload
def substitute(subject: Subject, values: Assignments) -> Subject: ...
@overload
def substitute(subject: Answer | PathLike, values: Assignments) -> Problem: ...
def substitute(subject: Any, values: Assignments) -> Any:
    """A problem, operator, matrix or rational function with values for symbols, as by `--set`.

    Args:
        subject: The problem or value. A path or an answer stands for its problem.
        values: The values, as "a=1/2" or a dictionary. They may have the symbols that remain.

    Returns:
        An object of the same kind, without those symbols.

    Raises:
        InputError: If a value is malformed, or a name is unknown.
        NoAnswerError: If there is a pole at these values.

    >>> from dmodbridge import ideal
    >>> substitute(ideal("x*dx - a", "x", "a"), {"a": 0.5})
    [2*x*dx - 1]
    """
    if isinstance(subject, Family):
        return subject.substitute(parse_values(place_text(values, subject.field), subject.field))
    if not isinstance(subject, Operator | Matrix | RationalFunction):
        problem = as_problem(subject)
        return with_values(problem, parse_values(place_text(values, problem.field), problem.field))
    text = place_text(values, subject.field)
    parsed = parse_values(text, subject.field)
    try:
        return subject.substitute(parsed, subject.field.without(parsed))
    except ZeroDivisionError:
        raise NoAnswerError(f"there is a pole at {text}") from None


def change_variables(
    operators: Moved,
    substitution: Assignments,
    variables: Names,
    *,
    factor: Expression | Mapping[Any, Expression] = 1,
    drop: Names = (),
) -> Moved:
    """Move an operator, ideal or system to new `variables`, given the old ones through them.

    Args:
        operators: An `Operator`, a `LeftIdeal` or a `PfaffianSystem`.
        substitution: Each old variable through the new ones, as "x=1/t" or a dictionary.
        variables: The names of the new variables.
        factor: The result acts on g, where the old unknown is this times g. It is a rational
            function, or a dictionary from bases to exponents.
        drop: The new variables that g does not depend on.

    Returns:
        An object of the same kind, in the new variables.

    Raises:
        InputError: If an argument is malformed, or the solutions depend on a variable in `drop`.

    >>> from dmodbridge import operator
    >>> change_variables(operator("dx", "x"), {"x": "1/t"}, "t")
    -t^2*dt
    >>> change_variables(operator("theta_x - a", "x", "a"), {"x": "t"}, "t", factor={"t": "a"})
    t*dt
    >>> from dmodbridge import pfaffian_system
    >>> change_variables(pfaffian_system({"x": [["a/x"]]}, "a"), "x=t^2", "t").matrices["t"]
    [[2*a/t]]
    """
    if not isinstance(operators, Operator | LeftIdeal | PfaffianSystem):
        found = type(operators).__name__
        raise InputError(f"expected an Operator, LeftIdeal or PfaffianSystem, but found {found}")
    source = free_field(operators.field)
    target: FunctionField = declare(names_of(variables), source.parameters)
    if clash := sorted(square_roots_of(operators.field).keys() & {*target.variables}):
        raise InputError(f"{clash[0]} is already the name of a square root")
    with located("substitution"):
        given = split_assignments(place_text(substitution, target), source.variables)
        images = {name: read_function(given.get(name, name), target) for name in source.variables}
    move = ChangeOfVariables(source, target, images)
    with located("factor"):
        pairs = factor.items() if isinstance(factor, Mapping) else [(factor, 1)]
        powers = {read_function(b, target): read_function(e, target) for b, e in pairs}
        if not all(powers) or any(e.free_symbols() & {*target.variables} for e in powers.values()):
            raise InputError("a base must not be 0, and an exponent must be free of the variables")
    remaining = _without(target, names_of(drop))
    if isinstance(operators, PfaffianSystem):
        return _factored(operators.substitute(images, target), powers, remaining)

    def moved(one: Operator) -> Operator:
        result = conjugate(move(one), powers)
        return result if remaining == target else drop_variables(result, remaining)

    if isinstance(operators, Operator):
        return moved(operators)
    return LeftIdeal(remaining, map(moved, operators.generators))


def _factored(
    system: PfaffianSystem,
    powers: Mapping[RationalFunction, RationalFunction],
    remaining: FunctionField,
) -> PfaffianSystem:
    """The system for F divided by Π base^exponent, which is constant in the variables dropped."""
    field, matrices = system.field, {}
    dropped = set(field.variables) - set(remaining.variables)
    for name, matrix in system.matrices.items():
        slope = field.dot((field(e), field(base.diff(name) / base)) for base, e in powers.items())
        matrices[name] = matrix - Matrix.diagonal(field, [slope] * system.rank)
        # Integrability then frees the other matrices of this variable.
        if name in dropped and not matrices.pop(name).is_zero():
            raise InputError(f"cannot drop {name}: the solutions still depend on it")
    return PfaffianSystem(field.without(dropped), matrices, system.rank)


def _without(field: FunctionField, dropped: Sequence[str]) -> FunctionField:
    for name in dropped:
        if name not in field.variables:
            raise InputError(f"drop: '{name}' is not one of the new variables")
    return field.without(dropped)
