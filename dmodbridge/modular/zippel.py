"""Sparse polynomials modulo a prime, built up one variable at a time (Zippel's method).

A polynomial is known in its first variables, with the others fixed at the anchor. Its values at
the anchor's powers (s1^i, s2^i, ...) then give its coefficients by a Vandermonde system.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import prod

from flint import nmod_mat

from dmodbridge.modular._kernel import Lagrange
from dmodbridge.modular.sampling import SamplePoint, Unlucky

Monomial = tuple[int, ...]
ModularTerms = dict[Monomial, int]


def powers(base: SamplePoint, tail: SamplePoint, prime: int) -> Iterator[SamplePoint]:
    """The points (base^i, tail) for i = 1, 2, ..."""
    head = base
    while True:
        yield head + tail
        head = tuple(a * b % prime for a, b in zip(head, base, strict=True))


def monomial_at(monomial: Monomial, point: SamplePoint, prime: int) -> int:
    """A monomial in the first coordinates of a point."""
    return prod(pow(x, k, prime) for x, k in zip(point, monomial, strict=False) if k) % prime


def terms_at(terms: ModularTerms, point: SamplePoint, prime: int) -> int:
    """A polynomial in the first coordinates of a point."""
    return sum(c * monomial_at(monomial, point, prime) for monomial, c in terms.items()) % prime


class Supports:
    """The supports at one base point. Many entries share them, or at least their monomials."""

    def __init__(self, base: SamplePoint, prime: int) -> None:
        self.base, self.prime = base, prime
        self.node = cache(lambda monomial: monomial_at(monomial, base, prime))
        self.inverse = cache(lambda node: pow(node, -1, prime))
        self._known: dict[tuple[Monomial, ...], Support] = {}

    def of(self, monomials: Iterable[Monomial]) -> Support:
        key = tuple(monomials)
        if key not in self._known:
            self._known[key] = Support(key, self)
        return self._known[key]


class Support:
    """Finds the coefficients of given monomials from values at the powers of a base point."""

    def __init__(self, monomials: Sequence[Monomial], shared: Supports) -> None:
        self.monomials = monomials
        self._prime = prime = shared.prime
        nodes = list(map(shared.node, monomials))
        if len(set(nodes)) < len(nodes):
            raise Unlucky("two monomials agree at the anchor")
        self._lagrange = Lagrange(nodes, prime)
        self._inverses = list(map(shared.inverse, nodes))
        self._last = tuple(pow(x, len(nodes), prime) for x in shared.base)

    def solve(self, points: Sequence[SamplePoint], values: Sequence[int]) -> list[int]:
        """The coefficients, from as many of the first samples as there are monomials."""
        size, prime = len(self.monomials), self._prime
        if not size:
            return []
        if points[size - 1][: len(self._last)] == self._last:
            shifted = self._lagrange.unmix(values[:size])
            return [a * b % prime for a, b in zip(shifted, self._inverses, strict=True)]
        # An unlucky point left a gap in the powers.
        rows = [[monomial_at(m, point, prime) for m in self.monomials] for point in points[:size]]
        try:
            solution = nmod_mat(rows, prime).solve(nmod_mat(size, 1, list(values[:size]), prime))
        except ZeroDivisionError:
            raise Unlucky("the sample points do not separate the monomials") from None
        return [int(entry) for entry in solution.entries()]


def lifted(monomials: Sequence[Monomial], coefficients: Sequence[Sequence[int]]) -> ModularTerms:
    """The polynomial in one more variable, given each monomial's coefficient as a list."""
    return {
        (*monomial, power): value
        for monomial, series in zip(monomials, coefficients, strict=True)
        for power, value in enumerate(series)
        if value
    }
