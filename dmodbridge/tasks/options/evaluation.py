"""The options of `evaluate`: points, paths and boundary values."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from flint import acb, fmpq

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum, member_of
from dmodbridge.algebra.square_roots import free_field
from dmodbridge.errors import InputError
from dmodbridge.feynman.family_sets import FamilySet
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import names_of_integrals
from dmodbridge.formats.syntax import NAME, names_in, normal_name
from dmodbridge.formats.values import as_list, as_text, split_assignments, split_list
from dmodbridge.formats.written_roots import holds_roots
from dmodbridge.numerics.arcs import Point
from dmodbridge.numerics.constants import ball_number
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.paths import Path
from dmodbridge.numerics.proven.continuation import MOST_DIGITS
from dmodbridge.problems import Integral
from dmodbridge.tasks.options import integral_lists
from dmodbridge.tasks.options.flags import (
    BASIS,
    WEIGHT,
    CountOption,
    IntegerOption,
    Option,
    RepeatedOption,
    Switch,
    TextOption,
)
from dmodbridge.tasks.options.places import INFINITY, hypersurface_of
from dmodbridge.tasks.options.point_rows import Assignment as Assignment
from dmodbridge.tasks.options.point_rows import as_table, number_in_text
from dmodbridge.tasks.options.times import TIMES
from dmodbridge.tasks.questions import Question, read_once

MOST_ORDER = 100
DEFAULT_DIGITS = 15


class _PointsOption(TextOption):
    """A list whose items give one symbol twice is several points, and so are a file and arrays."""

    def normalised(self, value: Any, field: FunctionField) -> str:
        if (table := as_table(value, field)) is not None:
            return table
        if (items := as_list(value)) is None:
            return super().normalised(value, field)
        texts = [as_text(item, field) for item in items]
        names = [item.partition("=")[0].strip() for item in split_list(",".join(texts))]
        return (";" if len(set(names)) < len(names) else ",").join(texts)


class _SumsOption(TextOption):
    """Besides index vectors it takes sums of integrals, such as the basis of another answer."""

    def normalised(self, value: Any, field: FunctionField) -> str:
        items = [value] if isinstance(value, IntegralSum) else as_list(value) or []
        if not any(isinstance(item, IntegralSum | str) for item in items):
            return integral_lists.INTEGRALS.normalised(value, field)
        spelled = integral_lists.spelled_item
        texts = [
            spelled(i) if isinstance(i, Amplitude) or member_of(i) else as_text(i, field)
            for i in items
        ]
        name = next(iter(names_of_integrals(";".join(texts))), None)
        head = name.word if name and name.word.isidentifier() else "j"
        text = ";".join(f"{head}({t})" if re.fullmatch(r"[-\d, ]+", t) else t for t in texts)
        return integral_lists.INTEGRALS.normalised(text, field)


INTEGRALS = _SumsOption(
    "integrals",
    'Index vectors such as "1,1,2;2,1,0", sums such as "s*j(2,1) - j(1,1)", or a file of them. '
    "By default every propagator has the index 1.",
    "LIST",
)
START = TextOption(
    "start",
    "The point where the values are known. It may give a root's sign too, as in r1=-.",
    "X=..,Y=..",
    flag_name="from",
)
VALUES = TextOption(
    "values",
    "The values of the basis at --from. Without them you get the transition matrix.",
    "V1,V2,..",
)
VIA = RepeatedOption(
    "via", "A waypoint of the path from --from. Repeat it for several.", "X=..,Y=.."
)
TO = _PointsOption(
    "to",
    'The point, in rational numbers and I. An integral also takes several, as in "s=1;s=5", or a '
    "CSV file of them.",
    "X=..,Y=..",
)
EVALUATOR = TextOption("evaluator", "")
"""The equations and boundary values of a saved evaluator. Only its file gives this option."""
SAVING = Switch("saving", "")
"""Whether the answer must bring what a saved evaluator holds. Only `--save` gives this option."""
DIGITS = CountOption("digits", f"The digits to get right (default {DEFAULT_DIGITS}).", "N")
ORDER = IntegerOption("order", "Expand in ε through this power (default 0).", "N")

_REST = re.compile(
    rf"(?:^|\+)\s*O[(\[]\s*({NAME}|1)\s*\]?\s*(?:(?:\^|\*\*)\s*\(?\s*(-?[0-9]{{1,4}})\s*\)?)?\s*\)?\s*$"
)


def digits_of(question: Question) -> int:
    digits = question.given(DIGITS)
    if digits == 0:
        raise InputError("--digits: expected at least 1")
    caps.enforce("--digits", digits or 0, MOST_DIGITS)
    return digits or DEFAULT_DIGITS


def order_of(question: Question, option: Option[int] = ORDER) -> int:
    order = question.given(option) or 0
    caps.enforce(option.flag, abs(order), MOST_ORDER)
    return order


@read_once
def known_values(question: Question) -> dict[str, fmpq]:
    numbers = {name: v.as_fraction() for name, v in question.values.items() if v.is_constant()}
    numbers.update(question.late)
    return {name: fmpq(value.numerator, value.denominator) for name, value in numbers.items()}


def _coordinates(text: str, variables: Sequence[str]) -> dict[str, str]:
    bare = len(variables) == 1 and "=" not in text
    return {variables[0]: text} if bare else split_assignments(text, variables)


@read_once
def dependent_variable(question: Question) -> str | None:
    """The variable that follows the others with --on: the one that --to omits, or the last."""
    if (surface := hypersurface_of(question)) is None:
        return None
    variables = question.problem.field.variables
    given = question.read(TO, lambda text: _coordinates(text, variables)) or {}
    present = [name for name in variables if name in surface.free_symbols()]
    return next((name for name in reversed(present) if name not in given), present[-1])


def dependent_value(question: Question, option: Option[str]) -> acb | None:
    """Its value in --from or --to, which may be irrational or rounded."""
    name, variables = dependent_variable(question), question.problem.field.variables

    def convert(text: str) -> acb | None:
        value = _coordinates(text, variables).get(str(name))
        return None if value is None else ball_number(value, known_values(question))

    return question.read(option, convert)


@read_once
def end_of(question: Question) -> dict[str, Gaussian | None]:
    """The end of a path. None is infinity, which only a path from `--from` can reach."""
    variables, dependent = question.problem.field.variables, dependent_variable(question)
    is_plain = dependent is None and question.has(START)

    def point(text: str) -> dict[str, Gaussian | None]:
        given = _coordinates(text, variables)
        far = [name for name in given if is_plain and given[name].strip() in INFINITY]
        moving = (name for name in variables if name != dependent)
        return {n: None if n in far else coordinate_of(given, n, question) for n in moving}

    return question.read(TO, point) or {}


@read_once
def path_of(question: Question) -> Path:
    """An end at infinity is left out."""
    everything, dependent = question.problem.field.variables, dependent_variable(question)
    variables = tuple(name for name in everything if name != dependent)

    def point(text: str, allowed: Sequence[str] = everything) -> Point:
        given = _coordinates(text, allowed)
        return tuple(coordinate_of(given, name, question) for name in variables)

    first = question.read(START, lambda text: point(_without_roots(question, text)))
    last = None if None in end_of(question).values() else question.read(TO, point)
    middle = question.read(VIA, lambda texts: [point(text, variables) for text in texts]) or []
    return Path(variables, tuple(p for p in (first, *middle, last) if p is not None))


def _without_roots(question: Question, text: str) -> str:
    """The text of `--from` without what it gives square roots, whose names may yet be unknown."""
    if not (question.problem.field.roots or holds_roots(question.given(BASIS) or "")):
        return text
    items = ((item, *item.partition("=")) for item in split_list(text))
    variables = question.problem.field.variables
    return ",".join(
        i for i, n, equals, _ in items if not equals or normal_name(n.strip()) in variables
    )


def root_choices(question: Question, roots: Sequence[str]) -> dict[str, str]:
    """What `--from` gives these square roots. It may name nothing else besides the variables."""

    def convert(text: str) -> dict[str, str]:
        named = ",".join(item for item in split_list(text) if "=" in item)
        given = split_assignments(named, [*question.problem.field.variables, *roots])
        return {name: value for name, value in given.items() if name in roots}

    return question.read(START, convert) or {}


def coordinate_of(given: Mapping[str, str], name: str, question: Question) -> Gaussian:
    if name not in given:
        raise InputError(f"the point has no value for {name}")
    with located(name):
        return number_in_text(given[name], known_values(question))


def values_of(question: Question) -> list[acb]:
    """`--values` as balls. They are read anew each time, at FLINT's current precision."""

    def convert(text: str) -> list[acb]:
        values = []
        for number, item in enumerate(split_list(text), 1):
            with located(f"value {number}"):
                values.append(ball_number(item, known_values(question)))
        return values

    return question.read(VALUES, convert) or []


