"""The sizes of a family's integrals at a point, by dimensional analysis.

A linear line may be multiplied by any positive number. So a hierarchy among the coefficients of F
may be only in how the lines are written, and then it need cost no work.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import log10

from flint import fmpq, fmpq_mat

from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.values.points import SymbolValues, parts_at

# A smaller hierarchy costs next to nothing.
_LEAST_DECADES = 4


def decade(size: fmpq | Fraction) -> int:
    return round(log10(abs(int(size.numerator))) - log10(int(size.denominator)))


class Scales:
    """The scales of a family at a point, all as powers of ten."""

    def __init__(self, family: FeynmanIntegral, point: SymbolValues) -> None:
        self._loops, places = len(family.loops), family.denominators
        second = {m: c for m, c in family.terms.items() if sum(m) > self._loops}
        sizes = {m: max(map(abs, parts_at(c, point))) for m, c in second.items()}
        decades = {m: decade(size) for m, size in sizes.items() if size}
        # A shifted line is left as it is, since its factor would not be rational.
        shifted = dict(family.shifts)
        linear = [places.index(j) for j in Prescriptions(family).linear if j not in shifted]
        factors = _balancing(decades, linear)
        #: For some linear lines, the factor that makes the coefficients of F most alike.
        self.factors = {places[k]: n for k, n in factors.items()}
        self._balanced = [d + sum(m[k] * n for k, n in factors.items()) for m, d in decades.items()]

    def least(self, indices: Sequence[int], dimension: float) -> float:
        """The size that an integral without numerators has if F's least favourable scale rules."""
        power = self._loops * dimension / 2 - sum(indices)
        ruling = min((power * size for size in self._balanced), default=0)
        return ruling + sum(indices[j] * n for j, n in self.factors.items())


def _balancing(decades: dict[IntegerVector, int], linear: Sequence[int]) -> dict[int, int]:
    """By least squares, with a small penalty that settles what F leaves open."""
    if not (linear and decades):
        return {}
    rows = fmpq_mat([[*(m[k] for k in linear), 1] for m in decades])
    normal = rows.transpose() * rows
    for k in range(len(linear)):
        normal[k, k] += fmpq(1, 10**6)
    found = normal.solve(rows.transpose() * fmpq_mat([[-d] for d in decades.values()])).entries()
    factors = {k: round(float(x)) for k, x in zip(linear, found, strict=False)}
    return factors if max(map(abs, factors.values())) >= _LEAST_DECADES else {}
