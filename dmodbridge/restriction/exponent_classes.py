"""The solutions that belong to one exponent at one hyperplane.

See arXiv:2305.01585, 3.2 to 3.4, C.2, D.6 and D.7.

With t the local coordinate, they are F = G·(H₀ + H₁t + …)·t^A·J. Here G is the gauge to normal
form, the columns of H₀ span the class in the residue's eigenspace, A is the residue on that span,
and J solves a system in the remaining variables.
"""

from __future__ import annotations

from functools import cached_property, reduce
from operator import add

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.connections.hyperplanes import Hyperplane
from dmodbridge.connections.laurent import expansion, least_valuation
from dmodbridge.connections.normal_form import form_at
from dmodbridge.connections.spectrum import (
    Conjugates,
    eigenspace_equations,
    plus_scalar,
    solve_sylvester,
)
from dmodbridge.errors import CertificateError


class Boundary:
    """A system at a hyperplane, with as much of its normal form expanded as was asked for."""

    def __init__(self, system: PfaffianSystem, plane: Hyperplane):
        self.plane = plane
        self.form = form_at(system, plane)
        self._known: dict[str, list[Matrix]] = {name: [] for name in system.matrices}

    def taylor(self, variable: str, count: int) -> list[Matrix]:
        """The first coefficients of the matrix of a remaining variable, or of t·P for t."""
        known, t = self._known[variable], self.plane.variable
        if len(known) < count:
            offset = variable == t
            powers = range(len(known) - offset, max(count, len(known) * 3 // 2) - offset)
            found = expansion(self.form.system.matrices[variable], t, powers)
            known += (matrix.substitute({}, self.plane.remaining) for matrix in found)
        return known[:count]

    @property
    def residue(self) -> Matrix:
        return self.taylor(self.plane.variable, 1)[0]

    def holomorphic(self) -> ExponentClass:
        """The solutions with integer powers of t and no logarithm."""
        return ExponentClass(self, Conjugates((self.plane.remaining.zero,)), self.residue.rref()[0])

    def classes(self) -> list[ExponentClass]:
        """One for each exponent; conjugate exponents share theirs."""
        found = []
        for roots, count in self.form.exponents.items():
            exponent = Conjugates(tuple(map(self.plane.remaining, roots.lower)))
            equations, _ = eigenspace_equations(self.residue, exponent, count)
            found.append(ExponentClass(self, exponent, equations))
        return found


class ExponentClass:
    """The solutions whose leading coefficient in normal form obeys the `equations`."""

    def __init__(self, boundary: Boundary, exponent: Conjugates, equations: Matrix):
        self._boundary, self.plane, self.exponent = boundary, boundary.plane, exponent
        field = self.plane.remaining
        start, free = kernel_columns(equations)
        self.residue = boundary.residue.select(free) @ start
        matrices = {
            name: boundary.taylor(name, 1)[0].select(free) @ start for name in field.variables
        }
        self.system = PfaffianSystem(field, matrices, len(free))
        self._series = [start]
        self._certify_last()

    def floor(self, rows: Matrix) -> int | None:
        """No solution with any exponent has a lower power in rows·F. None if the rows are zero."""
        return least_valuation(self._normal(rows).entries(), self.plane.variable)

    def spanning(self) -> Matrix:
        """Short rows whose constant terms determine J."""
        inverse = self._boundary.form.inverse
        order = sorted(range(inverse.height), key=lambda i: sum(e.size() for e in inverse.rows[i]))
        kept = self._series[0].select(order).transpose().rref()[1]
        return self.plane.global_matrix(inverse.select(sorted(order[i] for i in kept)))

    def coefficients(self, rows: Matrix, last: int, least: int | None = None) -> dict[int, Matrix]:
        """The Cₐ in rows·F = Σ Cₐ·tᵃ·t^A·J, from the floor or from `least` up to `last`."""
        normal, t, field = self._normal(rows), self.plane.variable, self.plane.remaining
        first = least_valuation(normal.entries(), t)
        if first is None or first > last:
            return {}
        powers = range(first, last + 1)
        parts = [part.substitute({}, field) for part in expansion(normal, t, powers)]
        while len(self._series) < len(powers):
            self._extend()
        wanted = powers if least is None else range(max(first, least), last + 1)
        return {power: _convolved(parts[: power - first + 1], self._series) for power in wanted}

    def coefficient(self, rows: Matrix, power: int) -> Matrix:
        zero = Matrix.zeros(self.plane.remaining, rows.height, self.system.rank)
        return self.coefficients(rows, power, power).get(power, zero)

    @cached_property
    def nilpotent(self) -> Matrix:
        """N in t^A = t^λ·exp(N·log t). Newton's method finds the rest of A."""
        rest, lower = self.residue, self.exponent.lower
        while not (value := self.exponent.at(rest)).is_zero():
            slope = Matrix.identity(rest.field, rest.height) * len(lower)
            for k in reversed(range(1, len(lower))):
                slope = plus_scalar(slope @ rest, k * lower[k])
            rest -= slope.inverse() @ value
        return self.residue - rest

    def _normal(self, rows: Matrix) -> Matrix:
        return self.plane.local_matrix(rows) @ self._boundary.form.gauge

    def _extend(self) -> None:
        """The next H, by D.10 of arXiv:2305.01585, with A in the place of a single exponent."""
        residue, *rest = self._boundary.taylor(self.plane.variable, len(self._series) + 1)
        shifted, known = plus_scalar(residue, -len(self._series)), -_convolved(rest, self._series)
        self._series.append(solve_sylvester(shifted, self.residue, known, [self.exponent]))
        self._certify_last()

    def _certify_last(self) -> None:
        """Each variable's residual vanishes at the newest power (arXiv:2305.01585, D.8, D.9)."""
        count, last = len(self._series), self._series[-1]
        slopes = {name: last.diff(name) + last @ q for name, q in self.system.matrices.items()}
        slopes[self.plane.variable] = last @ plus_scalar(self.residue, count - 1)
        for name, slope in slopes.items():
            if slope != _convolved(self._boundary.taylor(name, count), self._series):
                raise CertificateError(
                    f"the expansion at {self.plane} leaves a residual in the equation for {name}"
                )


def kernel_columns(equations: Matrix) -> tuple[Matrix, list[int]]:
    """A basis of the kernel as columns, and the rows in which it is the identity."""
    reduced, pivots = equations.rref()
    return reduced.kernel().transpose(), [j for j in range(equations.width) if j not in pivots]


def _convolved(left: list[Matrix], right: list[Matrix]) -> Matrix:
    """The coefficient of a product of two series, at the last power that `left` has."""
    first = left[0]
    pairs = [(a, b) for a, b in zip(reversed(left), right, strict=False) if not a.is_zero()]
    if not pairs:
        return Matrix.zeros(first.field, first.height, right[0].width)
    stacked = Matrix(first.field, (row for _, b in pairs for row in b), right[0].width)
    rows = (reduce(add, (a.rows[i] for a, _ in pairs)) for i in range(first.height))
    return Matrix(first.field, map(stacked.combine_rows, rows), stacked.width)
