"""Straight hops of a system in any number of variables, with no exact work for each."""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.numerics.floats import ZERO, Float, difference
from dmodbridge.numerics.sampled._series import Vector
from dmodbridge.numerics.sampled.batches import Batch, Lanes
from dmodbridge.numerics.sampled.rational_rows import RationalRows
from dmodbridge.numerics.sampled.walks import walk
from dmodbridge.numerics.sampled.zero_masks import ZeroMasks


class SystemRows:
    """A system and some rows in its basis, laid out once. Their one parameter, if any, is ε."""

    def __init__(self, system: PfaffianSystem, readouts: Matrix) -> None:
        field, count = system.field, len(system.field.variables)
        # The direction of a hop is given by further variables, which stay constant along it.
        speeds = tuple(field.fresh_name(f"speed{k}_") for k in range(count))
        wide = FunctionField(field.variables + speeds, field.parameters)
        parts = [
            (wide(speed), system.matrices[name])
            for speed, name in zip(speeds, field.variables, strict=True)
        ]
        equation = (
            {
                j: wide.dot((speed, wide(matrix.rows[i][j])) for speed, matrix in parts)
                for j in range(system.rank)
                if any(matrix.rows[i][j] for _, matrix in parts)
            }
            for i in range(system.rank)
        )
        rows = ({j: field(entry) for j, entry in enumerate(row) if entry} for row in readouts)
        self._equation = RationalRows(list(equation), wide, count, masks=ZeroMasks(count))
        self._readouts = RationalRows(list(rows), field, count)

    def at(self, batch: Batch) -> Hops:
        return Hops(self._equation, self._readouts, batch)


class Hops:
    """The system at the values of ε of a batch. One thread may use it at a time.

    Its methods raise `ZeroDivisionError` at a pole, or if a series does not converge.
    """

    def __init__(self, equation: RationalRows, readouts: RationalRows, batch: Batch) -> None:
        self._equation, self._readouts = equation.at(batch), readouts.at(batch)

    def vector(self, samples: Sequence[Sequence[Float]]) -> Vector:
        """The kernel's form of a list of numbers for each lane."""
        return self._equation.vector(samples)

    def samples(self, vector: Vector) -> Lanes:
        return self._equation.samples(vector)

    def carry(
        self,
        vector: Vector,
        start: Sequence[Float],
        end: Sequence[Float],
        stations: Sequence[complex],
    ) -> Vector:
        """The solution on start + x·(end − start), taken from x = 0 through the stations."""
        speeds = [difference(b, a) for a, b in zip(start, end, strict=True)]
        self._equation.choose_line([*start, *speeds], [*speeds, *[ZERO] * len(speeds)])
        return walk(self._equation, ZERO, stations, vector, lambda: None)

    def read(self, vector: Vector, point: Sequence[Float]) -> Lanes:
        """The rows at a point, times the solution there."""
        return self._readouts.samples(self._readouts.times(point, vector))
