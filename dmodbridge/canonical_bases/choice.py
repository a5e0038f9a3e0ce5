"""Choosing among a sector's elements those that need the least from its subsectors.

Elements that are equal on the cut differ below it. An entry of the system that is no multiple of ε
calls for a further term, and that shows at one point and two values of ε.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import nmod_mat

from dmodbridge.canonical_bases.directions import PointSlopes, has_one_scale
from dmodbridge.canonical_bases.elements import Element, SectorElements, independent
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.modular.points import ModularPoint, random_points
from dmodbridge.modular.primes import seeded

_FOR_A_FLAW = 2.5
_MOST_OTHERS = 6


class _Probe:
    """Elements and their derivatives in the masters, at two points that differ in ε alone."""

    def __init__(self, relations: Relations, symmetric: int, parameter: str):
        self._relations, self._symmetric = relations, symmetric
        field, seed = relations.family.field, relations.sampling.seed
        (point, prime), rng = next(random_points(field, "choice", seed)), seeded("choice", seed)
        self._direction = [rng.randrange(1, 10**6) for _ in field.variables]
        self._prime, self._values = prime, [rng.randrange(1, prime) for _ in range(2)]
        place = field.index(parameter)
        self._points = [(*point[:place], eps, *point[place + 1 :]) for eps in self._values]
        self._rows: list[dict[Element, tuple[list[Any], list[Any]]]] = [{}, {}]

    def add(self, elements: Sequence[Element]) -> None:
        sums = [element.summands for element in elements]
        box = PointSlopes(self._relations, self._symmetric, sums, self._direction)
        for known, point in zip(self._rows, self._points, strict=True):
            values, slopes = box.at(ModularPoint(point, self._prime))
            known.update(
                zip(elements, zip(values.tolist(), slopes.tolist(), strict=True), strict=True)
            )

    def flaws(self, basis: Sequence[Element], span: range) -> int:
        """The number of entries to the left of this block that are no multiples of ε."""
        found = []
        for known, eps in zip(self._rows, self._values, strict=True):
            change = nmod_mat([known[element][0] for element in basis], self._prime)
            slopes = nmod_mat([known[basis[i]][1] for i in span], self._prime)
            found.append(change.transpose().solve(slopes.transpose()) / eps)
        difference = (found[0] - found[1]).tolist()
        return sum(bool(x) for j, row in enumerate(difference) if j not in span for x in row)


def chosen_elements(
    relations: Relations, symmetric: int, sectors: Sequence[SectorElements], parameter: str
) -> list[Element]:
    """A basis that is canonical on each cut, and needs few corrections from subsectors."""
    basis, spans = list[Element](), []
    for sector in sectors:
        spans.append(range(len(basis), len(basis) + sector.cut.size))
        basis += independent(sector.found)
    if has_one_scale(relations.family):
        return basis
    probe = _Probe(relations, symmetric, parameter)
    probe.add(basis)

    def price(trial: Sequence[Element], span: range) -> float:
        return sum(trial[i].price for i in span) + _FOR_A_FLAW * probe.flaws(trial, span)

    others = []
    for sector, span in zip(sectors, spans, strict=True):
        own = basis[span.start : span.stop]
        limit = max(e.price for e in own) + _FOR_A_FLAW * probe.flaws(basis, span)
        cheaper = [e for e in sector.found if e not in own and e.price < limit]
        others.append(cheaper[: _MOST_OTHERS * len(own)] if probe.flaws(basis, span) else [])
    if any(others):
        probe.add([element for each in others for element in each])
    for each, span in zip(others, spans, strict=True):
        best, is_settled = price(basis, span), False
        while not is_settled:
            is_settled = True
            for element in each:
                for i in span:
                    trial = [*basis[:i], element, *basis[i + 1 :]]
                    is_basis = len(independent(trial[span.start : span.stop])) == len(span)
                    if is_basis and (new := price(trial, span)) < best - 1e-9:
                        basis, best, is_settled = trial, new, False
    return basis
