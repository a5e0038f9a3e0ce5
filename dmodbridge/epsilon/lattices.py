"""Simple poles whose exponents are multiples of ε, for one block in one variable.

At each place, only one lattice of vectors gives such a pole. A gauge does it everywhere exactly
when the bundle that these lattices form is trivial (Lee and Pomeransky, arXiv:1707.07856). So
nothing is searched for: we fix the lattice at infinity, then pass to the right one at each finite
place, and read the splitting of the bundle off the degrees of a basis in Popov's form.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.univariate import degree, monic_scale, quotient_of
from dmodbridge.connections.spectrum import eigenvalues_at_all_roots
from dmodbridge.epsilon import obstacles
from dmodbridge.epsilon.exponents import offset_of
from dmodbridge.epsilon.obstacles import Obstacle, PoleOrInfinity
from dmodbridge.epsilon.poles import DenseRow, Roots, pole_factors
from dmodbridge.epsilon.twists import (
    Branching,
    NormalBlock,
    Offsets,
    possible_branchings,
    require_removable,
    root_slopes,
)


class TooDear(Exception):
    """The work allowed has been spent."""


def gauged(matrix: Matrix, gauge: Matrix) -> Matrix:
    moved = gauge.solve(matrix @ gauge - gauge.diff(0))
    assert moved is not None
    return moved


def normalised(
    matrix: Matrix, parameter: str, work: float = inf, roots: bool = False
) -> NormalBlock:
    """Raises `Obstacle` if there is no gauge, with square roots or without.

    `work` bounds the terms of all matrices on the way, at infinity and elsewhere alike.
    """
    field, size = matrix.field, matrix.height
    gauge, near, offsets = _settled(matrix, parameter, work, roots)
    if not require_removable(offsets, roots):
        if any(near.splitting()):
            raise obstacles.unbalanced(roots)
        return NormalBlock(gauge, near.matrix, [frozenset()] * size)
    # The components with one root are the sections of the bundle that is twisted by it.
    columns: list[Sequence[RationalFunction]] = []
    branchings: list[Branching] = []
    for branching in possible_branchings(offsets):
        twisted = near.matrix + root_slopes(field, [branching] * size)
        step, lattice, _ = _settled(twisted, parameter, work, roots)
        if min(splitting := lattice.splitting()) < 0:
            raise obstacles.unbalanced(roots)
        columns += (c for c, excess in zip(step.transpose(), splitting, strict=True) if not excess)
        branchings += [branching] * splitting.count(0)
        if len(columns) >= size:
            break
    if len(columns) != size or (step := Matrix(field, columns).transpose()).rank() < size:
        raise obstacles.unbalanced(roots)
    return NormalBlock(gauge @ step, gauged(near.matrix, step), branchings)


def _settled(
    matrix: Matrix, parameter: str, work: float, roots: bool
) -> tuple[Matrix, _Lattice, Offsets]:
    """The gauge to the right lattice at every place, that lattice, and the exponents before."""
    far, offsets = _Lattice(_flipped(matrix), parameter, work, roots), {}
    at_infinity = far.settle(None)
    near = _Lattice(_flipped(far.matrix), parameter, work, roots)
    for factor in reversed(pole_factors(matrix.field, near.matrix.entries())):
        offsets[matrix.field(factor)] = near.settle(matrix.field(factor))
    gauge = _at_inverse(far.gauge) @ near.gauge
    return gauge, near, {**dict(reversed(offsets.items())), None: at_infinity}


def require_whole_exponents(
    matrix: Matrix, points: Iterable[PoleOrInfinity], parameter: str, work: float, roots: bool
) -> None:
    """Look at these points alone, and raise the `Obstacle` that they show, if any."""
    offsets = {
        point: _Lattice(matrix if point else _flipped(matrix), parameter, work, False).settle(point)
        for point in points
    }
    require_removable(offsets, roots)


def _at_inverse(matrix: Matrix) -> Matrix:
    [name] = matrix.field.variables
    return matrix.substitute({name: matrix.field(name).inverse()})


def _flipped(matrix: Matrix) -> Matrix:
    """The system in 1/t."""
    return _at_inverse(matrix) * -(matrix.field(matrix.field.variables[0]) ** -2)


class _Lattice:
    """The columns of a polynomial matrix, times a scalar. `matrix` is the system in that basis."""

    def __init__(self, matrix: Matrix, parameter: str, work: float, roots: bool):
        self.matrix = self._start = matrix
        self._parameter, self._work, self._roots = parameter, work, roots
        self._basis = Matrix.identity(matrix.field, matrix.height)
        self._scalar = matrix.field.one

    @property
    def gauge(self) -> Matrix:
        return self._basis * self._scalar

    def splitting(self) -> list[int]:
        shift = degree(self._scalar.numerator) - degree(self._scalar.denominator)
        return [degree(self._basis[j, j].numerator) + shift for j in range(self._basis.height)]

    def settle(self, point: PoleOrInfinity) -> list[Fraction]:
        """Pass to the right lattice here if there is one, and return the exponents without ε.

        Half-integers become −1/2. For infinity, the matrix must have been flipped.
        """
        field = self.matrix.field
        try:
            return self._settle(Roots(point or field(field.variables[0])))
        except Obstacle as obstacle:
            raise replace(obstacle, points=(point,)) from None

    def _settle(self, place: Roots) -> list[Fraction]:
        self._lower_pole(place)
        while True:
            residue = self.matrix.map(place.leading, place.values)
            spectrum = eigenvalues_at_all_roots(residue)
            fractions = [offset_of(roots, place, self._parameter) for roots in spectrum]
            if any(offset.denominator > 1 + self._roots for offset in fractions):
                return fractions
            offsets = dict(zip(spectrum, map(ceil, fractions), strict=True))
            if (least := min(offsets.values())) == max(offsets.values()):
                self._scale(place.vanishing**least)
                return fractions
            # The vectors of the least exponents stay, and all other exponents fall by one.
            kept = Matrix.identity(residue.field, residue.height)
            for roots in (roots for roots, offset in offsets.items() if offset > least):
                step, count = roots.at(residue).transpose(), -1
                while kept.height != count:
                    count = kept.height
                    kept = (kept @ step).rref()[0]
            self._keep(place, kept)

    def _lower_pole(self, place: Roots) -> None:
        """Make the pole simple. Each order takes rank − 1 steps (Gérard and Levelt)."""
        steps, previous = 0, None
        while (excess := max(map(place.excess, self.matrix.entries()))) > 0:
            steps = steps + 1 if excess == previous else 1
            if steps >= self.matrix.height:
                raise obstacles.irregular(place.vanishing)
            columns = self.matrix.transpose()
            self._keep(place, ([place.leading(entry, excess) for entry in c] for c in columns))
            self._scale(place.vanishing.inverse())
            previous = excess

    def _scale(self, factor: RationalFunction) -> None:
        self._scalar *= factor
        self.matrix -= self._scalar_matrix(factor)

    def _scalar_matrix(self, factor: RationalFunction) -> Matrix:
        return Matrix.diagonal(factor.field, [factor.diff(0) / factor] * self.matrix.height)

    def _keep(self, place: Roots, vectors: Iterable[Sequence[RationalFunction]]) -> None:
        """Leave the span of these vectors alone, and let a complement vanish at the place."""
        field, size = place.field, self.matrix.height
        self._work -= size * sum(entry.size() for entry in self.matrix.entries())
        if self._work < 0:
            raise TooDear
        rows, pivots = Matrix(place.values, vectors, size).rref()
        kept = dict(zip(pivots, rows, strict=True))
        others = Matrix.diagonal(field, [place.vanishing] * size)
        step = Matrix(field, (kept.get(j, others.rows[j]) for j in range(size)))
        columns = _popov([list(column) for column in step @ self._basis.transpose()])
        self._basis = Matrix(field, columns).transpose()
        self.matrix = gauged(self._start, self._basis) - self._scalar_matrix(self._scalar)


def _popov(columns: list[DenseRow]) -> list[DenseRow]:
    """The one basis of their span whose diagonal is monic, and highest in its row and column."""
    placed: dict[int, DenseRow] = {}
    while columns:
        column = columns.pop()
        top, pivot = max((degree(entry.numerator), i) for i, entry in enumerate(column))
        if pivot in placed and degree(placed[pivot][pivot].numerator) <= top:
            columns.append(_reduced(column, placed[pivot], pivot))
            continue
        columns += [placed[pivot]] if pivot in placed else []
        scale = monic_scale(column[pivot])
        placed[pivot] = [entry * scale for entry in column]
    tops = {i: degree(column[i].numerator) for i, column in placed.items()}
    for j in sorted(placed, key=lambda j: (tops[j], j)):
        while high := [
            (degree(entry.numerator), i)
            for i, entry in enumerate(placed[j])
            if i != j and degree(entry.numerator) >= tops[i]
        ]:
            row = max(high)[1]
            placed[j] = _reduced(placed[j], placed[row], row)
    return [placed[j] for j in sorted(placed)]


def _reduced(column: DenseRow, by: DenseRow, pivot: int) -> DenseRow:
    factor = quotient_of(column[pivot], by[pivot])
    return [a - factor * b if b else a for a, b in zip(column, by, strict=True)]
