"""Sums whose weights hold square roots, as rational parts times the roots' principal values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.algebra.square_roots import RootProduct
from dmodbridge.numerics.root_sheets import SignedRoot
from dmodbridge.values.points import SymbolValues, number_at
from dmodbridge.values.products import RootTerms

_Factors = Sequence[Sequence[RationalFunction]]


def principal_roots(
    radicands: dict[str, RationalFunction], point: SymbolValues
) -> dict[str, SignedRoot]:
    return {name: SignedRoot(number_at(radicand, point)) for name, radicand in radicands.items()}


@dataclass(frozen=True)
class RootSums:
    """The rational parts of some sums, one after another."""

    parts: list[IntegralSum]
    owners: list[tuple[int, RootProduct]]
    """For each part, the number of its sum and the roots that multiply it."""

    @classmethod
    def of(cls, sums: Sequence[IntegralSum]) -> RootSums:
        found = [(n, *pair) for n, each in enumerate(sums) for pair in each.root_parts().items()]
        return cls([part for _, _, part in found], [(n, roots) for n, roots, _ in found])

    def _rows(
        self, factors: _Factors
    ) -> list[dict[RationalFunction, list[tuple[int, RootProduct]]]]:
        """For each sum and each of its factors, the rows of the parts that add up to it."""
        found: list[dict[RationalFunction, list[tuple[int, RootProduct]]]] = []
        flat = ((o, factor) for o, own in zip(self.owners, factors, strict=True) for factor in own)
        for row, ((number, roots), factor) in enumerate(flat):
            found += [{} for _ in range(len(found), number + 1)]
            found[number].setdefault(factor, []).append((row, roots))
        return found

    def factors(self, of_parts: _Factors) -> _Factors:
        """The factors with symbols that stay, for each sum, given those of each part."""
        return [list(own) for own in self._rows(of_parts)]

    def terms(self, factors: _Factors, points: Sequence[dict[str, SignedRoot]]) -> list[RootTerms]:
        """How the rows of a fit of the parts add up, point after point."""
        count, groups = sum(map(len, factors)), self._rows(factors)
        return [
            [(n * count + row, [values[name] for name in sorted(roots)]) for row, roots in rows]
            for n, values in enumerate(points)
            for own in groups
            for rows in own.values()
        ]
