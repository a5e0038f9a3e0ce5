"""Rational functions as sums of products, in which some symbols have a factor to themselves."""

from __future__ import annotations

from collections.abc import Collection
from functools import cache
from math import gcd
from operator import add

from flint import fmpz_mpoly

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.rational import Exponents

IntegerPolynomial = dict[Exponents, int]
FactorKey = tuple[Exponents, tuple[tuple[Exponents, int], ...]]
"""A monomial, whose powers may be negative, over the terms of a polynomial or over nothing."""


class Separation:
    """Sets apart the symbols at some `places`, such as colour factors.

    >>> field = FunctionField(("s",), ("N",))
    >>> s, N, apart = field("s"), field("N"), Separation(field, [1])
    >>> tops, bottom = apart.parts((s * N**2 - 1) / (s * N))
    >>> [apart.factor(key) for key in tops], list(tops.values()), bottom
    ([N, 1/N], [{(1, 0): 1}, {(0, 0): -1}], {(1, 0): 1})
    """

    def __init__(self, field: FunctionField, places: Collection[int]) -> None:
        self._field, self._places = field, places
        self._bottoms: dict[str, tuple[IntegerPolynomial, FactorKey | None]] = {}
        self._halves = cache(self._split)
        self.plain: FactorKey = (0,) * field.ring.nvars(), ()
        """The key of the factor 1."""

    def _split(self, powers: Exponents) -> tuple[Exponents, Exponents]:
        """The powers of the symbols that are set apart, and those of the others."""
        apart = tuple(int(k) * (place in self._places) for place, k in enumerate(powers))
        return apart, tuple(int(k) - a for k, a in zip(powers, apart, strict=True))

    def _bottom(self, polynomial: fmpz_mpoly) -> tuple[IntegerPolynomial, FactorKey | None]:
        """The factor free of the symbols and the key for the rest, or the whole and None."""
        terms = [(*self._halves(powers), int(c)) for powers, c in polynomial.terms()]
        apart, rest, lead = terms[0]
        first = {a: c for a, r, c in terms if r == rest}
        content = gcd(*first.values()) * (1 if lead > 0 else -1)
        first = {a: c // content for a, c in first.items()}
        others = {r: c // first[apart] for a, r, c in terms if a == apart}
        ring = self._field.ring
        if ring.from_dict(first) * ring.from_dict(others) != polynomial:
            return {tuple(map(add, a, r)): c for a, r, c in terms}, None
        if len(first) == 1:
            return others, (tuple(-k for k in apart), ())
        return others, (self.plain[0], tuple(first.items()))

    def parts(
        self, value: RationalFunction
    ) -> tuple[dict[FactorKey, IntegerPolynomial], IntegerPolynomial]:
        """The numerator that each factor multiplies, and their one denominator.

        If the denominator is no such product, the whole value has the factor 1.
        """
        if (text := str(value.denominator)) not in self._bottoms:
            self._bottoms[text] = self._bottom(value.denominator)
        bottom, key = self._bottoms[text]
        tops: dict[FactorKey, IntegerPolynomial] = {}
        for powers, c in value.numerator.terms():
            apart, rest = self._halves(powers)
            if key is None:
                tops.setdefault(self.plain, {})[tuple(map(add, apart, rest))] = int(c)
            else:
                tops.setdefault((tuple(map(add, apart, key[0])), key[1]), {})[rest] = int(c)
        return tops, bottom

    def factor(self, key: FactorKey) -> RationalFunction:
        below = self._field(self._field.ring.from_dict(dict(key[1]))) if key[1] else 1
        return self._field.monomial(key[0]) / below
