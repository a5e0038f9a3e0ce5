"""Sectors that are equal, and each sector's own symmetries (Pak, arXiv:1111.0868).

If renaming its parameters turns one sector's G into another's, their integrals without numerators
are equal. That covers shifts of loop momenta and exchanges of legs alike. Numerators follow by
integration by parts, since integrals with dots span a sector. G is that of the lines σ·D, which all
have +i0.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.sectors import Sectors, lines_of

LineOrder = tuple[int, ...]
Equality = tuple[IntegerVector, IntegerVector, int]
"""The first integral is the second times the sign."""


def canonical_orders(
    terms: Mapping[IntegerVector, int], colours: Sequence[int]
) -> tuple[object, list[LineOrder]]:
    """A polynomial's form that no renaming changes, and all orders of the variables that give it.

    >>> canonical_orders({(1, 0, 0): 7, (0, 1, 0): 8, (0, 0, 1): 7}, [False] * 3)[1]
    [(1, 0, 2), (1, 2, 0)]
    """
    columns = list(zip(*terms, strict=True))
    base = 1 + max(map(max, columns))
    states: list[tuple[LineOrder, list[int]]] = [((), list(terms.values()))]
    form = []
    for _ in columns:
        options = []
        for order, codes in states:
            for j in set(range(len(columns))) - set(order):
                longer = [
                    code * base + power for code, power in zip(codes, columns[j], strict=True)
                ]
                options.append(((colours[j], sorted(longer)), (*order, j), longer))
        best = min(key for key, _, _ in options)
        states = [(order, codes) for key, order, codes in options if key == best]
        form.append(best[0])
    return (base, tuple(form), tuple(best[1])), sorted(order for order, _ in states)


def automorphisms(
    terms: Mapping[IntegerVector, int], colours: Sequence[int]
) -> list[dict[int, int]]:
    """The renamings of the variables that keep the polynomial and each variable's colour."""
    first, *others = canonical_orders(terms, colours)[1] if terms else [()]
    return [dict(zip(first, order, strict=True)) for order in others]


class Symmetries:
    """Among the given sectors. The first of those that are equal stands for them all."""

    def __init__(self, sectors: Sectors, chosen: Iterable[int]) -> None:
        self._prescriptions = prescriptions = sectors.prescriptions
        self.representative: dict[int, int] = {}
        self._orders: dict[int, list[LineOrder]] = {}
        first: dict[object, int] = {}
        for sector in chosen:
            lines = lines_of(sector)
            colours = [prescriptions.colours[j] for j in lines]
            form, orders = canonical_orders(sectors.terms(sector), colours)
            self.representative[sector] = first.setdefault(form, sector)
            self._orders[sector] = [tuple(lines[j] for j in order) for order in orders]

    def is_trivial(self, sector: int) -> bool:
        return self.representative[sector] == sector and len(self._orders[sector]) == 1

    def renamings(self, sector: int) -> list[dict[int, int]]:
        """Maps of its lines to those of its representative, under which G stays the same."""
        target = self.representative[sector]
        # A representative's own symmetries need be found only once.
        orders = self._orders[target][: None if target == sector else 1]
        return [dict(zip(self._orders[sector][0], order, strict=True)) for order in orders]

    def equalities(self, sector: int, indices: IntegerVector) -> Iterator[Equality]:
        """This integral, which has no numerator, as other integrals of the representative."""
        seen, sign_of = {indices}, self._prescriptions.sign_of
        for renaming in self.renamings(sector):
            image = [0] * len(indices)
            for old, new in renaming.items():
                image[new] = indices[old]
            if tuple(image) not in seen:
                seen.add(tuple(image))
                yield indices, tuple(image), sign_of(indices) * sign_of(image)
