"""Linear algebra over Q[t]/(h), the values of functions at the roots of an irreducible h."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mat, fmpq_mpoly_ctx, fmpq_poly

Rows = list[list[fmpq_poly]]

ZERO, ONE = fmpq_poly(), fmpq_poly([1])


def scalar_matrix(value: fmpq_poly, size: int) -> Rows:
    return [[value if i == j else ZERO for j in range(size)] for i in range(size)]


def transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def product(left: Rows, right: Rows) -> Rows:
    """Of two matrices of polynomials. Zeros cost nothing."""
    supports = [[(j, entry) for j, entry in enumerate(row) if entry] for row in right]
    result = []
    for weights in left:
        total = [ZERO] * len(right[0])
        for weight, support in zip(weights, supports, strict=True):
            if weight:
                for j, entry in support:
                    total[j] = total[j] + weight * entry
        result.append(total)
    return result


def plus_multiple(left: Rows, factor: fmpq_poly, right: Rows) -> Rows:
    return [
        [a + factor * b if b else a for a, b in zip(*pair, strict=True)]
        for pair in zip(left, right, strict=True)
    ]


class ResidueField:
    """Elements are polynomials of lower degree than `modulus`. FLINT takes over if it is linear.

    >>> gaussian = ResidueField(fmpq_poly([1, 0, 1]))
    >>> gaussian.kernel([[fmpq_poly([0, 1]), ONE]], 2)
    {1: [x, 1]}
    """

    def __init__(self, modulus: fmpq_poly):
        self.modulus = modulus
        self._is_rational = modulus.degree() == 1

    def reduced(self, rows: Rows) -> Rows:
        return [[entry % self.modulus if entry else entry for entry in row] for row in rows]

    def product(self, left: Rows, right: Rows) -> Rows:
        if left and self._is_rational:
            return _polynomials(_numbers(left) * _numbers(right))
        return self.reduced(product(left, right))

    def rref(self, rows: Rows) -> dict[int, list[fmpq_poly]]:
        """The nonzero rows of the reduced row echelon form, by their pivot columns in order."""
        if rows and self._is_rational:
            echelon, rank = _numbers(rows).rref()
            kept = _polynomials(echelon)[:rank]
            return {next(j for j, entry in enumerate(row) if entry): row for row in kept}
        done: dict[int, list[fmpq_poly]] = {}
        for row in rows:
            for pivot, other in done.items():
                row = self._cleared(row, other, pivot)
            if (column := next((j for j, entry in enumerate(row) if entry), None)) is not None:
                [row] = self.product([[row[column].xgcd(self.modulus)[1]]], [row])
                done = {p: self._cleared(other, row, column) for p, other in done.items()}
                done[column] = row
        return dict(sorted(done.items()))

    def _cleared(self, row: list[fmpq_poly], by: list[fmpq_poly], pivot: int) -> list[fmpq_poly]:
        return self.reduced(plus_multiple([row], -row[pivot], [by]))[0] if row[pivot] else row

    def kernel(self, rows: Rows, width: int) -> dict[int, list[fmpq_poly]]:
        """A basis of the vectors that the rows kill, each by a column where it alone has a 1."""
        echelon = self.rref(rows)
        return {
            free: [
                -echelon[j][free] if j in echelon else ONE if j == free else ZERO
                for j in range(width)
            ]
            for free in range(width)
            if free not in echelon
        }

    def eigenvalues(self, matrix: Rows) -> fmpq_poly:
        """A polynomial over Q whose roots are the eigenvalues and their conjugates."""
        if self._is_rational:
            return _numbers(matrix).charpoly()
        # On a curved hypersurface the rank is mostly 1, so act on the image alone.
        echelon = self.rref(matrix)
        if 0 < len(echelon) < len(matrix):
            columns = [[row[j] for j in echelon] for row in matrix]
            return self.eigenvalues(self.product([*echelon.values()], columns)).left_shift(1)
        return self._norm(self._characteristic(matrix))

    def _characteristic(self, matrix: Rows) -> list[fmpq_poly]:
        """Coefficients from the constant up, by Faddeev and LeVerrier."""
        size = len(matrix)
        found, power = [ONE], scalar_matrix(ZERO, size)
        for k in range(1, size + 1):
            power = self.product(matrix, plus_multiple(power, found[-1], scalar_matrix(ONE, size)))
            found.append(-sum((power[i][i] for i in range(size)), ZERO) / k)
        return found[::-1]

    def _norm(self, ascending: Sequence[fmpq_poly]) -> fmpq_poly:
        if all(number.degree() < 1 for number in ascending):
            return fmpq_poly([number[0] for number in ascending])
        ring = fmpq_mpoly_ctx.get(("s", "t"), "lex")
        polynomial, modulus = (
            ring.from_dict(
                {(i, j): c for i, n in enumerate(part) for j, c in enumerate(n.coeffs())}
            )
            for part in (ascending, [self.modulus])
        )
        norm = polynomial.resultant(modulus, "t")
        return fmpq_poly([norm[k, 0] for k in range(norm.degrees()[0] + 1)])


def _numbers(rows: Rows) -> fmpq_mat:
    return fmpq_mat([[entry[0] for entry in row] for row in rows])


def _polynomials(matrix: fmpq_mat) -> Rows:
    return [[fmpq_poly([entry]) if entry else ZERO for entry in row] for row in matrix.tolist()]
