"""Partial fractions that give integrals with linear lines a Euclidean point.

Two linear lines may give F a term such as (x − y)², which is positive though one of its
coefficients is not. With C = a·A + b·B for positive a and b, C has the i0 of A and B, and 1/(A·B)
is a sum of 1/(A·C) and 1/(B·C). Each covers one side of the ray on which that square vanishes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from math import comb

from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.values import positivity
from dmodbridge.values.joined_lines import IntegralList

RationalSum = Mapping[IntegerVector, Fraction]
LinearTerms = Mapping[IntegerVector, positivity.RationalVector]
"""For each monomial of F, its coefficient as a linear form."""


def subdivided(
    integrals: IntegralList,
    prescriptions: Prescriptions,
    terms: LinearTerms,
    point: positivity.RationalVector,
) -> tuple[IntegralList, list[RationalSum]] | None:
    """Integrals of the family with a further line, and the given ones as sums of those.

    None if no two linear lines have a negative term in common at the point.
    """
    whole = [j for j in prescriptions.linear if j not in dict(integrals.family.shifts)]
    if (ray := _ray(whole, terms, point)) is None:
        return None
    family, (first, second, ratio) = integrals.family, ray
    signs, lines = prescriptions.signs, family.propagators
    weights = {first: signs[first] * ratio, second: Fraction(signs[second])}
    added = lines[0].field.dot((lines[0].field(w), lines[j]) for j, w in weights.items())
    wider = replace(family, propagators=(*lines, added), i0=(*signs, 1))
    count = len(lines)
    sums = [_fractions((*nu[:count], 0, *nu[count:]), weights, count) for nu in integrals.indices]
    return IntegralList(wider, tuple(dict.fromkeys(nu for each in sums for nu in each))), sums


def _ray(
    linear: Sequence[int], terms: LinearTerms, point: positivity.RationalVector
) -> tuple[int, int, Fraction] | None:
    """Two places and a/b. Best is a ray on which a coefficient of F vanishes at all points."""
    fallback = None
    for first, second in permutations(linear, 2):
        for powers, mixed in terms.items():
            if not (powers[first] and powers[second] and any(mixed)):
                continue
            moved = tuple(n + (j == first) - (j == second) for j, n in enumerate(powers))
            square = terms.get(moved, ())
            scale = next((-m / s for m, s in zip(mixed, square, strict=False) if s), 0)
            if scale > 0 and mixed == tuple(-scale * s for s in square):
                return first, second, Fraction(str(scale / 2))
            if fallback is None and positivity.dot(mixed, point) < 0:
                fallback = first, second, Fraction(1)
    return fallback


def _fractions(indices: IntegerVector, weights: Mapping[int, Fraction], added: int) -> RationalSum:
    """The integral as a sum in which no term divides by both lines."""
    if min(indices[j] for j in weights) <= 0:
        return {indices: Fraction(1)}
    found = {}
    for kept, lost in permutations(weights):
        n, m = indices[kept], indices[lost]
        for k in range(n):
            new = {kept: n - k, lost: 0, added: m + k}
            term = tuple(new.get(j, index) for j, index in enumerate(indices))
            found[term] = comb(m - 1 + k, k) * weights[kept] ** k * weights[lost] ** m
    return found
