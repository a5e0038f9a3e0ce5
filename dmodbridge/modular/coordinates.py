"""The coordinates of some vectors in a basis: a replayed elimination as a black box."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import cast

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.packed import PackedFunction, PackedQuotient
from dmodbridge.modular.checkpoint import path_for
from dmodbridge.modular.evaluation import Quotients, terms_of
from dmodbridge.modular.reconstruction import NARROW, reconstruct_packed
from dmodbridge.modular.replay import Replay
from dmodbridge.modular.samples import SampleBlock, SamplePoint
from dmodbridge.modular.sampling import BlackBox, Pointwise, Sampling
from dmodbridge.modular.scaling import SCALED, reconstruct_scaled

_MOST_TERMS_UNPACKED = 20_000


@dataclass(frozen=True)
class _Composed:
    outer: Quotients
    inner: Quotients

    def __call__(self, points: Sequence[SamplePoint], prime: int, /) -> SampleBlock:
        return self.outer(self.inner(points, prime), prime)


@dataclass(frozen=True)
class Coordinates:
    """The black box for the nonzero coordinates, target by target."""

    tables: BlackBox
    """It gives the value of each slot of the replay."""
    replay: Replay
    weights: Sequence[int] = ()
    """A weight for each symbol, if the coordinates may be homogeneous."""

    def __call__(self, points: Sequence[SamplePoint], prime: int, /) -> SampleBlock:
        return self.replay.run(self.tables(points, prime), prime)

    @property
    def operations(self) -> int:
        """The multiplications for each point, or 0 if Python works out the tables."""
        return 0 if isinstance(self.tables, Pointwise) else 1 + self.replay.program.operations

    def only(self, functions: Sequence[int]) -> Coordinates:
        """The box for these coordinates alone. It is good for sampling, but knows no rows."""
        replay = copy(self.replay)
        replay.program, replay.supports = replay.program.only(functions), []
        return Coordinates(self.tables, replay)

    def composed(self, images: Sequence[RationalFunction]) -> Coordinates:
        """The box in other symbols, with an image for each of ours. Its tables must be compiled."""
        symbols = Quotients([(terms_of(x.numerator), terms_of(x.denominator)) for x in images])
        return Coordinates(_Composed(cast(Quotients, self.tables), symbols), self.replay)

    def matrix(
        self,
        field: FunctionField,
        rank: int,
        sampling: Sampling,
        fingerprint: str,
        may_pack: bool = False,
    ) -> Matrix:
        """A row for each target. With `may_pack`, a large matrix gets `PackedFunction`s."""
        # Only a checkpoint needs the label, which is long.
        label = self._label(field, fingerprint) if sampling.checkpoint else ""
        return self.labelled_matrix(field, rank, sampling, label, may_pack)

    def labelled_matrix(
        self,
        field: FunctionField,
        rank: int,
        sampling: Sampling,
        fingerprint: str,
        may_pack: bool = False,
    ) -> Matrix:
        """The same, with nothing added to the fingerprint that names a checkpoint."""
        supports, zeros, rows = self.replay.supports, (field.zero,) * rank, []
        quotients = self._reconstructed(field, sampling, fingerprint) if any(supports) else []
        is_packed = (
            may_pack
            and sum(len(q.numbers) + len(q.factors) for q in quotients) > _MOST_TERMS_UNPACKED
        )

        @cache
        def entry(quotient: PackedQuotient) -> RationalFunction:
            if field.roots:
                return field.fraction(*quotient.polynomials())
            if is_packed:
                return PackedFunction(field, quotient)
            return RationalFunction(field, *quotient.polynomials())

        found = map(entry, quotients)
        for support in supports:
            row = list(zeros)
            for column in support:
                row[column] = next(found)
            rows.append(tuple(row) if support else zeros)
        return Matrix.of_elements(field, rows, rank)

    def _label(self, field: FunctionField, fingerprint: str) -> str:
        return repr((fingerprint, field, self.replay.supports))

    def has_samples(self, field: FunctionField, directory: str | Path, fingerprint: str) -> bool:
        """Whether this checkpoint holds samples of `matrix`, in any form of its reconstruction."""
        label = self._label(field, fingerprint)
        names = (label + scaled + narrow for scaled in ("", SCALED) for narrow in ("", NARROW))
        return any(path_for(directory, name).exists() for name in names)

    def places(self) -> dict[tuple[int, int], int]:
        """The number of each function of the box, by its target and its column."""
        cells = ((row, column) for row, each in enumerate(self.replay.supports) for column in each)
        return {cell: number for number, cell in enumerate(cells)}

    def functions(
        self, numbers: Sequence[int], field: FunctionField, sampling: Sampling
    ) -> list[RationalFunction]:
        """These functions alone, exactly."""
        box = replace(self.only(numbers), weights=self.weights)
        found = box._reconstructed(field, replace(sampling, checkpoint=None), "") if numbers else []
        return [RationalFunction(field, *quotient.polynomials()) for quotient in found]

    def _reconstructed(
        self, field: FunctionField, sampling: Sampling, fingerprint: str
    ) -> list[PackedQuotient]:
        # A checkpoint with samples in all symbols is carried on that way.
        is_begun = sampling.checkpoint and path_for(sampling.checkpoint, fingerprint).exists()
        weights = () if is_begun else self.weights
        scaled = reconstruct_scaled(self, field.ring, weights, sampling, fingerprint)
        return scaled or reconstruct_packed(self, field.ring, sampling, fingerprint)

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
