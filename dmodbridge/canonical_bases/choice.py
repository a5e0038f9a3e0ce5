"""Choosing among a sector's elements those that need the least from its subsectors.

Elements that are equal on the cut differ below it. An entry of the system that is no multiple of ε
calls for a further term, and that shows at one point and two values of ε.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import nmod_mat

from dmodbridge.canonical_bases.directions import derivatives_along
from dmodbridge.canonical_bases.elements import Element, SectorElements, independent
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.sampling import Unlucky

_FOR_A_FLAW = 2.5
_MOST_OTHERS = 6


class _Probe:
    """Elements and their derivatives in one basis, at two points that differ in ε alone."""

    def __init__(
        self, relations: Relations, symmetric: int, basis: Sequence[Element], parameter: str
    ):
        self._relations, self._symmetric = relations, symmetric
        self._basis, field, seed = (
            [e.summands for e in basis],
            relations.family.field,
            relations.sampling.seed,
        )
        self._prime, rng = next(random_primes("choice", seed)), seeded("choice", seed)
        self._direction = [rng.randrange(1, 10**6) for _ in field.variables]
        point, place = (
            [rng.randrange(1, self._prime) for _ in field.symbols],
            field.index(parameter),
        )
        self._values = [rng.randrange(1, self._prime) for _ in range(2)]
        self._points = [(*point[:place], eps, *point[place + 1 :]) for eps in self._values]
        self._rows: list[dict[Element, tuple[list[int], list[int]]]] = [{}, {}]

    def add(self, elements: Sequence[Element]) -> None:
        sums = [element.summands for element in elements]
        targets = [*sums, *derivatives_along(self._relations, sums, self._direction)]
        box = self._relations.coordinates(self._basis, targets, self._symmetric)
        for known, point in zip(self._rows, self._points, strict=True):
            if (rows := box.rows_at(point, self._prime, len(self._basis))) is None:
                raise Unlucky("a random point is a pole")
            known |= {e: (rows[k], rows[k + len(sums)]) for k, e in enumerate(elements)}

    def flaws(self, basis: Sequence[Element], span: range) -> int:
        """The entries to the left of this block that are no multiples of ε."""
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
    """A basis, sector by sector."""
    basis, spans = list[Element](), []
    for sector in sectors:
        spans.append(range(len(basis), len(basis) + sector.cut.size))
        basis += independent(sector.found)
    probe = _Probe(relations, symmetric, basis, parameter)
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
