"""The sectors of a family that are not scaleless.

A sector is a set of denominators, held as the sum of 2^j over their places j.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from flint import nmod_mat

from dmodbridge.errors import LimitError, NoAnswerError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.prescriptions import Prescriptions, pinch_cause
from dmodbridge.feynman.propagators import FeynmanIntegral

MAX_DENOMINATORS = 14
_PRIME = 2**61 - 1


def sector_of(indices: Sequence[int]) -> int:
    return sum(1 << j for j, index in enumerate(indices) if index > 0)


def dots_and_numerators(indices: IntegerVector, shifted: int = 0) -> tuple[int, int]:
    """On a line of the sector `shifted`, each step below 1 counts as a numerator."""
    lowered = sum(indices[j] <= 0 for j in lines_of(shifted))
    return sum(n - 1 for n in indices if n > 0), lowered - sum(n for n in indices if n < 0)


def lines_of(sector: int) -> list[int]:
    return [j for j in range(sector.bit_length()) if sector >> j & 1]


def sector_name(sector: int) -> str:
    return "{" + ",".join(str(j + 1) for j in lines_of(sector)) + "}"


def simplest_first(sector: int) -> tuple[int, int]:
    return sector.bit_count(), sector


def fixes_all_scales(monomials: Sequence[Sequence[int]]) -> bool:
    """Whether no rescaling of the variables just rescales a polynomial with these monomials."""
    width = 1 + len(monomials[0]) if monomials else 0
    entries = [entry for powers in monomials for entry in (1, *powers)]
    return (
        len(monomials) >= width > 1
        and nmod_mat(len(monomials), width, entries, _PRIME).rank() == width
    )


def sectors_below(top: int, has_scale: Callable[[int], bool], staying: int = 0) -> set[int]:
    """The sectors with a scale that are left of `top` when lines that need not stay are removed."""
    found, front = set[int](), {top}
    while front := set(filter(has_scale, front)):
        found |= front
        front = {sector ^ 1 << j for sector in front for j in lines_of(sector & ~staying)}
    return found


class Sectors:
    """Those in `alive` have a scale, and lines that do not pinch."""

    def __init__(self, family: FeynmanIntegral, labels: dict[object, int] | None = None) -> None:
        """Families that share `labels` give equal coefficients of G the same number."""
        if len(family.denominators) > MAX_DENOMINATORS:
            raise LimitError(f"integer indices have a limit of {MAX_DENOMINATORS} denominators")
        self._family, self.prescriptions = family, Prescriptions(family)
        self.shifted = family.shifted
        self._terms, labels = [], {} if labels is None else labels
        for short, coefficient in self.prescriptions.terms.items():
            powers = dict(zip(family.denominators, short, strict=True))
            support = sum(1 << j for j, power in powers.items() if power)
            self._terms.append((support, powers, labels.setdefault(coefficient, len(labels))))

    @cached_property
    def alive(self) -> list[int]:
        top = sum(1 << j for j in self._family.denominators)
        found = sectors_below(top, self.has_scale, self.shifted)
        return sorted((s for s in found if not self.pinch_in(s)), key=simplest_first)

    @cached_property
    def _alive(self) -> set[int]:
        return set(self.alive)

    def __contains__(self, sector: int) -> bool:
        return sector in self._alive

    def of(self, indices: Sequence[int]) -> int:
        """The sector of an integral."""
        return sector_of(indices) | self.shifted

    def pinch_in(self, sector: int) -> tuple[int, ...]:
        """The places of some of its lines that pinch, or none."""
        pinches = self.prescriptions.pinches
        return next((lines for lines in pinches if all(sector >> j & 1 for j in lines)), ())

    def require_defined(self, integrals: Iterable[IntegerVector]) -> None:
        """Raises `NoAnswerError` for an integral whose lines pinch, unless it is scaleless."""
        for indices in integrals if self.prescriptions.pinches else ():
            if (lines := self.pinch_in(sector := self.of(indices))) and self.has_scale(sector):
                cause = pinch_cause([j + 1 for j in lines])
                raise NoAnswerError(f"{list(indices)} has no value: {cause}")

    def terms(self, sector: int) -> dict[IntegerVector, int]:
        """G of the lines σ·D on a sector: for their powers, a number for the coefficient."""
        lines = lines_of(sector)
        return {
            tuple([powers[j] for j in lines]): label
            for support, powers, label in self._terms
            if not support & ~sector
        }

    def has_scale(self, sector: int) -> bool:
        """False without a cut line, or if rescaling parameters rescales G (arXiv:1310.1145)."""
        if not all(sector >> j & 1 for j in self._family.cuts):
            return False
        return fixes_all_scales(list(self.terms(sector | self.shifted)))

    def below(self, sector: int) -> Iterator[int]:
        """The sectors with one line less that are alive."""
        return (lower for j in lines_of(sector) if (lower := sector ^ 1 << j) in self._alive)
