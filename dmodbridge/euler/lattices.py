"""The columns of a matrix A: their relations, their lattice and the facets of their cone."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from math import gcd, prod
from operator import mul

from flint import fmpq_mat, fmpz_mat

from dmodbridge.algebra import RationalFunction, monomials

IntegerVector = tuple[int, ...]


def dot(left: Sequence[int], right: Sequence[int]) -> int:
    return sum(map(mul, left, right))


def integer_rows(matrix: fmpz_mat) -> list[IntegerVector]:
    return [tuple(map(int, row)) for row in matrix.tolist()]


def primitive(vector: Sequence[int]) -> IntegerVector:
    common = gcd(*vector) or 1
    return tuple(entry // common for entry in vector)


class Configuration:
    """A list of integer vectors, the columns of A.

    >>> Configuration([(1, 0), (1, 1), (1, 2)]).facets
    [(0, 1), (2, -1)]
    """

    def __init__(self, columns: Iterable[Sequence[int]]) -> None:
        self.columns = tuple(map(tuple, columns))
        self.height = len(self.columns[0])

    @cached_property
    def _hermite(self) -> list[IntegerVector]:
        """A triangular basis of the lattice that the columns span."""
        return [row for row in integer_rows(fmpz_mat(self.columns).hnf()) if any(row)]

    @property
    def rank(self) -> int:
        return len(self._hermite)

    @property
    def index(self) -> int:
        """The index of a lattice of full rank among all integer vectors."""
        return prod(row[i] for i, row in enumerate(self._hermite))

    def cosets(self) -> list[IntegerVector]:
        """One vector for each coset of a lattice of full rank, starting with zero."""
        return list(product(*(range(row[i]) for i, row in enumerate(self._hermite))))

    def coset_of(self, vector: IntegerVector) -> IntegerVector:
        """The member of `cosets` that differs from this vector by one of the lattice."""
        for i, row in enumerate(self._hermite):
            if times := vector[i] // row[i]:
                vector = tuple(a - times * b for a, b in zip(vector, row, strict=True))
        return vector

    def independent(self, preferred: Iterable[int] | None = None) -> list[int]:
        """The places of a largest independent set of columns, the earliest in the given order."""
        order = list(range(len(self.columns)) if preferred is None else preferred)
        reduced, _, rank = fmpz_mat([self.columns[j] for j in order]).transpose().rref()
        rows = integer_rows(reduced)[:rank]
        return [order[next(j for j, entry in enumerate(row) if entry)] for row in rows]

    def completion(self) -> list[IntegerVector]:
        """Unit vectors with which the columns span the whole space."""
        units = [monomials.unit(self.height, i) for i in range(self.height)]
        places = Configuration([*self.columns, *units]).independent()
        return [units[place - len(self.columns)] for place in places if place >= len(self.columns)]

    def relations(self) -> list[IntegerVector]:
        """A basis of the integer vectors u with Au = 0."""
        count = len(self.columns)
        tagged = [[*c, *(int(i == j) for i in range(count))] for j, c in enumerate(self.columns)]
        return [row[self.height :] for row in integer_rows(fmpz_mat(tagged).hnf())[self.rank :]]

    def annihilator(self) -> IntegerVector | None:
        """A linear form that vanishes on all columns, if there is one."""
        kernel, count = fmpz_mat(self.columns).nullspace()
        return primitive(integer_rows(kernel.transpose())[0]) if count else None

    @cached_property
    def facets(self) -> list[IntegerVector]:
        """The inner normals of a cone of full dimension, by the double description method."""
        simplex = self.independent()
        inverse, _ = fmpq_mat(fmpz_mat([self.columns[j] for j in simplex])).inv().numer_denom()
        # Each normal goes with the set of columns on its facet, as a bit mask.
        normals = [
            (primitive(normal), sum(1 << j for j in simplex if j != own))
            for normal, own in zip(integer_rows(inverse.transpose()), simplex, strict=True)
        ]
        for j, column in enumerate(self.columns):
            if j in simplex:
                continue
            heights = [(dot(normal, column), normal, mask) for normal, mask in normals]
            masks = [mask for _, mask in normals]
            normals = [(n, mask | (h == 0) << j) for h, n, mask in heights if h >= 0]
            above, below = [t for t in heights if t[0] > 0], [t for t in heights if t[0] < 0]
            for (up, inner, first), (down, outer, second) in product(above, below):
                ridge = first & second
                if ridge.bit_count() >= self.height - 2 and (
                    sum(mask & ridge == ridge for mask in masks) == 2
                ):
                    mixed = [up * b - down * a for a, b in zip(inner, outer, strict=True)]
                    normals.append((primitive(mixed), ridge | 1 << j))
        return sorted(normal for normal, _ in normals)

    def gaps(self, most: int) -> list[IntegerVector]:
        """The other points of the lattice in the convex hull of columns that start with 1.

        There are none if the box around the hull has over `most` points of the lattice.
        """
        bounds = [(min(row), max(row)) for row in zip(*self.columns, strict=True)]
        points = [self.columns[0]]
        for i, row in enumerate(self._hermite[1:], 1):
            low, high = bounds[i]
            if len(points) * ((high - low) // row[i] + 1) > most:
                return []
            points = [
                tuple(a + times * b for a, b in zip(point, row, strict=True))
                for point in points
                for times in range(-((point[i] - low) // row[i]), (high - point[i]) // row[i] + 1)
            ]
        others = set(points) - set(self.columns)
        return sorted(p for p in others if all(dot(normal, p) >= 0 for normal in self.facets))

    def resonance(
        self, beta: Sequence[RationalFunction]
    ) -> tuple[IntegerVector, RationalFunction] | None:
        """A facet on which β is resonant, as its primitive normal and that normal's value at β."""
        field = beta[0].field
        for normal in self.facets:
            value = field.dot((field(n), b) for n, b in zip(normal, beta, strict=True) if n)
            if value.is_constant() and value.denominator.is_one():
                return normal, value
        return None
