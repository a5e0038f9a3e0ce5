"""The toric ideal of a matrix A: all binomials ∂^u − ∂^v with Au = Av."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from operator import add

from flint import fmpz_mat

from dmodbridge.errors import LimitError
from dmodbridge.euler.lattices import Configuration, IntegerVector, integer_rows

MAX_PAIRS = 20_000_000
_BITS = 32


@lru_cache(maxsize=16)
def toric_relations(columns: tuple[IntegerVector, ...]) -> tuple[IntegerVector, ...]:
    """Vectors w whose binomials ∂^w₊ − ∂^w₋ generate the toric ideal.

    >>> toric_relations(((1, 0), (1, 1), (1, 2), (1, 3)))
    ((1, -1, -1, 1), (1, -2, 1, 0), (0, 1, -2, 1))
    """
    lattice = Configuration(columns).relations()
    if not lattice:
        return ()
    if any(sum(relation) for relation in lattice):
        # The ideal of the cone over the columns and the origin, with the new variable set to 1.
        cone = (*((1, *column) for column in columns), (1, *(0 for _ in columns[0])))
        return tuple(relation[:-1] for relation in toric_relations(cone))
    count, simplex = len(columns), Configuration(columns).independent()
    relations = [
        *_quadrics(columns),
        *integer_rows(fmpz_mat(lattice).lll()),
        *_triangular(lattice, simplex),
    ]
    # With the simplex's variables inverted, the triangular relations give the whole ideal.
    for last in simplex:
        order = [*(j for j in range(count) if j != last), last]
        relations = _Buchberger(order).basis(relations)
    minimal = _Buchberger(range(count)).generators(relations)
    signed = (max(w, tuple(-entry for entry in w)) for w in minimal)
    return tuple(sorted(signed, key=lambda w: (-sum(map(abs, w)), w), reverse=True))


def _quadrics(columns: Sequence[IntegerVector]) -> Iterable[IntegerVector]:
    """Not needed, but with them from the start little else has to be found."""
    first: dict[IntegerVector, tuple[int, int]] = {}
    for pair in combinations_with_replacement(range(len(columns)), 2):
        other = first.setdefault(tuple(map(add, columns[pair[0]], columns[pair[1]])), pair)
        if other != pair:
            yield tuple(pair.count(j) - other.count(j) for j in range(len(columns)))


def _triangular(lattice: Sequence[IntegerVector], simplex: Sequence[int]) -> list[IntegerVector]:
    """A basis of the lattice with no negative entry outside the simplex."""
    count = len(lattice[0])
    order = [*(j for j in range(count) if j not in simplex), *simplex]
    rows = integer_rows(fmpz_mat([[w[j] for j in order] for w in lattice]).hnf())
    return [tuple(row[order.index(j)] for j in range(count)) for row in rows]


class _Buchberger:
    """Homogeneous binomials in reverse lexicographic order, with common factors cancelled.

    So the last variable divides no leading term, and the ideal is saturated by it. A monomial is
    one integer with the last variable in the top bits: of two, the smaller one leads.
    """

    def __init__(self, order: Iterable[int]) -> None:
        self._shifts = {j: place * _BITS for place, j in enumerate(order)}
        self._ones = sum(1 << shift for shift in self._shifts.values())
        self._guards = self._ones << (_BITS - 1)
        self._rules: list[tuple[int, int]] = []
        self._pairs: list[tuple[int, int, int, int]] = []
        self._known: dict[int, tuple[int, int]] = {}
        self._work = 0

    def basis(self, relations: Iterable[IntegerVector]) -> list[IntegerVector]:
        """A Gröbner basis."""
        self.generators(relations)
        self._complete(1 << _BITS)
        return [self._vector(*rule) for rule in self._rules]

    def generators(self, relations: Iterable[IntegerVector]) -> list[IntegerVector]:
        """Those relations that do not follow from the ones of lower degree and before them."""
        needed = []
        for w in sorted(relations, key=lambda w: sum(map(abs, w))):
            degree = sum(map(abs, w)) // 2
            if degree >> (_BITS - 8):
                raise LimitError("the degree of the toric ideal is past the limit")
            self._complete(degree)
            sides = (
                sum(max(s * e, 0) << self._shifts[j] for j, e in enumerate(w)) for s in (1, -1)
            )
            if self._add(*sides):
                needed.append(w)
        return needed

    def _vector(self, lead: int, tail: int) -> IntegerVector:
        mask, shifts = (1 << _BITS) - 1, sorted(self._shifts.items())
        return tuple((lead >> shift & mask) - (tail >> shift & mask) for _, shift in shifts)

    def _gcd(self, left: int, right: int) -> int:
        larger = ((left | self._guards) - right) & self._guards
        mask = larger - (larger >> (_BITS - 1))
        return right & mask | left & ~mask

    def _reduced(self, monomial: int) -> int:
        guards, rules, start = self._guards, self._rules, monomial
        while True:
            monomial, tried = self._known.get(monomial, (monomial, 0))
            raised = monomial | guards
            for lead, tail in rules[tried:]:
                if (raised - lead) & guards == guards:
                    monomial += tail - lead
                    break
            else:
                self._known[start] = self._known[monomial] = monomial, len(rules)
                return monomial

    def _add(self, left: int, right: int) -> bool:
        while True:
            left, right = self._reduced(left), self._reduced(right)
            if left == right:
                return False
            if not (common := self._gcd(left, right)):
                break
            left, right = left - common, right - common
        lead, guards = min(left, right), self._guards
        self._work += len(self._rules)
        if self._work > MAX_PAIRS:
            raise LimitError("the size of the toric ideal is past the limit")
        # Of the new pairs, only those whose multiple no other one divides are needed.
        quotients = {old - self._gcd(old, lead): i for i, (old, _) in enumerate(self._rules)}
        least: list[int] = []
        for quotient in sorted(quotients):
            raised = quotient | guards
            if not any((raised - smaller) & guards == guards for smaller in least):
                least.append(quotient)
                if quotient != self._rules[quotients[quotient]][0]:
                    multiple = lead + quotient
                    degree = multiple % ((1 << _BITS) - 1)
                    pair = (degree, multiple, quotients[quotient], len(self._rules))
                    heapq.heappush(self._pairs, pair)
        self._rules.append((lead, max(left, right)))
        return True

    def _complete(self, degree: int) -> None:
        while self._pairs and self._pairs[0][0] <= degree:
            _, multiple, *places = heapq.heappop(self._pairs)
            self._add(*(multiple - self._rules[i][0] + self._rules[i][1] for i in places))
