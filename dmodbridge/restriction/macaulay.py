"""The Macaulay matrix of an ideal on a subvariety.

See arXiv:2305.01585, algorithms 4.4, 4.7 and 4.11, and theorem 4.14.

Its rows are the operators ∂^a·Q with their coefficients restricted, and its columns are
derivatives. A run at a random point finds the basis and the rows that matter, and those are then
eliminated exactly.

The matrix grows until as many derivatives span as the rank, which is found first.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from math import comb, inf, prod
from random import Random
from typing import Any

from dmodbridge.algebra import Matrix, Operator, PfaffianSystem, RationalFunction, monomials
from dmodbridge.algebra.rational import Exponents
from dmodbridge.errors import CertificateError, LimitError, UnsettledError
from dmodbridge.ideals.macaulay import Elimination
from dmodbridge.ideals.prolongation import Seed
from dmodbridge.modular.elimination import Eliminator
from dmodbridge.modular.points import ModularPoint
from dmodbridge.restriction.loci import Locus, order_in

MOST_ROWS = 200_000
MOST_ORDER = 5_000
_BITS = 62
_UNLUCKY = "the random point was unlucky; try another --seed"


def check_order(order: int) -> None:
    if order > MOST_ORDER:
        raise LimitError(
            f"a solution may begin at the power {order}, which is past the limit of {MOST_ORDER}"
        )


class RestrictedMacaulay:
    """The matrix in echelon form at a random point, which grows as far as it is needed.

    The derivatives across the locus up to `order` must generate the restriction. If the operators
    are already a `presentation` of it, they are differentiated only along the locus.
    """

    def __init__(
        self,
        locus: Locus,
        operators: Sequence[Operator],
        order: int,
        random: Random,
        *,
        presentation: bool = False,
    ):
        check_order(order)
        self.locus, self._order, self._presentation = locus, order, presentation
        self._count = len(locus.field.variables)
        self._normal = [i for i in range(self._count) if i not in locus.along]
        point = locus.random_point(random, _BITS)
        self._prime = point.prime
        self._multiples = [_Multiples(operator, locus, point) for operator in operators]
        self._eliminator = Eliminator(self._prime)
        self._columns: dict[Exponents, int] = {}
        self._seeds: list[Seed] = []
        self._level = -1

    def basis(self, rank: int) -> list[Exponents]:
        """Grow until `rank` derivatives span the restriction, and return the simplest such."""
        if not rank:
            return []
        self._grow()
        while len(spanning := self._spanning(rank + 1)) > rank:
            self._grow()
        if len(spanning) < rank:
            raise CertificateError(f"{len(spanning)} derivatives span, but the rank is {rank}")
        span, top = self._span(spanning), max(map(sum, spanning)) + len(self.locus.along)
        candidates = sorted((m for m in self._columns if sum(m) <= top), key=self._simplicity)
        inside = (m for m in candidates if not span.normal_form(self._reduced(m)))
        return sorted(self._independent(inside), key=lambda m: (sum(m), [-k for k in m]))

    def settled_rank(self) -> int:
        """The rank of a presentation.

        If one more order adds no relation up to the degree e, the relations up to e are closed
        under derivatives. They are all, once e covers the operators and has no free derivative.
        """
        along = self.locus.along
        top = max([1, *(multiples.order_along for multiples in self._multiples)])
        before: list[int] = []
        while self._level < 3 * top + 12:
            self._grow()
            columns = (
                monomials.times(m, generator)
                for m in self._monomials(along, range(self._level + 2))
                for generator in self._generators()
            )
            degrees = [order_in(along, m) for m in self._independent(columns)]
            free = [degrees.count(degree) for degree in range(self._level + 2)]
            for degree in range(top, len(before)):
                if not before[degree] and before[:degree] == free[:degree]:
                    return sum(free[:degree])
            before = free
        raise UnsettledError(
            f"the rank of the restriction does not settle up to order {self._level}; "
            "it may be infinite"
        )

    def system(self, basis: Sequence[Exponents]) -> PfaffianSystem:
        """The equations for these derivatives on the locus."""
        field, target, rank = self.locus.field, self.locus.target, len(basis)
        elements = [Operator(field, {m: 1}) for m in basis]
        derived = [Operator.derivative(field, x) * b for x in target.variables for b in elements]
        rows = self.coordinates(derived, basis)
        matrices = {
            name: rows.select(range(i * rank, (i + 1) * rank))
            for i, name in enumerate(target.variables)
        }
        return PfaffianSystem(target, matrices, rank)

    def coordinates(self, operators: Sequence[Operator], basis: Sequence[Exponents]) -> Matrix:
        """Rows that give the operators' values on the locus. A pole there divides by zero."""
        locus = self.locus
        values = [{m: locus.restricted(c) for m, c in o.terms.items()} for o in operators]
        targets = {m for terms in values for m, value in terms.items() if value}
        forms = self._normal_forms(targets, basis)
        rows = (
            Matrix(locus.target, (forms[m] for m in terms if terms[m]), len(basis)).combine_rows(
                list(filter(None, terms.values()))
            )
            for terms in values
        )
        return Matrix(locus.target, rows, len(basis)).map(locus.simplified)

    def _normal_forms(
        self, targets: set[Exponents], basis: Sequence[Exponents]
    ) -> Mapping[Exponents, Sequence[RationalFunction]]:
        if not (basis and targets):
            return dict.fromkeys(targets, ())
        while True:
            span = self._span(basis)
            if span.rank < len(basis):
                raise CertificateError("the basis of the restriction is linearly dependent")
            if not any(span.normal_form(self._reduced(m)) for m in targets):
                break
            self._grow()
        seeds, spare = self._square_part(sorted(targets), basis)
        rows = [self._multiples[position].exact(orders) for position, orders in seeds]
        forms = Elimination(self.locus.target, [*basis, *spare], inf).normal_forms(rows, targets)
        if any(self.locus.simplified(value) for m in targets for value in forms[m][len(basis) :]):
            raise UnsettledError(_UNLUCKY)
        return {m: forms[m][: len(basis)] for m in targets}

    def _square_part(
        self, targets: Sequence[Exponents], basis: Sequence[Exponents]
    ) -> tuple[list[Seed], list[Exponents]]:
        """The rows that reduce the targets, and their columns that are neither pivots nor basis.

        The pivots' determinant is not zero on the locus, so any exact elimination is valid there.
        """
        vectors = [{self._columns[m]: 1} for m in (*targets, *basis)]
        seeds = [self._seeds[row] for row in sorted(self._eliminator.needed_rows(vectors))]
        rows = [self._multiples[position].modular(orders) for position, orders in seeds]
        others = sorted(set(targets).union(*rows) - set(basis), key=monomials.degrevlex)
        numbers = {m: i for i, m in enumerate([*basis, *others])}
        echelon = Eliminator(self._prime)
        found = [echelon.add_row({numbers[m]: value for m, value in row.items()}) for row in rows]
        needed = echelon.needed_rows([{numbers[m]: 1} for m in targets])
        pivots, present = {found[i] for i in needed}, set().union(*(rows[i] for i in needed))
        spare = [m for m in others if m in present and numbers[m] not in pivots]
        return [seeds[i] for i in needed], spare

    def _grow(self) -> None:
        """Add one order, along the locus and in total. The total order is `order` ahead."""
        self._level += 1
        fresh = []
        for position, multiples in enumerate(self._multiples):
            for orders in self._new_multipliers(multiples):
                fresh.append((position, orders))
                self._check_size(len(self._seeds) + len(fresh) + 20 * self._level)
        self._check_size(20 * self._level)
        fresh.sort(key=lambda seed: self._multiples[seed[0]].order + sum(seed[1]))
        rows = [self._multiples[position].modular(orders) for position, orders in fresh]
        for m in sorted(set().union(*rows), key=monomials.degrevlex):
            self._columns.setdefault(m, len(self._columns))
        self._seeds += fresh
        for row in rows:
            self._eliminator.add_row({self._columns[m]: value for m, value in row.items()})

    def _new_multipliers(self, multiples: _Multiples) -> Iterator[Exponents]:
        most = self._level - multiples.order_along
        for degree in range(most + 1 if self.locus.along else 1):
            last = self._level + self._order - multiples.order - degree
            first = 0 if degree == most or not self._level else max(last, 0)
            span = range(int(degree == most)) if self._presentation else range(first, last + 1)
            for normal in self._monomials(self._normal, span):
                for tangent in self._monomials(self.locus.along, [degree]):
                    yield monomials.times(normal, tangent)

    def _check_size(self, rows: int) -> None:
        if rows > MOST_ROWS:
            raise UnsettledError(
                f"the Macaulay matrix of the restriction is past the limit of {MOST_ROWS} rows "
                f"(solutions may begin at any order up to {self._order})"
            )

    def _monomials(self, positions: Sequence[int], degrees: Iterable[int]) -> Iterator[Exponents]:
        for degree in degrees:
            for powers in monomials.of_degree(len(positions), degree):
                placed = dict(zip(positions, powers, strict=True))
                yield tuple(placed.get(i, 0) for i in range(self._count))

    def _generators(self) -> Iterator[Exponents]:
        self._check_size(comb(self._order + len(self._normal), len(self._normal)))
        return self._monomials(self._normal, range(self._order + 1))

    def _reduced(self, monomial: Exponents) -> dict[int, int]:
        column = self._columns.setdefault(monomial, len(self._columns))
        return self._eliminator.normal_form({column: 1})

    def _span(self, derivatives: Iterable[Exponents]) -> Eliminator:
        span = Eliminator(self._prime)
        for monomial in derivatives:
            span.add_row(self._reduced(monomial))
        return span

    def _independent(self, derivatives: Iterable[Exponents]) -> list[Exponents]:
        span = Eliminator(self._prime)
        return [m for m in derivatives if span.add_row(self._reduced(m)) is not None]

    def _spanning(self, most: int) -> list[Exponents]:
        """Independent ones among the generators and their derivatives, until there are `most`."""
        span, found, waiting = Eliminator(self._prime), [], list(self._generators())
        units = [monomials.unit(self._count, i) for i in self.locus.along]
        for monomial in waiting:
            if span.add_row(self._reduced(monomial)) is not None:
                found.append(monomial)
                waiting += [monomials.times(monomial, unit) for unit in units]
                if len(found) == most:
                    break
        return found

    def _simplicity(self, m: Exponents) -> tuple[Any, ...]:
        """Mixed derivatives along the locus come first, as they give the fewest apparent poles."""
        normal = order_in(self._normal, m)
        return bool(normal or max(m) > 1), sum(m), sorted(m)[::-1], normal, m[::-1]


