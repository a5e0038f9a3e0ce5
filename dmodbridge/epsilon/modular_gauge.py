"""The normal form of a block in one variable, with numbers for its parameters modulo a prime.

The columns of the gauge are the rational vectors that lie in the right lattice at every place.
Those lattices bound their denominator and degree, so they are the kernel of one matrix.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import chain, islice, product, repeat
from math import prod
from operator import add, mul
from random import Random
from typing import Any, NamedTuple, TypeVar

from flint import fmpz_mpoly, nmod_mat, nmod_poly

from dmodbridge.algebra import Matrix
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import coefficients_in, degree
from dmodbridge.epsilon import obstacles
from dmodbridge.epsilon.modular_lattices import (
    ExponentRoots,
    Laurent,
    SystemAtPole,
    TooShort,
    exponents,
    monomial_series,
)
from dmodbridge.epsilon.obstacles import PoleOrInfinity
from dmodbridge.epsilon.poles import pole_factors
from dmodbridge.epsilon.twists import (
    Branching,
    possible_branchings,
    require_removable,
    root_slopes,
    total_degree,
)
from dmodbridge.modular.points import ModularPoint
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampling import Unlucky

_Found = TypeVar("_Found")


class ModularForm(NamedTuple):
    """Of the gauge that is the identity at the base point, or with roots as near as can be."""

    residues: list[nmod_mat]
    """One for each of the block's `forms`, over ε."""
    orders: list[int]
    """The gauge's pole at each of the block's `points`."""
    branchings: list[Branching]


class _Image(NamedTuple):
    """The block at a point: a row of coefficients of t for each entry, over one denominator."""

    above: nmod_mat
    below: nmod_poly
    places: list[nmod_poly | None]


