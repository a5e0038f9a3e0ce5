"""The integrals of a sector that its canonical elements are looked for among."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, product
from math import perm, prod

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.connections.spectrum import characteristic
from dmodbridge.euler.integrals import Summands, accumulate, numbered_names
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp._integrals import layer
from dmodbridge.feynman.momenta import Linear, Momenta
from dmodbridge.feynman.sectors import dots_and_numerators, sector_of

_MOST_IN_A_LAYER = 60
# With this many independent external momenta, a loop has no further direction in four dimensions.
_SPACE_FILLED = 4


@dataclass(frozen=True, eq=False)
class Candidate:
    """An integral, or a sum that stands for one with another dimension or numerator."""

    summands: Summands
    dots: int
    numerators: int

    @property
    def level(self) -> int:
        return self.dots + self.numerators


class Candidates:
    """The candidates of a family's sectors. `dimension` is the family's at ε = 0."""

    def __init__(self, momenta: Momenta, dimension: int):
        self._dimension = dimension
        self._momenta, self._field, self._size = momenta, momenta.field, len(momenta.forms)

    def single(self, indices: IntegerVector) -> Candidate:
        return Candidate({indices: self._field.one}, *dots_and_numerators(indices))

    def of(self, sector: int, masters: int) -> Iterator[Candidate]:
        """The sector's candidates, simplest first. A sector with more masters gets more."""
        shapes = [(0, 0), (1, 0), (0, 1)]
        shapes += [(2, 0)] * (masters > 1 or self._momenta.loops > 1)
        shapes += [(3, 0)] * (masters > 1 and self._momenta.loops > 2)
        shapes += [(1, 1), (0, 2)] * (masters > 1)
        for shape in shapes:
            if len(found := layer(self._size, sector, *shape)) <= _MOST_IN_A_LAYER:
                yield from map(self.single, sorted(found, reverse=True))
        if self._momenta.size - self._momenta.loops >= _SPACE_FILLED:
            for dots in range(1 + (masters > 1)):
                for indices, shifts in product(layer(self._size, sector, dots, 0), self._beyond):
                    summands = {_moved(indices, shift): c for shift, c in shifts.items()}
                    if any(sector_of(each) == sector for each in summands):
                        yield Candidate(summands, dots, 2)

    def in_two_dimensions(self, sector: int) -> Candidate:
        """The sector's corner in 2 − 2ε dimensions, up to a sign (hep-th/9606018)."""
        [corner] = layer(self._size, sector, 0, 0)
        summands, steps = {corner: self._field.one}, max(0, self._dimension // 2 - 1)
        terms = [pair for pair in self._first_symanzik.items() if not sector_of(pair[0]) & ~sector]
        for _ in range(steps):
            before, summands = summands, {}
            for (indices, weight), (shift, c) in product(before.items(), terms):
                factor = prod(perm(n + k - 1, k) for n, k in zip(indices, shift, strict=True) if k)
                accumulate(summands, _moved(indices, shift), weight * c * factor)
        return Candidate(summands, steps * self._momenta.loops, 0)

    @cached_property
    def _first_symanzik(self) -> Summands:
        """The determinant of the loop momenta's terms, with the signs that the lines have."""
        momenta, span = self._momenta, range(self._momenta.loops)
        names = numbered_names("x", self._size, self._field.symbols)
        wide = FunctionField(names, self._field.symbols)

        def entry(a: int, b: int) -> RationalFunction:
            place = momenta.pairs.index((min(a, b), max(a, b)))
            terms = (
                (wide(x), wide(form[place])) for x, form in zip(names, momenta.forms, strict=True)
            )
            return wide.dot(terms) / (1 + (a != b))

        determinant = characteristic(Matrix(wide, ([entry(a, b) for b in span] for a in span)))[0]
        return {powers: self._field(c) for powers, c in determinant.coefficients().items()}

    @cached_property
    def _beyond(self) -> list[Summands]:
        """The scalar products of the loop momenta's parts outside the span of the external ones."""
        momenta, zero = self._momenta, (0,) * self._size

        def shifts(form: Linear) -> Summands:
            units = [tuple(-int(j == k) for j in range(self._size)) for k in range(self._size)]
            pairs = zip([*units, zero], momenta.by_propagators(form), strict=True)
            return {shift: c for shift, c in pairs if c}

        outer = range(momenta.loops, momenta.size)
        along = [[shifts(momenta.product(i, a)) for a in outer] for i in range(momenta.loops)]
        found = {}
        for i, j in combinations_with_replacement(range(momenta.loops), 2):
            found[i, j] = total = shifts(momenta.product(i, j))
            for (a, left), (b, right) in product(enumerate(along[i]), enumerate(along[j])):
                for (first, c), (second, d) in product(left.items(), right.items()):
                    accumulate(total, _moved(first, second), -c * d * momenta.inverse_gram[a, b])
        return list(found.values())


def _moved(indices: IntegerVector, shift: IntegerVector) -> IntegerVector:
    return tuple(a + b for a, b in zip(indices, shift, strict=True))
