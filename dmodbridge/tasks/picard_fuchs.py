"""The operator of least order, in one variable, that kills a function or an integral."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator, PfaffianSystem
from dmodbridge.algebra.square_roots import free_field
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.euler.gkz import GKZSystem
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.formats.documents import Document, brief
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.syntax import normal_name
from dmodbridge.ideals.least_operators import field_for, primitive
from dmodbridge.ideals.right_divisors import right_remainder
from dmodbridge.problems import WithOperators
from dmodbridge.tasks.answers.answer import value_difference
from dmodbridge.tasks.answers.ideals import IdealAnswer
from dmodbridge.tasks.integrate import integrand_of, with_outside_noted
from dmodbridge.tasks.kinds import as_ideal, integral_of, require_integrable
from dmodbridge.tasks.options.flags import TextOption
from dmodbridge.tasks.options.integral_lists import INTEGRALS
from dmodbridge.tasks.options.one_component import COMPONENT, named_component
from dmodbridge.tasks.options.one_integral import MAXIMAL_CUT, has_own_regulator, with_one_integral
from dmodbridge.tasks.options.over import OVER, over_of, with_constants_of_ends
from dmodbridge.tasks.questions import Question, read_once
from dmodbridge.tasks.task import Task

BY = TextOption("by", "The variable of the operator. Default: the only one.", "X")


@dataclass(frozen=True)
class PicardFuchs(IdealAnswer):
    """One operator in one variable, of least order unless a note says otherwise."""

    _may_be_multiple: bool = dataclasses.field(default=False, kw_only=True, compare=False)
    """Whether a right factor of the operator may be a right answer too."""

    @classmethod
    def of(cls, operator: Operator, by: str, notes: Iterable[str] = ()) -> Self:
        """The answer for an operator in `by` alone. Its other variables become parameters."""
        field = field_for(operator.field, by)
        return cls(LeftIdeal(field, [primitive(operator.substitute({}, field))]), notes=(*notes,))

    @property
    def operator(self) -> Operator:
        """The operator, whose coefficients are polynomials without a common factor."""
        return self.ideal.generators[0]

    @property
    def operators(self) -> tuple[Operator, ...]:
        """A list that holds only the operator, so that the answer is a problem like any other."""
        return self.ideal.generators

    @property
    def order(self) -> int:
        """The order of the operator. It is 0 for the operator 1, which kills only 0."""
        return self.operator.order

    def _entries(self) -> Document:
        return {**super()._entries(), "order": self.order}

    def _shown(self) -> Document:
        return {**super()._shown(), "order": self.order}

    def _summary(self) -> str:
        return f"order {self.order}"

    def _comparable(self, other: Self) -> bool:
        may_differ = self._may_be_multiple and self.order > other.order
        return not may_differ or bool(right_remainder(self.operator, other.operator))

    def _difference(self, other: Self) -> str | None:
        return value_difference("order", self.order, other.order) or value_difference(
            "operator", primitive(self.operator), primitive(other.operator)
        )


def integrated_of(question: Question) -> tuple[str, ...]:
    """The variables of `--over`, or none."""
    return over_of(question) if question.has(OVER) else ()


def remaining_field(question: Question) -> FunctionField:
    """The symbols that the operator may hold: all but those of `--over`."""
    return free_field(question.problem.field).without(integrated_of(question))


@read_once
def by_of(question: Question) -> str:
    """The variable of the operator."""
    field = remaining_field(question)

    def read(text: str) -> str:
        if (name := normal_name(text.strip())) in field.variables:
            return name
        if name in field.parameters:
            raise InputError(f"'{name}' is a parameter; declare it as a variable")
        if name in integrated_of(question):
            raise InputError(f"'{name}' is integrated over")
        if name in question.values:
            raise InputError(f"'{name}' has a value from --set")
        raise InputError(unknown_name("unknown variable", name, field.variables))

    if not field.variables:
        raise InputError("picard-fuchs needs a variable, but none is left")
    if name := question.read(BY, read):
        return name
    if len(field.variables) > 1:
        may_integrate = isinstance(question.problem, WithOperators) and not question.has(OVER)
        hint = "; or --over, to integrate over all others" * may_integrate
        raise InputError(f"picard-fuchs needs --by, with one of {', '.join(field.variables)}{hint}")
    return field.variables[0]


def integrates(question: Question) -> str | None:
    """The objection of each route that takes no `--over`."""
    return "this route takes no --over" if question.has(OVER) else None


def _prepare(question: Question) -> Question:
    question = with_constants_of_ends(question)
    problem = question.problem
    if question.has(COMPONENT) and not isinstance(problem, PfaffianSystem):
        raise InputError(f"{COMPONENT.flag} is for a problem with matrices")
    for option in (INTEGRALS, MAXIMAL_CUT):
        if question.has(option) and not isinstance(problem, AnyFamily):
            raise InputError(f"{option.flag} is for a [feynman] or [graph] problem")
    if isinstance(problem, GKZSystem):
        question = as_ideal(question)
    elif isinstance(problem, PfaffianSystem):
        require_integrable(problem)
        question = question.noting(*_notes_on_component(question, problem))
    elif isinstance(problem, EulerIntegral) or has_own_regulator(question):
        question = question.about(integral_of(question))
        if question.has(OVER):
            question = question.about(integrand_of(question.problem))
    elif isinstance(problem, AnyFamily):
        if question.has(OVER):
            raise UnsupportedError(
                f"{OVER.flag} is for an integrand; a Feynman integral needs only {BY.flag}"
            )
        question = with_one_integral(question)
    by_of(question)
    is_integrand = question.has(OVER) and isinstance(question.problem, WithOperators)
    return with_outside_noted(question) if is_integrand else question


def _notes_on_component(question: Question, system: PfaffianSystem) -> Iterator[str]:
    name = named_component(question)[0]
    if system.rank > 1 and not question.has(COMPONENT):
        yield f"this is about the component {brief(name)}; {COMPONENT.flag} names another"
    if system.roots:
        yield "the coefficients are rational, so the operator holds for all signs of the roots"


def _is_asked_for(question: Question) -> bool:
    """`check --over` takes it along with `integrate` where the variable is clear."""
    is_component = question.has(COMPONENT) and "symmetric" not in question.options
    is_integrand = question.has(OVER) and isinstance(question.problem, WithOperators)
    return (
        question.has(BY, MAXIMAL_CUT)
        or is_component
        or (is_integrand and len(remaining_field(question).variables) == 1)
    )


TASK = Task(
    "picard-fuchs",
    "picard-fuchs examples/appell_f2.toml --by x",
    _prepare,
    options=(OVER, BY, INTEGRALS, MAXIMAL_CUT, COMPONENT),
    takes_families=True,
    cheap=_is_asked_for,
)
