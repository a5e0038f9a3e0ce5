"""One linear system for the integrals of several families, and for sums of any length.

Each family brings the identities that its own elimination found to be needed. A sum is one row, so
it is added up at each point, and only its total is reconstructed.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from operator import sub

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude, member_of
from dmodbridge.algebra.rational import Exponents
from dmodbridge.algebra.separation import FactorKey, Separation
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.integrals import Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.dimensions import mass_dimensions
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.numerators import Numerators
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.evaluation import IntegerTerms, Quotients, terms_of
from dmodbridge.modular.points import random_points
from dmodbridge.modular.replay import Replay

JointRow = tuple["array[int]", "array[int]"]
"""The columns and the slots of a row. A column may occur many times."""


@dataclass(frozen=True)
class Member:
    """A family whose integrals are those of `relations`, with these `images` for the symbols."""

    family: FeynmanIntegral
    relations: Relations
    images: Mapping[str, RationalFunction]

    def moved(self, value: RationalFunction) -> RationalFunction:
        return value.substitute(self.images)


class JointRows:
    """First make all the rows, then ask for `independent` or `coordinates`, once."""

    def __init__(self, members: Mapping[str, Member], field: FunctionField) -> None:
        self._members, self._field = members, field
        self._quotients: list[tuple[IntegerTerms, IntegerTerms]] = []
        self._slots: dict[RationalFunction, int] = {}
        self._one, self._minus_one = self._slot(field.one), self._slot(-field.one)
        # Until the end, columns are numbered as they come.
        self._columns: dict[str, dict[IntegerVector, int]] = {name: {} for name in members}
        self._numbers: dict[str, dict[int, int]] = {name: {} for name in members}
        self._count, self._definitions = 0, SparseRows()

    def _slot(self, value: RationalFunction) -> int:
        if value not in self._slots:
            self._slots[value] = self._new_slot(
                terms_of(value.numerator), terms_of(value.denominator)
            )
        return self._slots[value]

    def _new_slot(self, top: IntegerTerms, bottom: IntegerTerms) -> int:
        self._quotients.append((top, bottom))
        return len(self._quotients) - 1

    def _new_column(self) -> int:
        self._count += 1
        return self._count - 1

    def _column(self, name: str, indices: IntegerVector) -> int:
        """The column of an integral with all its indices, or −1 if it is zero."""
        known = self._columns[name]
        if (column := known.get(indices)) is None:
            relations = self._members[name].relations
            relations.require_defined([indices])
            number = relations.number(indices)
            column = known[indices] = -1 if number < 0 else self._new_column()
            if number >= 0:
                self._numbers[name][number] = column
        return column

    def row(self, summands: Summands) -> JointRow:
        columns, slots = array("I"), array("I")
        for indices, weight in summands.items():
            if (column := self._column(member_of(indices), tuple(indices))) >= 0:
                columns.append(column)
                slots.append(self._one if weight is self._field.one else self._slot(weight))
        return columns, slots

    def parts(self, amplitude: Amplitude, idle: Sequence[str]) -> dict[RationalFunction, JointRow]:
        """A row for each function of the `idle` symbols that the sum has as a factor.

        Those symbols then need not be interpolated.
        """
        wide, count = amplitude.field, len(amplitude.products)
        apart = Separation(wide, [wide.index(name) for name in idle])
        rows = defaultdict[FactorKey, JointRow](lambda: (array("I"), array("I")))
        weights: dict[int, list[tuple[JointRow, Exponents, int]]] = {}
        column_of = self._with_products(amplitude)
        for weight, indices in amplitude.terms:
            if id(weight) not in weights:
                tops, bottom = apart.parts(weight)
                below = {powers[count:]: c for powers, c in bottom.items()}
                weights[id(weight)] = found = []
                for key, top in tops.items():
                    by_products: dict[Exponents, dict[Exponents, int]] = {}
                    for powers, c in top.items():
                        by_products.setdefault(powers[:count], {})[powers[count:]] = c
                    found += [
                        (rows[key], m, self._new_slot(t, below)) for m, t in by_products.items()
                    ]
            name, plain = member_of(indices), tuple(indices)
            for (columns, slots), powers, slot in weights[id(weight)]:
                if (column := column_of(name, plain, powers)) >= 0:
                    columns.append(column)
                    slots.append(slot)
        return {self._field(apart.factor(key)): row for key, row in rows.items()}

    def _with_products(
        self, amplitude: Amplitude
    ) -> Callable[[str, IntegerVector, Exponents], int]:
        """A function for the column of an integral times scalar products, which a row defines."""
        numerators = cache(
            lambda name: Numerators(self._members[name].family, amplitude.products, name)
        )

        @cache
        def shifts(name: str, powers: Exponents) -> list[tuple[IntegerVector, int]]:
            return [(shift, self._slot(c)) for shift, c in numerators(name).shifts(powers).items()]

        @cache
        def column_of(name: str, indices: IntegerVector, powers: Exponents) -> int:
            indices = self._members[name].relations.padded(indices)
            if (plain := self._column(name, indices)) < 0 or not any(powers):
                return plain
            lower = [
                (self._column(name, tuple(map(sub, indices, s))), slot)
                for s, slot in shifts(name, powers)
            ]
            kept = [
                (self._new_column(), self._minus_one),
                *(pair for pair in lower if pair[0] >= 0),
            ]
            self._definitions.append(*zip(*kept, strict=True))
            return kept[0][0]

        return column_of

    def _identities(self, first: int) -> tuple[SparseRows, array[int]]:
        """The rows that reduce all integrals met so far, and the final number of each column."""
        wanted: dict[Relations, set[int]] = {}
        for name, member in self._members.items():
            wanted.setdefault(member.relations, set()).update(self._numbers[name])
        for relations, numbers in wanted.items():
            relations.settle_numbers(sorted(numbers))
        rows, final = SparseRows(), array("I", [0]) * self._count
        taken = bytearray(self._count)
        for name, member in self._members.items():
            if not self._numbers[name]:
                continue
            own, meanings, involved = member.relations.identities_for(self._numbers[name])
            places = array("I", [0]) * (max(involved) + 1)
            for place, number in enumerate(involved, first):
                places[number] = place
            for number, column in self._numbers[name].items():
                final[column], taken[column] = places[number], 1
            moved = cache(member.moved)
            own.renumber(places)
            own.renumber_slots(
                array("I", [self._slot(moved(f) * factor) for f, factor in meanings])
            )
            rows.extend(own)
            first += len(involved)
        for place, column in enumerate((k for k in range(self._count) if not taken[k]), first):
            final[column] = place
        rows.extend(self._placed(self._definitions, final))
        return rows, final

    @staticmethod
    def _placed(rows: SparseRows | Iterable[JointRow], final: array[int]) -> SparseRows:
        if not isinstance(rows, SparseRows):
            given, rows = rows, SparseRows()
            for row in given:
                rows.append(*row)
        rows.renumber(final)
        return rows

    def _tables(self, seed: int) -> tuple[Quotients, array[int], int]:
        """The slots at any point, their values at a random one, and its prime."""
        tables = Quotients(self._quotients)
        for point, prime in islice(random_points(self._field, "joint", seed), 10):
            if (table := tables([point], prime)[0]) is not None:
                return tables, table, prime
        raise UnsettledError("a weight has a pole at every random point")

    def independent(self, rows: Sequence[JointRow], seed: int) -> list[bool]:
        """Whether each row is independent of those before it, given the identities."""
        identities, final = self._identities(0)
        _, table, prime = self._tables(seed)
        echelon, known, placed = Eliminator(prime), Eliminator(prime), self._placed(rows, final)
        echelon.add_rows(identities, table)
        forms = (echelon.normal_form(placed.evaluate(k, table)) for k in range(len(rows)))
        return [known.add_row(form) is not None for form in forms]

    def coordinates(
        self,
        relations: Sequence[JointRow],
        basis: Sequence[JointRow],
        targets: Sequence[JointRow],
        seed: int,
    ) -> Coordinates:
        """The targets in the basis. The `relations` are sums that vanish."""
        rows, final = self._identities(len(basis))
        rows.extend(self._placed(relations, final))
        for place, (columns, slots) in enumerate(basis):
            rows.append([place, *map(final.__getitem__, columns)], [self._minus_one, *slots])
        tables, table, prime = self._tables(seed)
        replay = Replay.onto(
            len(basis), rows, self._placed(targets, final), table, prime, [self._one]
        )
        guesses = (
            mass_dimensions(member.family) for member in self._members.values() if not member.images
        )
        return Coordinates(tables, replay, max(guesses, key=lambda w: sum(map(bool, w))))
