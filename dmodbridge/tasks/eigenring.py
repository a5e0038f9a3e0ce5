"""The rational matrices that commute with a system."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.formats.documents import Document, SymbolName
from dmodbridge.tasks.answers.answer import (
    Answer,
    Basis,
    Place,
    WithPlace,
    WithSystem,
    basis_difference,
    value_difference,
)
from dmodbridge.tasks.kinds import gkz_as_ideal
from dmodbridge.tasks.options.integral_lists import MASTERS, NO_SYMMETRIES
from dmodbridge.tasks.options.master_choice import with_chosen_masters
from dmodbridge.tasks.options.places import AT, subspace_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class PoleBound:
    """No matrix of the eigenring has a pole of higher order on this irreducible hypersurface."""

    hypersurface: RationalFunction
    """An irreducible factor of the system's denominator."""
    order: int
    """The highest order that a pole there can have."""


@dataclass(frozen=True)
class Eigenring(WithPlace, WithSystem, Answer):
    """A basis over Q(parameters) of all rational T with ∂T = P·T − T·P for each variable.

    If F is a solution, so is T·F. The transposes solve 2.24 of arXiv:2305.01585.
    """

    basis: tuple[Matrix, ...]
    """The identity, and then matrices in echelon form, which do not depend on the seed."""
    system: PfaffianSystem
    """The system whose eigenring this is."""
    components: Basis
    """What the entries of F are: the basis of `pfaffian`, or of `restrict` in a limit."""
    pole_bounds: tuple[PoleBound, ...]
    """For each irreducible `hypersurface` where the system has a pole, an `order`.

    No matrix of the eigenring has a higher pole there, or a pole anywhere else.
    """
    degree_bound: int
    """A bound on the total degree of an entry's numerator, less that of its denominator."""
    _place: Place = ()

    @property
    def dimension(self) -> int:
        """The number of matrices in the basis. It is 1 if that is the identity alone."""
        return len(self.basis)

    def _entries(self) -> Document:
        return {
            **self._place_entries(),
            "dimension": self.dimension,
            "rank": self.rank,
            "variables": list(map(SymbolName, self.variables)),
            "parameters": list(map(SymbolName, self.system.field.parameters)),
            "components": self.components,
            "basis": self.basis,
            "pole_bounds": list(map(vars, self.pole_bounds)),
            "degree_bound": self.degree_bound,
        }

    def _summary(self) -> str:
        return f"dimension {self.dimension}"

    def _difference(self, other: Self) -> str | None:
        """The basis is in echelon form, so one system has only one."""
        if self.dimension != other.dimension or self.system != other.system:
            return value_difference("dimension", self.dimension, other.dimension)
        return basis_difference("basis", self.basis, other.basis)


def _prepare(question: Question) -> Question:
    question = gkz_as_ideal(with_chosen_masters(question))
    subspace_of(question)
    return question


TASK = Task(
    "eigenring",
    "eigenring examples/sunrise.toml --at z1=z2=z3",
    _prepare,
    options=(AT, MASTERS, NO_SYMMETRIES),
)
