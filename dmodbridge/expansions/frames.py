"""A Fuchsian gauge along x → t^w·x in which the system at t = 0 is constant.

Moser's reduction finds whether a Fuchsian gauge exists (arXiv:2303.11105, section 5.2). Its gauge
is rational in x, though, and leaves the system (5.52) to be solved. So we pass to the one spanned
by the θ-derivatives of the unknown functions: for a generic weight, (5.52) is then θG = C·G with
constant matrices C.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpz_mpoly

from dmodbridge.algebra import FunctionField, Matrix, Operator, PfaffianSystem, RationalFunction
from dmodbridge.connections.normal_form import fuchsian_form
from dmodbridge.expansions.weights import Weight, dot


@dataclass(frozen=True)
class Frame:
    """A system for θ-derivatives G of the unknown functions F = `unknowns`·G."""

    system: PfaffianSystem
    unknowns: Matrix

    @classmethod
    def of_system(cls, system: PfaffianSystem) -> Frame:
        return cls(system, Matrix.identity(system.field, system.rank))

    @classmethod
    def of_ideal(cls, system: PfaffianSystem, basis: Sequence[Operator]) -> Frame:
        """From a system in a basis of derivatives ∂^a that starts with 1: x^a·∂^a is in Q[θ]."""
        field = system.field
        scaling = Matrix.diagonal(field, [field.monomial(max(d.terms)) for d in basis])
        return cls(system.in_basis(scaling), Matrix.identity(field, system.rank).select([0]))

    @property
    def thetas(self) -> list[Matrix]:
        """The matrices B with θG = B·G."""
        return [matrix * matrix.field(name) for name, matrix in self.system.matrices.items()]

    def along(self, weight: Weight) -> Matrix:
        """The matrix of t·∂/∂t = w·θ, at t = 1."""
        zero = Matrix.zeros(self.system.field, self.system.rank, self.system.rank)
        return sum((matrix * w for matrix, w in zip(self.thetas, weight, strict=True)), zero)

    def fuchsian(self, weight: Weight) -> Frame:
        """The frame in which no entry has a pole at t = 0. Raises `IrregularError`."""
        self._require_fuchsian_gauge(weight)
        frame, field = self, self.system.field
        # Each exchange enlarges the module that G spans, and a Fuchsian gauge bounds that module.
        while True:
            rows = [row for matrix in (frame.unknowns, *frame.thetas) for row in matrix]
            poles = [
                (order, entry.size(), number, column)
                for number, row in enumerate(rows)
                for column, entry in enumerate(row)
                if entry and (order := valuation(entry, weight)) < 0
            ]
            if not poles:
                return frame
            *_, number, column = min(poles)
            basis = list(Matrix.identity(field, self.system.rank))
            basis[column] = rows[number]
            change = Matrix(field, basis)
            frame = Frame(frame.system.in_basis(change), frame.unknowns @ change.inverse())

    def _require_fuchsian_gauge(self, weight: Weight) -> None:
        matrix, field = self.along(weight), self.system.field
        if all(valuation(entry, weight) >= 0 for entry in matrix.entries() if entry):
            return
        name = field.fresh_name("t")
        wider = FunctionField((name, *field.variables), field.parameters)
        t = wider(name)
        scaled = {x: wider(x) * t**w for x, w in zip(field.variables, weight, strict=True)}
        fuchsian_form(matrix.substitute(scaled, wider) * t.inverse(), name)

    def obstacle(self, weight: Weight) -> RationalFunction | None:
        """In a Fuchsian frame, a function at t = 0 that keeps the weight from being generic."""
        field = self.system.field
        for entry in (e for matrix in (self.unknowns, *self.thetas) for e in matrix.entries() if e):
            below = field(_lightest_part(entry.denominator, weight))
            if len(below.coefficients()) > 1:
                return 1 / below
            if valuation(entry, weight) == 0:
                limit = field(_lightest_part(entry.numerator, weight)) / below
                if limit.free_symbols() & set(field.variables):
                    return limit
        return None


def valuation(function: RationalFunction, weight: Weight) -> int:
    """The power of t with which the function starts."""
    return _least_weight(function.numerator, weight) - _least_weight(function.denominator, weight)


def _least_weight(polynomial: fmpz_mpoly, weight: Weight) -> int:
    return int(min(dot(weight, powers) for powers in polynomial.monoms()))


def _lightest_part(polynomial: fmpz_mpoly, weight: Weight) -> fmpz_mpoly:
    least = _least_weight(polynomial, weight)
    return polynomial.context().from_dict(
        {powers: number for powers, number in polynomial.terms() if dot(weight, powers) == least}
    )
