"""The indicial ideal of a weight, and its zeros, the exponents."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from dmodbridge.algebra import FunctionField, Operator, PolynomialIdeal
from dmodbridge.algebra.operators import falling_factorial, theta_field
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.formats.documents import Document
from dmodbridge.tasks.answers import Answer, basis_difference, brief
from dmodbridge.tasks.questions import WEIGHT, Question, Task, as_ideal, has_operators


@dataclass(frozen=True)
class Indicial(Answer):
    ideal: PolynomialIdeal

    @classmethod
    def from_initial_ideal(cls, field: FunctionField, initial: Sequence[Operator]) -> Indicial:
        """From the reduced degrevlex basis of the initial ideal."""
        thetas = theta_field(field)
        distracted = []
        for operator in initial:
            terms = list(operator.weyl_terms())
            if len({tuple(map(int.__sub__, a, b)) for a, b, _ in terms}) > 1:
                raise NoAnswerError(f"the weight is not generic: the initial ideal has {operator}")
            distracted.append(
                thetas.dot((thetas(c), falling_factorial(thetas, b)) for _, b, c in terms)
            )
        return cls(PolynomialIdeal(thetas, distracted))

    def _entries(self) -> Document:
        return {"ideal": self.ideal}

    def _summary(self) -> str:
        return brief(self.ideal)

    def _difference(self, other: Self) -> str | None:
        return basis_difference("ideal", self.ideal.generators, other.ideal.generators)


def _prepare(question: Question) -> Question:
    question = as_ideal(question)
    if question.weight is None:
        raise InputError("indicial needs --weight")
    return question


TASK = Task(
    "indicial",
    "indicial examples/triangle.toml --weight=-1,0,1",
    _prepare,
    options=(WEIGHT,),
    cheap=lambda question: has_operators(question.problem) and WEIGHT.name in question.options,
)
