"""A Fuchsian gauge along x → t^w·x in which the system at t = 0 is constant.

Moser's reduction finds whether a Fuchsian gauge exists (arXiv:2303.11105, section 5.2). Its gauge
is rational in x, though, and leaves the system (5.52) to be solved. So we pass to the one spanned
by the θ-derivatives of the unknown functions: for a generic weight, (5.52) is then θG = C·G with
constant matrices C.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from random import Random

from flint import fmpz_mpoly

from dmodbridge.algebra import (
    Matrix,
    Operator,
    PfaffianSystem,
    RationalFunction,
    monomials,
)
from dmodbridge.algebra.extensions import bound_symbols
from dmodbridge.algebra.matrices import Vector
from dmodbridge.connections.apparent import is_apparent
from dmodbridge.connections.normal_form import IrregularError, fuchsian_form
from dmodbridge.expansions.weights import Weight, dot, perturbed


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

    def fuchsian(self, weight: Weight, main: Weight) -> Frame:
        """The frame in which no entry has a pole at t = 0. Raises `IrregularError`.

        The weight is the `main` one, or breaks its ties.
        """
        self.require_fuchsian_gauge(weight)
        frame = self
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
            frame = frame._exchanged(column, _shortened(rows[number], column, main))

    def _exchanged(self, column: int, row: Vector) -> Frame:
        """The frame that has row·G in place of one component."""
        system, scale = self.system, row[column].inverse()

        def moved(old: Vector) -> Vector:
            factor = old[column] * scale
            pairs = enumerate(zip(old, row, strict=True))
            return tuple(factor if k == column else a - factor * b for k, (a, b) in pairs)

        matrices = {}
        for name, matrix in system.matrices.items():
            rows = [*matrix.rows[:column], system.derive_row(row, name), *matrix.rows[column + 1 :]]
            matrices[name] = Matrix(system.field, map(moved, rows))
        unknowns = Matrix(system.field, map(moved, self.unknowns))
        return Frame(PfaffianSystem(system.field, matrices), unknowns)

    def require_fuchsian_gauge(self, weight: Weight) -> None:
        """Moser's reduction in t, at a random point for all else. Raises `IrregularError`."""
        matrix, field, chance = self.along(weight), self.system.field, Random(0)
        if all(valuation(entry, weight) >= 0 for entry in matrix.entries() if entry):
            return
        bound = bound_symbols(field)
        free, name = [name for name in field.symbols if name not in bound], field.fresh_name("t")
        line = replace(field.without(free), variables=(name,))
        t, powers = line(name), dict(zip(field.variables, weight, strict=True))
        point = {x: chance.getrandbits(32) * t ** powers.get(x, 0) for x in free}
        fuchsian_form(matrix.substitute(point, line) * t.inverse(), name)

    def meets_singularity(self, weight: Weight) -> bool:
        """Whether solutions are singular on a hypersurface that passes through small t.

        No series converges across it, so the weight is then on a wall in every basis.
        """
        poles, chance = (f for f, _ in self.system.denominator().factors()), Random(0)
        tied = (f for f in poles if _mixed_pole([f.inverse()], weight))
        return not all(is_apparent(self.system, pole, chance) for pole in tied)

    def _entries(self) -> list[RationalFunction]:
        return [e for matrix in (self.unknowns, *self.thetas) for e in matrix.entries() if e]

    def limit(self, weight: Weight) -> Frame:
        """The frame at t = 0, where it must have no pole."""
        field = self.system.field

        def at_zero(entry: RationalFunction) -> RationalFunction:
            return field.zero if not entry or valuation(entry, weight) else _lightest(entry, weight)

        matrices = {
            name: matrix.map(at_zero) * field(name).inverse()
            for name, matrix in zip(field.variables, self.thetas, strict=True)
        }
        return Frame(PfaffianSystem(field, matrices, self.system.rank), self.unknowns.map(at_zero))


class NotGenericError(Exception):
    """The solutions of lowest weight are not finite sums of powers and logarithms."""

    def __init__(self, reason: str, nearby: Weight):
        super().__init__(reason, nearby)
        self.reason, self.nearby = reason, nearby


def constant_frame(frame: Frame, weight: Weight) -> tuple[Frame, Weight]:
    """A frame that is constant at t = 0 for a tie-break: the weight, or one close to it.

    Raises `IrregularError` or `NotGenericError`.
    """
    frame, tie_break = frame.fuchsian(weight, weight), weight
    seen: set[Weight] = set()
    while True:
        steps = _steps(frame._entries(), tie_break)
        if all(dot(tie_break, step) and dot(weight, step) >= 0 for step in steps):
            break
        seen |= steps
        tie_break = perturbed(weight, seen)
        try:
            frame = frame.fuchsian(tie_break, weight)
        except IrregularError:
            raise NotGenericError(_ENDLESS, tie_break) from None
    # Ties are harmless if they only reflect that components differ by monomials of weight 0.
    if not all(dot(weight, step) for step in steps):
        if reason := _mixed_pole(frame._entries(), weight):
            raise NotGenericError(reason, tie_break)
        try:
            frame.limit(weight).require_fuchsian_gauge(tuple(-entry for entry in tie_break))
        except IrregularError:
            raise NotGenericError(_ENDLESS, tie_break) from None
    return frame, tie_break


def _shortened(row: Vector, column: int, weight: Weight) -> Vector:
    """A row that adds as much to the module, without the terms of positive weight.

    Its entry in the column has a single weight, so the exchange brings in no needless pole.
    """
    unit = _lightest(row[column], weight) / row[column]
    found = []
    for entry in row:
        rest, kept = entry * unit, row[column].field.zero
        while rest and valuation(rest, weight) <= 0:
            part = _lightest(rest, weight)
            rest, kept = rest - part, kept + part
        found.append(kept)
    return tuple(found)


def _lightest(function: RationalFunction, weight: Weight) -> RationalFunction:
    parts = (_lightest_part(p, weight) for p in (function.numerator, function.denominator))
    return function.field.fraction(*parts)


def require_no_tie(entries: Sequence[RationalFunction], weight: Weight) -> None:
    """Raises `NotGenericError` unless the lightest part of each denominator is a monomial."""
    if reason := _mixed_pole(entries, weight):
        raise NotGenericError(reason, perturbed(weight, _steps(entries, weight)))


def _mixed_pole(entries: Sequence[RationalFunction], weight: Weight) -> str | None:
    for entry in entries:
        if len(_support(part := _lightest_part(entry.denominator, weight), len(weight))) > 1:
            pole = next(f for f, _ in entry.field(part).factors() if len(f.coefficients()) > 1)
            return f"the leading system has a pole at {pole} = 0"
    return None


def _steps(entries: Iterable[RationalFunction], weight: Weight) -> set[Weight]:
    """In each entry, from the lightest monomial of the denominator to all the others."""
    found = set()
    for entry in entries:
        above, below = (_support(p, len(weight)) for p in (entry.numerator, entry.denominator))
        lightest = min(sorted(below), key=lambda powers: dot(weight, powers))
        found |= {monomials.over(powers, lightest) for powers in (above | below) - {lightest}}
    return found


_ENDLESS = "a solution has infinitely many terms of one weight"


def _support(polynomial: fmpz_mpoly, count: int) -> set[Weight]:
    return {tuple(map(int, powers[:count])) for powers in polynomial.monoms()}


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
