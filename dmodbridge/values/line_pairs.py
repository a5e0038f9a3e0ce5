"""Which two propagators to join next. The choice does not depend on the order of the lines."""

from __future__ import annotations

from collections.abc import Collection
from itertools import combinations

from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.symmetries import LineOrder, canonical_orders
from dmodbridge.feynman.kinematics import quadratic_form
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import fixes_all_scales, lines_of, sector_of, sectors_below

LinePair = tuple[int, int]

# The sectors are counted for so many of the pairs that leave the fewest monomials.
_RIVALS = 8


def ranked_pairs(family: FeynmanIntegral) -> list[LinePair]:
    """The few cheapest pairs, the best first, of which no two are alike by a symmetry.

    The work grows with the monomials and the sectors of the joined family. Monomials squared times
    sectors picked the best pair most often, among graphs of two to four loops.
    """
    orders, seen = _canonical_orders(family), set[frozenset[int]]()
    merged: dict[LinePair, set[IntegerVector]] = {}
    for a, b in combinations(range(len(orders[0])), 2):
        if frozenset(pair := (orders[0][a], orders[0][b])) not in seen:
            seen.update(frozenset((order[a], order[b])) for order in orders)
            merged[pair] = {_joined_powers(powers, pair) for powers in family.terms}
    rivals = sorted(merged, key=lambda pair: len(merged[pair]))[:_RIVALS]
    return sorted(rivals, key=lambda pair: len(merged[pair]) ** 2 * _sector_count(merged[pair]))


def former_pair(family: FeynmanIntegral) -> LinePair:
    """The pair that checkpoints with the label `values 1` began with.

    It has the fewest monomials among the lines that carry the same loop momentum, if any do.
    """
    loops, directions = len(family.loops), []
    for line in family.propagators:
        terms = quadratic_form(line, family.field)[0]
        inner = sorted((pair, value) for pair, value in terms.items() if pair[1] < loops)
        directions.append([(pair, value / inner[0][1]) for pair, value in inner])

    def cost(pair: LinePair) -> tuple[bool, int]:
        monomials = {_joined_powers(powers, pair) for powers in family.terms}
        return directions[pair[0]] != directions[pair[1]], len(monomials)

    return min(combinations(range(len(directions)), 2), key=cost)


def _canonical_orders(family: FeynmanIntegral) -> list[LineOrder]:
    """The lines in an order that G alone fixes, once for each of its symmetries."""
    texts = {powers: str(value) for powers, value in family.terms.items()}
    labels = {text: label for label, text in enumerate(sorted({*texts.values()}))}
    terms = {powers: labels[text] for powers, text in texts.items()}
    shifted = [family.shifted >> j & 1 for j in range(len(family.propagators))]
    return canonical_orders(terms, shifted)[1]


def _joined_powers(powers: IntegerVector, pair: LinePair) -> IntegerVector:
    return powers[pair[0]] + powers[pair[1]], *(n for j, n in enumerate(powers) if j not in pair)


def _sector_count(monomials: Collection[IntegerVector]) -> int:
    supports = {powers: sector_of(powers) for powers in monomials}

    def has_scale(sector: int) -> bool:
        lines, own = lines_of(sector), (m for m, s in supports.items() if not s & ~sector)
        return fixes_all_scales([[powers[j] for j in lines] for powers in own])

    top = 2 ** len(next(iter(monomials))) - 1
    return len(sectors_below(top, has_scale))
