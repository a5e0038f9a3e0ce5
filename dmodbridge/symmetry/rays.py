"""Solutions of T′ = A·T − T·A with a given denominator and degree, on a line and modulo a prime.

With Y′ = A·Y and Y(0) = 1, every solution is Y·T(0)·Y⁻¹. So the unknowns are the entries of T(0)
alone, and the conditions are that the Taylor series of the numerator of T breaks off. Entries are
numbered row by row. For vectors, the equation is F′ = A·F and the solutions are Y·F(0).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from flint import nmod, nmod_mat, nmod_poly


@dataclass(frozen=True)
class Plan:
    """What was needed on one line, which is enough on almost all others."""

    unknowns: Sequence[int]
    """The entries of T(0) that are not always zero."""
    equations: Mapping[int, Sequence[int]]
    """For some Taylor coefficients, the entries that must vanish."""


class Ray:
    """The polynomials N, up to a degree, for which N/`below` is a solution.

    A = Σ `numerators`[k]·tᵏ / `denominator` has no pole at t = 0, and the factors of `below` divide
    the denominator. In a basis, a row holds the entries of N₀, then of N₁, and so on.
    """

    def __init__(
        self,
        denominator: nmod_poly,
        numerators: Sequence[nmod_mat],
        below: nmod_poly,
        degree: int,
        vectors: bool = False,
    ):
        self._size, self._prime = numerators[0].nrows(), below.modulus()
        self._width = 1 if vectors else self._size
        self._entries = range(self._size * self._width)
        self._denominator, self._degree = denominator.coeffs(), degree
        depth = max(denominator.degree(), len(numerators))
        # After so many zeros in a row, the recurrence gives nothing but zeros.
        self._tail = range(degree + 1, degree + depth + 1)
        span = range(self._size)
        one = nmod_mat([[int(i == j) for j in span] for i in span], self._prime)
        drift = below.derivative() * denominator // below
        self._right = [*numerators, *[one * 0] * (depth - len(numerators))]
        self._left = [matrix + one * drift[k] for k, matrix in enumerate(self._right)]
        self._forward, self._backward = [one], [one]
        if vectors:
            self._right, self._backward = [], [nmod_mat([[1]], self._prime)]

    def solutions(self) -> nmod_mat:
        """A basis of them all."""
        entries = self._entries
        # One coefficient settles most unknowns. Those left are cheaper to follow one by one.
        starts = _kernel(self._equations(self._tail[0], entries, entries))
        for order in self._tail[1:]:
            if (before := starts.nrows()) <= self._size:
                break
            equations = self._equations(order, entries, entries)
            starts = _kernel(equations * starts.transpose()) * starts
            if starts.nrows() == before:
                break
        candidates = self._series(starts, entries, self._tail[-1])
        heads = self._stacked(series[: self._degree + 1] for series in candidates)
        tails = self._stacked(series[self._degree + 1 :] for series in candidates)
        return _kernel(tails.transpose()) * heads

    def plan(self, basis: nmod_mat) -> Plan:
        """A short way to the basis that `solutions` gave."""
        entries, rows = self._entries, range(basis.nrows())
        unknowns = [j for j in entries if any(basis[i, j] for i in rows)]
        free, chosen = _kernel(nmod_mat(1, len(unknowns), self._prime)), {}
        for order in self._tail:
            if free.nrows() == basis.nrows():
                break
            equations = self._equations(order, entries, unknowns) * free.transpose()
            if needed := pivot_columns(equations.transpose()):
                chosen[order], free = needed, _kernel(equations) * free
        return Plan(unknowns, chosen)

    def solutions_by(self, plan: Plan) -> nmod_mat:
        """A basis, with too many rows where the plan does not suit."""
        parts = [self._equations(k, rows, plan.unknowns) for k, rows in plan.equations.items()]
        values = [entry for part in parts for entry in part.entries()]
        width = len(plan.unknowns)
        starts = _kernel(nmod_mat(len(values) // width, width, values, self._prime))
        return self._stacked(self._series(starts, plan.unknowns, self._degree))

    def _equations(self, order: int, entries: Sequence[int], unknowns: Sequence[int]) -> nmod_mat:
        """How some entries of one Taylor coefficient depend on some entries of N₀."""
        size, width = self._size, self._width
        self._continue(self._forward, self._left, (), order)
        self._continue(self._backward, (), self._right, order)
        lefts = self._stacked([matrix] for matrix in self._forward[: order + 1])
        sums = lefts.transpose() * self._stacked([matrix] for matrix in self._backward[order::-1])
        inner = [(k, m * width) for k, m in (divmod(unknown, width) for unknown in unknowns)]
        outer = [(i * size, j) for i, j in (divmod(entry, width) for entry in entries)]
        values = [sums[i + k, m + j] for i, j in outer for k, m in inner]
        return nmod_mat(len(outer), len(inner), values, self._prime)

    def _series(self, starts: nmod_mat, places: Sequence[int], last: int) -> list[list[nmod_mat]]:
        found = [[self._matrix(dict(zip(places, row, strict=True)))] for row in starts.tolist()]
        for series in found:
            self._continue(series, self._left, self._right, last)
        return found

    def _continue(
        self, series: list[nmod_mat], left: Sequence[nmod_mat], right: Sequence[nmod_mat], last: int
    ) -> None:
        """Append Taylor coefficients of the X with denominator·X′ = left·X − X·right."""
        first, *rest = self._denominator
        for order in range(len(series), last + 1):
            total = series[0] * 0
            for matrix, earlier in zip(left, reversed(series), strict=False):
                total += matrix * earlier
            for matrix, earlier in zip(right, reversed(series), strict=False):
                total -= earlier * matrix
            for number, power in zip(rest, range(order - 1, 0, -1), strict=False):
                total -= series[power] * (number * power)
            series.append(total * (1 / (first * order)))

    def _matrix(self, entries: Mapping[int, int | nmod]) -> nmod_mat:
        values = [entries.get(place, 0) for place in self._entries]
        return nmod_mat(self._size, self._width, values, self._prime)

    def _stacked(self, rows: Iterable[Sequence[nmod_mat]]) -> nmod_mat:
        flat = [[entry for matrix in row for entry in matrix.entries()] for row in rows]
        return nmod_mat(flat, self._prime)


def pivot_columns(matrix: nmod_mat) -> list[int]:
    """The columns that are not combinations of those before them."""
    echelon, rank = matrix.rref()
    found: list[int] = []
    for column in range(matrix.ncols()):
        if len(found) < rank and echelon[len(found), column]:
            found.append(column)
    return found


def _kernel(matrix: nmod_mat) -> nmod_mat:
    """A basis, as rows."""
    columns, nullity = matrix.nullspace()
    entries = [columns[i, j] for j in range(nullity) for i in range(matrix.ncols())]
    return nmod_mat(nullity, matrix.ncols(), entries, matrix.modulus())