class _Multiples:
    """The rows ∂^a·Q of one operator, by Leibniz's rule."""

    def __init__(self, operator: Operator, locus: Locus, point: ModularPoint):
        self.order = operator.order
        self.order_along = max(order_in(locus.along, m) for m in operator.terms)
        self._locus, self._point = locus, point
        count = len(locus.field.variables)
        degrees = (value.numerator.degrees()[:count] for value in operator.terms.values())
        self._degrees = [int(max(column)) for column in zip(*degrees, strict=True)]
        self._derivatives = {(0,) * count: dict(operator.terms)}
        self._values: dict[Exponents, list[tuple[Exponents, int]]] = {}

    def modular(self, orders: Exponents) -> dict[Exponents, int]:
        row: dict[Exponents, int] = {}
        for taken, ways, passed in self._splittings(orders):
            if taken not in self._values:
                values = ((m, c.modulo(*self._point)) for m, c in self._derivative(taken).items())
                self._values[taken] = [pair for pair in values if pair[1]]
            for monomial, value in self._values[taken]:
                column = monomials.times(monomial, passed)
                row[column] = (row.get(column, 0) + ways * value) % self._point.prime
        return {column: value for column, value in row.items() if value}

    def exact(self, orders: Exponents) -> dict[Exponents, RationalFunction]:
        row: dict[Exponents, RationalFunction] = {}
        for taken, ways, passed in self._splittings(orders):
            for monomial, value in self._derivative(taken).items():
                column = monomials.times(monomial, passed)
                row[column] = ways * value + row.get(column, 0)
        return {column: self._locus.restricted(row[column]) for column in self.modular(orders)}

    def _splittings(self, orders: Exponents) -> Iterator[tuple[Exponents, int, Exponents]]:
        """The derivatives that fall on the coefficients, in how many ways, and those that pass."""
        for taken in product(*(range(k + 1) for k in map(min, orders, self._degrees))):
            if self._values.get(taken, True):
                yield taken, prod(map(comb, orders, taken)), monomials.over(orders, taken)

    def _derivative(self, taken: Exponents) -> dict[Exponents, RationalFunction]:
        if taken not in self._derivatives:
            index, lower = monomials.lowered(taken)
            terms = self._derivative(lower).items()
            self._derivatives[taken] = {m: d for m, c in terms if (d := c.diff(index))}
        return self._derivatives[taken]
