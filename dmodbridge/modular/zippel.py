"""Sparse polynomials modulo a prime, built up one variable at a time (Zippel's method).

A polynomial is known in its first variables, with the others fixed at the anchor. Its values at
the anchor's powers (s1^i, s2^i, ...) then give its coefficients by a Vandermonde system.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import prod
from typing import cast

from dmodbridge.modular._interpolation import unmixed
from dmodbridge.modular.samples import SamplePoint
from dmodbridge.modular.sampling import Unlucky

Monomial = tuple[int, ...]
ModularTerms = dict[Monomial, int]
EQUAL_NODES = "two monomials agree at the anchor"


def powers(base: SamplePoint, tail: SamplePoint, prime: int) -> Iterator[SamplePoint]:
    """The points (base^i, tail) for i = 1, 2, ..."""
    head = base
    while True:
        yield head + tail
        head = tuple(a * b % prime for a, b in zip(head, base, strict=True))


def monomial_at(monomial: Monomial, point: SamplePoint, prime: int) -> int:
    """A monomial in the first coordinates of a point."""
    return prod(pow(x, k, prime) for x, k in zip(point, monomial, strict=False) if k) % prime


def through_powers(
    monomials: Iterable[Monomial], base: SamplePoint, rows: Iterable[Sequence[int]], prime: int
) -> list[array[int]]:
    """For each row of values at the powers of `base`, the coefficients of these monomials."""
    nodes = [monomial_at(monomial, base, prime) for monomial in monomials]
    found = [unmixed(nodes, row, prime) for row in rows]
    if None in found:
        raise Unlucky(EQUAL_NODES)
    return cast("list[array[int]]", found)


def values_of(monomials: Sequence[Monomial], point: SamplePoint, prime: int) -> array[int]:
    """Many monomials in the first coordinates of a point."""
    values = [1] * len(monomials)
    for x, exponents in zip(point, zip(*monomials, strict=True), strict=False):
        table = [pow(x, k, prime) for k in range(max(exponents) + 1)]
        values = [value * table[k] % prime for value, k in zip(values, exponents, strict=True)]
    return array("Q", values)


@dataclass
class SparsePolynomials:
    """Polynomial k has the terms from `ends[k]` to `ends[k + 1]`, which number their monomials."""

    monomials: list[Monomial]
    ends: array[int]
    numbers: array[int]
    coefficients: array[int]

    def sizes(self) -> list[int]:
        return [last - first for first, last in pairwise(self.ends)]

    def span(self, entry: int) -> slice:
        return slice(self.ends[entry], self.ends[entry + 1])


def lifted(monomials: Sequence[Monomial], coefficients: Sequence[Sequence[int]]) -> ModularTerms:
    """The polynomial in one more variable, given each monomial's coefficient as a list."""
    return {
        (*monomial, power): value
        for monomial, series in zip(monomials, coefficients, strict=True)
        for power, value in enumerate(series)
        if value
    }
