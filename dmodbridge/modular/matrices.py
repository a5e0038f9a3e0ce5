"""What FLINT's dense matrices modulo a prime lack."""

from __future__ import annotations

from collections.abc import Sequence

from flint import nmod_mat


def identity(size: int, prime: int) -> nmod_mat:
    unit = nmod_mat(size, size, prime)
    for i in range(size):
        unit[i, i] = 1
    return unit


def pivot_columns(matrix: nmod_mat) -> list[int]:
    """The columns that are not combinations of those before them."""
    echelon, rank = matrix.rref()
    found: list[int] = []
    for column in range(matrix.ncols()):
        if len(found) < rank and echelon[len(found), column]:
            found.append(column)
    return found


def kernel(matrix: nmod_mat) -> nmod_mat:
    """A basis of the vectors that the matrix kills, as rows."""
    columns, nullity = matrix.nullspace()
    entries = [columns[i, j] for j in range(nullity) for i in range(matrix.ncols())]
    return nmod_mat(nullity, matrix.ncols(), entries, matrix.modulus())


def select_columns(matrix: nmod_mat, kept: Sequence[int]) -> nmod_mat:
    return nmod_mat([[matrix[i, j] for j in kept] for i in range(matrix.nrows())], matrix.modulus())
