"""Tasks, their options, and a task put to one problem."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm
from typing import Any, Literal, TypeVar

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator, RationalFunction
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.formats.expressions import located, parse_function, parse_operator
from dmodbridge.formats.problem_file import Problem
from dmodbridge.formats.values import (
    as_list,
    as_text,
    parse_weight,
    place_text,
    split_list,
    whole_number,
)
from dmodbridge.problems import with_values
from dmodbridge.tasks.answers.answer import Answer

OptionValue = str | int | bool | tuple[str, ...]
T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    """An option of a task: a keyword in Python and a flag on the command line."""

    name: str
    help: str
    metavar: str = ""
    kind: Literal["text", "repeated", "integer", "switch"] = "text"
    flag_name: str = ""
    """For a flag that Python cannot take as a keyword, such as `from`."""

    @property
    def flag(self) -> str:
        return "--" + (self.flag_name or self.name.replace("_", "-"))

    def normalised(self, value: Any, field: FunctionField) -> OptionValue:
        """The value as the command line would give it, so that a record can hold it."""
        with located(self.flag):
            if self.kind == "switch":
                if not isinstance(value, bool):
                    raise InputError(f"expected True or False, but found {value!r}")
                return value
            if self.kind == "integer":
                if (number := whole_number(value)) < 0:
                    raise InputError(f"expected a whole number from 0 up, but found {number}")
                return number
            if self.kind == "repeated":
                items = as_list(value)
                return tuple(place_text(i, field) for i in ([value] if items is None else items))
            return as_text(value, field)


WEIGHT = Option("weight", "A weight w, one number for each variable; it means (-w, w).", "W1,W2,..")
BASIS = Option("basis", "The basis to use, such as 1,dx,dy.", "B1,B2,..")


@dataclass(frozen=True)
class Question:
    """A task put to a problem. Options stay text, and may name symbols that `--set` replaced."""

    task: str
    problem: Problem
    options: Mapping[str, OptionValue]
    declared: FunctionField
    """The symbols before any was given a value."""
    values: Mapping[str, RationalFunction]
    """Their values, in the field of `problem`."""
    notes: tuple[str, ...] = ()
    """Added to the answer's notes."""
    original: Problem | None = None
    """The problem before any symbol was given a value."""
    late: tuple[tuple[str, Fraction], ...] = ()
    """Values of `--set` that are still symbols in `problem`, since they are limits."""

    @property
    def ideal(self) -> LeftIdeal:
        if not isinstance(self.problem, LeftIdeal):
            raise UnsupportedError(f"{self.task} needs operators, but the problem has none")
        return self.problem

    def read(self, option: Option, convert: Callable[[Any], T]) -> T | None:
        """An option's converted value, or None if it was not given. Errors name its flag."""
        if option.name not in self.options:
            return None
        with located(option.flag):
            try:
                return convert(self.options[option.name])
            except ZeroDivisionError:
                raise InputError("it divides by zero at the values that are set") from None

    def function(self, text: str) -> RationalFunction:
        return parse_function(text, self.declared).substitute(self.values, self.problem.field)

    def operator(self, text: str) -> Operator:
        return parse_operator(text, self.declared).substitute(self.values, self.problem.field)

    @property
    def weight(self) -> tuple[Fraction, ...] | None:
        return self.read(WEIGHT, lambda text: parse_weight(text, self.problem.field))

    def check_weight(self) -> None:
        """Refuse a malformed weight now, before any engine is started."""
        self.read(WEIGHT, lambda text: parse_weight(text, self.problem.field))

    @property
    def integer_weight(self) -> tuple[int, ...] | None:
        """The weight with its denominators cleared, as engines need it."""
        if (weight := self.weight) is None:
            return None
        scale = lcm(*(entry.denominator for entry in weight))
        return tuple(int(entry * scale) for entry in weight)

    @property
    def operator_basis(self) -> tuple[Operator, ...] | None:
        return self.read(BASIS, lambda text: tuple(map(self.operator, split_list(text))))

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

    def about(self, problem: Problem, *notes: str) -> Question:
        """The same question for a problem that was derived from this one."""
        moved = replace(self, problem=problem, notes=self.notes + notes)
        if problem.field == self.problem.field:
            return moved
        return replace(moved, declared=problem.field, values={}, original=None)


def as_ideal(question: Question) -> Question:
    """For tasks on ideals: a GKZ system is its ideal, and an integral stands for its GKZ ideal."""
    problem: Any = question.problem
    if isinstance(problem, LeftIdeal):
        if not problem.field.variables:
            raise InputError(f"{question.task} needs a variable, but none is left")
        return question
    if not hasattr(problem, "ideal"):
        raise UnsupportedError(f"{question.task} needs operators, but this problem has matrices")
    if not is_integral(problem):
        return question.about(problem.ideal(), *problem.notes)
    ideal = problem.ideal()
    free = ", ".join(ideal.field.variables)
    return question.about(
        ideal, f"this is about the integral's GKZ ideal, whose coefficients are free: {free}"
    )


def gkz_as_ideal(question: Question) -> Question:
    """For tasks that also take integrals and Pfaffian systems as they are."""
    return as_ideal(question) if has_operators(question.problem) else question


def is_integral(problem: Problem) -> bool:
    return hasattr(problem, "euler_integral")


def has_operators(problem: Problem) -> bool:
    return isinstance(problem, LeftIdeal) or (
        hasattr(problem, "ideal") and not is_integral(problem)
    )


@dataclass(frozen=True)
class Task:
    """What a question needs before any engine runs, and what its answer must pass."""

    name: str
    example: str
    """A command line for `--help`, without the program's name."""
    prepare: Callable[[Question], Question]
    """Refuses bad options, and turns the problem into the kind that routes take."""
    options: tuple[Option, ...] = ()
    finish: Callable[[Question, Any], Answer] = lambda question, answer: answer
    """Certifies a route's answer (raising `CertificateError`) and completes it."""
    cheap: Callable[[Question], bool] = lambda question: False
    """Whether `check` runs it unasked. It sees every task's options, before `prepare`."""
    second_to: str = ""
    """A task with the same options. Beside it, this one may lack an answer in `check`."""
    plot_help: str = ""
    """If not empty, the answer has `plot(path)` and the command has `--plot`."""

    def prepared(self, question: Question) -> Question:
        """A user's question after `prepare`, with the notes that any task has on its problem."""
        question = self.prepare(question)
        if not hasattr(question.problem, "propagators"):
            return question
        from dmodbridge.tasks.family_notes import family_notes

        return replace(question, notes=(*question.notes, *family_notes(self, question)))
