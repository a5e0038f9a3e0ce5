"""The values of many functions at many points, laid out for the compiled kernels."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from dmodbridge.modular._circuits import copy_values

SamplePoint = tuple[int, ...]
SampleValues = Sequence[int]

MOST_LANES = 16


class SampleBlock(Sequence[SampleValues | None]):
    """For each point its values, or None if it is unlucky. A function's values lie side by side.

    >>> samples = SampleBlock.of([[1, 2], None, [3, 4]])
    >>> samples[1], list(samples[2]), list(samples.of_function(1))
    (None, [3, 4], [2, 0, 4])
    """

    def __init__(self, size: int, points: int) -> None:
        """Zeros for `size` functions at `points` points."""
        self.size, self.points = size, points
        #: The kernels take whole sets of lanes, so each function's values are padded.
        self.stride = -(-points // MOST_LANES) * MOST_LANES
        self.values = array("Q", [0]) * (size * self.stride)
        #: A byte for each point: 1 if it is unlucky.
        self.faults = bytearray(self.stride)

    @classmethod
    def of(cls, rows: Sequence[SampleValues | None]) -> SampleBlock:
        """The samples with these values at each point."""
        if isinstance(rows, SampleBlock):
            return rows
        samples = cls(max((len(row) for row in rows if row is not None), default=0), len(rows))
        for place, row in enumerate(rows):
            if row is None:
                samples.faults[place] = 1
            elif samples.size:
                samples.values[place :: samples.stride] = array("Q", row)
        return samples

    def __len__(self) -> int:
        return self.points

    def __getitem__(self, place: int) -> array[int] | None:  # type: ignore[override]
        if not 0 <= place < self.points:
            raise IndexError(place)
        return None if self.faults[place] else self.values[place :: self.stride]

    def of_function(self, number: int) -> array[int]:
        """The values of one function at all points."""
        return self.values[number * self.stride : number * self.stride + self.points]

    def lucky(self) -> list[int]:
        """The places of the points that have values."""
        return [place for place in range(self.points) if not self.faults[place]]

    def only(self, functions: array[int]) -> SampleBlock:
        """These functions alone."""
        chosen = SampleBlock(len(functions), self.points)
        chosen.faults[:] = self.faults
        if self.lucky():
            copy_values(self, functions, array("I", range(self.points)), chosen, 0)
        return chosen

    @classmethod
    def joined(cls, parts: Sequence[tuple[SampleBlock, Sequence[int]]]) -> SampleBlock:
        """The given points of each block, which must be lucky, one after the other."""
        whole = cls(max(block.size for block, _ in parts), sum(len(places) for _, places in parts))
        first = 0
        for block, places in parts:
            copy_values(block, None, array("I", places), whole, first)
            first += len(places)
        return whole
