"""What the components of a Pfaffian system are called, and combinations of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from dmodbridge.algebra import FunctionField, Matrix, Operator, PfaffianSystem, RationalFunction
from dmodbridge.algebra.echelon import Echelon
from dmodbridge.algebra.extensions import with_roots
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.radicals import RadicalSum
from dmodbridge.algebra.square_roots import has_square_roots
from dmodbridge.errors import InputError

NamedRows = tuple[tuple[Any, ...], Matrix]
"""Combinations of components: their names, and a row for each."""


@dataclass(frozen=True)
class Components:
    """A system with the basis that `pfaffian` gave it. F1, F2, … always name the components."""

    system: PfaffianSystem
    basis: tuple[Any, ...]

    def unit_row(self, number: int | None = None) -> Vector:
        """A component, counted from 1. By default it is the basis element 1, or else the first."""
        rank = self.system.rank
        if number is None:
            number = next((i for i, name in enumerate(self.basis, 1) if name == 1), 1)
        elif not 1 <= number <= rank:
            raise InputError(f"there is no component {number}: they are counted from 1 to {rank}")
        return tuple(self.system.field(int(i + 1 == number)) for i in range(rank))

    def names(self, rows: Matrix) -> tuple[Any, ...]:
        return tuple(map(self.name, rows))

    def name(self, row: Vector) -> Any:
        """The combination with these weights, whose field may have more square roots than ours."""
        field = row[0].field if row and has_square_roots(row[0].field) else self.system.field
        terms = [(weight, name) for weight, name in zip(row, self.basis, strict=True) if weight]
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        terms = [(w, name.value if isinstance(name, RadicalSum) else name) for w, name in terms]
        if all(isinstance(name, Operator) for _, name in terms):
            if has_square_roots(field):
                terms = [(weight, name.substitute({}, field)) for weight, name in terms]
            return RadicalSum.of(sum((w * name for w, name in terms), Operator(field, {})))
        if all(isinstance(name, RationalFunction) for _, name in terms):
            more = (n for _, name in terms for n in name.field.variables if n not in field.symbols)
            wider = FunctionField((*field.variables, *dict.fromkeys(more)), field.parameters)
            wider = with_roots(wider, field) if has_square_roots(field) else wider
            return RadicalSum.of(wider.dot((wider(w), wider(name)) for w, name in terms))
        return IntegralSum.of(terms)


def symbols_for(system: PfaffianSystem) -> tuple[RationalFunction, ...]:
    """F1, F2, …: the basis of a system that was given as matrices."""
    names = tuple(system.field.fresh_name(f"F{i + 1}") for i in range(system.rank))
    return tuple(map(FunctionField(names), names))


def derived_span(system: PfaffianSystem, rows: Iterable[Vector]) -> Matrix:
    """Independent rows that span these and all their derivatives."""
    span, waiting, kept = Echelon(), list(rows), list[Vector]()
    while waiting and len(kept) < system.rank:
        if span.add(len(kept), dict(enumerate(row := waiting.pop(0)))) is None:
            kept.append(row)
            waiting += [system.derive_row(row, name) for name in system.field.variables]
    return Matrix(system.field, kept, system.rank)
