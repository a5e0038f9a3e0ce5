"""The options of `evaluate`: points, paths and boundary values."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from flint import acb, fmpq

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.errors import InputError
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import name_in
from dmodbridge.formats.syntax import NAME, names_in, normal_name
from dmodbridge.formats.values import as_list, split_assignments, split_list, whole_number
from dmodbridge.numerics.arcs import Point
from dmodbridge.numerics.constants import ball_number, exact_number
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.paths import Path
from dmodbridge.numerics.proven.continuation import MOST_DIGITS
from dmodbridge.tasks.options import integral_lists
from dmodbridge.tasks.options.places import INFINITY, hypersurface_of
from dmodbridge.tasks.questions import WEIGHT, Option, OptionValue, Question, is_integral

MOST_ORDER = 100
DEFAULT_DIGITS = 15


class _PointsOption(Option):
    """A list whose items give one symbol twice is several points."""

    def normalised(self, value: Any, field: FunctionField) -> OptionValue:
        if (items := as_list(value)) is None:
            return super().normalised(value, field)
        texts = [str(Option.normalised(self, item, field)) for item in items]
        names = [item.partition("=")[0].strip() for item in split_list(",".join(texts))]
        return (";" if len(set(names)) < len(names) else ",").join(texts)


class _SumsOption(Option):
    """Besides index vectors it takes sums of integrals, such as the basis of another answer."""

    def normalised(self, value: Any, field: FunctionField) -> OptionValue:
        items = [value] if isinstance(value, IntegralSum) else as_list(value) or []
        if not any(isinstance(item, IntegralSum | str) for item in items):
            return integral_lists.INTEGRALS.normalised(value, field)
        texts = [str(Option.normalised(self, item, field)) for item in items]
        with located(self.flag):
            name = name_in(";".join(texts))
        head = name.word if name and name.word.isidentifier() else "j"
        return ";".join(f"{head}({t})" if re.fullmatch(r"[-\d, ]+", t) else t for t in texts)


class PowerOption(Option):
    """It may be negative."""

    def normalised(self, value: Any, field: FunctionField) -> OptionValue:
        with located(self.flag):
            return whole_number(value)


INTEGRALS = _SumsOption(
    "integrals", "Indices such as 1,1,2;2,1,0, a file of them, or sums of j(1,1,2).", "LIST"
)
START = Option("start", "The point where the values are known.", "X=..,Y=..", flag_name="from")
VALUES = Option("values", "The basis there. Without it you get the transition matrix.", "V1,V2,..")
VIA = Option("via", "A waypoint. Repeat it for several.", "X=..,Y=..", "repeated")
TO = _PointsOption("to", "The point. For an integral, several with ; between.", "X=..,Y=..")
DIGITS = Option("digits", f"The digits to get right (default {DEFAULT_DIGITS}).", "N", "integer")
ORDER = PowerOption(
    "order", "Expand in the parameter through this power (default 0).", "N", "integer"
)

Assignment = dict[str, Gaussian]

_REST = re.compile(
    rf"(?:^|\+)\s*O[(\[]\s*({NAME}|1)\s*\]?\s*(?:(?:\^|\*\*)\s*\(?\s*(-?[0-9]{{1,4}})\s*\)?)?\s*\)?\s*$"
)


def digits_of(question: Question) -> int:
    digits = question.read(DIGITS, int)
    if digits == 0:
        raise InputError("--digits: expected at least 1")
    caps.enforce("--digits", digits or 0, MOST_DIGITS)
    return digits or DEFAULT_DIGITS


def order_of(question: Question, option: Option = ORDER) -> int:
    order = question.read(option, int) or 0
    caps.enforce(option.flag, abs(order), MOST_ORDER)
    return order


def known_values(question: Question) -> dict[str, fmpq]:
    numbers = {name: v.as_fraction() for name, v in question.values.items() if v.is_constant()}
    numbers.update(question.late)
    return {name: fmpq(value.numerator, value.denominator) for name, value in numbers.items()}


def _coordinates(text: str, variables: Sequence[str]) -> dict[str, str]:
    bare = len(variables) == 1 and "=" not in text
    return {variables[0]: text} if bare else split_assignments(text, variables)


def dependent_variable(question: Question) -> str | None:
    """With --on: the variable that follows the others: the one that --to omits, or the last."""
    if (surface := hypersurface_of(question)) is None:
        return None
    variables = question.problem.field.variables
    given = question.read(TO, lambda text: _coordinates(text, variables)) or {}
    present = [name for name in variables if name in surface.free_symbols()]
    return next((name for name in reversed(present) if name not in given), present[-1])


def dependent_value(question: Question, option: Option) -> acb | None:
    """Its value in --from or --to, which may be irrational or rounded."""
    name, variables = dependent_variable(question), question.problem.field.variables

    def convert(text: str) -> acb | None:
        value = _coordinates(text, variables).get(str(name))
        return None if value is None else ball_number(value, known_values(question))

    return question.read(option, convert)


def end_of(question: Question) -> dict[str, Gaussian | None]:
    """`--to` for given values. None is infinity, which only a path from `--from` can reach."""
    variables, dependent = question.problem.field.variables, dependent_variable(question)
    is_plain = dependent is None and START.name in question.options

    def point(text: str) -> dict[str, Gaussian | None]:
        given = _coordinates(text, variables)
        far = [name for name in given if is_plain and given[name].strip() in INFINITY]
        moving = (name for name in variables if name != dependent)
        return {n: None if n in far else coordinate_of(given, n, question) for n in moving}

    return question.read(TO, point) or {}


def path_of(question: Question) -> Path:
    """An end at infinity is left out."""
    everything, dependent = question.problem.field.variables, dependent_variable(question)
    variables = tuple(name for name in everything if name != dependent)

    def point(text: str, allowed: Sequence[str] = everything) -> Point:
        given = _coordinates(text, allowed)
        return tuple(coordinate_of(given, name, question) for name in variables)

    first = question.read(START, point)
    last = None if None in end_of(question).values() else question.read(TO, point)
    middle = question.read(VIA, lambda texts: [point(text, variables) for text in texts]) or []
    return Path(variables, tuple(p for p in (first, *middle, last) if p is not None))


def coordinate_of(given: Mapping[str, str], name: str, question: Question) -> Any:
    if name not in given:
        raise InputError(f"the point has no value for {name}")
    with located(name):
        return exact_number(given[name], known_values(question))


def values_of(question: Question) -> list[acb]:
    """At FLINT's current precision."""

    def convert(text: str) -> list[acb]:
        values = []
        for number, item in enumerate(split_list(text), 1):
            with located(f"value {number}"):
                values.append(ball_number(item, known_values(question)))
        return values

    return question.read(VALUES, convert) or []


def is_from_nothing(question: Question) -> bool:
    """Whether an integral is to be evaluated without boundary values."""
    return is_integral(question.problem) and not question.options.keys() & {START.name, WEIGHT.name}


def is_expanded(question: Question) -> bool:
    """Whether known values are to be carried as series in the one parameter that is left."""
    parameters = question.problem.field.parameters
    named = names_in(str(question.options.get(VALUES.name, "")))
    is_meant = ORDER.name in question.options or any(name in named for name in parameters)
    is_plain = START.name in question.options and hypersurface_of(question) is None
    return len(parameters) == 1 and is_plain and is_meant


def formulas_of(question: Question) -> list[tuple[str, int | None]]:
    """Each of `--values` as a formula in the parameter, and the power in its O(…) if it has one."""
    (parameter,) = question.problem.field.parameters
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
