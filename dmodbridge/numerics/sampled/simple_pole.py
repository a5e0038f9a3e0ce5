"""A sparse system brought to a simple pole at x = 0, and the integers among its exponents.

Moments need no more than that, so resonance stays and the gauge is mostly diagonal.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from math import lcm

from flint import fmpq, fmpq_mat

from dmodbridge.algebra import Matrix
from dmodbridge.connections.laurent import coefficient, valuation
from dmodbridge.connections.normal_form import fuchsian_form
from dmodbridge.connections.spectrum import diagonal_blocks, plus_scalar
from dmodbridge.numerics.balancing import potentials
from dmodbridge.numerics.lines import LINE, Row, X, combination, sparse

# An exponent that is an integer at these values is taken to be one for all ε.
GENERIC = {"eps": Fraction(10007, 1000003), "i": Fraction(7919, 104729)}


def pole(row: Row) -> int:
    return max((-valuation(entry, "x") for entry in row.values()), default=0)


def _dense(rows: Sequence[Row], block: Sequence[int]) -> Matrix:
    return Matrix(LINE, [[rows[i].get(j, LINE.zero) for j in block] for i in block])


def _scaling(rows: Sequence[Row], block: Sequence[int]) -> list[int] | None:
    """The powers of x that leave this diagonal block a simple pole, if there are any."""
    places = {j: place for place, j in enumerate(block)}
    orders = {
        (places[i], places[j]): -valuation(entry, "x")
        for i in block
        for j, entry in rows[i].items()
        if j in places
    }
    return potentials(orders, len(block), 1)


def times(rows: Sequence[Row], right: Sequence[Row]) -> list[Row]:
    return [combination((entry, right[j]) for j, entry in row.items()) for row in rows]


@dataclass(frozen=True)
class SimplePole:
    """G′ = equation·G, block lower triangular, with G = inverse·F and F = gauge·G."""

    equation: list[Row]
    gauge: list[Row]
    inverse: list[Row]
    block_ends: list[int]

    @classmethod
    def of(cls, rows: Sequence[Row]) -> SimplePole:
        """Bring the rows to a simple pole. Raises `IrregularError` if that cannot be done."""
        size = len(rows)
        blocks = diagonal_blocks(_dense(rows, range(size)))
        gauge: list[Row] = [{} for _ in rows]
        inverse: list[Row] = []
        for block in blocks:
            own = back = Matrix.identity(LINE, len(block))
            if _scaling(rows, block) is None:
                reduced = fuchsian_form(_dense(rows, block), "x")
                own, back = reduced.gauge, reduced.inverse
            for i, row in zip(block, sparse(own), strict=True):
                gauge[i] = {len(inverse) + j: entry for j, entry in row.items()}
            inverse += [{block[j]: entry for j, entry in row.items()} for row in sparse(back)]
        moved = [
            combination([(LINE.one, row), (-LINE.one, {j: e.diff("x") for j, e in own.items()})])
            for row, own in zip(times(rows, gauge), gauge, strict=True)
        ]
        moved = times(inverse, moved)
        powers = _scaling(moved, range(size))
        assert powers is not None
        scales = [X**power for power in powers]
        shrink = [{j: scale.inverse()} for j, scale in enumerate(scales)]
        equation = [
            combination([(scale, row), (power / X, {i: LINE.one})])
            for i, (scale, power, row) in enumerate(
                zip(scales, powers, times(moved, shrink), strict=True)
            )
        ]
        inverse = [combination([pair]) for pair in zip(scales, inverse, strict=True)]
        return cls(equation, times(gauge, shrink), inverse, list(accumulate(map(len, blocks))))

    def _residues(self) -> Iterator[tuple[int, Matrix]]:
        """Those of the diagonal blocks, each with its first place."""
        for start, stop in zip([0, *self.block_ends], self.block_ends, strict=False):
            yield start, coefficient(_dense(self.equation, range(start, stop)), "x", -1)

    def ramification(self) -> int:
        """The common denominator of the exponents that are free of ε."""
        exponents = (root for _, residue in self._residues() for root, _ in _eigenvalues(residue))
        return lcm(*(int(root.q) for root in exponents if root.q < GENERIC["i"].denominator))

    def projectors(self) -> dict[int, Row]:
        """For each integer exponent, the diagonal blocks' projectors on it, row after row.

        Each row has as many places as the largest block.
        """
        size = max(b - a for a, b in pairwise([0, *self.block_ends]))
        found = dict[int, Row]()
        for start, residue in self._residues():
            for exponent, repeats in ((int(x.p), n) for x, n in _eigenvalues(residue) if x.q == 1):
                for i, row in enumerate(sparse(_projector(residue, exponent, repeats)), start):
                    flat = {i * size + j: entry for j, entry in row.items()}
                    found.setdefault(exponent, {}).update(flat)
        return found


def _eigenvalues(matrix: Matrix) -> list[tuple[fmpq, int]]:
    """The rational ones at generic values, with how often each occurs."""
    numbers = [entry.as_fmpq() for entry in matrix.substitute(GENERIC).entries()]
    return list(fmpq_mat(*matrix.shape, numbers).charpoly().roots())


def _projector(matrix: Matrix, eigenvalue: int, repeats: int) -> Matrix:
    if repeats == matrix.height:
        return Matrix.identity(LINE, repeats)
    power = shifted = plus_scalar(matrix, -eigenvalue)
    for _ in range(repeats - power.kernel().height):
        power = power @ shifted
    right, left = power.kernel().transpose(), power.transpose().kernel()
    return right @ (left @ right).inverse() @ left
