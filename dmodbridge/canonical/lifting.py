"""A rational solution of dX = L·X − X·R + S in all variables, from its restriction to a line.

The line gives the denominator, a bound on the degree, and the value at the base point. The
variables are then freed one at a time. The numerator's Taylor coefficients in the next variable
are polynomials in those before, and each follows from one exact division, so nothing swells.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_mpoly
from flint.utils.flint_exceptions import DomainError

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import degree
from dmodbridge.canonical.lines import Line, Restriction
from dmodbridge.canonical.residues import Form, Residues, connection
from dmodbridge.modular.sampling import Unlucky

_Rows = list[list[fmpq_mpoly]]


class Slice:
    """Where some variables have their values of the base point. `variable` is freed last."""

    def __init__(self, line: Line, variable: str, fixed: Sequence[str]):
        self.field, self.variable = line.space, variable
        self.index = self.field.index(variable)
        self.start = line.base[self.index]
        values: dict[str | int, int] = {i: line.base[i] for i in map(self.field.index, fixed)}
        self.restricted = Restriction(self.field, (lambda p: p.subs(values)) if fixed else None)
        self._eps = self.field(line.parameter)
        letters = map(self.restricted.function, line.letters)
        self._forms = {Form(k): self._eps * f.diff(variable) / f for k, f in enumerate(letters)}

    def connection(self, residues: Residues, height: int, width: int) -> Matrix:
        return connection(self.field, residues, self._forms, height, width)


def slices(line: Line, system: PfaffianSystem) -> list[Slice]:
    """The smallest matrix comes last, since it alone is used with all its symbols."""
    sizes = {name: sum(e.size() for e in m.entries()) for name, m in system.matrices.items()}
    order = sorted(sizes, key=lambda name: -sizes[name])
    return [Slice(line, name, order[k + 1 :]) for k, name in enumerate(order)]


Equation = tuple[Slice, Matrix, Matrix, Matrix]
"""L, R and S for the variable of a slice, on it."""


def lifted(line: Line, on_line: Matrix, equations: Sequence[Equation]) -> Matrix:
    """Raises `Unlucky` if the line was special, or if there is no such solution."""
    field, below = line.space, line.denominator(on_line)
    above = on_line * line.restricted.function(below)
    bound = max(degree(entry.numerator) for entry in above.entries())
    above = above.substitute({line.field.variables[0]: 0}, field)
    for where, left, right, source in equations:
        there = where.restricted.function(below)
        left += Matrix.diagonal(field, [there.diff(where.index) / there] * left.height)
        equation = left, right, source * there
        above = polynomial_solution(equation, where.index, where.start, above, bound)
    return above * below.inverse()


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
