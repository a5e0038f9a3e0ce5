"""The normal form of a block in one variable, with numbers for its parameters modulo a prime.

The columns of the gauge are the rational vectors that lie in the lattice of `germs` at every place.
Those lattices bound their denominator and degree, so they are the kernel of one matrix.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, islice, product, repeat
from math import lcm, prod
from operator import add, mul
from random import Random
from typing import Any, NamedTuple

from flint import fmpz_mpoly, nmod_mat, nmod_poly

from dmodbridge.algebra import Matrix
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import coefficients_in, degree
from dmodbridge.epsilon import obstacles
from dmodbridge.epsilon.modular_lattices import (
    Laurent,
    SystemAtPole,
    TooShort,
    exponents,
    monomial_series,
)
from dmodbridge.epsilon.obstacles import PoleOrInfinity
from dmodbridge.epsilon.poles import pole_factors
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampling import Unlucky


class ModularForm(NamedTuple):
    """Of the gauge that is the identity at the base point."""

    residues: list[nmod_mat]
    """One for each of the block's `forms`, over ε."""
    orders: list[int]
    """The gauge's pole at each of the block's `points`."""


class _Image(NamedTuple):
    """The block at a point: a row of coefficients of t for each entry, over one denominator."""

    above: nmod_mat
    below: nmod_poly
    places: list[nmod_poly | None]


class ModularBlock:
    def __init__(self, matrix: Matrix, parameter: str):
        field, self.rank = matrix.field, matrix.height
        self._eps = field.parameters.index(parameter)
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
        germs, ramified = [], dict[PoleOrInfinity, int]()
        for number, point in enumerate(self.points):
            while True:
                try:
                    germ, other = (self._simple_pole(i, number) for i in (image, twin))
                    spectrum = exponents(germ, eps, other, others[self._eps])
                    offsets = [e.offset for e in spectrum if e.offset is not None]
                    if len(offsets) < len(spectrum):
                        raise obstacles.misshapen("an exponent", point).at_random_point()
                    ramified[point] = lcm(*(offset.denominator for offset in offsets))
                    if ramified[point] == 1:
                        germ.settle(spectrum)
                    break
                except TooShort:
                    self._lengths[number] += self._lengths[number] // 2 + 1
            germs.append(germ)
        if max(ramified.values()) > 1:
            raise obstacles.fractional(ramified).at_random_point()
        gauge = _Gauge(germs, image.places, self.rank, base)
        return ModularForm(self._residues(image, gauge, values, rng), gauge.orders)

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
        self, image: _Image, gauge: _Gauge, values: Sequence[int], rng: Random
    ) -> list[nmod_mat]:
        """Interpolate the residues, with one point to spare as a test."""
        prime, rank, rows = image.below.modulus(), self.rank, list[list[Any]]()
        for t in (rng.randrange(prime) for _ in range(len(self.forms) + 1)):
            powers = nmod_mat([[pow(t, k, prime)] for k in range(image.above.ncols())], prime)
            matrix = nmod_mat(rank, rank, (image.above * powers).entries(), prime) / image.below(t)
            forms = [form.modulo([t, *values], prime) for form in self.forms]
            rows.append([*forms, *(gauge.applied(matrix, t) / values[self._eps]).entries()])
        solved, count = nmod_mat(rows, prime).rref()
        if count > len(self.forms):
            raise Unlucky("solutions branch at a point that moves with ε")
        return [nmod_mat(rank, rank, row[count:], prime) for row in solved.tolist()[:count]]


class _Gauge:
    """Polynomials over one denominator."""

    def __init__(
        self,
        germs: Sequence[SystemAtPole],
        places: Sequence[nmod_poly | None],
        rank: int,
        base: int,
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
        kernel, nullity = gram.nullspace()
        self._above = [
            nmod_poly([kernel[i * count + k, j] for k in range(count)], prime)
            for i in range(rank)
            for j in range(rank)
        ]
        if nullity != rank or not self._at(self._above, prime // 3).det():
            raise obstacles.unbalanced().at_random_point()
        self._start = self._at(self._above, base)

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

    def _at(self, entries: Iterable[nmod_poly], t: int) -> nmod_mat:
        return nmod_mat(self._rank, self._rank, [f(t) for f in entries], self._below.modulus())

    def applied(self, matrix: nmod_mat, t: int) -> nmod_mat:
        """The system's new matrix at a point, from the old one there."""
        value, slope = self._at(self._above, t), self._at((f.derivative() for f in self._above), t)
        slope -= value * (self._below.derivative()(t) / self._below(t))
        return self._start * value.solve(matrix * value - slope) * self._start.inv()
