"""The indicial ideal of a weight, its zeros (the exponents), and its solutions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from dmodbridge.algebra import FunctionField, Operator, PolynomialIdeal, RationalFunction
from dmodbridge.algebra.algebraic import AlgebraicNumber
from dmodbridge.algebra.echelon import Echelon, Sparse
from dmodbridge.algebra.series import Series
from dmodbridge.errors import CertificateError, InputError, NoAnswerError
from dmodbridge.expansions.indicial import indicial_ideal, indicial_solutions, unfixed_element
from dmodbridge.formats.documents import Document, brief
from dmodbridge.problems import WithOperators
from dmodbridge.tasks.answers.answer import Answer, basis_difference, value_difference
from dmodbridge.tasks.kinds import as_ideal
from dmodbridge.tasks.options.flags import WEIGHT
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task

Exponent = tuple[RationalFunction | AlgebraicNumber, ...]


@dataclass(frozen=True)
class Indicial(Answer):
    """How the series solutions start, for one weight.

    If the ideal has infinitely many zeros, the attributes other than `ideal` are None.
    """

    ideal: PolynomialIdeal
    """The indicial ideal, as polynomials in θ = x·dx for each variable x."""
    _weight: tuple[Fraction, ...] = ()
    """It orders the exponents and the logarithms."""

    @classmethod
    def from_initial_ideal(cls, field: FunctionField, initial: Sequence[Operator]) -> Indicial:
        """The answer for the reduced degrevlex basis of an initial ideal."""
        if operator := unfixed_element(initial):
            raise NoAnswerError(f"the weight is not generic: the initial ideal has {operator}")
        return cls(indicial_ideal(field, initial))

    @cached_property
    def solutions(self) -> tuple[Series, ...] | None:
        """The canonical basis of the functions x^A·g(log x) that the ideal kills."""
        if self.ideal.standard_monomials() is None:
            return None
        thetas = self.ideal.field
        names = tuple(name.removeprefix("theta_") for name in thetas.variables)
        weight = self._weight or (Fraction(),) * len(names)
        found = indicial_solutions(FunctionField(names, thetas.parameters), self.ideal, weight)
        return tuple(solution.components[0] for solution in found)

    @cached_property
    def _counts(self) -> Counter[Exponent]:
        return Counter(solution.exponent for solution in self.solutions or ())

    @property
    def exponents(self) -> tuple[Exponent, ...] | None:
        """The zeros A of the ideal, each once. An exponent has one entry for each variable."""
        return None if self.solutions is None else tuple(self._counts)

    @property
    def multiplicities(self) -> tuple[int, ...] | None:
        """The number of solutions that belong to each exponent."""
        return None if self.solutions is None else tuple(self._counts.values())

    def _entries(self) -> Document:
        keys = ("ideal", "exponents", "multiplicities", "solutions")
        return {key: getattr(self, key) for key in keys}

    def _shown(self) -> Document:
        if self.solutions is None:
            return {"ideal": self.ideal, "exponents": "infinitely many"}
        return self._entries()

    def _summary(self) -> str:
        return brief(self.ideal)

    def _difference(self, other: Self) -> str | None:
        return basis_difference("ideal", self.ideal.generators, other.ideal.generators)


@dataclass(frozen=True)
class LeadTerms(Answer):
    """Any basis of the indicial ideal's solutions, at rational exponents. It only confirms."""

    solutions: tuple[Series, ...]

    def _entries(self) -> Document:
        return {"solutions": self.solutions}

    def _summary(self) -> str:
        return ", ".join(map(str, self.solutions))

    def _difference(self, other: Any) -> str | None:
        theirs = other.solutions or ()
        if difference := value_difference("solutions:", len(self.solutions), len(theirs)):
            return difference
        span = Echelon()
        for number, solution in enumerate(self.solutions):
            span.add(number, _coefficients(solution))
        missing = (s for s in theirs if span.express(_coefficients(s)) is None)
        return next((f"only the second has the solution {brief(s, 200)}" for s in missing), None)


def _coefficients(solution: Series) -> Sparse:
    (polynomial,) = solution._table.values()
    return {(solution._exponent, logs): value for logs, value in polynomial.items()}


def _prepare(question: Question) -> Question:
    question = as_ideal(question)
    if question.weight is None:
        raise InputError("indicial needs --weight")
    return question


def _finish(question: Question, answer: Indicial) -> Indicial:
    answer = replace(answer, _weight=question.weight or ())
    found, expected = len(answer.solutions or ()), len(answer.ideal.standard_monomials() or ())
    if found != expected:
        raise CertificateError(f"the indicial ideal has degree {expected}, but {found} solutions")
    return answer


TASK = Task(
    "indicial",
    "indicial examples/triangle.toml --weight=-1,0,1",
    _prepare,
    options=(WEIGHT,),
    finish=_finish,
    cheap=lambda question: isinstance(question.problem, WithOperators) and question.has(WEIGHT),
)
