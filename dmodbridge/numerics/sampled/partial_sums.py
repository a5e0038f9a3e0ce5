"""Rows of rational functions as nested sums, so that their polynomials stay short.

Over a row's common denominator, each entry would get the factors of all the others. Entries with
like denominators are therefore added up first, and only that partial sum gets the missing factors.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import reduce

from flint import fmpz_mpoly

from dmodbridge.numerics.lines import Row
from dmodbridge.numerics.sampled.zero_masks import ZeroMasks

PolynomialRow = list[tuple[int, fmpz_mpoly]]
"""Polynomials, each with the column that it multiplies. A denominator comes first, with −1."""

# A partial sum costs as much as so many more coefficients.
_OVERHEAD = 6


@dataclass
class _Group:
    """Terms over one denominator, which has a bit in `mask` for each of its zeros."""

    mask: int
    members: list[int | _Group]

    def within(self, mask: int) -> list[int | _Group]:
        """What it adds to a group with a larger denominator: itself, or its members."""
        more = (mask & ~self.mask).bit_count()
        return [self] if more * (len(self.members) - 1) > _OVERHEAD else self.members


class PartialSums:
    """It gives the sums the columns from `first` on. `one` is that of the polynomials' ring."""

    def __init__(self, first: int, masks: ZeroMasks, one: fmpz_mpoly) -> None:
        self._first, self._mask, self._one = first, masks.of, one
        #: The partial sums so far, each after those that it holds. Their denominator is 1.
        self.rows: list[PolynomialRow] = []

    def flat(self, row: Row) -> PolynomialRow:
        """The row over its denominator, with no partial sum."""
        below, terms = self._over_one_denominator(row, row)
        return [(-1, below), *terms]

    def nested(self, row: Row, staying: Container[int]) -> PolynomialRow:
        """The row over its denominator. The `staying` columns go into no partial sum."""
        alike: dict[int, list[int | _Group]] = {}
        for column in (j for j in row if j not in staying):
            alike.setdefault(self._mask(row[column]), []).append(column)
        groups = [_Group(*pair) for pair in alike.items()]
        while len(groups) > 1:
            groups.sort(key=lambda group: -group.mask.bit_count())
            small = groups.pop()
            _, k = min((((small.mask | g.mask).bit_count(), k) for k, g in enumerate(groups)))
            mask = small.mask | groups[k].mask
            groups[k] = _Group(mask, [*small.within(mask), *groups[k].within(mask)])
        fixed = [j for j in row if j in staying]
        mask = reduce(int.__or__, (self._mask(row[j]) for j in fixed), 0)
        members = [member for group in groups for member in group.within(mask | group.mask)]
        below, terms = self._over_one_denominator(row, [*members, *fixed])
        return [(-1, below), *terms]

    def _over_one_denominator(
        self, row: Row, members: Iterable[int | _Group]
    ) -> tuple[fmpz_mpoly, PolynomialRow]:
        fractions, below = [], self._one
        for member in members:
            if isinstance(member, _Group):
                bottom, terms = self._over_one_denominator(row, member.members)
                fractions.append((self._first + len(self.rows), self._one, bottom))
                self.rows.append([(-1, self._one), *terms])
            else:
                fractions.append((member, row[member].numerator, bottom := row[member].denominator))
            below *= bottom / below.gcd(bottom)
        return below, [(column, top * (below / bottom)) for column, top, bottom in fractions]
