"""Which integrals may diverge in a dimension that is a number.

An integral has a pole only where a facet's linear form in (d/2, ν) is an integer from 0 down.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache

from dmodbridge.euler.lattices import Configuration, IntegerVector
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors, dots_and_numerators, lines_of, sector_of


def may_diverge(family: FeynmanIntegral, integrals: Iterable[IntegerVector]) -> list[IntegerVector]:
    """Those that power counting does not show to be finite at the family's numerical dimension."""
    sectors, half = Sectors(family), family.dimension.as_fraction() / 2

    @cache
    def facets(sector: int) -> Sequence[IntegerVector]:
        return Configuration((1, *powers) for powers in sectors.terms(sector)).facets

    def is_suspect(indices: IntegerVector) -> bool:
        sector, numerators = sector_of(indices), dots_and_numerators(indices)[1]
        if sector not in sectors:
            return False
        powers, loops = [indices[j] for j in lines_of(sector)], len(family.loops)
        # A Γ function in front cancels the poles of this facet, and of those of single indices.
        cancelled = (loops + 1, *[-1] * len(powers))
        for first, *rest in facets(sector):
            if (first, *rest) == cancelled or (not first and sum(map(bool, rest)) == 1):
                continue
            value = first * half + sum(n * power for n, power in zip(rest, powers, strict=True))
            if Fraction(value).denominator == 1 and (numerators or value <= 0):
                return True
        return False

    return list(filter(is_suspect, integrals))
