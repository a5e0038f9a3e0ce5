"""The coordinates of some vectors in a basis: a replayed elimination as a black box."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.modular.checkpoint import path_for
from dmodbridge.modular.reconstruction import Quotient, reconstruct
from dmodbridge.modular.replay import Replay
from dmodbridge.modular.sampling import SamplePoint, SampleValues, Sampling
from dmodbridge.modular.scaling import reconstruct_scaled


class Slots(Protocol):
    def at(self, point: Sequence[int], prime: int, /) -> Sequence[int]:
        """The value of each slot. A pole divides by zero."""


@dataclass(frozen=True)
class Coordinates:
    """The black box for the nonzero coordinates, target by target."""

    tables: Slots
    replay: Replay
    weights: Sequence[int] = ()
    """A weight for each symbol, if the coordinates may be homogeneous."""

    def __call__(self, points: Sequence[SamplePoint], prime: int, /) -> list[SampleValues | None]:
        tables = {}
        for point in points:
            try:
                tables[point] = self.tables.at(point, prime)
            except ZeroDivisionError:
                continue
        results = dict(zip(tables, self.replay.run([*tables.values()], prime), strict=True))
        found = (results.get(point) for point in points)
        return [None if values is None else array("Q", values) for values in found]

    def matrix(
        self, field: FunctionField, rank: int, sampling: Sampling, fingerprint: str
    ) -> Matrix:
        """A row for each target."""
        label = repr((fingerprint, field, self.replay.supports))
        return self.labelled_matrix(field, rank, sampling, label)

    def labelled_matrix(
        self, field: FunctionField, rank: int, sampling: Sampling, fingerprint: str
    ) -> Matrix:
        """The same, with nothing added to the fingerprint that names a checkpoint."""
        supports = self.replay.supports
        rows = [[field.zero] * rank for _ in supports]
        if any(supports):
            found = iter(self._reconstructed(field, sampling, fingerprint))
            for row, support in zip(rows, supports, strict=True):
                for column in support:
                    row[column] = field.fraction(*next(found))
        return Matrix(field, rows, rank)

    def _reconstructed(
        self, field: FunctionField, sampling: Sampling, fingerprint: str
    ) -> list[Quotient]:
        # A checkpoint with samples in all symbols is carried on that way.
        is_begun = sampling.checkpoint and path_for(sampling.checkpoint, fingerprint).exists()
        weights = () if is_begun else self.weights
        scaled = reconstruct_scaled(self, field.ring, weights, sampling, fingerprint)
        return scaled or reconstruct(self, field.ring, sampling, fingerprint=fingerprint)

    def rows_at(self, point: SamplePoint, prime: int, rank: int) -> list[list[int]] | None:
        """A row of residues for each target, or None at an unlucky point."""
        [values] = self([point], prime)
        if values is None:
            return None
        rows, found = [[0] * rank for _ in self.replay.supports], iter(values)
        for row, support in zip(rows, self.replay.supports, strict=True):
            for column in support:
                row[column] = next(found)
        return rows

    def system(
        self, field: FunctionField, rank: int, sampling: Sampling, fingerprint: str
    ) -> PfaffianSystem:
        """The Pfaffian system, if the targets are the basis's derivatives by each variable."""
        return stacked_system(self.matrix(field, rank, sampling, fingerprint))


def stacked_system(rows: Matrix) -> PfaffianSystem:
    """The system whose matrices stand one below the other."""
    field, rank = rows.field, rows.width
    matrices = {
        name: rows.select(range(place * rank, (place + 1) * rank))
        for place, name in enumerate(field.variables)
    }
    return PfaffianSystem(field, matrices, rank)
