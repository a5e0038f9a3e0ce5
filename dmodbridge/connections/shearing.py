"""Shearing gauges at the zero of one variable."""

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.connections.laurent import coefficients, valuation

Rows = list[list[RationalFunction]]


class Shearing:
    """A matrix and the lower triangular gauge that has led to it, changed step by step."""

    def __init__(self, matrix: Matrix, variable: str):
        self.field, self.variable = matrix.field, variable
        self._rows: Rows = [list(row) for row in matrix]
        self._gauge: Rows = [list(row) for row in Matrix.identity(self.field, matrix.height)]

    @property
    def matrix(self) -> Matrix:
        return Matrix(self.field, self._rows)

    def keep(self, subspace: Matrix) -> None:
        """Leave the span of these vectors alone, and multiply a complement by the variable."""
        vectors, kept = subspace.rref()
        moved = [i for i in range(len(self._rows)) if i not in kept]
        for vector, pivot in zip(vectors, kept, strict=True):
            for other in moved:
                if factor := vector[other]:
                    self._mix(pivot, other, factor)
        x = self.field(self.variable)
        inverse = x.inverse()
        for i in moved:
            for j in kept:
                self._rows[i][j] *= inverse
                self._rows[j][i] *= x
            self._rows[i][i] -= inverse
            for row in self._gauge:
                row[i] *= x

    def _mix(self, target: int, source: int, factor: RationalFunction) -> None:
        for rows in (self._rows, self._gauge):
            _add_column(rows, target, source, factor)
        row = self._rows[source]
        for j, entry in enumerate(self._rows[target]):
            if entry:
                row[j] -= factor * entry

    def gauge(self) -> Matrix:
        """The gauge in Hermite's form, which forgets the steps that were taken.

        It differs from their product by a factor that is finite and invertible at 0. Its diagonal
        holds powers of the variable, and each row holds only lower powers to the left of that.
        """
        rows = [list(row) for row in self._gauge]
        x = self.field(self.variable)
        for i, row in enumerate(rows):
            for j in range(i):
                if row[j] and (excess := _polynomial_part(row[j] / row[i], x, self.variable)):
                    _add_column(rows, j, i, -excess)
        return Matrix(self.field, rows)


def triangular_inverse(matrix: Matrix) -> Matrix:
    """The inverse of a lower triangular matrix."""
    field, span = matrix.field, range(matrix.height)
    rows: Rows = []
    for i, row in enumerate(matrix):
        sums = (field.dot((row[k], rows[k][j]) for k in range(j, i)) for j in span)
        rows.append([(int(i == j) - total) / row[i] for j, total in enumerate(sums)])
    return Matrix(field, rows)


def _add_column(rows: Rows, target: int, source: int, factor: RationalFunction) -> None:
    for row in rows:
        if row[source]:
            row[target] += factor * row[source]


def _polynomial_part(
    value: RationalFunction, x: RationalFunction, variable: str
) -> RationalFunction:
    powers = range(min(0, valuation(value, variable)), 0)
    pole = zip(coefficients(value, variable, powers), (x**power for power in powers), strict=True)
    return value - value.field.dot(pole)
