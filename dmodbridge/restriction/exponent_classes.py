"""The solutions that belong to one exponent at one hyperplane.

See arXiv:2305.01585, 3.2 to 3.4, C.2, D.6 and D.7. With t the local coordinate, they are
F = Φ·t^A·J, where Φ is a Laurent series and J solves a system in the remaining variables.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache, cached_property
from itertools import count

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.connections.hyperplanes import Hyperplane
from dmodbridge.connections.laurent import valuation
from dmodbridge.connections.normal_form import IrregularError, form_at
from dmodbridge.connections.spectrum import Conjugates, in_order
from dmodbridge.errors import CertificateError
from dmodbridge.expansions.blocks import blocks_of, families_of
from dmodbridge.expansions.cascade import Cascades
from dmodbridge.expansions.frames import Frame
from dmodbridge.restriction.laurent_residuals import LaurentResiduals
from dmodbridge.restriction.laurent_solutions import LaurentSolutions


class Boundary:
    """A system at a hyperplane, expanded as far as was asked for. Raises `IrregularError`."""

    def __init__(self, system: PfaffianSystem, plane: Hyperplane):
        self.plane, self._local = plane, plane.local_system(system)
        t, symbols = plane.variable, plane.remaining.symbols
        line = replace(plane.field, variables=(t,), parameters=symbols)
        across = PfaffianSystem(line, {t: self._local.matrices[t]}, system.rank)
        try:
            self._blocks = blocks_of(Frame.of_system(across), (1,))
        except IrregularError:
            form_at(system, plane)  # Its error names the place, and the order over all blocks.
            raise
        self._cascades = Cascades(self._blocks, (1,))
        self._families = {
            family.roots.shifted(-family.roots.integer_part()): family
            for family in families_of(self._blocks)
        }
        self._class = cache(self._new_class)

    def _new_class(self, roots: Conjugates) -> ExponentClass:
        shared = self._local, self.plane.variable, self._blocks, self._cascades
        solutions = LaurentSolutions(*shared, self._families[roots])
        return ExponentClass(self, solutions, LaurentResiduals(solutions))

    def holomorphic(self) -> ExponentClass:
        """The solutions with integer powers of t and no logarithm."""
        for roots in self._families:
            if roots.is_zero():
                return self._class(roots).without_logarithms()
        return _NoSolutions(self.plane, self._local.rank)

    def classes(self) -> list[ExponentClass]:
        """A class for each exponent. Conjugate exponents share theirs."""
        return list(map(self._class, in_order(dict.fromkeys(self._families, 1))))


class ExponentClass:
    """The solutions with one exponent, or those of them that the columns of `kept` combine."""

    def __init__(
        self,
        boundary: Boundary,
        solutions: LaurentSolutions,
        residuals: LaurentResiduals,
        kept: tuple[Matrix, list[int]] | None = None,
    ):
        self._boundary, self._solutions, self._residuals = boundary, solutions, residuals
        self.plane, self.exponent, self._kept = boundary.plane, solutions.exponent, kept
        matrices = {name: self._part(q) for name, q in solutions.system.matrices.items()}
        self.system = PfaffianSystem(solutions.field, matrices, self.residue.height)
        self._certify(dict(sorted(solutions.places)))

    def without_logarithms(self) -> ExponentClass:
        if self.nilpotent.is_zero():
            return self
        kept = kernel_columns(self.nilpotent)
        return ExponentClass(self._boundary, self._solutions, self._residuals, kept)

    @cached_property
    def residue(self) -> Matrix:
        return self._part(self._solutions.residue)

    @cached_property
    def nilpotent(self) -> Matrix:
        """N in t^A = t^λ·exp(N·log t)."""
        return self._part(self._solutions.nilpotent)

    def _part(self, matrix: Matrix) -> Matrix:
        return matrix.select(self._kept[1]) @ self._kept[0] if self._kept else matrix

    def leading_power(self, rows: Matrix) -> int:
        """The order of a pole of rows·F, as a negative power, or else 0.

        For an exponent other than 0, it may be the order of a zero that every exponent has.
        """
        if rows.is_zero():
            return 0
        for power in range(self._floor(rows) or 0, 0):
            if self._has(rows, power):
                return power
        if self.exponent.is_zero():
            return 0
        classes = [self, *self._boundary.classes()]
        floor = min(f for each in classes if (f := each._floor(rows)) is not None)
        return max(0, next(p for p in count(floor) if any(c._has(rows, p) for c in classes)))

    def _has(self, rows: Matrix, power: int) -> bool:
        return not self.coefficient(rows, power).is_zero()

    def _floor(self, rows: Matrix) -> int | None:
        """No solution has a lower power in rows·F. None if they are all zero there."""
        floors = (
            floor + valuation(entry, self.plane.variable)
            for row in self.plane.local_matrix(rows)
            for k, entry in enumerate(row)
            if entry and (floor := self._solutions.floor(k)) is not None
        )
        return min(floors, default=None)

    def spanning(self) -> Matrix:
        """Rows Fᵢ/tᵏ whose constant terms determine J."""
        t, places = self.plane.coordinate, self._solutions.places
        if self._kept:
            values = Matrix(self.system.field, map(self._solutions.row, places)) @ self._kept[0]
            places = [places[i] for i in values.transpose().rref()[1]]
        span = range(self._solutions.local.rank)
        rows = ([t**-power if j == k else 0 for j in span] for k, power in sorted(places))
        return Matrix(t.field, rows, len(span))

    def coefficients(self, rows: Matrix, last: int, least: int | None = None) -> dict[int, Matrix]:
        """The Cₐ in rows·F = Σ Cₐ·tᵃ·t^A·J, from the lowest or from `least` up to `last`."""
        if (first := self._floor(rows)) is None or first > last:
            return {}
        powers, products = range(first if least is None else max(first, least), last + 1), []
        for row in self.plane.local_matrix(rows):
            product, used = self._solutions.product(row, powers)
            self._certify(used)
            products.append(product)
        parts = (Matrix(self.system.field, part) for part in zip(*products, strict=True))
        kept = (part @ self._kept[0] if self._kept else part for part in parts)
        return dict(zip(powers, kept, strict=True))

    def coefficient(self, rows: Matrix, power: int) -> Matrix:
        zero = Matrix.zeros(self.plane.remaining, rows.height, self.system.rank)
        return self.coefficients(rows, power, power).get(power, zero)

    def _certify(self, used: dict[int, int]) -> None:
        if name := self._residuals.first_left(used):
            raise CertificateError(
                f"the expansion at {self.plane} leaves a residual in the equation for {name}"
            )


class _NoSolutions(ExponentClass):
    """The class of the exponent 0 where no exponent is an integer."""

    def __init__(self, plane: Hyperplane, size: int):
        field, self._size = plane.remaining, size
        self.plane, self.exponent = plane, Conjugates((field.zero,))
        self.residue = self.nilpotent = Matrix.zeros(field, 0, 0)
        self.system = PfaffianSystem(field, dict.fromkeys(field.variables, self.residue), 0)

    def _floor(self, rows: Matrix) -> None:
        return None

    def spanning(self) -> Matrix:
        return Matrix.zeros(self.plane.coordinate.field, 0, self._size)


def kernel_columns(equations: Matrix) -> tuple[Matrix, list[int]]:
    """A basis of the kernel as columns, and the rows in which it is the identity."""
    reduced, pivots = equations.rref()
    return reduced.kernel().transpose(), [j for j in range(equations.width) if j not in pivots]
