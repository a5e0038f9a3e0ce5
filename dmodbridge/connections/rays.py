"""Solutions of T′ = A·T − T·A with a given denominator and degree, on a line and modulo a prime.

With Y′ = A·Y and Y(0) = 1, every solution is Y·T(0)·Y⁻¹. So the unknowns are the entries of T(0)
alone, and the conditions are that the Taylor series of the numerator of T breaks off.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from flint import nmod_mat, nmod_poly


@dataclass(frozen=True)
class Ray:
    """A = Σ `numerators`[k]·tᵏ / `denominator`, which has no pole at t = 0."""

    denominator: nmod_poly
    numerators: Sequence[nmod_mat]

    def solutions(self, below: nmod_poly, degree: int, least: int = 1) -> nmod_mat:
        """A basis of the polynomials N, up to this degree, for which N/`below` is a solution.

        A row holds the entries of N₀, then of N₁, and so on. The factors of `below` must divide
        the denominator. The search ends early when only `least` candidates are left.
        """
        size, prime = self.numerators[0].nrows(), below.modulus()
        drift = below.derivative() * self.denominator // below
        depth = max(self.denominator.degree(), len(self.numerators))
        identity = _identity(size, prime)
        right = [*self.numerators, *[identity * 0] * (depth - len(self.numerators))]
        left = [matrix + identity * drift[k] for k, matrix in enumerate(right)]

        # One coefficient settles most unknowns. Those left are cheaper to follow one by one.
        forward, backward = [identity], [identity]
        starts = None
        for order in range(degree + 1, degree + depth + 1):
            self._continue(forward, left, (), order)
            self._continue(backward, (), right, order)
            equations = _coefficient_map(forward, backward)
            if starts is None:
                before, starts = size**2, _kernel(equations)
            else:
                before, starts = starts.nrows(), _kernel(equations * starts.transpose()) * starts
            if starts.nrows() <= max(size, least) or starts.nrows() == before:
                break
        candidates = [[nmod_mat(size, size, row, prime)] for row in _rows(starts)]
        settled = len(candidates) <= least
        for series in candidates:
            self._continue(series, left, right, degree if settled else degree + depth)
        heads = nmod_mat([_flat(series[: degree + 1]) for series in candidates], prime)
        if settled:
            return heads
        # After `depth` zeros in a row, the recurrence gives nothing but zeros.
        tails = nmod_mat([_flat(series[degree + 1 :]) for series in candidates], prime)
        return _kernel(tails.transpose()) * heads

    def _continue(
        self, series: list[nmod_mat], left: Sequence[nmod_mat], right: Sequence[nmod_mat], last: int
    ) -> None:
        """Append Taylor coefficients of the X with denominator·X′ = left·X − X·right."""
        first, *rest = self.denominator.coeffs()
        for order in range(len(series), last + 1):
            total = series[0] * 0
            for matrix, earlier in zip(left, reversed(series), strict=False):
                total += matrix * earlier
            for matrix, earlier in zip(right, reversed(series), strict=False):
                total -= earlier * matrix
            for number, power in zip(rest, range(order - 1, 0, -1), strict=False):
                total -= series[power] * (number * power)
            series.append(total * (1 / (first * order)))


def _coefficient_map(forward: Sequence[nmod_mat], backward: Sequence[nmod_mat]) -> nmod_mat:
    """The matrix of X ↦ Σ forward[k]·X·backward[last − k], on the entries of X."""
    size, prime = forward[0].nrows(), forward[0].modulus()
    lefts = nmod_mat([matrix.entries() for matrix in forward], prime).transpose()
    rights = nmod_mat([matrix.transpose().entries() for matrix in reversed(backward)], prime)
    sums = (lefts * rights).entries()
    span = range(size)
    starts = (((i * size + k) * size + j) * size for i in span for j in span for k in span)
    entries = list(chain.from_iterable(sums[start : start + size] for start in starts))
    return nmod_mat(size**2, size**2, entries, prime)


def _kernel(matrix: nmod_mat) -> nmod_mat:
    """A basis, as rows."""
    columns, nullity = matrix.nullspace()
    entries = [columns[i, j] for j in range(nullity) for i in range(matrix.ncols())]
    return nmod_mat(nullity, matrix.ncols(), entries, matrix.modulus())


def _identity(size: int, prime: int) -> nmod_mat:
    return nmod_mat([[int(i == j) for j in range(size)] for i in range(size)], prime)


def _rows(matrix: nmod_mat | None) -> list[list[Any]]:
    return [] if matrix is None else matrix.tolist()


def _flat(series: Sequence[nmod_mat]) -> list[Any]:
    return [entry for matrix in series for entry in matrix.entries()]
