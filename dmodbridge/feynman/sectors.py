"""The sectors of a family that are not scaleless.

A sector is a set of denominators, held as the sum of 2^j over their places j.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import nmod_mat

from dmodbridge.errors import LimitError
from dmodbridge.euler.lattices import Vector
from dmodbridge.feynman.propagators import FeynmanIntegral

MAX_DENOMINATORS = 14
_PRIME = 2**61 - 1


def sector_of(indices: Sequence[int]) -> int:
    return sum(1 << j for j, index in enumerate(indices) if index > 0)


def dots_and_numerators(indices: Vector) -> tuple[int, int]:
    return sum(n - 1 for n in indices if n > 0), -sum(n for n in indices if n < 0)


def lines_of(sector: int) -> list[int]:
    return [j for j in range(sector.bit_length()) if sector >> j & 1]


def sector_name(sector: int) -> str:
    return "{" + ",".join(str(j + 1) for j in lines_of(sector)) + "}"


def simplest_first(sector: int) -> tuple[int, int]:
    return sector.bit_count(), sector


class Sectors:
    """A sector is scaleless if rescaling its parameters only rescales G (arXiv:1310.1145)."""

    def __init__(self, family: FeynmanIntegral) -> None:
        if len(family.denominators) > MAX_DENOMINATORS:
            raise LimitError(f"integer indices have a limit of {MAX_DENOMINATORS} denominators")
        self._terms, labels = [], dict[object, int]()
        for short, coefficient in family.terms.items():
            powers = dict(zip(family.denominators, short, strict=True))
            support = sum(1 << j for j, power in powers.items() if power)
            self._terms.append((support, powers, labels.setdefault(coefficient, len(labels))))
        cuts, found = sum(1 << j for j in family.cuts), set[int]()
        front = {sum(1 << j for j in family.denominators)}
        while front := {s for s in front if s & cuts == cuts and self._has_scale(s)}:
            found |= front
            front = {sector ^ 1 << j for sector in front for j in lines_of(sector)}
        self.alive = sorted(found, key=simplest_first)
        self._alive = found

    def __contains__(self, sector: int) -> bool:
        return sector in self._alive

    def terms(self, sector: int) -> dict[Vector, int]:
        """G on a sector: for the powers of its lines, a number that stands for the coefficient."""
        lines = lines_of(sector)
        return {
            tuple([powers[j] for j in lines]): label
            for support, powers, label in self._terms
            if not support & ~sector
        }

    def _has_scale(self, sector: int) -> bool:
        rows, width = [(1, *powers) for powers in self.terms(sector)], sector.bit_count() + 1
        entries = [entry for row in rows for entry in row]
        return (
            len(rows) >= width > 1 and nmod_mat(len(rows), width, entries, _PRIME).rank() == width
        )

    def below(self, sector: int) -> Iterator[int]:
        """Those with one line less."""
        return (lower for j in lines_of(sector) if (lower := sector ^ 1 << j) in self._alive)
