"""The holonomic rank: the number of independent solutions near a generic point."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from dmodbridge.formats.documents import Document
from dmodbridge.tasks.answers.answer import Answer, value_difference
from dmodbridge.tasks.kinds import gkz_as_ideal
from dmodbridge.tasks.task import Task


@dataclass(frozen=True)
class Rank(Answer):
    """The number of independent solutions near a generic point."""

    rank: int | None
    """The holonomic rank. It is None, or null in JSON, when it is infinite."""

    def _entries(self) -> Document:
        return {"rank": self.rank}

    def _shown(self) -> Document:
        return {"rank": "infinite" if self.rank is None else self.rank}

    def _summary(self) -> str:
        return str(self._shown()["rank"])

    def _difference(self, other: Self) -> str | None:
        return value_difference("rank", self._summary(), other._summary())


TASK = Task("rank", "rank examples/triangle.toml", gkz_as_ideal, cheap=lambda question: True)
