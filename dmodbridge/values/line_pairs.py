"""Which two propagators to join next. The choice does not depend on the order of the lines."""

from __future__ import annotations

from collections.abc import Collection
from itertools import combinations

from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.symmetries import canonical_orders
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import fixes_all_scales, lines_of, sector_of, sectors_below

LinePair = tuple[int, int]

# The sectors are counted for so many of the pairs that leave the fewest monomials.
_RIVALS = 8


def ranked_pairs(family: FeynmanIntegral) -> list[LinePair]:
    """The cheapest first, and only one of those that give a family of the same shape.

    The work grows with the monomials and the sectors of the joined family. Monomials squared times
    sectors picked the best pair most often, among graphs of two to four loops.
    """
    by_shape: dict[str, tuple[LinePair, Collection[IntegerVector]]] = {}
    for pair in combinations(_canonical_order(family), 2):
        merged = _merged(family, pair)
        by_shape.setdefault(repr(sorted(merged.values())), (pair, merged))
    found = sorted(by_shape.values(), key=lambda each: len(each[1]))
    found[:_RIVALS] = sorted(found[:_RIVALS], key=lambda e: len(e[1]) ** 2 * _sector_count(e[1]))
    return [pair for pair, _ in found]


def _canonical_order(family: FeynmanIntegral) -> tuple[int, ...]:
    """The lines in an order that G alone fixes, up to its symmetries."""
    texts = {powers: str(value) for powers, value in family.terms.items()}
    labels = {text: label for label, text in enumerate(sorted({*texts.values()}))}
    terms = {powers: labels[text] for powers, text in texts.items()}
    shifted = [family.shifted >> j & 1 for j in range(len(family.propagators))]
    return canonical_orders(terms, shifted)[1][0]


def _merged(family: FeynmanIntegral, pair: LinePair) -> dict[IntegerVector, list[str]]:
    """For each monomial of the joined family, the coefficients that fall together in it."""
    merged: dict[IntegerVector, list[str]] = {}
    for powers, value in family.terms.items():
        rest = (n for j, n in enumerate(powers) if j not in pair)
        merged.setdefault((powers[pair[0]] + powers[pair[1]], *rest), []).append(str(value))
    return {powers: sorted(values) for powers, values in merged.items()}


def _sector_count(monomials: Collection[IntegerVector]) -> int:
    supports = {powers: sector_of(powers) for powers in monomials}

    def has_scale(sector: int) -> bool:
        lines, own = lines_of(sector), (m for m, s in supports.items() if not s & ~sector)
        return fixes_all_scales([[powers[j] for j in lines] for powers in own])

    top = 2 ** len(next(iter(monomials))) - 1
    return len(sectors_below(top, has_scale))
