"""The polynomial solution of X′ = L·X − X·R + S, exactly, from its value at one point.

Its Taylor coefficients in one symbol are polynomials in the others. Each follows from one exact
division, so nothing swells.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_mpoly
from flint.utils.flint_exceptions import DomainError

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.modular.sampling import Unlucky

_Rows = list[list[fmpq_mpoly]]


def polynomial_solution(
    equation: Sequence[Matrix], index: int, base: int, start: Matrix, bound: int
) -> Matrix:
    """The solution for L, R, S that is `start` where the symbol `index` is `base`.

    It must be a polynomial in all symbols, and of degree up to `bound` in that one.
    """
    field = start.field
    if not all(entry.denominator.is_constant() for entry in start.entries()):
        raise Unlucky("a denominator is hidden on the line")
    common = common_denominator(field, (e for m in equation for e in m.entries())).numerator
    left, right, source = (_polynomials(matrix, common) for matrix in equation)
    scale, at_base = fmpq_mpoly(common), dict[str | int, int]({index: base})
    step, first = scale.context().gen(index) - base, scale.subs(at_base)
    # `rest` is what the terms so far leave of the equation, divided by a power of `step`.
    terms, rest = [_polynomials(start, field.one.numerator)], source
    for power in range(1, bound + 2):
        _add_commutator(rest, left, terms[-1], right)
        if all(entry.is_zero() for row in rest for entry in row):
            rows = reduce(lambda total, term: _horner(total, step, term), reversed(terms))
            return Matrix(field, ([_function(field, entry) for entry in row] for row in rows))
        try:
            slopes = [[entry.subs(at_base) / first for entry in row] for row in rest]
        except DomainError:
            break
        terms.append([[entry / power for entry in row] for row in slopes])
        rest = [
            [(a - scale * b) / step for a, b in zip(*pair, strict=True)]
            for pair in zip(rest, slopes, strict=True)
        ]
    raise Unlucky("the gauge on a line does not extend to all variables")


def _add_commutator(total: _Rows, left: _Rows, middle: _Rows, right: _Rows) -> None:
    for i, row in enumerate(middle):
        for j, entry in enumerate(row):
            if not entry.is_zero():
                for k in range(len(left)):
                    total[k][j] = total[k][j] + left[k][i] * entry
                for k in range(len(right)):
                    total[i][k] = total[i][k] - entry * right[j][k]


def _horner(total: _Rows, step: fmpq_mpoly, term: _Rows) -> _Rows:
    pairs = zip(total, term, strict=True)
    return [[a * step + b for a, b in zip(*pair, strict=True)] for pair in pairs]


def _polynomials(matrix: Matrix, common: fmpz_mpoly) -> _Rows:
    scale = fmpq_mpoly(common)
    return [
        [fmpq_mpoly(e.numerator) * (scale / fmpq_mpoly(e.denominator)) for e in row]
        for row in matrix
    ]


def _function(field: FunctionField, polynomial: fmpq_mpoly) -> RationalFunction:
    terms = polynomial.to_dict()
    below = reduce(fmpz.lcm, (number.q for number in terms.values()), fmpz(1))
    above = field.ring.from_dict({powers: (c * below).p for powers, c in terms.items()})
    return field(above) * fmpq(1, below)
