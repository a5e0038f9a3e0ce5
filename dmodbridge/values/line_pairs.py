"""Which two propagators to join next."""

from __future__ import annotations

from itertools import combinations

from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.kinematics import quadratic_form
from dmodbridge.feynman.propagators import FeynmanIntegral

LinePair = tuple[int, int]


def ranked_pairs(family: FeynmanIntegral) -> list[LinePair]:
    """The cheapest first: lines that carry the same loop momentum, and then few monomials."""
    loops, directions = len(family.loops), []
    for line in family.propagators:
        terms = quadratic_form(line, family.field)[0]
        inner = sorted((pair, value) for pair, value in terms.items() if pair[1] < loops)
        directions.append([(pair, value / inner[0][1]) for pair, value in inner])

    def cost(pair: LinePair) -> tuple[bool, int]:
        return directions[pair[0]] != directions[pair[1]], len(joined_shape(family, pair))

    return sorted(combinations(range(len(directions)), 2), key=cost)


def joined_shape(family: FeynmanIntegral, pair: LinePair) -> list[list[str]]:
    """For each monomial of the joined family, the coefficients that fall together in it."""
    merged: dict[IntegerVector, list[str]] = {}
    for powers, value in family.terms.items():
        rest = (n for j, n in enumerate(powers) if j not in pair)
        merged.setdefault((powers[pair[0]] + powers[pair[1]], *rest), []).append(str(value))
    return sorted(map(sorted, merged.values()))
