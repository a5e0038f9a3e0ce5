"""The option `--over`: variables of integration, each with or without limits."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dmodbridge.algebra import FunctionField
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.syntax import NAME, PLAIN_SIGNS, normal_name
from dmodbridge.formats.values import as_list, as_text, is_sympy, split_list
from dmodbridge.functions.problem import Function
from dmodbridge.functions.small_values import NAMED_NUMBERS
from dmodbridge.integration.domains import (
    Infinite,
    IntegrationDomain,
    IntegrationEnd,
    IntegrationRange,
    outermost_first,
)
from dmodbridge.tasks.options.flags import TextOption
from dmodbridge.tasks.options.places import INFINITY
from dmodbridge.tasks.questions import Question, read_once

_FORM = "write a variable with limits as t=0..1 or t=0..infinity"


class _OverOption(TextOption):
    """From Python it also takes {t: (0, 1)}, and (t, 0, 1) alone or in a list."""

    def normalised(self, value: Any, field: FunctionField) -> str:
        if isinstance(value, Mapping):
            return ",".join(_entry_text(name, ends, field) for name, ends in value.items())
        if (items := as_list(value)) is None:
            return as_text(value, field)
        if _is_one_range(items, field):
            items = [items]
        return ",".join(self._item_text(item, field) for item in items)

    def _item_text(self, item: Any, field: FunctionField) -> str:
        parts = as_list(item)
        if parts is not None and len(parts) == 3:
            return _entry_text(parts[0], parts[1:], field)
        if parts is not None and len(parts) == 2 and as_list(parts[1]) is not None:
            return _entry_text(parts[0], parts[1], field)
        return self.normalised(item if parts is None else parts, field)


OVER = _OverOption(
    "over",
    "The variables to integrate over, with limits or without: t,u or t=0..1,u=0..infinity. "
    "An end is a rational function of the other symbols, or infinity (also inf or oo). A "
    "variable without limits runs over a contour that leaves no boundary terms.",
    "T[=A..B],..",
)


def _is_one_range(items: list[Any], field: FunctionField) -> bool:
    """Whether these are a variable and its two ends. Three variables are three variables."""
    if len(items) != 3 or any(as_list(i) is not None or isinstance(i, Mapping) for i in items):
        return False
    texts = [_end_text(item, field).strip() for item in items]
    if any("=" in text or "," in text for text in texts):
        return False
    return any(
        not re.fullmatch(NAME, normal_name(text))
        or normal_name(text) in field.parameters
        or text in INFINITY.difference(field.variables)
        for text in texts[1:]
    )


def _entry_text(name: Any, ends: Any, field: FunctionField) -> str:
    name = as_text(name, field)
    if ends is None:
        return name
    if isinstance(ends, str):
        return f"{name}={ends}"
    if (pair := as_list(ends)) is None or len(pair) != 2:
        raise InputError(f"{name}: expected two ends, such as (0, 1), but found {ends!r}")
    return f"{name}={_end_text(pair[0], field)}..{_end_text(pair[1], field)}"


def _end_text(end: Any, field: FunctionField) -> str:
    if is_sympy(end) and str(end) in ("oo", "-oo"):
        return str(end).replace("oo", "infinity")
    return as_text(end, field)


def with_constants_of_ends(question: Question) -> Question:
    """For a function: the question with a parameter for each constant, such as pi, in an end."""
    problem, words = question.problem, re.findall(NAME, question.given(OVER) or "")
    new = sorted(NAMED_NUMBERS.keys() & {*words} - {*question.declared.symbols})
    if not new or not isinstance(problem, Function):
        return question

    def widened(field: FunctionField) -> FunctionField:
        return FunctionField(field.variables, (*field.parameters, *new))

    function = Function(widened(problem.field), problem.formula, (*problem.fixed, *new))
    values = {name: function.field(value) for name, value in question.values.items()}
    declared = widened(question.declared)
    return replace(question, problem=function, declared=declared, values=values, original=None)


@read_once
def domain_of(question: Question) -> IntegrationDomain:
    """The variables of `--over`, with their ends in the field of the question's problem."""
    if not (domain := question.read(OVER, lambda text: _read(text, question))) or not domain.names:
        variables = ", ".join(question.problem.field.variables)
        raise InputError(f"{question.task} needs --over, with some of {variables}")
    return domain


def over_of(question: Question) -> tuple[str, ...]:
    """The names alone. Whoever takes them must look at the ranges of `domain_of` too."""
    return domain_of(question).names


def _read(text: str, question: Question) -> IntegrationDomain:
    variables = question.problem.field.variables
    names, limits = list[str](), dict[str, str]()
    for item in split_list(text):
        head, equals, ends = item.partition("=")
        given = [normal_name(name) for name in head.split()]
        if (equals and len(given) != 1) or ".." in head or head.startswith(("(", "[", "{")):
            raise InputError(f"{_FORM}, not as {item!r}")
        names += given
        if equals:
            limits[given[0]] = ends
    for name in names:
        if name not in variables:
            raise InputError(unknown_name("no integral can be taken over", name, variables))
        if names.count(name) > 1:
            raise InputError(f"'{name}' is given twice")
    if len(names) == len(variables):
        raise InputError(
            "no variable would be left for the equations; declare a parameter as a variable"
        )
    ranges = [_range(name, ends, question) for name, ends in limits.items()]
    ordered = tuple(outermost_first(ranges))
    if stuck := [each.name for each in ranges if each not in ordered]:
        raise InputError(f"the ends of {', '.join(stuck)} hold each other, so none is outermost")
    return IntegrationDomain(tuple(names), ordered)


def _range(name: str, text: str, question: Question) -> IntegrationRange:
    with located(name):
        ends = text.split("..")
        # In 0...5, the third point could belong to the number.
        if len(ends) != 2 or "..." in text or not all(end.strip() for end in ends):
            raise InputError(f"expected two ends, but found {text.strip()!r}; {_FORM}")
        found = IntegrationRange(name, *(_end(end.strip(), question) for end in ends))
        if name in found.symbols:
            raise InputError(f"an end cannot hold {name} itself; give it another variable")
        if found.start == found.stop:
            raise InputError(f"both ends are {found.start}, so the integral is 0")
    return found


def _end(text: str, question: Question) -> IntegrationEnd:
    signed = text.translate(PLAIN_SIGNS)
    word = signed[signed.startswith(("+", "-")) :].strip()
    if word in INFINITY and word not in question.declared.symbols:
        return Infinite.BELOW if signed.startswith("-") else Infinite.ABOVE
    try:
        return question.function(text)
    except InputError as error:
        raise type(error)(
            "an end is infinity or a rational function of the symbols, so a root or a "
            f"constant needs a symbol of its own: {error}"
        ) from None
