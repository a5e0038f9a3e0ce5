"""The master integrals of a family."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from typing import Self

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet
from dmodbridge.formats.documents import Document
from dmodbridge.formats.integral_names import Indices
from dmodbridge.tasks.answers.answer import Answer, basis_difference, counted
from dmodbridge.tasks.answers.families import (
    family_entries,
    lines_by_family,
    named_families,
    shown_lines,
)
from dmodbridge.tasks.kinds import any_family, has_integer_indices
from dmodbridge.tasks.options.integral_lists import NO_SYMMETRIES
from dmodbridge.tasks.options.master_choice import with_integer_indices
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class Masters(Answer):
    """The answer of `masters`: a basis of a family's integrals with integer indices."""

    masters: tuple[Indices, ...]
    """The index vector of each master, simplest first.

    With several families, each is a tuple that also has a `family`. It then equals only the same
    integral of the same family.
    """
    propagators: tuple[RationalFunction, ...]
    """The propagator or numerator that belongs to each index.

    With several families it is empty, and the JSON key holds `family_propagators`.
    """
    count_without_symmetries: int
    """The number of masters if integrals that are equal by a symmetry are kept apart."""
    _family: AnyFamily = field(compare=False, repr=False)

    @property
    def count(self) -> int:
        """The number of masters."""
        return len(self.masters)

    @property
    def families(self) -> tuple[str | None, ...]:
        """The name of each master's family, if the problem has several."""
        return named_families(self.masters)

    @property
    def family_propagators(self) -> dict[str, tuple[RationalFunction, ...]]:
        """The propagators and numerators of each family, if the problem has several."""
        return dict(lines_by_family(self._family))

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw each master of a `[graph]`, with its indices below it. It needs the extra `[plot]`.

        Lines without a positive index are contracted. The others show their edge's number, are
        thick if massive, and carry a dot for each further power. Numerators are not drawn.
        """
        from dmodbridge.feynman.drawing import draw_family

        if isinstance(self._family, FamilySet) or self._family.graph is None:
            raise InputError("--plot draws the masters of a [graph]; propagators have no vertices")
        if not self.masters:
            raise InputError("--plot: there is no master to draw")
        draw_family(self._family, self.masters, path)

    def _entries(self) -> Document:
        return {
            "count": self.count,
            "count_without_symmetries": self.count_without_symmetries,
            "propagators": shown_lines(self.propagators, lines_by_family(self._family)),
            "masters": self.masters,
            **family_entries(self.masters),
        }

    def _shown(self) -> Document:
        return {key: value for key, value in self._entries().items() if key != "families"}

    def _problem(self) -> AnyFamily | None:
        if isinstance(self._family, FamilySet):
            return self._family.with_masters(self.masters) if self.count else None
        added = self.propagators[len(self._family.propagators) :]
        return replace(self._family, auxiliary=added, masters=self.masters) if self.count else None

    def _summary(self) -> str:
        return counted(self.count, "master")

    def _difference(self, other: Self) -> str | None:
        return basis_difference("masters", self.masters, other.masters)


def _prepare(question: Question) -> Question:
    question = with_integer_indices(question)
    family = any_family(question)
    notes = ["these masters are our choice: the family's own list is not used"] * bool(
        family.masters
    )
    return replace(question, problem=family.with_masters("auto"), notes=(*question.notes, *notes))


TASK = Task(
    "masters",
    "masters examples/feynman_double_box.toml",
    _prepare,
    options=(NO_SYMMETRIES,),
    takes_families=True,
    cheap=has_integer_indices,
    plot_help="Draw the masters of a [graph].",
)