class ModularBlock:
    def __init__(self, matrix: Matrix, parameter: str, roots: bool):
        field, self.rank, self._roots = matrix.field, matrix.height, roots
        self._field, self._eps = field, field.parameters.index(parameter)
        self.letters = list(map(field, pole_factors(field, matrix.entries())))
        self.points: list[PoleOrInfinity] = [*self.letters, None]
        t = field(field.variables[0])
        self.forms = [
            form
            for letter in self.letters
            if parameter not in letter.free_symbols()
            for powers in [range(degree(letter.numerator) - 1)]
            for form in (letter.diff(0) / letter, *(t**k / letter for k in powers))
        ]
        # An entry between two different roots may grow at infinity.
        self.forms += [t**k for k in range(total_degree(frozenset(self.letters)) // 2 * roots)]
        below = common_denominator(field, matrix.entries())
        above = [entry * below for entry in matrix.entries()]
        span = max(degree(entry.numerator) for entry in above) + 1
        padded = (chain(coefficients_in(f.numerator), repeat(field.zero.numerator)) for f in above)
        self._above = [list(islice(parts, span)) for parts in padded]
        self._polynomials = [list(coefficients_in(f.numerator)) for f in (below, *self.letters)]
        self._lengths = [2] * len(self.points)

    def normal_form(self, values: Sequence[int], base: int, prime: int) -> ModularForm:
        """The form at these values. Raises `Unlucky`, or an `Obstacle` that is not proven."""
        rng, eps = seeded("sections", prime), values[self._eps]
        others = [rng.randrange(prime) if k == self._eps else v for k, v in enumerate(values)]
        image, twin = self._image(values, prime), self._image(others, prime)

        def spectrum_at(number: int) -> list[ExponentRoots]:
            germ, other = (self._simple_pole(i, number) for i in (image, twin))
            spectrum = exponents(germ, eps, other, others[self._eps])
            if any(each.offset is None for each in spectrum):
                raise obstacles.misshapen("an exponent", self.points[number]).at_random_point()
            return spectrum

        spectra = [self._patiently(spectrum_at, number) for number in range(len(self.points))]
        offsets = {
            point: [each.offset or Fraction(0) for each in spectrum]
            for point, spectrum in zip(self.points, spectra, strict=True)
        }
        try:
            require_removable(offsets, self._roots)
        except obstacles.Obstacle as obstacle:
            raise obstacle.at_random_point() from None

        @cache
        def lattice(twist: Fraction, number: int) -> SystemAtPole:
            germ = self._simple_pole(image, number)
            germ.settle(spectra[number], twist)
            return germ

        parts, branchings = list[_Sections](), list[Branching]()
        for branching in possible_branchings(offsets):
            twists = [Fraction(letter in branching, 2) for letter in self.letters]
            twists.append(Fraction(-total_degree(branching), 2))
            germs = [self._patiently(partial(lattice, n), k) for k, n in enumerate(twists)]
            if (part := _Sections(germs, image.places, self.rank)).count:
                parts.append(part)
                branchings += [branching] * part.count
            if len(branchings) >= self.rank:
                break
        anywhere = rng.randrange(prime)
        if len(branchings) != self.rank or not _joined(p.at(anywhere) for p in parts).det():
            raise obstacles.unbalanced(self._roots).at_random_point()
        orders = [max(each) for each in zip(*(part.orders for part in parts), strict=True)]
        residues = self._residues(image, _Gauge(parts, base), branchings, values, rng)
        return ModularForm(residues, orders, branchings)

    def _patiently(self, work: Callable[[int], _Found], number: int) -> _Found:
        """The work at one point, with longer series until they suffice."""
        while True:
            try:
                return work(number)
            except TooShort:
                self._lengths[number] += self._lengths[number] // 2 + 1

    def _image(self, values: Sequence[int], prime: int) -> _Image:
        def numbers(coefficients: list[fmpz_mpoly]) -> list[int]:
            return [int(c(0, *values) % prime) if c else 0 for c in coefficients]

        below, *places = (nmod_poly(numbers(f), prime) for f in self._polynomials)
        whole = prod(places, start=nmod_poly([1], prime))
        if below.degree() + 1 < len(self._polynomials[0]) or whole.gcd(whole.derivative()).degree():
            raise Unlucky("poles meet at these values of the parameters")
        return _Image(nmod_mat(list(map(numbers, self._above)), prime), below, [*places, None])

    def _simple_pole(self, image: _Image, number: int) -> SystemAtPole:
        germ = SystemAtPole(
            image.above, image.below, self.rank, image.places[number], self._lengths[number]
        )
        if not germ.lower_pole():
            raise obstacles.irregular(self.points[number]).at_random_point()
        return germ

    def _residues(
        self,
        image: _Image,
        gauge: _Gauge,
        branchings: Sequence[Branching],
        values: Sequence[int],
        rng: Random,
    ) -> list[nmod_mat]:
        """Interpolate the residues, with one point to spare as a test."""
        prime, rank, rows = image.below.modulus(), self.rank, list[list[Any]]()
        slopes = root_slopes(self._field, branchings)
        for t in (rng.randrange(prime) for _ in range(len(self.forms) + 1)):
            powers = nmod_mat([[pow(t, k, prime)] for k in range(image.above.ncols())], prime)
            matrix = nmod_mat(rank, rank, (image.above * powers).entries(), prime) / image.below(t)
            forms = [form.modulo([t, *values], prime) for form in self.forms]
            new = gauge.applied(matrix, t) + ModularPoint((t, *values), prime).matrix(slopes)
            rows.append([*forms, *(new / values[self._eps]).entries()])
        solved, count = nmod_mat(rows, prime).rref()
        if count > len(self.forms):
            raise Unlucky("solutions branch at a point that moves with ε")
        return [nmod_mat(rank, rank, row[count:], prime) for row in solved.tolist()[:count]]


class _Sections:
    """The vectors that lie in all the lattices, as polynomials over one denominator."""

    def __init__(
        self, germs: Sequence[SystemAtPole], places: Sequence[nmod_poly | None], rank: int
    ):
        self._rank, prime = rank, germs[0].gauge.terms[0].modulus()
        self.orders = [*(max(0, -germ.gauge.low) for germ in germs[:-1]), -germs[-1].gauge.low]
        powers = (p**k for p, k in zip(places, self.orders, strict=True) if p is not None)
        self._below = prod(powers, start=nmod_poly([1], prime))
        count = max(1, self._below.degree() + self.orders[-1] + 1)
        # Over Q a matrix has the kernel of its Gram matrix, so the rows need not be stacked.
        gram = nmod_mat(rank * count, rank * count, prime)
        for germ, place in zip(germs, places, strict=True):
            for rows in self._polar_parts(germ.inverse, place, count):
                gram += rows.transpose() * rows
        kernel, self.count = gram.nullspace()
        self._above = [
            nmod_poly([kernel[i * count + k, j] for k in range(count)], prime)
            for i in range(rank)
            for j in range(self.count)
        ]

    def _polar_parts(
        self, inverse: Laurent, place: nmod_poly | None, count: int
    ) -> Iterator[nmod_mat]:
        """The negative powers in inverse·v, as linear forms in the coefficients of v."""
        rank, prime = self._rank, self._below.modulus()
        length = -inverse.low - monomial_series(place, self._below, count, 1)[0].low
        powers, terms = monomial_series(place, self._below, count, max(1, length)), []
        span = range(powers[0].terms[0].nrows())
        for order in range(length):
            term = nmod_mat(rank * len(span), rank * count, prime)
            for m, (j, power) in product(span, enumerate(powers)):
                if value := power.terms[order][m, 0]:
                    for i in range(rank):
                        term[i * len(span) + m, i * count + j] = value
            terms.append(term)
            yield reduce(add, map(mul, inverse.terms, reversed(terms)))

    def _values(self, entries: Iterable[nmod_poly], t: int) -> nmod_mat:
        values = [f(t) for f in entries]
        return nmod_mat(self._rank, self.count, values, self._below.modulus()) / self._below(t)

    def at(self, t: int) -> nmod_mat:
        return self._values(self._above, t)

    def slope(self, t: int) -> nmod_mat:
        rise = self._values((f.derivative() for f in self._above), t)
        return rise - self.at(t) * (self._below.derivative()(t) / self._below(t))


def _joined(parts: Iterable[nmod_mat]) -> nmod_mat:
    """The matrices side by side."""
    first, *_ = matrices = list(parts)
    columns = [column for matrix in matrices for column in matrix.transpose().tolist()]
    return nmod_mat(columns, first.modulus()).transpose()


class _Gauge:
    """The sections of each root, in the basis that has echelon form at the base point."""

    def __init__(self, parts: Sequence[_Sections], base: int):
        self._parts = parts
        values = [part.at(base) for part in parts]
        reduced = (value.transpose().rref()[0].transpose() for value in values)
        self._mix = _joined(values).solve(_joined(reduced))

    def applied(self, matrix: nmod_mat, t: int) -> nmod_mat:
        """The system's new matrix at a point, from the old one there."""
        value = _joined(part.at(t) for part in self._parts) * self._mix
        slope = _joined(part.slope(t) for part in self._parts) * self._mix
        return value.solve(matrix * value - slope)
