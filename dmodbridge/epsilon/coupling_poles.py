"""Simple poles for the rows of one block to the left of the diagonal, in one variable.

Below a system C and beside a block E, both with simple poles, adding D times the lower unknowns
turns the rows B into B + E·D − D·C − D′. Exponents are multiples of ε, so at each place the pole
of D follows order by order, and whatever the other places need. Orders are counted with the roots
that the components lack, so they go in halves.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.univariate import degree, monic_scale
from dmodbridge.epsilon import obstacles
from dmodbridge.epsilon.lines import BaseLine
from dmodbridge.epsilon.poles import DenseRow, Infinity, PolePlace
from dmodbridge.epsilon.residues import Twist


@dataclass(frozen=True)
class Coupling:
    """The block E and the system C, with the twists of their components."""

    line: BaseLine
    block: Matrix
    lower: Matrix
    spans: Sequence[range]
    """The diagonal blocks of `lower`."""
    row_twists: Sequence[Twist]
    column_twists: Sequence[Twist]

    def simple_poles(self, rows: Matrix) -> tuple[Matrix, Matrix]:
        """D, and the rows that it gives."""
        total = Matrix.zeros(rows.field, *rows.shape)
        for place in self.line.roots:
            total += _AtPlace(self, place).shift(rows)
        # With roots, what the finite places need may grow at infinity.
        rows += self.change(total)
        last = _AtPlace(self, Infinity(rows.field)).shift(rows)
        return total + last, rows + self.change(last)

    def change(self, shift: Matrix) -> Matrix:
        if shift.is_zero():
            return shift
        return self.block @ shift - shift @ self.lower - shift.diff(0)


class _AtPlace:
    """Orders and weights are doubled here, to be whole numbers."""

    def __init__(self, coupling: Coupling, place: PolePlace):
        self._coupling, self._place, self._line = coupling, place, coupling.line
        self._rows = [self._line.order_of(twist, place) for twist in coupling.row_twists]
        self._columns = [self._line.order_of(twist, place) for twist in coupling.column_twists]

    def shift(self, rows: Matrix) -> Matrix:
        total = Matrix.zeros(rows.field, *rows.shape)
        orders = (
            2 * self._place.excess(entry) - high + low
            for row, high in zip(rows, self._rows, strict=True)
            for entry, low in zip(row, self._columns, strict=True)
            if entry
        )
        step = 1 if any(weight % 2 for weight in (*self._rows, *self._columns)) else 2
        for order in range(max(orders, default=0), 0, -step):
            numbers = self._cancelling(self._leading(rows, order, self._rows, self._columns), order)
            term = Matrix(
                rows.field,
                (
                    [number and self._term(number, order, i, j) for j, number in enumerate(row)]
                    for i, row in enumerate(numbers)
                ),
            )
            total += term
            if order > step:
                rows += self._coupling.change(term)
        return total

    def _leading(
        self, matrix: Matrix, order: int, highs: Sequence[int], lows: Sequence[int]
    ) -> list[DenseRow]:
        def leading(entry: RationalFunction, doubled: int) -> RationalFunction:
            if doubled % 2 or not entry:
                return entry.field.zero
            return self._place.leading(entry, doubled // 2)

        return [
            [leading(entry, order + high - low) for entry, low in zip(row, lows, strict=True)]
            for row, high in zip(matrix, highs, strict=True)
        ]

    def _term(self, number: RationalFunction, order: int, i: int, j: int) -> RationalFunction:
        """A function with this leading coefficient, that does no harm at other finite places."""
        place, coupling = self._place, self._coupling
        excess = (order + self._rows[i] - self._columns[j]) // 2
        zeros = self._line.product(coupling.column_twists[j] - coupling.row_twists[i])
        if isinstance(place, Infinity):
            if excess < (least := degree(zeros.numerator)):
                raise obstacles.second_kind()
            return number * zeros * monic_scale(zeros) * place.vanishing ** (least - excess)
        if self._columns[j] > self._rows[i]:
            zeros /= place.vanishing
        return place.value(number / zeros) * zeros * place.vanishing**-excess

    def _cancelling(self, leading: list[DenseRow], order: int) -> list[DenseRow]:
        """The N with leading + excess·N + E·N − N·C = 0, for the residues E and C."""
        block, lower = self._coupling.block, self._coupling.lower
        field, height, highs, lows = block.field, block.height, self._rows, self._columns
        left = self._leading(block, 0, highs, highs)
        found = [[field.zero] * lower.width for _ in range(height)]
        for span in reversed(self._coupling.spans):
            excesses = {
                (i, j): doubled // 2
                for i in range(height)
                for j in span
                if not (doubled := order + highs[i] - lows[j]) % 2
            }
            if not any(leading[i][j] for i, j in excesses):
                continue
            before = lower.select(span, range(span.stop))
            residues = self._leading(before, 0, lows[span.start : span.stop], lows[: span.stop])
            right = dict(zip(span, residues, strict=True))
            operator = (
                [
                    (right[q][j] - excess * int(j == q)) * int(i == p) - left[i][p] * int(j == q)
                    for p, q in excesses
                ]
                for (i, j), excess in excesses.items()
            )
            known = Matrix(field, ([leading[i][j]] for i, j in excesses))
            solution = Matrix(field, operator).solve(known)
            assert solution is not None
            for (i, j), entry in zip(excesses, solution.entries(), strict=True):
                found[i][j] = value = self._place.value(entry)
                for k, residue in enumerate(right[j][: span.start]):
                    if residue:
                        leading[i][k] -= value * residue
        return found
