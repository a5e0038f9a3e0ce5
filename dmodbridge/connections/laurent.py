"""Laurent expansions at the zero of one variable. Coefficients stay in the same field."""

from collections.abc import Iterable
from itertools import islice

from flint import fmpz_mpoly

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.univariate import coefficients_in


def valuation(value: RationalFunction, variable: str) -> int:
    """The order of the zero of a nonzero value; negative at a pole."""
    index = value.field.index(variable)
    return _order(value.numerator, index) - _order(value.denominator, index)


def least_valuation(values: Iterable[RationalFunction], variable: str) -> int | None:
    """The lowest order of a zero among the values, or None if all are 0."""
    return min((valuation(value, variable) for value in values if value), default=None)


def pole_order(matrix: Matrix, variable: str) -> int:
    """0 if the matrix is finite."""
    return max(0, -(least_valuation(matrix.entries(), variable) or 0))


def coefficients(value: RationalFunction, variable: str, powers: range) -> list[RationalFunction]:
    """The coefficients of these powers of the variable.

    >>> from dmodbridge.algebra import FunctionField
    >>> field = FunctionField(("x", "y"))
    >>> coefficients(1 / (field("x") * (field("y") - field("x"))), "x", range(-2, 1))
    [0, 1/y, 1/y^2]
    """
    field, index = value.field, value.field.index(variable)
    start = valuation(value, variable) if value else powers.stop
    count = powers.stop - start
    if count <= 0:
        return [field.zero] * len(powers)
    above = _lowest(value.numerator, index, count)
    first, *rest = _lowest(value.denominator, index, count)
    scaled = [field.fraction(-part, first) for part in rest]
    found: list[RationalFunction] = []
    for k in range(count):
        known = field.dot(zip(scaled, reversed(found), strict=False))
        found.append(known + field.fraction(above[k], first) if k < len(above) else known)
    return [found[power - start] if power >= start else field.zero for power in powers]


def expansion(matrix: Matrix, variable: str, powers: range) -> list[Matrix]:
    """The matrix coefficients of these powers of the variable."""
    rows = [[coefficients(entry, variable, powers) for entry in row] for row in matrix]
    return [
        Matrix(matrix.field, ([entry[k] for entry in row] for row in rows), matrix.width)
        for k in range(len(powers))
    ]


def coefficient(matrix: Matrix, variable: str, power: int) -> Matrix:
    return expansion(matrix, variable, range(power, power + 1))[0]


def _order(polynomial: fmpz_mpoly, index: int) -> int:
    return int(polynomial.term_content().degrees()[index])


def _lowest(polynomial: fmpz_mpoly, index: int, count: int) -> list[fmpz_mpoly]:
    """Up to `count` coefficients, from the first that is not zero."""
    rest = polynomial / polynomial.context().gen(index) ** _order(polynomial, index)
    return list(islice(coefficients_in(rest, index), count))
