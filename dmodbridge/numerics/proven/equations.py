"""A Pfaffian system along an arc, as an ordinary differential equation over Q(i)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, arb, fmpq

from dmodbridge.algebra import PfaffianSystem
from dmodbridge.algebra.rows import ScaledRow
from dmodbridge.numerics.arcs import Arc
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.lines import LINE, gaussian, pulled_back


@dataclass(frozen=True)
class Equation:
    """q(s)·F′ = N(s)·F, in lowest terms."""

    rank: int
    numerators: Sequence[Gaussian]
    """The entries of N, row by row."""
    denominator: Gaussian

    @classmethod
    def along(cls, system: PfaffianSystem, arc: Arc) -> Equation:
        rows, span = pulled_back(system, arc.images(system.field)), range(system.rank)
        entries = [row.get(j, LINE.zero) for row in rows for j in span]
        above, below = ScaledRow.of(LINE, entries)
        numerators, common = list(map(gaussian, above)), (q := gaussian(below))
        for numerator in numerators:
            if numerator and common.degree > 0:
                common = common.gcd(numerator)
        return cls(system.rank, [numerator // common for numerator in numerators], q // common)

    def singular_points(self) -> list[tuple[acb, int]]:
        return self.denominator.zeros()

    def least_denominator(self, roots: Sequence[tuple[acb, int]], low: fmpq, high: fmpq) -> arb:
        """A lower bound for |q| between two real points."""
        square = arb(self.denominator.norm().leading_coefficient())
        for root, multiplicity in roots:
            aside = max((root.real - high).lower(), (low - root.real).lower(), arb(0))
            square *= acb(aside, root.imag.abs_lower()).abs_lower() ** multiplicity
        return square.sqrt().lower()
