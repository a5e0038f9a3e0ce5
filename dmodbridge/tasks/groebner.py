"""The Gröbner basis for a weight, in a form that depends only on the ideal and the weight."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator
from dmodbridge.algebra.ideals import canonical_generators
from dmodbridge.formats.documents import Document
from dmodbridge.problems import WithOperators
from dmodbridge.tasks.answers.answer import Answer, basis_difference, counted
from dmodbridge.tasks.kinds import as_ideal
from dmodbridge.tasks.options.flags import WEIGHT
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class GroebnerBasis(Answer):
    """A reduced Gröbner basis and its initial ideal. `groebner` describes the orders."""

    _basis: LeftIdeal
    _initial: LeftIdeal

    @classmethod
    def of(
        cls, field: FunctionField, basis: list[Operator], initial: list[Operator] | None = None
    ) -> GroebnerBasis:
        """Without `initial`, the initial ideal is that of the leading monomials."""
        if initial is None:
            leading = (operator.leading_weyl_term() for operator in basis if operator)
            initial = [Operator.from_weyl_terms(field, [(a, b, 1)]) for a, b, _ in leading]
        return cls(LeftIdeal(field, basis), LeftIdeal(field, initial))

    @property
    def basis(self) -> tuple[Operator, ...]:
        """The operators of the Gröbner basis."""
        return canonical_generators(self._basis.generators)

    @property
    def initial(self) -> tuple[Operator, ...]:
        """The reduced basis of the initial ideal. Without a weight, the leading monomials."""
        return canonical_generators(self._initial.generators)

    def _entries(self) -> Document:
        return {"basis": self.basis, "initial": self.initial}

    def _problem(self) -> LeftIdeal:
        return LeftIdeal(self._basis.field, self.basis)

    def _summary(self) -> str:
        return counted(len(self.basis), "operator")

    def _difference(self, other: Self) -> str | None:
        return basis_difference("initial ideal", self.initial, other.initial) or basis_difference(
            "basis", self.basis, other.basis
        )


def _prepare(question: Question) -> Question:
    question = as_ideal(question)
    question.check_weight()
    return question


TASK = Task(
    "groebner",
    "groebner examples/triangle.toml --weight=-1,0,1",
    _prepare,
    options=(WEIGHT,),
    cheap=lambda question: isinstance(question.problem, WithOperators),
)
