"""Solutions of X′ = L·X − X·R with a given denominator and degree, on a line and modulo a prime.

With Y′ = L·Y, Z′ = −Z·R and Y(0) = Z(0) = 1, every solution is Y·X(0)·Z. So the unknowns are the
entries of X(0) alone, and the conditions are that the Taylor series of the numerator of X breaks
off. Entries are numbered row by row. For vectors with F′ = L·F, R is the 1×1 matrix 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import mul
from typing import Any

from flint import nmod_mat, nmod_poly

from dmodbridge.modular.matrices import identity, kernel, pivot_columns


@dataclass(frozen=True)
class NeededConditions:
    """What was needed on one line, which is enough on almost all others."""

    unknowns: Sequence[int]
    """The entries of X(0) that are not always zero."""
    equations: Mapping[int, Sequence[int]]
    """For some Taylor coefficients, the entries that must vanish."""


class LineSolver:
    """The polynomials N, up to a degree, for which N/`below` is a solution.

    L = Σ `left`[k]·tᵏ / `denominator` has no pole at t = 0, nor has R, and the factors of `below`
    divide the denominator. In a basis, a row holds the entries of N₀, then of N₁, and so on.
    """

    def __init__(
        self,
        denominator: nmod_poly,
        left: Sequence[nmod_mat],
        right: Sequence[nmod_mat],
        below: nmod_poly,
        degree: int,
    ):
        self._size, self._width, self._prime = left[0].nrows(), right[0].nrows(), below.modulus()
        self._entries = range(self._size * self._width)
        self._denominator, self._degree = denominator.coeffs(), degree
        depth = max(denominator.degree(), len(left), len(right))
        # After so many zeros in a row, the recurrence gives nothing but zeros.
        self._tail = range(degree + 1, degree + depth + 1)
        one, drift = identity(self._size, self._prime), below.derivative() * denominator // below
        padded = [*left, *[one * 0] * (depth - len(left))]
        self._left = [matrix + one * drift[k] for k, matrix in enumerate(padded)]
        self._right = right if any(right) else ()
        self._forward, self._backward = [one], [identity(self._width, self._prime)]

    def solutions(self) -> nmod_mat:
        """A basis of them all."""
        entries = self._entries
        # One coefficient settles most unknowns. Those left are cheaper to follow one by one.
        starts = kernel(self._equations(self._tail[0], entries, entries))
        for order in self._tail[1:]:
            if (before := starts.nrows()) <= self._size:
                break
            equations = self._equations(order, entries, entries)
            starts = kernel(equations * starts.transpose()) * starts
            if starts.nrows() == before:
                break
        candidates = self._series(starts, self._tail[-1])
        heads = self._stacked(series[: self._degree + 1] for series in candidates)
        tails = self._stacked(series[self._degree + 1 :] for series in candidates)
        return kernel(tails.transpose()) * heads

    def plan(self, basis: nmod_mat) -> NeededConditions:
        """A short way to the basis that `solutions` gave."""
        entries, rows = self._entries, range(basis.nrows())
        unknowns = [j for j in entries if any(basis[i, j] for i in rows)]
        free, chosen = kernel(nmod_mat(1, len(unknowns), self._prime)), {}
        for order in self._tail:
            if free.nrows() == basis.nrows():
                break
            equations = self._equations(order, entries, unknowns) * free.transpose()
            if needed := pivot_columns(equations.transpose()):
                chosen[order], free = needed, kernel(equations) * free
        return NeededConditions(unknowns, chosen)

    def starts_by(self, plan: NeededConditions) -> nmod_mat:
        """A basis of the N₀, as rows, with too many where the plan does not suit."""
        parts = [self._equations(k, rows, plan.unknowns) for k, rows in plan.equations.items()]
        values = [entry for part in parts for entry in part.entries()]
        width = len(plan.unknowns)
        rows = kernel(nmod_mat(len(values) // width, width, values, self._prime)).tolist()
        starts = (dict(zip(plan.unknowns, row, strict=True)) for row in rows)
        return nmod_mat([[start.get(j, 0) for j in self._entries] for start in starts], self._prime)

    def numerators(self, starts: nmod_mat) -> nmod_mat:
        """The whole polynomials that begin with these rows."""
        return self._stacked(self._series(starts, self._degree))

    def _equations(self, order: int, entries: Sequence[int], unknowns: Sequence[int]) -> nmod_mat:
        """How some entries of one Taylor coefficient depend on some entries of N₀."""
        size, width = self._size, self._width
        continue_series(self._forward, self._denominator, self._left, (), order)
        continue_series(self._backward, self._denominator, (), self._right, order)
        lefts = self._stacked([matrix] for matrix in self._forward[: order + 1])
        sums = lefts.transpose() * self._stacked([matrix] for matrix in self._backward[order::-1])
        inner = [(k, m * width) for k, m in (divmod(unknown, width) for unknown in unknowns)]
        outer = [(i * size, j) for i, j in (divmod(entry, width) for entry in entries)]
        values = [sums[i + k, m + j] for i, j in outer for k, m in inner]
        return nmod_mat(len(outer), len(inner), values, self._prime)

    def _series(self, starts: nmod_mat, last: int) -> list[list[nmod_mat]]:
        found = [[nmod_mat(self._size, self._width, row, self._prime)] for row in starts.tolist()]
        for series in found:
            continue_series(series, self._denominator, self._left, self._right, last)
        return found

    def _stacked(self, rows: Iterable[Sequence[nmod_mat]]) -> nmod_mat:
        flat = [[entry for matrix in row for entry in matrix.entries()] for row in rows]
        return nmod_mat(flat, self._prime)


def continue_series(
    series: list[Any],
    denominator: Sequence[Any],
    left: Sequence[Any],
    right: Sequence[Any],
    last: int,
    times: Callable[[Any, Any], Any] = mul,
) -> None:
    """Append the Taylor coefficients of the X with denominator·X′ = left·X − X·right, up to `last`.

    All are given by their coefficients, exact or modular. `times` multiplies two matrices.
    """
    first, *rest = denominator
    for order in range(len(series), last + 1):
        total = series[0] * 0
        for matrix, earlier in zip(left, reversed(series), strict=False):
            total += times(matrix, earlier)
        for matrix, earlier in zip(right, reversed(series), strict=False):
            total -= times(earlier, matrix)
        for number, power in zip(rest, range(order - 1, 0, -1), strict=False):
            total -= series[power] * (number * power)
        series.append(total * (1 / (first * order)))
