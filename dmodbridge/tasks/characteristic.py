"""The characteristic ideal: the principal symbols of all operators in the ideal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from dmodbridge.algebra import PolynomialIdeal
from dmodbridge.errors import CertificateError
from dmodbridge.formats.documents import Document
from dmodbridge.problems import WithOperators
from dmodbridge.tasks.answers.answer import Answer, basis_difference, value_difference
from dmodbridge.tasks.kinds import as_ideal
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class Characteristic(Answer):
    """The ideal of principal symbols, and the dimension of its variety."""

    ideal: PolynomialIdeal
    """The reduced basis of the principal symbols, in the variables and a commuting `dx` each."""
    dimension: int
    """The dimension of the characteristic variety. It is -1 when the variety is empty."""

    @property
    def holonomic(self) -> bool:
        """Whether the dimension is at most the number of variables."""
        return 2 * self.dimension <= len(self.ideal.field.variables)

    def _entries(self) -> Document:
        return {"ideal": self.ideal, "dimension": self.dimension, "holonomic": self.holonomic}

    def _summary(self) -> str:
        return f"dimension {self.dimension}, {'' if self.holonomic else 'not '}holonomic"

    def _difference(self, other: Self) -> str | None:
        return value_difference("dimension", self.dimension, other.dimension) or basis_difference(
            "ideal", self.ideal.generators, other.ideal.generators
        )


def _certify(question: Question, answer: Characteristic) -> Characteristic:
    symbols = answer.ideal.field
    origin = (0,) * len(question.ideal.field.variables)
    for generator in question.ideal.generators:
        symbol = symbols.dot(
            (symbols(value), symbols.monomial(origin + orders))
            for orders, value in generator.terms.items()
            if sum(orders) == generator.order
        )
        if answer.ideal.normal_form(symbol):
            raise CertificateError("the ideal lacks the principal symbol of a generator")
    if answer.dimension != answer.ideal.dimension:
        raise CertificateError(f"the ideal does not have dimension {answer.dimension}")
    return answer


TASK = Task(
    "characteristic",
    "characteristic examples/triangle.toml",
    as_ideal,
    finish=_certify,
    cheap=lambda question: isinstance(question.problem, WithOperators),
)
