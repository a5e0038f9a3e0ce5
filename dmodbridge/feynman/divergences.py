"""Divergences, from the facets of the Newton polytope of G.

An integral has a pole only where a facet's linear form in (d/2, ν) is an integer from 0 down.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import count

from dmodbridge.errors import NoAnswerError
from dmodbridge.euler.lattices import Configuration, Vector
from dmodbridge.feynman.kinematics import quadratic_form
from dmodbridge.feynman.propagators import REGULATOR, FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors, dots_and_numerators, lines_of, sector_of


def unregulated(family: FeynmanIntegral) -> str:
    """The cause and the cure of a divergence that the dimension does not regulate, if any."""
    loops = len(family.loops)
    forms = (quadratic_form(family.propagators[j], family.field)[0] for j in family.denominators)
    if family.cuts or all(any(a == b < loops for a, b in form) for form in forms):
        return ""
    configuration = family.terms and Configuration((1, *powers) for powers in family.terms)
    if not configuration or configuration.rank < configuration.height:
        return ""
    normals = [n[1:] for n in configuration.facets if n[0] == 0 and sum(map(bool, n)) > 1]
    if not normals:
        return ""
    places = family.denominators
    lines = sorted({j + 1 for n in normals for j, weight in zip(places, n, strict=True) if weight})
    for power in count(1):
        weights = [(j + 1) ** power for j in range(len(family.propagators))]
        if all(sum(n * weights[j] for n, j in zip(each, places, strict=True)) for each in normals):
            break
    listed = ", ".join(f'"{w}*{REGULATOR}"'.replace('"1*', '"') for w in weights)
    return (
        f"The propagators {', '.join(map(str, lines))} have a divergence that neither the "
        "dimension nor one common regulator cures, as from a light-like line. Give each propagator "
        f"its own: in [feynman], leave out `masters` and write {REGULATOR} = [{listed}]"
    )


def require_regulated(family: FeynmanIntegral) -> None:
    if cause := unregulated(family):
        raise NoAnswerError(f"integer indices are resonant in this family. {cause}")


def may_diverge(family: FeynmanIntegral, integrals: Iterable[Vector]) -> list[Vector]:
    """Those that power counting does not show to be finite at the family's numerical dimension."""
    sectors, half = Sectors(family), family.dimension.as_fraction() / 2

    @cache
    def facets(sector: int) -> Sequence[Vector]:
        return Configuration((1, *powers) for powers in sectors.terms(sector)).facets

    def is_suspect(indices: Vector) -> bool:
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
