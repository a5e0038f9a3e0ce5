"""The lattice points that a recurrence can reach, from light to heavy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush
from operator import add

from dmodbridge.algebra.rational import Exponents
from dmodbridge.errors import LimitError
from dmodbridge.expansions.weights import Weight, dot

MOST_POINTS = 2_000_000
StepReport = Callable[[int], None]
"""Told each weight that the walk reaches."""


def require_few_points(count: int) -> None:
    if count > MOST_POINTS:
        raise LimitError(f"--order: a series is past the limit of {MOST_POINTS:,} powers of x")


class LatticeWalk:
    """Iterating gives the points one step past those that were `occupied`, up to a weight.

    Every step must be positive for `weight`, or zero for it and positive for `tie_break`.
    """

    def __init__(
        self,
        steps: Iterable[Exponents],
        weight: Weight,
        tie_break: Weight,
        most: int,
        report: StepReport,
    ):
        self._steps = [(dot(weight, q), dot(tie_break, q), q) for q in set(steps)]
        self._most, self._report = most, report
        self._current = (0, 0, (0,) * len(weight))
        self._waiting: list[tuple[int, int, Exponents]] = []
        self._seen: set[Exponents] = set()
        self.occupied()

    def occupied(self) -> None:
        """Say that the current point has a term."""
        level, tie, point = self._current
        for rise, more, step in self._steps:
            if level + rise <= self._most:
                following = tuple(map(add, point, step))
                if following not in self._seen:
                    self._seen.add(following)
                    heappush(self._waiting, (level + rise, tie + more, following))
        require_few_points(len(self._seen))

    def __iter__(self) -> Iterator[Exponents]:
        while self._waiting:
            if self._waiting[0][0] > self._current[0]:
                self._report(self._waiting[0][0])
            self._current = heappop(self._waiting)
            yield self._current[2]
