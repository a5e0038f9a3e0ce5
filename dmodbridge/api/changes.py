"""`--change`: a problem in new variables or parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.coordinates import ChangeOfVariables
from dmodbridge.algebra.square_roots import free_field
from dmodbridge.api.arguments import Assignments
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.euler.gkz import GKZSystem
from dmodbridge.feynman.conformal import ConformalSystem
from dmodbridge.formats.expressions import located, parse_function
from dmodbridge.formats.names import declare
from dmodbridge.formats.syntax import names_in
from dmodbridge.formats.values import (
    as_list,
    parse_values,
    place_text,
    require_no_root,
    split_assignments,
    split_list,
)
from dmodbridge.problems import AnyProblem, inner_names, with_values


def changed(
    problem: AnyProblem,
    change: Assignments | Sequence[Assignments] | None,
    values: Assignments | None,
) -> tuple[AnyProblem, Assignments | None]:
    """The problem after each change in turn, and what is left of `--set` for the result.

    >>> from dmodbridge import pfaffian_system
    >>> changed(pfaffian_system({"s": [["d/s"]]}, "d"), "s=x^2, d=4-2*eps", None)[0]
    [[[-4*(eps - 2)/x]]]
    """
    with located("--change"):
        listed = as_list(change)
        items = [] if change is None else [change] if listed is None else listed
        steps = [text for item in items if (text := place_text(item, problem.field)).strip()]
    if not steps:
        return problem, values
    if values is not None:
        with located("--set"):
            problem, values = _with_early_values(problem, steps, place_text(values, problem.field))
    with located("--change"):
        while steps:
            given = split_assignments(steps.pop(0), problem.field.symbols)
            # As in `--change s=x*y --change t=x/y`, a step may need the next to be complete.
            while steps and _surplus(free_field(problem.field), given) > 0:
                text = ",".join([*map("=".join, given.items()), steps.pop(0)])
                given = split_assignments(text, problem.field.symbols)
            require_no_root(given, problem.field)
            problem = _moved(problem, given, _target(free_field(problem.field), given))
    return problem, values


def _with_early_values(problem: AnyProblem, steps: list[str], text: str) -> tuple[AnyProblem, str]:
    """Values that hold a symbol which is about to be replaced must be given first."""
    replaced = {
        n for s in steps for item in split_list(s) for n in names_in(item.partition("=")[0])
    }
    early, late, known = list[str](), list[str](), set(problem.field.symbols)
    for item in split_list(text):
        is_early = names_in(item.partition("=")[2]) & replaced and names_in(item) <= known
        (early if is_early else late).append(item)
    return with_values(problem, parse_values(",".join(early), problem.field)), ",".join(late)


def _new_names(field: FunctionField, given: Mapping[str, str]) -> tuple[list[str], list[str]]:
    """The variables and the parameters that the values bring in, or bring back."""

    def used(names: Sequence[str]) -> set[str]:
        return {n for name in names if name in given for n in names_in(given[name])}

    staying = set(field.symbols) - set(given)
    parameters = used(field.parameters) | used(field.variables) & set(field.parameters)
    parameters -= staying | set(field.variables)
    return sorted(used(field.variables) - staying - parameters), sorted(parameters)


def _surplus(field: FunctionField, given: Mapping[str, str]) -> int:
    return len(_new_names(field, given)[0]) - len(given.keys() & set(field.variables))


def _target(field: FunctionField, given: Mapping[str, str]) -> FunctionField:
    """New names take the places of the old ones, in alphabetical order."""
    variables, parameters = _new_names(field, given)
    if surplus := _surplus(field, given):
        old = ", ".join(name for name in field.variables if name in given)
        hint = "; --set gives a variable a value" * (surplus < 0)
        raise InputError(
            f"there must be as many new variables ({', '.join(variables) or 'none'}) "
            f"as old ones ({old}){hint}"
        )

    def placed(old: Sequence[str], new: Sequence[str]) -> list[str]:
        fresh = (name for name in new if name not in old)
        names = [next(fresh, "") if name in given and name not in new else name for name in old]
        return [*filter(None, names), *fresh]

    return declare(placed(field.variables, variables), placed(field.parameters, parameters))


def _moved(problem: AnyProblem, given: Mapping[str, str], target: FunctionField) -> AnyProblem:
    """The problem over `target`, with these texts for some of its symbols."""
    field, images = problem.field, dict[str, RationalFunction]()
    for name, text in given.items():
        with located(name):
            images[name] = parse_function(text, target)
        if name in field.parameters and names_in(text) & {*field.variables, *target.variables}:
            raise InputError(f"the parameter {name} cannot depend on a variable")
    whole = {name: images[name] if name in images else target(name) for name in field.variables}
    jacobian = Matrix(target, ([f.diff(new) for new in target.variables] for f in whole.values()))
    if jacobian.rank() < len(whole):
        raise InputError("the change of variables has a vanishing Jacobian")
    try:
        return _substituted(problem, images | whole, target)
    except ZeroDivisionError:
        raise NoAnswerError("the problem is singular after this change") from None


def _substituted(
    problem: AnyProblem, images: dict[str, RationalFunction], target: FunctionField
) -> AnyProblem:
    if isinstance(problem, PfaffianSystem):
        if clash := sorted(inner_names(problem) & set(target.symbols)):
            raise InputError(f"{clash[0]} is already the name of a square root")
        return problem.substitute(images, target)
    if isinstance(problem, ConformalSystem):
        return problem._in_symbols(images, target)
    if isinstance(problem, LeftIdeal | GKZSystem):
        ideal = problem if isinstance(problem, LeftIdeal) else problem.ideal()
        move = ChangeOfVariables(ideal.field, target, images)
        return LeftIdeal(target, map(move, ideal.generators))
    if clash := sorted(inner_names(problem) & set(target.symbols)):
        raise InputError(f"the integral already uses the name {clash[0]}")
    return problem.substitute(images, target)
