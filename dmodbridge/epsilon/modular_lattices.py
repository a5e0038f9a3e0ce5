"""The lattice whose exponents are multiples of ε at one place, modulo a prime.

The steps are those of `lattices`, but on truncated series with numbers for all parameters. A root
of a polynomial of degree d is its companion matrix, which multiplies the rank by d and leaves only
linear algebra modulo the prime.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import Any, NamedTuple

from flint import nmod_mat, nmod_poly

from dmodbridge.modular.matrices import identity, pivot_columns
from dmodbridge.modular.primes import rational_number


def value_at(polynomial: nmod_poly, matrix: nmod_mat) -> nmod_mat:
    unit = identity(matrix.nrows(), matrix.modulus())
    total = unit * 0
    for number in reversed(polynomial.coeffs()):
        total = total * matrix + unit * number
    return total


class Laurent(NamedTuple):
    """Σ termsₖ·u^(low + k)."""

    low: int
    terms: list[nmod_mat]

    def trimmed(self) -> Laurent:
        zeros = next((k for k, term in enumerate(self.terms) if term), 0)
        return Laurent(self.low + zeros, self.terms[zeros:])

    def sheared(self, kept: nmod_mat) -> Laurent:
        """Times kept + u·(1 − kept) from the right, for a projection. One more term comes out."""
        parts = [term * kept for term in self.terms]
        rests = [term - part for term, part in zip(self.terms, parts, strict=True)]
        middle = (part + rest for part, rest in zip(parts[1:], rests, strict=False))
        return Laurent(self.low, [parts[0], *middle, rests[-1]])

    def unsheared(self, kept: nmod_mat) -> Laurent:
        """The series times the inverse of kept + u·(1 − kept), from the left."""
        parts = [kept * term for term in self.terms]
        rests = [term - part for term, part in zip(self.terms, parts, strict=True)]
        middle = (part + rest for part, rest in zip(parts, rests[1:], strict=False))
        return Laurent(self.low - 1, [rests[0], *middle, parts[-1]])


def monomial_series(
    place: nmod_poly | None, below: nmod_poly, count: int, length: int
) -> list[Laurent]:
    """tʲ/below for j < count, all from the same power of u = t − root, or of 1/t for None."""
    prime = below.modulus()
    if place is None:
        inverse = below.reverse().inverse_series_trunc(length)
        shifted = (inverse.left_shift(count - 1 - j) for j in range(count))
        series = ([nmod_mat(1, 1, [f[k]], prime) for k in range(length)] for f in shifted)
        return [Laurent(below.degree() + 1 - count, terms) for terms in series]
    span, monic = range(place.degree()), place / place.leading_coefficient()
    root = nmod_mat(
        [[-monic[i] if j == span[-1] else int(i == j + 1) for j in span] for i in span], prime
    )
    order, slope, taylor = 0, below, list[nmod_mat]()
    while len(taylor) < length:
        if taylor or not (rest := slope % place).is_zero():
            taylor.append(value_at(slope % place if taylor else rest, root))
        order += 1
        slope = slope.derivative() / order
    first, terms = taylor[0].inv(), list[nmod_mat]()
    for k in range(length):
        earlier = (a * b for a, b in zip(taylor[1:], reversed(terms), strict=False))
        terms.append(-first * sum(earlier, first * 0) if k else first)
    found = []
    for _ in range(count):
        found.append(Laurent(length - order, terms))
        terms = [root * terms[0], *(root * b + a for a, b in pairwise(terms))]
    return found


class ExponentRoots(NamedTuple):
    """The roots of an irreducible factor, which are `offset` plus multiples of ε."""

    factor: nmod_poly
    multiplicity: int
    offset: Fraction | None


class TooShort(Exception):
    """The series has been used up."""


class SystemAtPole:
    """u·∂F/∂u = matrix·F in the basis `gauge`, where the coefficients of t in `above` are rows."""

    def __init__(
        self, above: nmod_mat, below: nmod_poly, rank: int, place: nmod_poly | None, length: int
    ):
        self._prime, self._rank = below.modulus(), rank
        powers = monomial_series(place, below, above.ncols(), length)
        terms = [self._joined(above, [f.terms[k] for f in powers]) for k in range(length)]
        if place is None:
            self.matrix = Laurent(powers[0].low - 1, [-term for term in terms]).trimmed()
        else:
            self.matrix = Laurent(powers[0].low + 1, terms).trimmed()
        if (low := self.matrix.low) > 0:
            self.matrix = Laurent(0, [terms[0] * 0] * low + self.matrix.terms)
        self._unit = identity(terms[0].nrows(), self._prime)
        self.gauge = self.inverse = Laurent(0, [self._unit])

    def _joined(self, above: nmod_mat, scalars: Sequence[nmod_mat]) -> nmod_mat:
        """Σ aboveⱼ ⊗ scalarsⱼ."""
        rank, degree = self._rank, scalars[0].nrows()
        table = (above * nmod_mat([s.entries() for s in scalars], self._prime)).tolist()
        entries: list[Any] = []
        for i in range(0, rank * rank, rank):
            for m in range(0, degree * degree, degree):
                for block in table[i : i + rank]:
                    entries += block[m : m + degree]
        return nmod_mat(rank * degree, rank * degree, entries, self._prime)

    def lower_pole(self) -> bool:
        """Make the pole simple, and return False if the singularity is irregular."""
        steps = 0
        while (low := self.matrix.low) < 0:
            if (steps := steps + 1) >= self._rank:
                return False
            self._keep(self.matrix.terms[0])
            self._scale(-1)
            steps *= self.matrix.low == low
        return True

    def spectrum(self) -> list[tuple[nmod_poly, int]]:
        return list(self.matrix.terms[0].charpoly().factor()[1])

    def settle(self, spectrum: Sequence[ExponentRoots], twist: Fraction = Fraction(0)) -> None:
        """Shift the offsets of a simple pole so that with the `twist` they are 0 or −1/2."""
        offsets = [ceil((exponents.offset or 0) + twist) for exponents in spectrum]
        least = min(offsets)
        for step in range(max(offsets) - least):
            kept, residue = self._unit, self.matrix.terms[0] + self._unit * step
            for (factor, multiplicity, _), offset in zip(spectrum, offsets, strict=True):
                if offset - step > least:
                    kept *= value_at(factor, residue) ** multiplicity
            self._keep(kept)
        self._scale(least)

    def _scale(self, power: int) -> None:
        self.gauge = self.gauge._replace(low=self.gauge.low + power)
        self.inverse = self.inverse._replace(low=self.inverse.low - power)
        self._subtract(self._unit * power)

    def _subtract(self, constant: nmod_mat) -> None:
        low, terms = self.matrix
        if len(terms) <= -low:
            raise TooShort
        terms[-low] = terms[-low] - constant

    def _keep(self, columns: nmod_mat) -> None:
        """Leave their span alone, and let a complement vanish at the place."""
        echelon, _ = columns.transpose().rref()
        chooser = nmod_mat(echelon.nrows(), echelon.nrows(), self._prime)
        for row, pivot in enumerate(pivot_columns(echelon)):
            chooser[row, pivot] = 1
        kept = echelon.transpose() * chooser
        self.gauge = self.gauge.sheared(kept).trimmed()
        self.inverse = self.inverse.unsheared(kept).trimmed()
        low, terms = self.matrix
        # The span is invariant under the leading term, so the pole does not grow.
        terms = self.matrix.sheared(kept).unsheared(kept).terms[1 : len(terms)]
        self.matrix = Laurent(low, terms)
        self._subtract(self._unit - kept)
        while self.matrix.low < 0 and not terms[0]:
            self.matrix = Laurent(self.matrix.low + 1, terms := terms[1:])


def exponents(
    germ: SystemAtPole, eps: int, twin: SystemAtPole, other_eps: int
) -> list[ExponentRoots]:
    """Those of a simple pole, whose offsets show against its twin at a random value of ε."""
    found, others = [], twin.spectrum()
    for factor, multiplicity in germ.spectrum():
        offsets = (_offset(factor, eps, other, other_eps) for other, _ in others)
        found.append(
            ExponentRoots(factor, multiplicity, next((n for n in offsets if n is not None), None))
        )
    return found


def _offset(first: nmod_poly, eps: int, second: nmod_poly, other_eps: int) -> Fraction | None:
    degree, prime = first.degree(), first.modulus()
    if second.degree() != degree:
        return None
    offset = (second[degree - 1] * eps - first[degree - 1] * other_eps) / (
        (other_eps - eps) * degree
    )
    slopes = [f(nmod_poly([offset, e], prime)) for f, e in ((first, eps), (second, other_eps))]
    if slopes[0] * slopes[1][degree] != slopes[1] * slopes[0][degree]:
        return None
    number = rational_number(int(offset), prime)
    return (
        number
        if number is not None and abs(number.numerator) * number.denominator < 2**20
        else None
    )
