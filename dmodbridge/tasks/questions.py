"""A task put to one problem, and the reading of its options."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, wraps
from math import lcm
from typing import Any, TypeVar, cast

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator, RationalFunction
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.formats.expressions import located, parse_function, parse_operator
from dmodbridge.formats.values import (
    parse_weight,
    split_list,
)
from dmodbridge.problems import AnyProblem, with_values
from dmodbridge.tasks.options.flags import BASIS, WEIGHT, AnyOption, Given, Option, OptionValue

T = TypeVar("T")


@dataclass(frozen=True)
class Question:
    """A task put to a problem. Its options may name symbols that `--set` replaced."""

    task: str
    problem: AnyProblem
    options: Mapping[str, OptionValue]
    """As the user gave them. Routes take their typed values from the readers in `tasks`."""
    declared: FunctionField
    """The symbols before any was given a value."""
    values: Mapping[str, RationalFunction]
    """Their values, in the field of `problem`."""
    notes: tuple[str, ...] = ()
    """Added to the answer's notes."""
    original: AnyProblem | None = None
    """The problem before any symbol was given a value."""
    late: tuple[tuple[str, Fraction], ...] = ()
    """Values of `--set` that are still symbols in `problem`, since they are limits."""

    @property
    def ideal(self) -> LeftIdeal:
        if not isinstance(self.problem, LeftIdeal):
            raise UnsupportedError(f"{self.task} needs operators, but the problem has none")
        return self.problem

    def has(self, *options: AnyOption) -> bool:
        """Whether any of these was given."""
        return any(option.name in self.options for option in options)

    def given(self, option: Option[Given]) -> Given | None:
        return cast("Given | None", self.options.get(option.name))

    def read(self, option: Option[Given], convert: Callable[[Given], T]) -> T | None:
        """An option's converted value, or None if it was not given. Errors name its flag."""
        if (given := self.given(option)) is None:
            return None
        with located(option.flag):
            try:
                return convert(given)
            except ZeroDivisionError:
                raise InputError("it divides by zero at the values that are set") from None

    def function(self, text: str) -> RationalFunction:
        return parse_function(text, self.declared).substitute(self.values, self.problem.field)

    def operator(self, text: str) -> Operator:
        return parse_operator(text, self.declared).substitute(self.values, self.problem.field)

    @cached_property
    def weight(self) -> tuple[Fraction, ...] | None:
        return self.read(WEIGHT, lambda text: parse_weight(text, self.problem.field))

    def check_weight(self) -> None:
        """Refuse a malformed weight now, before any engine is started."""
        _ = self.weight

    @property
    def integer_weight(self) -> tuple[int, ...] | None:
        """The weight with its denominators cleared, as engines need it."""
        if (weight := self.weight) is None:
            return None
        scale = lcm(*(entry.denominator for entry in weight))
        return tuple(int(entry * scale) for entry in weight)

    @cached_property
    def operator_basis(self) -> tuple[Operator, ...] | None:
        return self.read(BASIS, lambda text: tuple(map(self.operator, split_list(text))))

    @cached_property
    def _readings(self) -> dict[object, Any]:
        """What `read_once` has found. A changed question starts without it."""
        return {}

    def noting(self, *notes: str) -> Question:
        """The same question with more notes. Its options are not read again."""
        noted = replace(self, notes=self.notes + notes)
        noted._readings.update(self._readings)
        return noted

    def at(self, numbers: Mapping[str, Fraction]) -> Question:
        """The same question with values for more symbols."""
        remaining = self.problem.field.without(numbers)
        added = {name: remaining(number) for name, number in numbers.items()}
        earlier = {name: old.substitute(added, remaining) for name, old in self.values.items()}
        return replace(self, problem=with_values(self.problem, added), values=earlier | added)

    def without(self, names: Collection[str]) -> Question:
        """The same question, not yet prepared, with these symbols no longer set."""
        if self.original is None:
            return self
        kept = [name for name in self.values if name not in names]
        values = {name: self.declared.without(kept)(self.values[name]) for name in kept}
        return replace(self, problem=with_values(self.original, values), values=values)

    def about(self, problem: AnyProblem, *notes: str) -> Question:
        """The same question for a problem that was derived from this one."""
        moved = replace(self, problem=problem, notes=self.notes + notes)
        if problem.field == self.problem.field:
            return moved
        return replace(moved, declared=problem.field, values={}, original=None)


def read_once(reader: Callable[[Question], T]) -> Callable[[Question], T]:
    """Let a function that parses options run once for a question, however often it is called."""

    @wraps(reader)
    def once(question: Question) -> T:
        if reader not in question._readings:
            question._readings[reader] = reader(question)
        return cast(T, question._readings[reader])

    return once
