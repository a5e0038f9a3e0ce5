"""Rows over one denominator. Combining them needs a gcd for each row, not for each entry."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

from flint import fmpz_mpoly
from flint.utils.flint_exceptions import DomainError

from dmodbridge.algebra.rational import FunctionField, RationalFunction, common_denominator


class ScaledRow(NamedTuple):
    """Numerators over a denominator, not in lowest terms."""

    numerators: Sequence[fmpz_mpoly]
    denominator: fmpz_mpoly

    @classmethod
    def of(cls, field: FunctionField, entries: Sequence[RationalFunction]) -> ScaledRow:
        below = common_denominator(field, entries).numerator
        return cls([entry.numerator * (below / entry.denominator) for entry in entries], below)

    def times(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> ScaledRow:
        return ScaledRow([numerator * n for n in self.numerators], denominator * self.denominator)

    def derivative_parts(self, index: int) -> list[ScaledRow]:
        """Two rows whose sum is the derivative by a symbol."""
        below, slope = self.denominator, self.denominator.derivative(index)
        common = below.gcd(slope)
        derived = ScaledRow([n.derivative(index) for n in self.numerators], below)
        return [derived, self.times(-slope / common, below / common)]

    def entries(self, field: FunctionField) -> list[RationalFunction]:
        # Most of what cancels does so in every entry, and a division is cheaper than a gcd.
        numerators, below = self.numerators, self.denominator
        common = below.gcd(sum((k * n for k, n in enumerate(numerators, 1)), 0 * below))
        with suppress(DomainError):
            numerators, below = [n / common for n in numerators], below / common
        return [field.fraction(numerator, below) for numerator in numerators]


def row_sum(rows: Iterable[ScaledRow]) -> ScaledRow:
    """The sum of at least one row. Those with alike denominators meet first, which is cheapest."""
    groups: dict[int, ScaledRow] = {}
    for row in rows:
        terms = len(row.denominator)
        groups[terms] = _add(groups[terms], row) if terms in groups else row
    return reduce(_add, (groups[terms] for terms in sorted(groups)))


def _add(first: ScaledRow, second: ScaledRow) -> ScaledRow:
    common = first.denominator.gcd(second.denominator)
    left, right = second.denominator / common, first.denominator / common
    pairs = zip(first.numerators, second.numerators, strict=True)
    return ScaledRow([a * left + b * right for a, b in pairs], first.denominator * left)
