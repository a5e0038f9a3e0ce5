"""Short sums of candidates that are canonical on the maximal cut.

Such a sum is a constant combination of components with one root. Whether a few candidates span one
is linear algebra modulo a prime, and the degrees of their weights show how plain the sum is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice
from typing import Any

from flint import fmpq, nmod_mat

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.canonical_bases.cut_forms import CutForm
from dmodbridge.canonical_bases.cut_samples import CutSamples, SampledLine
from dmodbridge.canonical_bases.normalisation import factors_in_epsilon
from dmodbridge.epsilon.tidying import primitive_scale
from dmodbridge.euler.integrals import Summands, accumulate
from dmodbridge.modular.matrices import kernel, pivot_columns, select_columns
from dmodbridge.modular.primes import rational_number
from dmodbridge.modular.sampling import Unlucky

# How many subsets of each size are tested, and how many that pass are priced.
_MOST_TESTED, _MOST_PRICED = 2500, 80
# The price of each integral, dot, numerator and degree in the variables.
_FOR_AN_INTEGRAL, _FOR_A_DOT, _FOR_A_NUMERATOR, _FOR_A_DEGREE = 1, 0.7, 1, 0.3
# A factor such as 1 − 2ε is dear: integrals with few of them tend to have uniform weight.
_FOR_A_FACTOR = 1.5
_UNFITTED = 40


@dataclass(frozen=True, eq=False)
class Element:
    """A sum of candidates that is canonical on the cut.

    `numbers` name the candidates, and `combination` gives the sum in the normalised components.
    """

    sector: SectorElements
    numbers: tuple[int, ...]
    combination: tuple[Fraction, ...]
    price: float

    @property
    def square(self) -> RationalFunction:
        """The radicand of the root that the sum must be multiplied by."""
        return next(s for s, c in zip(self.sector.cut.squares, self.combination, strict=True) if c)

    @cached_property
    def summands(self) -> Summands:
        cut, field = self.sector.cut, self.sector.cut.field
        weights = [f * c for f, c in zip(self.sector.factors, self.combination, strict=True)]
        wanted = Matrix(field, [cut.inverse_gauge.combine_rows(weights)]).transpose()
        if (solution := cut.rows(self.numbers).transpose().solve(wanted)) is None:
            raise Unlucky("a sum that is canonical modulo a prime is not so exactly")
        total: Summands = {}
        for number, weight in zip(self.numbers, solution.entries(), strict=True):
            for indices, value in cut.candidates[number].summands.items():
                accumulate(total, indices, weight * value)
        scale = primitive_scale(list(total.values()))
        return {indices: weight * scale for indices, weight in total.items()}


def independent(elements: Sequence[Element]) -> list[Element]:
    """The elements that are no combination of earlier ones on the cut."""
    span = Echelon()
    vectors = (
        {j: fmpq(*c.as_integer_ratio()) for j, c in enumerate(e.combination)} for e in elements
    )
    return [e for e, vector in zip(elements, vectors, strict=True) if span.add(e, vector) is None]


class SectorElements:
    """The search for a sector's elements. `found` spans the sector, with the cheapest first."""

    def __init__(self, cut: CutForm, parameter: str, weight: int, seed: int):
        self.cut, self._samples = cut, CutSamples(cut, parameter, seed)
        self._prime, field = self._samples.prime, cut.field
        self.factors = factors_in_epsilon(cut, self._samples, field(parameter), weight)
        self._samples.divide(self.factors)
        # Components can be added if they have the same root.
        self._kinds = [
            [j for j, square in enumerate(cut.squares) if square == kind]
            for kind in dict.fromkeys(cut.squares)
        ]
        self.found: list[Element] = []
        known: list[Element] = []
        for count in range(1, cut.size + 1):
            self.found += islice(self._of_size(count, known), _MOST_PRICED)
            self.found.sort(key=lambda element: element.price)
            known = independent([e for e in self.found if len(self._terms(e.numbers)) <= count])
            if len(known) == cut.size:
                break
        if len(independent(self.found)) < cut.size:
            raise Unlucky("no combination of the masters was recognised")

    def _terms(self, numbers: Sequence[int]) -> set[tuple[int, ...]]:
        return {indices for k in numbers for indices in self.cut.candidates[k].summands}

    def _subsets(self, count: int) -> Iterator[tuple[int, ...]]:
        """Those of the simplest candidates come first, after the masters themselves."""
        cut, first, second = self.cut, *self._samples.anywhere.rows[:2]
        usable = [k for k in range(cut.usable) if any(first[k])]
        if count == 1:
            yield from ((k,) for k in usable)
            return
        if count == cut.size:
            own = [{master: cut.field.one} for master in cut.masters]
            yield tuple(k for k in range(cut.usable) if cut.candidates[k].summands in own)
        distinct: dict[tuple[int, ...], int] = {}
        for k in usable:
            lead = next(filter(None, first[k]))
            if len(cut.candidates[k].summands) == 1:
                distinct.setdefault(tuple(int(x / lead) for x in (*first[k], *second[k])), k)
        kept = list(distinct.values())
        for last, k in enumerate(kept):
            yield from ((*rest, k) for rest in combinations(kept[:last], count - 1))

    def _of_size(self, count: int, known: list[Element]) -> Iterator[Element]:
        for numbers in islice(self._subsets(count), _MOST_TESTED):
            for combination in self._spanned(numbers):
                element = Element(self, numbers, combination, 0)
                if count == 1 or element in independent([*known, element]):
                    yield self._priced(element)

    def _spanned(self, numbers: Sequence[int]) -> Iterator[tuple[Fraction, ...]]:
        """The constant combinations that these candidates span at every point."""
        size, prime, conditions = self.cut.size, self._prime, list[list[Any]]()
        for rows in self._samples.anywhere.rows:
            normals = kernel(nmod_mat([rows[k] for k in numbers], prime))
            if normals.nrows() != size - len(numbers):
                return
            conditions += normals.tolist()
            if len(conditions) >= size and nmod_mat(conditions, prime).rank() == size:
                return
        matrix = nmod_mat(conditions or [[0] * size], prime)
        for kind in self._kinds:
            for vector in kernel(select_columns(matrix, kind)).rref()[0].tolist():
                values = {
                    j: rational_number(int(x), prime) for j, x in zip(kind, vector, strict=True)
                }
                if None not in values.values():
                    yield tuple(values.get(j) or Fraction(0) for j in range(size))

    def _priced(self, element: Element) -> Element:
        samples, candidates, prime = self._samples, self.cut.candidates, self._prime
        wanted = [c.numerator * pow(c.denominator, -1, prime) % prime for c in element.combination]
        in_eps = self._weights(samples.along_eps, element.numbers, wanted)
        in_x = self._weights(samples.along_x, element.numbers, wanted)
        used, price = [], 0.0
        for number, by_eps, by_x in zip(element.numbers, in_eps, in_x, strict=True):
            if not any(by_x):
                continue
            used.append(number)
            candidate = candidates[number]
            price += _FOR_AN_INTEGRAL * len(candidate.summands) + _FOR_A_DOT * candidate.dots
            price += _FOR_A_NUMERATOR * candidate.numerators
            price += _FOR_A_DEGREE * _degrees(samples.along_x, by_x)
            price += _FOR_A_FACTOR * _degrees(samples.along_eps, by_eps)
        return Element(self, tuple(used), element.combination, price)

    def _weights(
        self, line: SampledLine, numbers: Sequence[int], wanted: list[int]
    ) -> list[Sequence[Any]]:
        """The weight of each candidate at the nodes."""
        prime = self._prime
        columns = pivot_columns(nmod_mat([line.rows[0][k] for k in numbers], prime))
        if len(numbers) == 1:
            return [[wanted[columns[0]] / rows[numbers[0]][columns[0]] for rows in line.rows]]
        right = nmod_mat([[wanted[j]] for j in columns], prime)
        squares = (
            nmod_mat([[r[k][j] for k in numbers] for j in columns], prime) for r in line.rows
        )
        return list(zip(*(square.solve(right).entries() for square in squares), strict=True))


def _degrees(line: SampledLine, values: Sequence[Any]) -> int:
    """The number of zeros and poles of a function, apart from those at 0."""
    if (quotient := line.quotient(values)) is None:
        return _UNFITTED
    lowest = (next(k for k, c in enumerate(part.coeffs()) if c != 0) for part in quotient)
    return quotient.above.degree() + quotient.below.degree() - sum(lowest)
