"""Samples of the numerators at the powers of a point, and the coefficients from those."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, groupby
from math import inf

from dmodbridge.modular._interpolation import Lagrange, Tables
from dmodbridge.modular.denominators import Denominators
from dmodbridge.modular.programs import kernel_form
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.samples import SampleBlock, SamplePoint
from dmodbridge.modular.sampling import Unlucky, on_all_cores
from dmodbridge.modular.univariate import line
from dmodbridge.modular.zippel import EQUAL_NODES, SparsePolynomials, values_of

_POINTS_IN_A_ROUND = 400
_WORK_IN_A_JOB = 10_000_000
_THREADS_PAY = 20_000


class Grid:
    """A table of samples for each numerator. Column i is at the power i + 1 of the base point.

    Each row has its own value for the next variable. Most tables are narrow, so the columns are
    sampled in rounds, each with only the entries that reach that far.
    """

    def __init__(
        self, known: SparsePolynomials, heights: Sequence[int], has_spare: bool, prime: int
    ) -> None:
        self._known, self._heights, self._prime = known, array("I", heights), prime
        self._widths = [size + has_spare for size in known.sizes()]
        self.tables = Tables(
            known.ends, known.numbers, self._heights, has_spare, prime, kernel_form()
        )

    def _reach(self, entries: Iterable[int]) -> list[int]:
        """For each row, the number of columns that some entry has in it."""
        widest = [0] * max(self._heights, default=0)
        for entry in entries:
            last = self._heights[entry] - 1
            widest[last] = max(widest[last], self._widths[entry])
        return list(accumulate(reversed(widest), max))[::-1]

    def _entries(self, first_row: int) -> list[int]:
        return [entry for entry, height in enumerate(self._heights) if height > first_row]

    def count(self, first_row: int) -> int:
        """The number of points to sample."""
        return sum(self._reach(self._entries(first_row))[first_row:])

    def fill(
        self,
        sampler: Sampler,
        denominators: Denominators,
        points: Callable[[int, int], SamplePoint],
        first_row: int,
        line: tuple[int, int],
    ) -> None:
        """Sample at `points(row, column)`. `line` is an axis, and the highest degree along it."""
        entries, start = self._entries(first_row), 0
        reach = self._reach(entries)
        rows = range(first_row, len(reach))
        while entries:
            tall = sum(reach[row] > start for row in rows)
            stop = start + max(start, -(-_POINTS_IN_A_ROUND // tall))
            cells = [(row, i) for row in rows for i in range(start, min(stop, reach[row]))]
            with sampler.only(entries, len(cells)) as chosen:
                self._round(chosen, denominators, entries, cells, points, line)
            entries, start = [entry for entry in entries if self._widths[entry] > stop], stop

    def _round(
        self,
        sampler: Sampler,
        denominators: Denominators,
        entries: Sequence[int],
        cells: Sequence[tuple[int, int]],
        points: Callable[[int, int], SamplePoint],
        line: tuple[int, int],
    ) -> None:
        chosen, wanted = array("I", entries), [points(*cell) for cell in cells]
        bottoms_at, places = denominators.among(entries)

        def store(
            at: Sequence[int], tops: SampleBlock, where: array[int], bottoms: SampleBlock
        ) -> None:
            rows, columns = (array("I", [cells[k][side] for k in at]) for side in (0, 1))
            self.tables.fill(chosen, tops, where, bottoms, rows, columns)

        unlucky = []
        for at, values in sampler.chunks(wanted, self._prime):
            unlucky += [k for k, fault in zip(at, values.faults, strict=False) if fault]
            if values.lucky():
                store(at, values, places, bottoms_at([wanted[k] for k in at]))
        for k in sorted(unlucky):
            values = self._from_a_line(sampler, denominators.cleared(entries), wanted[k], *line)
            store([k], values, array("I", [0]) * len(places), SampleBlock.of([[1]]))

    def _from_a_line(
        self,
        sampler: Sampler,
        cleared: Callable[[Sequence[SamplePoint], SampleBlock], SampleBlock],
        point: SamplePoint,
        axis: int,
        degree: int,
    ) -> SampleBlock:
        """The numerators at an unlucky point, from other points on a line through it."""
        if not point:
            raise Unlucky("the black box fails at every point")
        prime = self._prime
        [(others, values)] = sampler.gather([(line(point, axis, prime), degree + 1)], prime)
        lagrange = Lagrange([(other[axis] - point[axis]) % prime for other in others], prime)
        tops = cleared(others, values)
        return SampleBlock.of(
            [[lagrange.interpolate(tops.of_function(k))[0] for k in range(tops.size)]]
        )

    def solve(self, base: SamplePoint, nodes: Sequence[int] = ()) -> bool:
        """Turn the samples into coefficients. False if a spare sample shows a monomial is missing.

        With the `nodes` of the rows, row k then has those of the next variable's power k.
        """
        values, form = values_of(self._known.monomials, base, self._prime), kernel_form()
        jobs: list[tuple[array[int], Lagrange | None]] = []
        heights, widths = self._heights, self._widths
        entries = sorted(self._entries(bool(nodes)), key=lambda e: (heights[e], widths[e]))
        for height, group in groupby(reversed(entries), heights.__getitem__):
            lagrange, work = Lagrange(nodes[:height], self._prime, form) if nodes else None, inf
            for entry in group:
                if work > _WORK_IN_A_JOB:
                    jobs.append((array("I"), lagrange))
                    work = 0
                jobs[-1][0].append(entry)
                work += (height + 2) * (widths[entry] + 30) ** 2

        def job(given: tuple[array[int], Lagrange | None]) -> int:
            return self.tables.solve(given[0], values, given[1])

        is_long = sum(widths) * (len(nodes) + 2) > _THREADS_PAY
        outcomes = on_all_cores(job, jobs) if is_long else list(map(job, jobs))
        if 1 in outcomes:
            raise Unlucky(EQUAL_NODES)
        return not any(outcomes)
