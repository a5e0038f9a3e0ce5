"""Shearing gauges at the zero of one variable."""

from collections.abc import Sequence

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.connections.laurent import coefficients
from dmodbridge.connections.spectrum import diagonal_blocks

DenseRows = list[list[RationalFunction]]


class Shearing:
    """A matrix and the polynomial gauge that has led to it, changed step by step.

    The gauge is kept in Popov's form: each diagonal entry is monic, and of higher degree than the
    rest of its row. That keeps it small, and makes it forget the steps that were taken. It keeps
    the block triangular shape of the matrix.
    """

    def __init__(self, matrix: Matrix, variable: str):
        self.field, self.variable = matrix.field, variable
        # Sums need no gcd in the variable once the denominators that are units at 0 are cleared.
        below = common_denominator(self.field, matrix.entries()).numerator
        self._unit = self.field(below / below.term_content())
        self._rows: DenseRows = [list(row) for row in matrix * self._unit]
        identity = Matrix.identity(self.field, matrix.height)
        self._gauge: DenseRows = [list(row) for row in identity]
        self._inverse: DenseRows = [list(row) for row in identity]
        self._degrees = [0] * matrix.height
        self._blocks = diagonal_blocks(matrix)

    @property
    def scaled(self) -> Matrix:
        """The matrix, times a function that is finite and not zero at 0."""
        return Matrix(self.field, self._rows)

    @property
    def residue(self) -> Matrix:
        """The residue of the matrix, once its pole is simple."""
        scale = self._unit.substitute({self.variable: 0})
        return self.scaled.map(lambda entry: self._coefficient(entry, -1) / scale)

    @property
    def gauge(self) -> Matrix:
        return Matrix(self.field, self._gauge)

    @property
    def inverse(self) -> Matrix:
        return Matrix(self.field, self._inverse)

    def keep(self, subspace: Matrix) -> None:
        """Leave the span of these vectors alone, and multiply a complement by the variable."""
        order = [i for b in self._blocks for i in sorted(b, key=lambda i: -self._degrees[i])]
        vectors, places = subspace.select(range(subspace.height), order).rref()
        kept = [order[place] for place in places]
        moved = [i for i in order if i not in kept]
        for vector, pivot in zip(vectors, kept, strict=True):
            for other, factor in zip(order, vector, strict=True):
                if factor and other != pivot:
                    self._mix(pivot, other, factor)
        self._shear(moved, kept)
        for i in kept:
            for j in moved:
                if excess := self._coefficient(self._gauge[i][j], self._degrees[i]):
                    self._mix(j, i, -excess)

    def _coefficient(self, value: RationalFunction, power: int) -> RationalFunction:
        return coefficients(value, self.variable, range(power, power + 1))[0]

    def _shear(self, moved: Sequence[int], kept: Sequence[int]) -> None:
        x = self.field(self.variable)
        inverse = x.inverse()
        for i in moved:
            for j in kept:
                self._rows[i][j] *= inverse
                self._rows[j][i] *= x
            self._rows[i][i] -= self._unit * inverse
            for row in self._gauge:
                row[i] *= x
            self._inverse[i] = [entry * inverse for entry in self._inverse[i]]
            self._degrees[i] += 1

    def _mix(self, target: int, source: int, factor: RationalFunction) -> None:
        """Add a multiple of one column of the gauge to another."""
        for row in (*self._rows, *self._gauge):
            if row[source]:
                row[target] += factor * row[source]
        for rows in (self._rows, self._inverse):
            for j, entry in enumerate(rows[target]):
                if entry:
                    rows[source][j] -= factor * entry
