"""Taking ε out of the rows that join a block to the system below, which is in ε-form already.

With residues C below, E in the block and R between, the gauge [[U, 0], [H, g]] keeps C and E if U
and g commute with them. It turns R into R₀ if R·U − g·R₀ + E·H − H·C = 0. Only the few matrices
that commute with C enter as unknowns, so they are carried along from block to block.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import fmpq

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.echelon import Echelon, Sparse, add_multiple
from dmodbridge.epsilon.block_residues import commutes_with_scalars_only, targets
from dmodbridge.epsilon.residues import (
    Residues,
    SparseMatrix,
    commutators,
    constant,
    dense,
    moved,
    product,
    symbols_in,
)

_ONE = fmpq(1)
Commutant = list[tuple[SparseMatrix, int]]
"""A basis of block triangular matrices, each with its coefficient in the identity."""


@dataclass(frozen=True)
class Gauge:
    """[[lower, 0], [between, block]]."""

    lower: SparseMatrix
    between: SparseMatrix
    block: SparseMatrix


class Joint:
    """The linear algebra of one block E on top of C."""

    def __init__(
        self, block: Residues, height: int, lower: Residues, width: int, commutant: Commutant
    ):
        self._block, self._lower, self._commutant = block, lower, commutant
        self._height, self._width = height, width
        self._shifts = Echelon()
        self.maps: dict[tuple[int, int], SparseMatrix] = {}
        """A basis of the H with E·H = H·C, each by a place where it alone has a 1."""
        for cell, image in commutators(block, height, lower, width).items():
            if (used := self._shifts.add(("between", cell), image)) is not None:
                self.maps[cell] = self._gauge(("between", cell), used).between

    def reduced(self, rows: Residues) -> tuple[Residues, SparseMatrix]:
        """The normal form of R modulo all E·H − H·C, and the H that gives it."""
        rest, used = self._shifts.reduce(_flat(rows))
        found: Residues = {}
        for (form, i, j), value in sorted(rest.items()):
            found.setdefault(form, {})[i, j] = constant(value)
        return found, {cell: -value for (_, cell), value in used.items()}

    def factored(
        self, field: FunctionField, rows: Residues, parameter: str, spans: list[range]
    ) -> tuple[Gauge, Residues] | None:
        """A gauge and the R₀ that it gives. It changes the system below only where it must."""
        for target in targets(rows, parameter, symbols_in(self._block, self._lower)):
            total = Gauge({}, {}, {})
            for gauge, weight in self._solutions(rows, target):
                if weight:
                    for part, more in zip(vars(total).values(), vars(gauge).values(), strict=True):
                        add_multiple(part, weight, more)
            lower = dense(field, total.lower, self._width, self._width)
            parts = [lower.select(span, span) for span in spans]
            parts.append(dense(field, total.block, self._height, self._height))
            if all(part.rank() == part.height for part in parts):
                return total, target
        return None

    def commutant(self, rows: Residues) -> Commutant:
        """A basis of the matrices that commute with the block and the system below, joined."""
        width = self._width
        found = [(moved(entries, width, 0), 0) for entries in self.maps.values()]
        for gauge, weight in self._solutions(rows, rows):
            whole = gauge.lower | moved(gauge.between, width, 0) | moved(gauge.block, width, width)
            found.append((whole, weight))
        return found

    @cached_property
    def _own(self) -> Commutant:
        """A basis of the matrices that commute with the block alone."""
        block, height = self._block, self._height
        if commutes_with_scalars_only(block, height):
            return [({(i, i): _ONE for i in range(height)}, 1)]
        echelon, found = Echelon(), []
        for cell, image in commutators(block, height, block, height).items():
            if (used := echelon.add(cell, image)) is not None:
                entries = {cell: _ONE, **{other: constant(-v) for other, v in used.items()}}
                found.append((entries, int(cell[0] == cell[1])))
        return found

    def _solutions(self, rows: Residues, target: Residues) -> Iterator[tuple[Gauge, int]]:
        """With `maps`, a basis of the gauges. The weights add up to the identity at R = R₀."""
        echelon = self._shifts.copy()
        for number, (own, weight) in enumerate(self._own):
            image = _flat({form: product(own, entries) for form, entries in target.items()})
            image = {key: -value for key, value in image.items()}
            if (used := echelon.add(("block", number), image)) is not None:
                yield self._gauge(("block", number), used), weight
        for number, (lower, weight) in enumerate(self._commutant):
            image = _flat({form: product(entries, lower) for form, entries in rows.items()})
            if (used := echelon.add(("lower", number), image)) is not None:
                yield self._gauge(("lower", number), used), weight

    def _gauge(self, free: tuple[str, Any], used: Sparse) -> Gauge:
        gauge = Gauge({}, {}, {})
        for (part, key), value in [(free, _ONE), *((k, constant(-v)) for k, v in used.items())]:
            term = {key: _ONE}
            if part != "between":
                term = (self._commutant if part == "lower" else self._own)[key][0]
            add_multiple(getattr(gauge, part), value, term)
        return gauge


def _flat(rows: Residues) -> Sparse:
    return {(form, i, j): v for form, entries in rows.items() for (i, j), v in entries.items()}
