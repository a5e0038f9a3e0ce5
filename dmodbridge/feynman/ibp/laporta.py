"""Identities at more and more seeds, eliminated at one random point (hep-ph/0102033)."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations_with_replacement

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import LimitError, UnsettledError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp._integrals import Integrals, layer
from dmodbridge.feynman.ibp.identities import NONE, Template
from dmodbridge.feynman.sectors import lines_of
from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.evaluation import Quotients, terms_of
from dmodbridge.modular.primes import seeded

MAX_ROWS = 10_000_000
MAX_TERMS = 200_000_000
_FACTORS = range(-128, 128)

Layer = tuple[int, int, int]
"""The integrals of a sector with so many dots and so many powers of numerators."""
SlotRow = dict[int, int]
"""A slot, or a value, for the numbers of some integrals."""


class Coefficients:
    """Slots for the entries of all rows, with their values at the point."""

    def __init__(
        self,
        templates: Sequence[Template],
        dimension: RationalFunction,
        point: Sequence[int],
        prime: int,
        shifts: Iterable[tuple[int, RationalFunction]] = (),
    ) -> None:
        self.point, self.prime, self.dimension = point, prime, dimension.modulo(point, prime)
        self.table = array("Q")
        self._meanings: list[tuple[RationalFunction, int]] = []
        self._single: dict[RationalFunction, int] = {}
        self._last: tuple[RationalFunction | None, int] = None, 0
        #: The templates, as `Integrals.write` takes them.
        self.terms = array("i")
        #: The slots that are proportional to the dimension. No other coefficient shares them.
        self.with_dimension: set[int] = set()
        self._shift_in: dict[int, RationalFunction] = {}
        by_place = dict(shifts)
        self._changes = {
            shift: [
                part.modulo(point, prime) for part in _change_with_dimension(shift, dimension, j)
            ]
            for j, shift in by_place.items()
        }
        self.shifted = sum(1 << place for place in by_place)
        blocks: dict[object, int] = {}
        for template in templates:
            for (raised, lowered), function in template.items():
                is_dimension = raised == lowered == NONE and any(j != NONE for j, _ in template)
                is_dimension |= len(template) == 1 and raised == lowered == NONE
                shift = by_place.get(raised)
                if (key := (function, is_dimension, shift)) not in blocks:
                    blocks[key] = self._add(function, _FACTORS, shift)
                if is_dimension:
                    self.with_dimension.add(blocks[key] + _FACTORS.index(1))
                self.terms.extend((raised, lowered, blocks[key], 0))
            self.terms[-1] = 1

    def _add(
        self,
        function: RationalFunction,
        factors: Sequence[int],
        shift: RationalFunction | None = None,
    ) -> int:
        first, value, more = len(self.table), function.modulo(self.point, self.prime), 0
        if shift is not None:
            more = shift.modulo(self.point, self.prime)
            self._shift_in |= dict.fromkeys(range(first, first + len(factors)), shift)
        self.table.extend([value * (factor + more) % self.prime for factor in factors])
        self._meanings += [(function, factor) for factor in factors]
        return first

    def slot(self, function: RationalFunction) -> int:
        # A long list has the same weight again and again, and a hash is slow.
        if function is not self._last[0]:
            if function not in self._single:
                self._single[function] = self._add(function, [1])
            self._last = function, self._single[function]
        return self._last[1]

    def compact(self, *matrices: SparseRows) -> list[int]:
        """Number the slots of these rows from 0, and return what each was."""
        used = sorted({slot for rows in matrices for slot in set(rows.slots)})
        images = array("I", [0]) * len(self.table)
        for image, slot in enumerate(used):
            images[slot] = image
        for rows in matrices:
            rows.renumber_slots(images)
        return used

    def meaning(self, slot: int) -> tuple[RationalFunction, int]:
        """The function in a slot, and the number that it is multiplied by."""
        function, factor = self._meanings[slot]
        if slot in self._shift_in:
            return function * (self._shift_in[slot] + factor), 1
        return function, factor

    def change_of(self, slot: int) -> tuple[int, ...]:
        """The a and b with which a shift adds a + b·d to a slot in another dimension d, if any."""
        if slot not in self._shift_in:
            return ()
        value = self._meanings[slot][0].modulo(self.point, self.prime)
        return tuple(value * part for part in self._changes[self._shift_in[slot]])

    def anywhere(self, slots: Iterable[int]) -> Quotients:
        meanings = map(self.meaning, slots)
        return Quotients([(terms_of(f.numerator, n), terms_of(f.denominator)) for f, n in meanings])


def _change_with_dimension(
    shift: RationalFunction, dimension: RationalFunction, number: int
) -> tuple[RationalFunction, RationalFunction]:
    """The a and b for which shift + a + b·d is the shift in the dimension d.

    For one that is not linear in the dimension, a simple fraction of d stands in.
    """
    slopes = [shift.diff(name) / dimension.diff(name) for name in dimension.free_symbols()]
    for slope in (shift.field.zero, *slopes):
        if slope.is_constant() and (shift - slope * dimension).is_constant():
            return -slope * dimension, slope
    return -shift, shift.field.one / (17 + 6 * number)


class Laporta:
    """Integrals outside `sectors` count as zero, so a single sector stands for its maximal cut."""

    def __init__(self, coefficients: Coefficients, size: int, sectors: Iterable[int]) -> None:
        self.coefficients, self.size = coefficients, size
        self.integrals = Integrals(size, sectors)
        if coefficients.shifted:
            self.integrals.shifted = coefficients.shifted
        self.layers: set[Layer] = set()
        #: The rows in the order in which they were fed, on the integrals' numbers.
        self.rows = SparseRows()
        self.echelon = Eliminator(coefficients.prime)

    def feed(self, layers: Iterable[Layer]) -> None:
        """The identities at all seeds of these layers."""
        new = sorted(set(layers) - self.layers)
        self.layers.update(new)
        self.feed_seeds(self.integrals_in(*chosen) for chosen in new)

    def integrals_in(self, sector: int, dots: int, numerators: int) -> list[IntegerVector]:
        """The integrals of a layer. A shifted line without a dot may take numerators too."""
        found, shifted = layer(self.size, sector, dots, numerators), self.coefficients.shifted
        for steps in range(1, numerators + 1) if shifted else ():
            others = layer(self.size, sector, dots, numerators - steps)
            for lowered in combinations_with_replacement(lines_of(shifted), steps):
                found += (
                    tuple([n - lowered.count(j) for j, n in enumerate(indices)])
                    for indices in others
                    if all(indices[j] == 1 for j in lowered)
                )
        return found

    def feed_seeds(self, groups: Iterable[Iterable[IntegerVector]]) -> None:
        rows = SparseRows()
        for seeds in groups:
            self.integrals.write(rows, self.coefficients.terms, seeds)
            if len(self.rows) + len(rows) > MAX_ROWS or self.echelon.terms > MAX_TERMS:
                raise UnsettledError(
                    f"the reduction is past {MAX_ROWS:,} identities or {MAX_TERMS:,} terms"
                )
        self._rank()
        rows.renumber(self.integrals.ranks)
        rows = rows.select(rows.simplest_first())
        self.echelon.add_rows(rows, self.coefficients.table)
        rows.renumber(self.integrals.by_rank)
        self.rows.extend(rows)

    def footprint(self) -> int:
        """About how many bytes it takes. The weights were fitted to the growth of a process."""
        return 20 * len(self.rows.columns) + 30 * self.echelon.terms + 100 * self.integrals.count

    def _rank(self) -> None:
        if self.integrals.count > len(self.integrals.ranks):
            self.echelon.spread(self.integrals.rank(), self.integrals.count)

    def number(self, indices: IntegerVector) -> int:
        try:
            return self.integrals.number(indices)
        except OverflowError:
            raise LimitError(
                "an integral's dots and numerators are past the limit of 120"
            ) from None

    def row(self, combination: Mapping[IntegerVector, RationalFunction]) -> SlotRow:
        slot, number_of = self.coefficients.slot, self.number
        return {n: slot(value) for nu, value in combination.items() if (n := number_of(nu)) >= 0}

    def reduced(self, row: SlotRow) -> SlotRow:
        """The values of the normal form."""
        return self.normal_form({n: self.coefficients.table[slot] for n, slot in row.items()})

    def normal_form(self, values: Mapping[int, int]) -> SlotRow:
        self._rank()
        ranks, by_rank = self.integrals.ranks, self.integrals.by_rank
        form = self.echelon.normal_form({ranks[number]: value for number, value in values.items()})
        return {by_rank[rank]: value for rank, value in form.items()}

    def _mixed(self, rows: Iterable[SlotRow]) -> SlotRow:
        """A random combination, whose reduction meets all that any of the rows would."""
        self._rank()
        ranks, table, total = (
            self.integrals.ranks,
            self.coefficients.table,
            defaultdict[int, int](int),
        )
        random = seeded("mixed", self.coefficients.prime).getrandbits
        for row in filter(None, rows):
            weight = random(62)
            for number, slot in row.items():
                total[ranks[number]] += weight * table[slot]
        return total

    def left_over(self, rows: Iterable[SlotRow]) -> set[int]:
        """The integrals in the normal forms of these rows."""
        form = self.echelon.normal_form(self._mixed(rows))
        return {self.integrals.by_rank[rank] for rank in form}

    def free(self, integrals: Iterable[IntegerVector]) -> list[IntegerVector]:
        """The integrals that no identity so far reduces, simplest first."""
        numbers = {self.integrals.number(indices): indices for indices in integrals}
        self._rank()
        ranks, is_pivot = self.integrals.ranks, self.echelon.pivot_marks()
        kept = (number for number in numbers if not is_pivot[ranks[number]])
        return [numbers[number] for number in sorted(kept, key=ranks.__getitem__)]

    def needed(self, rows: Iterable[SlotRow], masters: Iterable[int]) -> SparseRows:
        """The identities that reduce these rows to the masters, without the terms that cancel."""
        numbers = self.echelon.needed_rows([self._mixed(rows)])
        return self.rows.select(numbers, self.kept(masters))

    def kept(self, masters: Iterable[int]) -> bytearray:
        """A mark for each master and each integral that is reduced, by their numbers.

        The others cancel in any sum that reduces to the masters, so they may all be set to zero.
        """
        is_pivot = self.echelon.pivot_marks()
        marks = bytearray([is_pivot[rank] for rank in self.integrals.ranks])
        for number in masters:
            marks[number] = 1
        return marks
