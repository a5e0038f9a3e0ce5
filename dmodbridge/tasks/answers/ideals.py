"""Answers that are a left ideal, and so a problem for the next command."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from dmodbridge.algebra import LeftIdeal, Operator
from dmodbridge.algebra.ideals import canonical_generators
from dmodbridge.formats.documents import Document, SymbolName
from dmodbridge.tasks.answers.answer import Answer, basis_difference, counted


@dataclass(frozen=True)
class IdealAnswer(Answer):
    """An answer that is a left ideal, and so a problem for the next task."""

    ideal: LeftIdeal
    """The left ideal that the operators generate."""

    @property
    def operators(self) -> tuple[Operator, ...]:
        """The reduced Gröbner basis for the degree reverse lexicographic order."""
        return canonical_generators(self.ideal.generators)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables."""
        return self.ideal.field.variables

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the other symbols."""
        return self.ideal.field.parameters

    def _entries(self) -> Document:
        return {
            "variables": list(map(SymbolName, self.variables)),
            "parameters": list(map(SymbolName, self.parameters)),
            "operators": self.operators,
        }

    def _shown(self) -> Document:
        return {"operators": self.operators}

    def _problem(self) -> LeftIdeal:
        return LeftIdeal(self.ideal.field, self.operators)

    def _summary(self) -> str:
        return counted(len(self.operators), "operator")

    def _difference(self, other: Self) -> str | None:
        return basis_difference("basis", self.operators, other.operators)
