"""Pfaffian systems ∂ᵢF = PᵢF."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import combinations
from types import MappingProxyType
from typing import Any

from dmodbridge.algebra import monomials
from dmodbridge.algebra.matrices import Matrix, Vector
from dmodbridge.algebra.notation import Frozen, Notation
from dmodbridge.algebra.operators import Operator
from dmodbridge.algebra.radicals import with_sympy_roots
from dmodbridge.algebra.rational import (
    Exponents,
    FunctionField,
    RationalFunction,
    Scalar,
    common_denominator,
)
from dmodbridge.algebra.root_tables import joined_roots, moved_roots
from dmodbridge.algebra.rows import ScaledRow, row_sum
from dmodbridge.algebra.square_roots import free_field, square_roots_of
from dmodbridge.errors import InputError


class PfaffianSystem(Frozen):
    """A system ∂F = P·F, with one square matrix P for each variable.

    The entries may hold square roots. `gauge` and `in_basis` match the roots of their matrix with
    the system's by their radicands. A system with no variables left is made with its `rank`.

    >>> field = FunctionField(("x",), ("a",))
    >>> system = PfaffianSystem(field, {"x": Matrix(field, [[field("a") / field("x")]])})
    >>> system.gauge(Matrix(field, [[field("x")]])).matrices["x"]
    [[(a - 1)/x]]
    """

    field: FunctionField
    """Its symbols, as `field.variables` and `field.parameters`."""
    matrices: Mapping[str, Matrix]
    """The matrix P in ∂F = P·F, by the name of its variable."""
    rank: int
    """The number of components of F."""

    def __init__(
        self, field: FunctionField, matrices: Mapping[str, Matrix], rank: int | None = None
    ):
        if set(matrices) != set(field.variables):
            raise InputError(
                f"there are matrices for ({', '.join(matrices)}), "
                f"but the variables are ({', '.join(field.variables)})"
            )
        self.field = field
        self.matrices = MappingProxyType(
            {name: matrices[name].substitute({}, field) for name in field.variables}
        )
        self.rank = next((m.height for m in self.matrices.values()), 0) if rank is None else rank
        for name, matrix in self.matrices.items():
            if matrix.shape != (self.rank, self.rank):
                raise InputError(
                    f"the matrix of {name} is {matrix.height}×{matrix.width}, "
                    f"but must be {self.rank}×{self.rank}"
                )

    def __reduce__(self) -> tuple[Any, ...]:
        return PfaffianSystem, (self.field, dict(self.matrices), self.rank)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, PfaffianSystem)
            and (self.field, self.rank) == (other.field, other.rank)
            and self.matrices == other.matrices
        )

    def __hash__(self) -> int:
        return hash((self.field, self.rank, *self.matrices.values()))

    @property
    def roots(self) -> dict[str, RationalFunction]:
        """The radicand of each square root in the matrices, by the root's name."""
        return square_roots_of(self.field)

    def _with_roots_of(self, matrix: Matrix) -> tuple[PfaffianSystem, Matrix]:
        """Both over one field. Their square roots are matched by radicand, and not by name."""
        if matrix.field == self.field or not square_roots_of(matrix.field):
            return self, matrix.substitute({}, self.field)
        field, values = joined_roots(self.field, matrix.field)
        return PfaffianSystem(field, self.matrices, self.rank), matrix.substitute(values, field)

    def size(self) -> int:
        """The number of terms in all entries."""
        return sum(entry.size() for matrix in self.matrices.values() for entry in matrix.entries())

    def denominator(self) -> RationalFunction:
        """The least common denominator of all entries."""
        entries = (entry for matrix in self.matrices.values() for entry in matrix.entries())
        return common_denominator(self.field, entries)

    def derive_row(self, row: Vector, variable: str) -> Vector:
        """The row r′ with ∂(r·F) = r′·F."""
        moved = self.matrices[variable].combine_rows(row)
        return tuple(entry.diff(variable) + more for entry, more in zip(row, moved, strict=True))

    def derive(self, rows: Matrix, variable: str) -> Matrix:
        """The rows ∂R + R·P, which give the derivative of R·F."""
        return Matrix(self.field, (self.derive_row(row, variable) for row in rows), self.rank)

    def coordinates(self, operators: Iterable[Operator], start: Vector | None = None) -> Matrix:
        """Rows that express each operator, applied to `start`·F, through F.

        By default the operators are applied to the first component of F.
        """
        variables = self.field.variables
        if start is None:
            start = tuple(self.field(int(i == 0)) for i in range(self.rank))
        known: dict[Exponents, Vector] = {(0,) * len(variables): start}

        def row_of(orders: Exponents) -> Vector:
            steps = []
            while orders not in known:
                index, lower = monomials.lowered(orders)
                steps.append((orders, variables[index]))
                orders = lower
            for higher, variable in reversed(steps):
                known[higher], orders = self.derive_row(known[orders], variable), higher
            return known[orders]

        rows = (
            Matrix(self.field, map(row_of, op.terms), self.rank).combine_rows([*op.terms.values()])
            for op in operators
        )
        return Matrix(self.field, rows, self.rank)

    def gauge(self, gauge: Matrix) -> PfaffianSystem:
        """The system for F′, where F = G·F′: P′ = G⁻¹(P·G − ∂G)."""
        if not isinstance(gauge, Matrix):
            raise InputError("a gauge must be a Matrix; make it with dmodbridge.matrix")
        system, gauge = self._with_roots_of(gauge)
        inverse = self._inverse(gauge)
        moved = {
            name: inverse @ (p @ gauge - gauge.diff(name)) for name, p in system.matrices.items()
        }
        return PfaffianSystem(system.field, moved, self.rank)

    def in_basis(self, rows: Matrix) -> PfaffianSystem:
        """The system for F′ = R·F."""
        system, rows = self._with_roots_of(rows) if rows.field.roots else (self, rows)
        inverse = self._inverse(rows)
        moved = {name: system.derive(rows, name) @ inverse for name in self.matrices}
        return PfaffianSystem(system.field, moved, self.rank)

    def _inverse(self, gauge: Matrix) -> Matrix:
        if gauge.shape != (self.rank, self.rank):
            raise InputError(f"a gauge must be {self.rank}×{self.rank}, not {gauge.shape}")
        try:
            return gauge.inverse()
        except ZeroDivisionError:
            raise InputError("the gauge matrix is not invertible") from None

    def non_integrable_pair(self) -> tuple[str, str] | None:
        """Two variables with ∂ᵢPⱼ + PⱼPᵢ ≠ ∂ⱼPᵢ + PᵢPⱼ, if there are any. The test is exact."""
        if len(self.matrices) < 2:
            return None
        if self.field.roots:
            pairs = combinations(self.matrices.items(), 2)
            failed = ((x, y) for (x, p), (y, q) in pairs if self.derive(q, x) != self.derive(p, y))
            return next(failed, None)
        scaled = [[ScaledRow.of(self.field, row) for row in m] for m in self.matrices.values()]

        def derived(row: ScaledRow, index: int) -> list[ScaledRow]:
            weighted = zip(row.numerators, scaled[index], strict=True)
            moved = [other.times(weight, row.denominator) for weight, other in weighted if weight]
            return row.derivative_parts(index) + moved

        for i, j in combinations(range(len(scaled)), 2):
            for row_i, row_j in zip(scaled[i], scaled[j], strict=True):
                negated = ScaledRow([-n for n in row_i.numerators], row_i.denominator)
                if any(row_sum(derived(row_j, i) + derived(negated, j)).numerators):
                    return self.field.variables[i], self.field.variables[j]
        return None

    def is_integrable(self) -> bool:
        """Whether the matrices of each two variables fit together. The test is exact."""
        return self.non_integrable_pair() is None

    def substitute(
        self, values: Mapping[str, Scalar], target: FunctionField | None = None
    ) -> PfaffianSystem:
        """Give symbols values. A variable's value may depend on those of `target` (chain rule).

        Square roots that get no value follow their radicands. Raises `ZeroDivisionError` at a pole.
        """
        if self.roots and self.roots.keys().isdisjoint(
            [*values, *(target.symbols if target else ())]
        ):
            base = target or free_field(self.field).without(values)
            target, roots = moved_roots(self.field, values, base)
            values = {**values, **roots}
        target = target or self.field.without(values)
        moved = {name: Matrix.zeros(target, self.rank, self.rank) for name in target.variables}
        for old, matrix in self.matrices.items():
            image, there = target(values.get(old, old)), matrix.substitute(values, target)
            for new in target.variables:
                if slope := image.diff(new):
                    moved[new] += there * slope
        return PfaffianSystem(target, moved, self.rank)

    def file_entries(self) -> dict[str, Any]:
        rows = {name: [list(map(str, row)) for row in m] for name, m in self.matrices.items()}
        roots = {name: str(radicand) for name, radicand in self.roots.items()}
        return {**({"roots": roots} if roots else {}), "matrices": rows}

    def render(self, notation: Notation) -> str:
        return notation.sequence(matrix.render(notation) for matrix in self.matrices.values())

    def to_sympy(self) -> dict[str, Any]:
        """The SymPy matrix of each variable, with any square roots written out."""
        return {n: with_sympy_roots(m.to_sympy(), self.field) for n, m in self.matrices.items()}
