"""Sums whose elimination is learned, reconstructed in all symbols or with values for some."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.feynman.dimensions import GenericDimension
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.sampling import Sampling


@dataclass(frozen=True)
class LearnedSums:
    """For each sum, `box` has one row in the masters for each of its `factors`."""

    generic: GenericDimension[Any]
    box: Coordinates
    factors: Sequence[Sequence[RationalFunction]]
    rank: int
    fingerprint: str

    def matrix(self, sampling: Sampling) -> Matrix:
        """A row for each sum."""
        field = self.generic.family.field
        parts = self.box.matrix(field, self.rank, sampling, self.fingerprint, may_pack=True)
        return self.generic.specialised(self._added(parts))

    def at(self, images: Sequence[RationalFunction], sampling: Sampling) -> Matrix:
        """The same with an image for each symbol of the generic family. The idle ones stay.

        Raises `UnsettledError` if the learned elimination divides by zero there.
        """
        field, label = images[0].field, repr((self.fingerprint, images))
        values = dict(zip(self.generic.family.field.symbols, images, strict=True))
        return self._added(
            self.box.composed(images).matrix(field, self.rank, sampling, label), values
        )

    def _added(self, parts: Matrix, values: Mapping[str, RationalFunction] | None = None) -> Matrix:
        field, rest, rows = parts.field, iter(parts), []
        for factors in self.factors:
            own = list(islice(rest, len(factors)))
            if len(own) == 1 and factors[0] == 1:
                rows += own
                continue
            moved = [factor.substitute(values or {}, field) for factor in factors]
            rows.append(
                tuple(
                    field.dot(zip(moved, (row[j] for row in own), strict=True))
                    for j in range(self.rank)
                )
            )
        return Matrix.of_elements(field, rows, self.rank)
