"""The rank of an ideal from its Macaulay matrix at a random point, modulo a prime.

The rows are the operators ∂^a·Q up to some order, and the columns are derivatives
(arXiv:2303.11105, section 5.1).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from math import comb, prod
from random import Random

from dmodbridge.algebra import LeftIdeal, Operator, monomials
from dmodbridge.algebra.rational import Exponents, RationalFunction
from dmodbridge.errors import NoAnswerError, UnsettledError
from dmodbridge.modular.elimination import Eliminator
from dmodbridge.modular.points import random_point

MOST_COLUMNS = 200_000
# A search that may find nothing stops growing after some seconds' worth of these.
_MOST_OPERATIONS = 300_000_000
_MOST_TAGGED = 1_500
Seed = tuple[int, Exponents]
"""The row ∂^a·Q as the position of Q and the orders a."""


class InfiniteRankError(UnsettledError):
    """The relations are a Gröbner basis at the point, and leave infinitely many derivatives."""


def require_finite_rank(ideal: LeftIdeal) -> None:
    """Refuse an ideal whose rank is known to be infinite without any work."""
    if reason := ideal._why_infinite_rank:
        raise NoAnswerError(f"the rank is infinite: {reason}")


class Prolongation:
    """The Macaulay matrix in echelon form, growing by one order at a time."""

    def __init__(self, ideal: LeftIdeal, random: Random):
        self.ideal = ideal
        self.order = -1
        #: Below this order, the last growth brought no new relation.
        self.settled_order = 0
        self._count = len(ideal.field.variables)
        point, self._prime = random_point(ideal.field, random, 62)
        self._jets = [_Jet(generator, point, self._prime) for generator in ideal.generators]
        self._eliminator = Eliminator(self._prime)
        self._columns: dict[Exponents, int] = {}
        self._seeds: list[Seed] = []
        self._free: list[list[Exponents]] = []

    def _grow(self) -> None:
        self.order += 1
        level = sorted(monomials.of_degree(self._count, self.order), key=monomials.degrevlex)
        self._columns.update((m, i) for i, m in enumerate(level, len(self._columns)))
        for position, jet in sorted(enumerate(self._jets), key=lambda pair: pair[1].order):
            if jet.order <= self.order:
                for orders in monomials.of_degree(self._count, self.order - jet.order):
                    self._seeds.append((position, orders))
                    self._eliminator.add_row(jet.row(orders, self._columns))
        pivots = self._eliminator.pivots
        before, stable = self._free, 0
        self._free = [
            [m for m in free if self._columns[m] not in pivots] for free in (*before, level)
        ]
        while stable < len(before) and before[stable] == self._free[stable]:
            stable += 1
        self.settled_order = stable

    def _may_grow(self) -> bool:
        most = 2 * sum(jet.order for jet in self._jets) + 12
        return self.order < most and comb(self.order + 1 + self._count, self._count) <= MOST_COLUMNS

    def settle(self) -> list[Exponents]:
        """Grow until the free columns are a basis of the quotient, and return them.

        If one more order adds no relation up to degree e, the relations up to e are closed under
        derivatives. They are then a Gröbner basis, once e covers the generators and the S-pairs.
        """
        top = max((jet.order for jet in self._jets), default=0)
        while self._may_grow():
            self._grow()
            free, stable = self._free, self.settled_order
            if stable <= top:
                continue
            if not free[stable - 1]:
                return self._mixed_basis(max((d for d in range(stable) if free[d]), default=-1))
            if self._pairs_lie_below(stable):
                raise InfiniteRankError(
                    "the rank does not settle: at a random point the count of independent "
                    "derivatives grows for ever, so the rank appears to be infinite"
                )
        counts = ", ".join(str(len(free)) for free in self._free[:12])
        raise UnsettledError(
            f"the rank does not settle up to order {self.order}, the limit for this ideal "
            f"(independent derivatives by order: {counts}); it may be infinite"
        )

    def pure_derivatives(self, index: int) -> list[Exponents] | None:
        """1, ∂, ∂², … by one variable, up to the first that depends on those before it.

        It is for use after `settle`. It gives None if there is none within the limit on the order.
        """
        unit = monomials.unit(self._count, index)
        while True:
            span, found = Eliminator(self._prime), []
            for order in range(self.settled_order):
                found.append(tuple(order * entry for entry in unit))
                form = self._eliminator.normal_form({self._columns[found[-1]]: 1})
                if span.add_row(form) is None:
                    return found
            if not self._may_grow() or self._eliminator.operations > _MOST_OPERATIONS:
                return None
            self._grow()

    def _mixed_basis(self, degree: int) -> list[Exponents]:
        """Prefers dx·dy to dy², which tends to give smaller matrices with fewer apparent poles."""
        chosen = Eliminator(self._prime)
        candidates = (m for m in self._columns if sum(m) <= degree)
        return [
            m
            for m in sorted(candidates, key=lambda m: (sum(m), sorted(m)[::-1], m[::-1]))
            if chosen.add_row(self._eliminator.normal_form({self._columns[m]: 1})) is not None
        ]

    def _pairs_lie_below(self, degree: int) -> bool:
        """Whether the relations below `degree` hold all their S-pairs, and leave infinite rank."""
        free = {m for level in self._free[:degree] for m in level}
        units = [monomials.unit(self._count, i) for i in range(self._count)]
        border = {monomials.times(m, u) for m in free if sum(m) + 1 < degree for u in units} - free
        leading = [
            m
            for m in border
            if all(monomials.over(m, u) in free for u in units if monomials.divides(u, m))
        ]
        # Coprime pairs count too: derivatives do not commute with the coefficients.
        return monomials.outside(leading, self._count) is None and all(
            sum(monomials.lcm(a, b)) < degree for a, b in combinations(leading, 2)
        )

    def seeds_for(self, targets: Sequence[Exponents], basis: Sequence[Exponents]) -> list[Seed]:
        """Few rows that reduce these derivatives to the basis."""
        vectors = [{self._columns[m]: 1} for m in (*targets, *basis)]
        traced = [self._seeds[row] for row in self._eliminator.needed_rows(vectors)]
        top = max(map(self._order_of, traced), default=-1)
        pool = [seed for seed in self._seeds if self._order_of(seed) <= top]
        if len(pool) > _MOST_TAGGED:
            return traced
        mixed = self._mixed_seeds(pool, targets, basis)
        return mixed if 2 * len(mixed) <= len(traced) else traced

    def _order_of(self, seed: Seed) -> int:
        return self._jets[seed[0]].order + sum(seed[1])

    def _mixed_seeds(
        self, pool: Sequence[Seed], targets: Sequence[Exponents], basis: Sequence[Exponents]
    ) -> list[Seed]:
        """The rows in the targets' relations, if mixed multipliers are preferred as in the basis.

        The first elimination passes through high pure derivatives, whose exact normal forms can be
        far larger than the answer. Here each row carries a column of its own, which shows its use.
        """
        pool = sorted(pool, key=lambda seed: (self._order_of(seed), sorted(seed[1])[::-1]))
        others = (m for m in self._columns if m not in basis)
        columns = {m: i for i, m in enumerate([*basis, *others], len(pool))}
        tagged = Eliminator(self._prime)
        for tag, (position, orders) in enumerate(pool):
            tagged.add_row(self._jets[position].row(orders, columns) | {tag: 1})
        used = {tag for m in targets for tag in tagged.normal_form({columns[m]: 1})}
        return [seed for tag, seed in enumerate(pool) if tag in used]


class _Jet:
    """An operator's coefficients and their derivatives at a point, found as they are needed."""

    def __init__(self, operator: Operator, point: Sequence[int], prime: int):
        self.order = operator.order
        self._point, self._prime = point, prime
        self._count = len(operator.field.variables)
        self._depth = -1
        self._frontier: dict[Exponents, dict[Exponents, RationalFunction]] = {
            (0,) * self._count: dict(operator.terms)
        }
        self._values: dict[Exponents, list[tuple[Exponents, int]]] = {}

    def _deepen(self) -> None:
        self._depth += 1
        deeper = {}
        for taken, terms in self._frontier.items():
            self._values[taken] = [
                (monomials.over(orders, taken), value.modulo(self._point, self._prime))
                for orders, value in terms.items()
            ]
            for i in range(self._count):
                further = monomials.times(taken, monomials.unit(self._count, i))
                if further not in deeper:
                    deeper[further] = {o: d for o, c in terms.items() if (d := c.diff(i))}
        self._frontier = {taken: terms for taken, terms in deeper.items() if terms}

    def row(self, orders: Exponents, columns: dict[Exponents, int]) -> dict[int, int]:
        """∂^orders times the operator, by Leibniz's rule."""
        while self._depth < sum(orders):
            self._deepen()
        row: dict[int, int] = {}
        for taken, terms in self._values.items():
            if ways := prod(map(comb, orders, taken)):
                for shift, value in terms:
                    column = columns[monomials.times(orders, shift)]
                    row[column] = (row.get(column, 0) + ways * value) % self._prime
        return row
