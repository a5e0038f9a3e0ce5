"""The b-function: the monic generator of the initial ideal's polynomials in s = w·θ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.notation import TEXT
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.formats.documents import Document
from dmodbridge.problems import WithOperators
from dmodbridge.tasks.answers.answer import Answer, value_difference
from dmodbridge.tasks.kinds import as_ideal
from dmodbridge.tasks.options.flags import WEIGHT
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


def b_function_field(field: FunctionField) -> FunctionField:
    """The field Q(s, parameters). The name `s` gets a number if the user has taken it."""
    return FunctionField((field.fresh_name("s"),), field.parameters)


@dataclass(frozen=True)
class BFunction(Answer):
    """The b-function for a weight: a monic `polynomial` in s = w·θ."""

    polynomial: RationalFunction
    """The monic polynomial of least degree in s = w·θ that lies in the initial ideal."""

    @property
    def variable(self) -> str:
        """The name of the polynomial's variable: `s`, or `s1` if the problem has a symbol `s`."""
        return self.polynomial.field.variables[0]

    def _entries(self) -> Document:
        return {"polynomial": self.polynomial, "variable": self.variable}

    def _shown(self) -> Document:
        factors = [
            (f, k) for f, k in self.polynomial.factors() if self.variable in f.free_symbols()
        ]
        roots = [
            self.polynomial.field(self.variable) - factor / factor.diff(self.variable)
            for factor, power in factors
            for _ in range(power)
            if max(factor.coefficients()) == (1,)
        ]
        return {"polynomial": self.polynomial, "rational roots": roots}

    def _summary(self) -> str:
        return self.polynomial.render_product(TEXT)

    def _difference(self, other: Self) -> str | None:
        return value_difference("polynomial", self.polynomial, other.polynomial)


def _suits(weight: Sequence[Fraction]) -> bool:
    return any(weight) and all(entry.denominator == 1 for entry in weight)


def _prepare(question: Question) -> Question:
    question = as_ideal(question)
    if (weight := question.weight) is None:
        ones = ",".join("1" for _ in question.problem.field.variables)
        return replace(
            question,
            options={WEIGHT.name: ones},
            notes=(*question.notes, f"no weight was given, so it is {ones}"),
        )
    if not _suits(weight):
        raise InputError("--weight: a b-function needs whole numbers, not all zero")
    return question


def _monic(question: Question, answer: BFunction) -> BFunction:
    if not answer.polynomial:
        raise NoAnswerError("there is no b-function for this weight; the ideal is not holonomic")
    coefficients = answer.polynomial.coefficients()
    return replace(answer, polynomial=answer.polynomial / coefficients[max(coefficients)])


TASK = Task(
    "b-function",
    "b-function examples/appell_f2.toml --weight=1,0",
    _prepare,
    options=(
        replace(
            WEIGHT,
            help="The weight w in s = w·θ: one whole number for each variable. Default: all 1.",
        ),
    ),
    finish=_monic,
    cheap=lambda question: (
        isinstance(question.problem, WithOperators) and _suits(question.weight or ())
    ),
)
