"""The integrability of a large Pfaffian system, tested at one random point modulo a prime."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

from flint import fmpz_mpoly, nmod_mat

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.modular.points import random_points


def non_integrable_pair_at_random(system: PfaffianSystem, seed: int) -> tuple[str, str] | None:
    """Two variables whose matrices do not fit together there, if there are any.

    A pair that is named is certain. A pair is missed with a chance of about its degree over 2^62.
    """
    if len(system.matrices) < 2 or not system.rank:
        return None
    points = random_points(system.field, "integrability", seed)
    while True:
        with suppress(ZeroDivisionError):
            return _clashing_pair(system, _Jets(*next(points)))


def _clashing_pair(system: PfaffianSystem, jets: _Jets) -> tuple[str, str] | None:
    matrices = list(system.matrices.values())
    values = [jets.of_matrix(matrix, None) for matrix in matrices]
    for i, j in combinations(range(len(matrices)), 2):
        left = jets.of_matrix(matrices[j], i) + values[j] * values[i]
        if left != jets.of_matrix(matrices[i], j) + values[i] * values[j]:
            return system.field.variables[i], system.field.variables[j]
    return None


class _Jets:
    """Values and first derivatives at a point. Equal polynomials are evaluated once."""

    def __init__(self, point: Sequence[int], prime: int):
        self._point, self._prime = point, prime
        self._known: dict[tuple[object, ...], tuple[fmpz_mpoly, int]] = {}

    def of_matrix(self, matrix: Matrix, index: int | None) -> nmod_mat:
        """The value of the matrix, or of its derivative by a symbol."""
        result = nmod_mat(*matrix.shape, self._prime)
        for i, row in enumerate(matrix):
            for j, entry in enumerate(row):
                if entry:
                    result[i, j] = self._of_quotient(entry.numerator, entry.denominator, index)
        return result

    def _of_quotient(self, top: fmpz_mpoly, bottom: fmpz_mpoly, index: int | None) -> int:
        above, below = self._of(top, None), self._of(bottom, None)
        if not below:
            raise ZeroDivisionError
        if index is None:
            return above * pow(below, -1, self._prime) % self._prime
        slope = self._of(top, index) * below - above * self._of(bottom, index)
        return slope * pow(below, -2, self._prime) % self._prime

    def _of(self, polynomial: fmpz_mpoly, index: int | None) -> int:
        # FLINT's polynomials have no hash, so a few of their terms stand in for one.
        count = len(polynomial)
        key = (index, count, *(polynomial.coefficient(k * (count - 1) // 3) for k in range(4)))
        if key not in self._known or self._known[key][0] != polynomial:
            derived = polynomial if index is None else polynomial.derivative(index)
            self._known[key] = polynomial, int(derived(*self._point) % self._prime)
        return self._known[key][1]
