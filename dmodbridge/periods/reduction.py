"""The first-order system of an integral over closed contours, by lowering the order of poles.

This is the reduction of Griffiths and Dwork as linear algebra modulo primes. Q is the product of
the integrand's denominators and radicands, and a level holds the monomials over one power of Q.

On a singular hypersurface some relations pass through higher poles (arXiv:1404.5069). So levels are
added until the derivatives close and one more level finds no relation among them. While that is
cheap, up to as many more are tried as there are variables. The result is reconstructed from finite
fields, and tested at a fresh point and prime.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.matrices import Vector
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.evaluation import Quotients, terms_of
from dmodbridge.modular.points import random_points
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.replay import Replay
from dmodbridge.modular.sampling import Sampling
from dmodbridge.periods.integrands import Integrand
from dmodbridge.periods.monomial_levels import MonomialLevels
from dmodbridge.periods.relations import PeriodRelations
from dmodbridge.periods.resonances import Resonances

# Up to so many multiplications, more levels are tried than the one that is always added.
_CHEAP = 20_000_000


@dataclass(frozen=True)
class PeriodSystem:
    """The integral is row·G, for a solution G of the system."""

    system: PfaffianSystem
    row: Vector
    level: int
    """The highest power of the denominator in the relations that were tried."""


def period_system(integrand: Integrand, sampling: Sampling) -> PeriodSystem:
    """The system of the integrand's derivatives by x, modulo those by its own variables."""
    base, [x] = integrand.base, integrand.base.variables
    if not any(integrand.row):
        return PeriodSystem(PfaffianSystem(base, {x: Matrix.zeros(base, 0, 0)}), (), 0)
    resonances = Resonances(integrand, seeded("resonances", sampling.seed))
    reduction = _Reduction(integrand, MonomialLevels(integrand, resonances), sampling)
    masters = reduction.settled_masters(max(integrand.level, resonances.at_denominator() + 1))
    rows = reduction.coordinates(masters)
    system = PfaffianSystem(base, {x: rows.select(range(1, rows.height))}, len(masters))
    return PeriodSystem(system, rows.rows[0], reduction.top)


class _Reduction:
    """The elimination at one random point, which grows level by level."""

    def __init__(self, integrand: Integrand, levels: MonomialLevels, sampling: Sampling) -> None:
        self._integrand, self._sampling = integrand, sampling
        self._relations = PeriodRelations(integrand, levels)
        self._point = next(random_points(integrand.base, "periods", sampling.seed))
        self._echelon = Eliminator(self._point.prime, reduce_tails=False)
        self._rows, self._residues = SparseRows(), list[int]()
        self.top = 0

    def settled_masters(self, least_level: int) -> list[int]:
        """Masters among which further levels find no relation."""
        while self.top < least_level:
            self._add_level()
        masters, unchanged = self._masters(), 0
        while True:
            self._add_level()
            pivots = self._echelon.pivots
            if masters is None or any(column in pivots for column in masters):
                masters, unchanged = self._masters(), 0
                continue
            unchanged += 1
            if (
                unchanged > len(self._integrand.field.variables)
                or self._echelon.operations > _CHEAP
            ):
                return masters

    def coordinates(self, masters: list[int]) -> Matrix:
        """The integrand and then each master's derivative, exactly, in terms of the masters."""
        base = self._integrand.base
        if not masters:
            return Matrix.zeros(base, 1, 0)
        targets = self._relations.integrand_row()
        targets.extend(self._relations.derivative_rows(masters))
        rows = self._rows.select(self._echelon.needed_rows(self._vectors(targets)))
        # The masters come first, in their order.
        others = sorted({*rows.columns, *targets.columns}.difference(masters))
        numbers = [0] * (max(masters + others) + 1)
        for number, column in enumerate(masters + others):
            numbers[column] = number
        rows.renumber(numbers)
        targets.renumber(numbers)
        self._sampling.report("learning the elimination")
        replay = Replay.onto(len(masters), rows, targets, self._table(), self._point.prime)
        values = self._relations.values
        tables = Quotients([(terms_of(v.numerator), terms_of(v.denominator)) for v in values])
        fingerprint = repr(("periods", self._integrand, masters))
        return Coordinates(tables, replay).matrix(base, len(masters), self._sampling, fingerprint)

    def _add_level(self) -> None:
        self._sampling.report(f"reducing poles of order {self.top + 1}")
        for rows in self._relations.rows_from(self.top):
            self._echelon.add_rows(rows, self._table())
            self._rows.extend(rows)
        self.top += 1

    def _masters(self) -> list[int] | None:
        """The free columns that the integrand's derivatives reach, if all are below the top."""
        found, targets = set[int](), self._relations.integrand_row()
        while len(targets):
            reached = (self._echelon.normal_form(vector) for vector in self._vectors(targets))
            new = set[int]().union(*reached) - found
            if new and self._relations.level_of(max(new)) == self.top:
                return None
            found |= new
            targets = self._relations.derivative_rows(sorted(new))
        return sorted(found)

    def _vectors(self, rows: SparseRows) -> list[dict[int, int]]:
        table = self._table()
        return [rows.evaluate(number, table) for number in range(len(rows))]

    def _table(self) -> list[int]:
        new = islice(self._relations.values, len(self._residues), None)
        self._residues += [value.modulo(*self._point) for value in new]
        return self._residues