def is_from_nothing(question: Question) -> bool:
    """Whether an integral is to be evaluated without boundary values."""
    return isinstance(question.problem, Integral | FamilySet) and not question.has(START, WEIGHT)


@read_once
def is_expanded(question: Question) -> bool:
    """Whether known values are to be carried as series in the one parameter that is left."""
    parameters = free_field(question.problem.field).parameters
    named = names_in(f"{question.given(VALUES) or ''} {question.given(TIMES) or ''}")
    is_meant = question.has(ORDER) or any(name in named for name in parameters)
    is_plain = question.has(START) and hypersurface_of(question) is None
    return len(parameters) == 1 and is_plain and is_meant


@read_once
def formulas_of(question: Question) -> list[tuple[str, int | None]]:
    """Each of `--values` as a formula in the parameter, and the power in its O(…) if it has one."""
    (parameter,) = free_field(question.problem.field).parameters
    known = {**known_values(question), parameter: fmpq(1, 1009)}

    def formula(text: str) -> tuple[str, int | None]:
        power = None
        if rest := _REST.search(text):
            if rest[1] != "1" and normal_name(rest[1]) != parameter:
                raise InputError(f"expected O({parameter}^N), but found {rest[0].lstrip('+ ')}")
            text, power = text[: rest.start()].strip() or "0", int(rest[2] or 1) * (rest[1] != "1")
        if re.search(r"\bball\s*\(", text):
            raise InputError(f"a series in {parameter} needs exact values, and a ball is none")
        ball_number(text, known)
        return text, power

    def convert(text: str) -> list[tuple[str, int | None]]:
        found = []
        for number, item in enumerate(split_list(text), 1):
            with located(f"value {number}"):
                found.append(formula(item))
        return found

    return question.read(VALUES, convert) or []
