"""The master integrals of a family."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from typing import Self

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.squares import Squared
from dmodbridge.formats.documents import Document
from dmodbridge.formats.integral_names import Indices
from dmodbridge.tasks.answers.answer import Answer, basis_difference, counted
from dmodbridge.tasks.kinds import family_of, has_integer_indices
from dmodbridge.tasks.options.integral_lists import NO_SYMMETRIES
from dmodbridge.tasks.options.master_choice import with_integer_indices
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class Masters(Answer):
    """A basis of a family's integrals with integer indices, simplest first."""

    masters: tuple[Indices, ...]
    propagators: tuple[RationalFunction, ...]
    """One for each index, numerators included."""
    count_without_symmetries: int
    _family: FeynmanIntegral = field(compare=False, repr=False)

    @property
    def count(self) -> int:
        """The number of masters."""
        return len(self.masters)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw each master of a `[graph]`."""
        from dmodbridge.feynman.drawing import draw_family

        if self._family.graph is None:
            raise InputError("--plot draws the masters of a [graph]; propagators have no vertices")
        if not self.masters:
            raise InputError("--plot: there is no master to draw")
        draw_family(self._family, self.masters, path)

    def _entries(self) -> Document:
        return {
            "count": self.count,
            "count_without_symmetries": self.count_without_symmetries,
            "propagators": list(map(Squared, self.propagators)),
            "masters": self.masters,
        }

    def _problem(self) -> FeynmanIntegral | None:
        added = self.propagators[len(self._family.propagators) :]
        return replace(self._family, auxiliary=added, masters=self.masters) if self.count else None

    def _summary(self) -> str:
        return counted(self.count, "master")

    def _difference(self, other: Self) -> str | None:
        return basis_difference("masters", self.masters, other.masters)


def _prepare(question: Question) -> Question:
    question = with_integer_indices(question)
    family = family_of(question)
    notes = ["these masters are our choice: the family's own list is not used"] * bool(
        family.masters
    )
    return replace(question, problem=family.with_masters("auto"), notes=(*question.notes, *notes))


TASK = Task(
    "masters",
    "masters examples/feynman_double_box.toml",
    _prepare,
    options=(NO_SYMMETRIES,),
    cheap=has_integer_indices,
    plot_help="Draw the masters of a [graph].",
)
