"""Which integrals may diverge in a dimension that is a number.

An integral has a pole only where a facet's linear form in (d/2, ν) is an integer from 0 down.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import mul

from dmodbridge.euler.lattices import Configuration, IntegerVector
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors, dots_and_numerators, lines_of, sector_of
from dmodbridge.modular.primes import seeded

_TRIALS = 2000


class PoleBounds:
    """Bounds on the order of an integral's pole, in a dimension that is a number."""

    def __init__(self, family: FeynmanIntegral) -> None:
        self._sectors, self._loops = Sectors(family), len(family.loops)
        self._facets: dict[int, Sequence[IntegerVector]] = {}

    def of(self, indices: IntegerVector, dimension: Fraction) -> int:
        """Each facet can bring one order. It is 0 if power counting shows the integral finite."""
        sector, numerators = sector_of(indices), dots_and_numerators(indices)[1]
        if sector not in self._sectors:
            return 0
        if sector not in self._facets:
            terms = self._sectors.terms(sector)
            self._facets[sector] = Configuration((1, *powers) for powers in terms).facets
        powers, count = [indices[j] for j in lines_of(sector)], 0
        # A Γ function in front cancels the poles of this facet, and of those of single indices.
        cancelled = (self._loops + 1, *[-1] * len(powers))
        for first, *rest in self._facets[sector]:
            if (first, *rest) == cancelled or (not first and sum(map(bool, rest)) == 1):
                continue
            value = first * dimension / 2 + sum(map(mul, rest, powers))
            count += value.denominator == 1 and (numerators > 0 or value <= 0)
        return count


def may_diverge(family: FeynmanIntegral, integrals: Iterable[IntegerVector]) -> list[IntegerVector]:
    """Those that power counting does not show to be finite at the family's numerical dimension."""
    bounds, dimension = PoleBounds(family), family.dimension.as_fraction()
    return [indices for indices in integrals if bounds.of(indices, dimension)]


def has_euclidean_point(family: FeynmanIntegral) -> bool:
    """Whether real values were found at which the terms of U have one sign, and those of F too.

    Only then does power counting see every divergence.
    """
    terms, random = Sectors(family).prescriptions.terms, seeded("Euclidean point")
    kinds = {(sum(powers), value) for powers, value in terms.items()}
    for _ in range(_TRIALS):
        point = [random.choice((1, -1)) << random.randrange(30) for _ in family.field.ring.gens()]
        values = [(degree, v.numerator(*point) * v.denominator(*point)) for degree, v in kinds]
        signs = {(degree, value > 0) for degree, value in values}
        if all(value for _, value in values) and len(signs) == len(dict(signs)):
            return True
    return False
