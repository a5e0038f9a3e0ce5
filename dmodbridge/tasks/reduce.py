"""Integrals with dots and numerators, in terms of masters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.algebra.matrices import Vector
from dmodbridge.errors import InputError
from dmodbridge.feynman.squares import Squared
from dmodbridge.formats.documents import Document, in_line
from dmodbridge.formats.integral_names import Indices
from dmodbridge.formats.rules import ReductionRule, form_statements, mathematica_rules
from dmodbridge.tasks.answers.answer import Answer, counted, value_difference
from dmodbridge.tasks.options.integral_lists import INTEGRALS, MASTERS, NO_SYMMETRIES, integrals_of
from dmodbridge.tasks.options.master_choice import with_integer_indices
from dmodbridge.tasks.pfaffian import matrix_difference
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True, repr=False)
class _Sum(IntegralSum):
    """A sum whose masters may be sums themselves."""

    terms: Any


@dataclass(frozen=True)
class Reduction(Answer):
    """Each integral is its row of `coefficients` times the masters."""

    integrals: tuple[Indices, ...]
    masters: tuple[Indices | IntegralSum, ...]
    coefficients: Matrix
    propagators: tuple[RationalFunction, ...]

    def _entries(self) -> Document:
        return {**self._names(), "integrals": self.integrals, "coefficients": self.coefficients}

    def _names(self) -> Document:
        return {"propagators": list(map(Squared, self.propagators)), "masters": self.masters}

    def _shown(self) -> Document:
        one = self.coefficients.field.one
        sums = {IntegralSum(((one, nu),)): _Sum(terms) for nu, terms in self._rules()}
        return {**self._names(), "integrals": sums}

    def _rules(self) -> Iterator[ReductionRule]:
        masters = [m if isinstance(m, tuple) else list(m.terms) for m in self.masters]
        for indices, row in zip(self.integrals, self.coefficients, strict=True):
            yield indices, tuple((w, m) for w, m in zip(row, masters, strict=True) if w)

    def _remarks(self) -> list[str]:
        listed = ", ".join(str(Squared(propagator)) for propagator in self.propagators)
        return [f"propagators: {listed}", *self.notes]

    def to_mathematica(self) -> str:
        """A list of rules for the integrals as they were named, or else for j[ν₁, ν₂, …]."""
        field = self.coefficients.field
        return mathematica_rules(self._rules(), field, self._integral_name, self._remarks())

    def to_form(self) -> str:
        """FORM statements for j(ν₁, ν₂, …), with coefficients in rat(numerator, denominator)."""
        return form_statements(self._rules(), self.coefficients.field, self._remarks())

    def _rows(self) -> list[Vector]:
        return list(self.coefficients)

    def _summary(self) -> str:
        return (
            f"{counted(len(self.integrals), 'integral')} in {counted(len(self.masters), 'master')}"
        )

    def _difference(self, other: Self) -> str | None:
        name = "of coefficients"
        return value_difference(
            "masters", in_line(*self.masters), in_line(*other.masters)
        ) or matrix_difference({name: self.coefficients}, {name: other.coefficients})


def _prepare(question: Question) -> Question:
    question = with_integer_indices(question)
    if integrals_of(question) is None:
        raise InputError(f'reduce needs {INTEGRALS.flag}, such as "1,1,2,-1;2,1,1,0" or a file')
    return question


TASK = Task(
    "reduce",
    'reduce examples/feynman_bubble.toml --integrals "2,1;3,-1"',
    _prepare,
    options=(INTEGRALS, MASTERS, NO_SYMMETRIES),
    cheap=lambda question: question.has(INTEGRALS) and "to" not in question.options,
)
