"""Linear algebra over Q[t]/(h), the values of functions at the roots of an irreducible h.

This is the quick form of `on_zeros` for a field without parameters. The bounds on poles need it for
their hundreds of equations: at a rational root it leaves all the work to FLINT's matrices.
"""

from __future__ import annotations

from math import prod
from typing import Any

from flint import fmpq_mat, fmpq_poly

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.extensions import on_zeros
from dmodbridge.algebra.univariate import degree
from dmodbridge.connections.spectrum import eigenvalues_at_all_roots

PolynomialRows = list[list[fmpq_poly]]

ZERO, ONE = fmpq_poly(), fmpq_poly([1])
_LINE = FunctionField(("t",))


def scalar_matrix(value: fmpq_poly, size: int) -> PolynomialRows:
    return [[value if i == j else ZERO for j in range(size)] for i in range(size)]


def transposed(rows: PolynomialRows) -> PolynomialRows:
    return [list(column) for column in zip(*rows, strict=True)]


def product(left: PolynomialRows, right: PolynomialRows) -> PolynomialRows:
    """The product of two matrices of polynomials. Zeros cost nothing."""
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


def plus_multiple(left: PolynomialRows, factor: fmpq_poly, right: PolynomialRows) -> PolynomialRows:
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

    def _matrix(self, rows: PolynomialRows) -> Matrix:
        field = on_zeros(_function(self.modulus), "t")
        return Matrix(field, (map(_function, row) for row in rows))

    def reduced(self, rows: PolynomialRows) -> PolynomialRows:
        return [[entry % self.modulus if entry else entry for entry in row] for row in rows]

    def product(self, left: PolynomialRows, right: PolynomialRows) -> PolynomialRows:
        if left and self._is_rational:
            return _polynomials(_numbers(left) * _numbers(right))
        return self.reduced(product(left, right))

    def rref(self, rows: PolynomialRows) -> dict[int, list[fmpq_poly]]:
        """The nonzero rows of the reduced row echelon form, by their pivot columns in order."""
        if rows and self._is_rational:
            echelon, rank = _numbers(rows).rref()
            kept = _polynomials(echelon)[:rank]
            return {next(j for j, entry in enumerate(row) if entry): row for row in kept}
        reduced, pivots = self._matrix(rows).rref()
        return {j: list(map(_polynomial, row)) for j, row in zip(pivots, reduced, strict=True)}

    def kernel(self, rows: PolynomialRows, width: int) -> dict[int, list[fmpq_poly]]:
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

    def eigenvalues(self, matrix: PolynomialRows) -> fmpq_poly:
        """A polynomial over Q whose roots are the eigenvalues and their conjugates."""
        if self._is_rational:
            return _numbers(matrix).charpoly()
        # On a curved hypersurface the rank is mostly 1, so act on the image alone.
        echelon = self.rref(matrix)
        if 0 < len(echelon) < len(matrix):
            columns = [[row[j] for j in echelon] for row in matrix]
            return self.eigenvalues(self.product([*echelon.values()], columns)).left_shift(1)
        found = eigenvalues_at_all_roots(self._matrix(matrix))
        return prod((fmpq_poly([*(c.as_fmpq() for c in r.lower), 1]) for r in found), start=ONE)


def _function(polynomial: fmpq_poly) -> RationalFunction:
    terms: Any = {(k,): number for k, number in enumerate(polynomial.numer().coeffs())}
    return _LINE.fraction(_LINE.ring.from_dict(terms), _LINE.ring.constant(polynomial.denom()))


def _polynomial(function: RationalFunction) -> fmpq_poly:
    above = [function.numerator[k,] for k in range(degree(function.numerator) + 1)]
    return fmpq_poly(above) / function.denominator.leading_coefficient()


def _numbers(rows: PolynomialRows) -> fmpq_mat:
    return fmpq_mat([[entry[0] for entry in row] for row in rows])


def _polynomials(matrix: fmpq_mat) -> PolynomialRows:
    return [[fmpq_poly([entry]) if entry else ZERO for entry in row] for row in matrix.tolist()]
