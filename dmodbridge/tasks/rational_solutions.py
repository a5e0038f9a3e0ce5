"""The solutions that are rational functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from dmodbridge.algebra import LeftIdeal, RationalFunction
from dmodbridge.algebra.matrices import Vector
from dmodbridge.errors import CertificateError, InputError
from dmodbridge.formats.documents import Document, SymbolName, brief
from dmodbridge.tasks.answers.answer import Answer, Basis, basis_difference, value_difference
from dmodbridge.tasks.kinds import gkz_as_ideal
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class RationalSolutions(Answer):
    """A basis over Q(parameters) of the solutions that are rational in the variables."""

    solutions: tuple[RationalFunction, ...] | tuple[Vector, ...]
    """Functions if the problem has operators, and otherwise vectors F with ∂F = P·F.

    Over their common denominator they are in echelon form, so neither the backend nor the seed
    changes them.
    """
    variables: tuple[str, ...]
    """The names of the variables."""
    parameters: tuple[str, ...]
    """The names of the other symbols."""
    components: Basis | None = None
    """What the entries of the vectors are: the basis of `pfaffian`."""

    @property
    def dimension(self) -> int:
        """The number of solutions in the basis."""
        return len(self.solutions)

    def _entries(self) -> Document:
        return {
            "dimension": self.dimension,
            "variables": list(map(SymbolName, self.variables)),
            "parameters": list(map(SymbolName, self.parameters)),
            **({} if self.components is None else {"components": self.components}),
            "solutions": self.solutions,
        }

    def _summary(self) -> str:
        return f"dimension {self.dimension}"

    def _difference(self, other: Self) -> str | None:
        """Values for the parameters change the echelon form, so it is taken anew."""
        ours, theirs = _echelon_form(self.solutions), _echelon_form(other.solutions)
        dimensions = value_difference("dimension", len(ours), len(theirs))
        return dimensions or basis_difference("basis", ours, theirs)


def _echelon_form(solutions: Sequence[RationalFunction | Vector]) -> list[Vector]:
    from dmodbridge.homomorphisms.rational_solutions import echelon_basis

    vectors = [entry if isinstance(entry, tuple) else (entry,) for entry in solutions]
    return echelon_basis(vectors[0][0].field, vectors) if vectors else []


def functions_found(ideal: LeftIdeal, functions: Sequence[RationalFunction]) -> RationalSolutions:
    """The answer from any basis of the solutions."""
    basis = tuple(function for (function,) in _echelon_form(functions))
    if len(basis) != len(functions):
        raise CertificateError("its solutions are not independent")
    return RationalSolutions(basis, ideal.field.variables, ideal.field.parameters)


def _prepare(question: Question) -> Question:
    question = gkz_as_ideal(question)
    if not question.problem.field.variables:
        raise InputError(f"{question.task} needs a variable, but none is left")
    return question


def _finish(question: Question, answer: RationalSolutions) -> RationalSolutions:
    """Vectors come from the native route alone, which has put them into the system."""
    notes = []
    if isinstance(question.problem, LeftIdeal):
        for function in answer.solutions:
            assert isinstance(function, RationalFunction)
            for number, operator in enumerate(question.problem.generators, 1):
                if operator(function):
                    raise CertificateError(f"operator {number} does not kill {brief(function)}")
        notes += ["certified: every operator kills each solution exactly"] * bool(answer.solutions)
    if answer.parameters:
        notes.append("the parameters are generic; special values, given by --set, may have more")
    return answer._noting(*notes)


TASK = Task(
    "rational-solutions",
    "rational-solutions examples/gauss_resonant.toml --set a=-2,b=1/2",
    _prepare,
    finish=_finish,
)
