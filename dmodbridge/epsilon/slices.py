"""A rational solution of dX = L·X − X·R + S in all variables, from its restriction to a line.

The line gives the denominator, a bound on the degree, and the value at the base point. The
variables are then freed one at a time.
"""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.univariate import degree
from dmodbridge.epsilon.lines import BaseLine, Substitution
from dmodbridge.epsilon.residues import Form, Residues, connection
from dmodbridge.homomorphisms.polynomials import polynomial_solution


class Slice:
    """Where some variables have their values of the base point. `variable` is freed last."""

    def __init__(self, line: BaseLine, variable: str, fixed: Sequence[str]):
        self.field, self.variable = line.space, variable
        self.index = self.field.index(variable)
        self.start = line.base[self.index]
        values: dict[str | int, int] = {i: line.base[i] for i in map(self.field.index, fixed)}
        self.restricted = Substitution(self.field, (lambda p: p.subs(values)) if fixed else None)
        self._eps = self.field(line.parameter)
        letters = map(self.restricted.function, line.letters)
        self._forms = {Form(k): self._eps * f.diff(variable) / f for k, f in enumerate(letters)}

    def connection(self, residues: Residues, height: int, width: int) -> Matrix:
        return connection(self.field, residues, self._forms, height, width)


def slices(line: BaseLine, system: PfaffianSystem) -> list[Slice]:
    """The smallest matrix comes last, since it alone is used with all its symbols."""
    sizes = {name: sum(e.size() for e in m.entries()) for name, m in system.matrices.items()}
    order = sorted(sizes, key=lambda name: -sizes[name])
    return [Slice(line, name, order[k + 1 :]) for k, name in enumerate(order)]


SliceEquation = tuple[Slice, Matrix, Matrix, Matrix]
"""L, R and S for the variable of a slice, on it."""


def lifted(line: BaseLine, on_line: Matrix, equations: Sequence[SliceEquation]) -> Matrix:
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
