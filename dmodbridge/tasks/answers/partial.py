"""Parts of an answer with a Pfaffian system, which can confirm or refute the whole one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from dmodbridge.algebra import LeftIdeal, Operator
from dmodbridge.algebra.matrices import Vector
from dmodbridge.connections.components import derived_span
from dmodbridge.formats.documents import Document, brief
from dmodbridge.tasks.answers.answer import Answer, counted, value_difference


@dataclass(frozen=True)
class RankOfSystem(Answer):
    rank: int | None

    def _entries(self) -> Document:
        return {"rank": self.rank}

    def _summary(self) -> str:
        return f"rank {self.rank}"

    def _comparable(self, other: Any) -> bool:
        return bool(getattr(other, "_holomorphic", True))

    def _difference(self, other: Any) -> str | None:
        return value_difference("rank", self.rank, other.rank)


@dataclass(frozen=True)
class EquationsOfOne(RankOfSystem):
    """The equations of the basis element 1, and their rank."""

    ideal: LeftIdeal

    def _entries(self) -> Document:
        return {"operators": self.ideal.generators, "rank": self.rank}

    def _summary(self) -> str:
        return f"{counted(len(self.ideal.generators), 'operator')} of rank {self.rank}"

    def _comparable(self, other: Any) -> bool:
        return super()._comparable(other) and _row_of_one(other) is not None

    def _difference(self, other: Any) -> str | None:
        system, one = other.system, _row_of_one(other) or ()
        operators = [operator.substitute({}, system.field) for operator in self.ideal.generators]
        for operator, row in zip(operators, system.coordinates(operators, one), strict=True):
            if any(row):
                return f"{brief(operator, 200)} kills the element 1 of the first, not of the second"
        return value_difference(
            "the element 1 has rank", self.rank, derived_span(system, [one]).height
        )


def _row_of_one(answer: Any) -> Vector | None:
    """The element 1 in the answer's basis, if that is known."""
    row = tuple(answer.system.field(int(element == 1)) for element in answer.basis)
    if any(row) or not row:
        return row
    coordinates = getattr(answer, "_coordinates", None)
    rows = coordinates and coordinates([Operator.scalar(answer.basis[0].field, 1)])
    return None if rows is None else rows.rows[0]
