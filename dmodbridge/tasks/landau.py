"""The singularities of an integral, in its own variables."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from math import prod
from typing import Self

from dmodbridge.algebra import FunctionField, PolynomialIdeal, RationalFunction
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.formats.documents import Document, brief
from dmodbridge.problems import Integral
from dmodbridge.tasks.answers.answer import Answer, basis_difference
from dmodbridge.tasks.options.integral_lists import MASTERS, NO_SYMMETRIES
from dmodbridge.tasks.options.master_choice import with_chosen_masters
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.singular_locus import SingularLocus
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class Landau(Answer):
    """The answer of `landau`: where the integral may be singular, on some sheet."""

    hypersurfaces: tuple[RationalFunction, ...]
    """The polynomial of each hypersurface, simplest first. It is irreducible over Q(parameters)."""
    _field: FunctionField = field(repr=False)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the real points of the hypersurfaces. The problem must have two variables."""
        product = prod(self.hypersurfaces, start=self._field.one)
        SingularLocus(PolynomialIdeal(self._field, [product])).plot(path)

    def _entries(self) -> Document:
        return {"hypersurfaces": self.hypersurfaces}

    def _summary(self) -> str:
        return ", ".join(map(brief, self.hypersurfaces)) or "none"

    def _difference(self, other: Self) -> str | None:
        return basis_difference("hypersurfaces", self.hypersurfaces, other.hypersurfaces)


def _prepare(question: Question) -> Question:
    if not isinstance(question.problem, Integral):
        raise UnsupportedError(
            "landau needs an integral; for operators or matrices, use `singular-locus`"
        )
    if not question.problem.field.variables:
        raise InputError("landau needs a variable, but none is left")
    return with_chosen_masters(question)


TASK = Task(
    "landau",
    "landau examples/feynman_double_box.toml",
    _prepare,
    options=(MASTERS, NO_SYMMETRIES),
    plot_help="Draw the real curves, for two variables.",
)
