"""Simple poles for the rows of one block to the left of the diagonal, in one variable.

Below a system C and beside a block E, both with simple poles, adding D times the lower unknowns
turns the rows B into B + E·D − D·C − D′. Exponents are multiples of ε, so at each place the pole
of D follows order by order, and whatever the other places need.
"""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.algebra import Matrix
from dmodbridge.epsilon.poles import DenseRow, PolePlace


def simple_poles(
    rows: Matrix, block: Matrix, lower: Matrix, spans: Sequence[range], places: Sequence[PolePlace]
) -> tuple[Matrix, Matrix]:
    """D, and the rows that it gives. `spans` are the diagonal blocks of `lower`."""

    def change(shift: Matrix) -> Matrix:
        return block @ shift - shift @ lower - shift.diff(0)

    total = Matrix.zeros(rows.field, *rows.shape)
    for place in places:
        rest, worst = rows, max(map(place.excess, rows.entries()))
        for excess in range(worst, 0, -1):
            leading = [[place.leading(entry, excess) for entry in row] for row in rest]
            term = _cancelling(leading, excess, block, lower, spans, place)
            term *= place.vanishing**-excess
            total += term
            if excess > 1:
                rest += change(term)
    return total, rows + change(total)


def _cancelling(
    leading: list[DenseRow],
    excess: int,
    block: Matrix,
    lower: Matrix,
    spans: Sequence[range],
    place: PolePlace,
) -> Matrix:
    """The N with leading + excess·N + E·N − N·C = 0, for the residues E and C."""
    field, height = block.field, block.height
    left = block.map(place.leading) + Matrix.diagonal(field, [excess] * height)
    found = [[field.zero] * lower.width for _ in range(height)]
    for span in reversed(spans):
        cells = [(i, j) for i in range(height) for j in span]
        if not any(leading[i][j] for i, j in cells):
            continue
        right = {j: list(map(place.leading, lower.rows[j][: span.stop])) for j in span}
        operator = (
            [right[q][j] * int(i == p) - left[i, p] * int(j == q) for p, q in cells]
            for i, j in cells
        )
        solution = Matrix(field, operator).solve(Matrix(field, ([leading[i][j]] for i, j in cells)))
        assert solution is not None
        for (i, j), entry in zip(cells, solution.entries(), strict=True):
            found[i][j] = value = place.value(entry)
            for k, residue in enumerate(right[j][: span.start]):
                if residue:
                    leading[i][k] -= value * residue
    return Matrix(field, found)
