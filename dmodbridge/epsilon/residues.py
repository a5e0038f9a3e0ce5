"""Matrices Σ Mₖ·formₖ with constant Mₖ, kept sparse."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.echelon import Sparse, add_multiple


class Form(NamedTuple):
    """dlog L for the letter L of this number; with a `power` from 0 up, t^power·dt/L.

    It is divided by the root of the letters in `twist`. The number −1 stands for L = 1.
    """

    letter: int
    power: int = -1
    twist: tuple[int, ...] = ()


Twist = frozenset[int]
"""The numbers of the letters under the root that a component takes."""
FormSum = dict[Form, "ResidueEntry"]


ResidueEntry = fmpq | RationalFunction
"""Free of the variables. Numbers are FLINT's, for speed."""
SparseMatrix = dict[tuple[int, int], ResidueEntry]
Residues = dict[Form, SparseMatrix]


def constant(value: ResidueEntry) -> ResidueEntry:
    if isinstance(value, RationalFunction) and value.is_constant():
        return value.as_fmpq()
    return value


def dense(field: FunctionField, entries: SparseMatrix, height: int, width: int) -> Matrix:
    zero = field.zero
    rows = ([entries.get((i, j), zero) for j in range(width)] for i in range(height))
    return Matrix(field, rows, width)


def sparse(matrix: Matrix) -> SparseMatrix:
    return {(i, j): constant(x) for i, row in enumerate(matrix) for j, x in enumerate(row) if x}


def product(left: SparseMatrix, right: SparseMatrix) -> SparseMatrix:
    rows: dict[int, list[tuple[int, ResidueEntry]]] = {}
    for (k, j), value in right.items():
        rows.setdefault(k, []).append((j, value))
    total: SparseMatrix = {}
    for (i, k), factor in left.items():
        for j, value in rows.get(k, ()):
            total[i, j] = total[i, j] + factor * value if (i, j) in total else factor * value
    return {place: constant(value) for place, value in total.items() if value}


def commutators(
    left: Residues, height: int, right: Residues, width: int
) -> dict[tuple[int, int], Sparse]:
    """L·H − H·R by form, row and column, for each H that has a single 1."""
    images: dict[tuple[int, int], Sparse] = {
        (i, j): {} for i in range(height) for j in range(width)
    }
    for form, entries in right.items():
        for (k, j), value in entries.items():
            for i in range(height):
                images[i, k][form, i, j] = -value
    for form, entries in left.items():
        for (i, k), value in entries.items():
            for j in range(width):
                add_multiple(images[k, j], 1, {(form, i, j): value})
    # With the last columns as pivots, elimination follows the triangular shape.
    return {
        cell: dict(sorted(image.items(), key=lambda item: (-item[0][2], item[0])))
        for cell, image in images.items()
    }


def moved(entries: SparseMatrix, down: int, right: int) -> SparseMatrix:
    return {(i + down, j + right): value for (i, j), value in entries.items()}


def symbols_in(*all_residues: Residues) -> set[str]:
    values = (v for residues in all_residues for m in residues.values() for v in m.values())
    return {name for v in values if isinstance(v, RationalFunction) for name in v.free_symbols()}


def at_values(residues: Residues, values: Mapping[str, int]) -> Residues:
    """The residues at these values of parameters. Raises `ZeroDivisionError` at a pole."""

    def there(value: ResidueEntry) -> ResidueEntry:
        return constant(value.substitute(values)) if isinstance(value, RationalFunction) else value

    return {
        form: {place: number for place, value in entries.items() if (number := there(value))}
        for form, entries in residues.items()
    }


def by_entry(residues: Residues) -> dict[tuple[int, int], FormSum]:
    """The sum of forms in each entry."""
    found: dict[tuple[int, int], FormSum] = {}
    for form, entries in residues.items():
        for place, value in entries.items():
            found.setdefault(place, {})[form] = value
    return found
