"""The linear relations among the integrals of t^μ·Fⱼ/Q^k, as rows for an elimination.

There are two kinds: a fraction may be expanded by Q, and a derivative integrates to zero. Each
joins level k to level k + 1. Monomials that a symmetry of the integrand exchanges share a column.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.rational import Exponents
from dmodbridge.modular.elimination import SparseRows
from dmodbridge.periods.integrands import Integrand, MatrixTerms
from dmodbridge.periods.monomial_levels import ExponentRows, MonomialLevels


@dataclass(frozen=True)
class _Level:
    """The monomials over one power of Q, simplest first. Each has a column for each component."""

    first_column: int
    exponents: ExponentRows
    keys: np.ndarray
    """They rise with the monomials."""


class PeriodRelations:
    """The columns and the rows of one integrand. A slot stands for the value in `values`."""

    def __init__(self, integrand: Integrand, monomials: MonomialLevels) -> None:
        self._integrand, self._monomials = integrand, monomials
        self._size, self._is_entire = len(integrand.row), np.array(integrand.is_entire)
        self._levels: list[_Level] = []
        self._end = 0
        self.values: dict[RationalFunction, int] = {}

    def level_of(self, column: int) -> int:
        return bisect_right([level.first_column for level in self._levels], column) - 1

    def integrand_row(self) -> SparseRows:
        terms, rows = self._integrand.numerator_terms, SparseRows()
        places = self._columns(self._integrand.level, np.array([powers for _, powers in terms]))
        components = [component for component, _ in terms]
        rows.append((places + components).tolist(), self._slots(terms.values()))
        return rows

    def derivative_rows(self, columns: Iterable[int]) -> SparseRows:
        """The derivative by x of each column, which stands one level higher."""
        rows, slopes = SparseRows(), dict[int, MatrixTerms]()
        for column in columns:
            level = self._levels[number := self.level_of(column)]
            place, component = divmod(column - level.first_column, self._size)
            if number not in slopes:
                slopes[number] = self._slope(len(self._is_entire), number)
            seeds = level.exponents[place : place + 1]
            rows.extend(_sparse_rows(*self._raised(number, seeds, component, slopes[number])))
        return rows

    def rows_from(self, level: int) -> Iterator[SparseRows]:
        """The relations between this level and the next, one kind after another."""
        terms, span = self._integrand.denominator_terms, range(self._size)
        expansion = {(j, j, step): -value for j in span for step, value in terms.items()}
        seeds = self._level(level).exponents
        yield from self._rows(level, seeds, np.ones(len(seeds), np.int64), expansion)
        for variable in range(len(self._is_entire)):
            seeds = self._seeds(level, variable)
            yield from self._rows(level, seeds, seeds[:, variable], self._slope(variable, level))

    def _seeds(self, level: int, variable: int) -> ExponentRows:
        """The monomials to which this t·∂ₜ is applied. It may meet t⁰, even if t is entire."""
        seeds = self._sorted(self._representatives(level))[0]
        lacking = (seeds == 0) & self._is_entire
        lacking[:, variable] = False
        seeds = seeds[~lacking.any(axis=1)]
        for members in self._integrand.alike_variables:
            if variable in members[1:]:
                seeds = seeds[seeds[:, variable] != seeds[:, members[members.index(variable) - 1]]]
        return seeds

    def _slope(self, direction: int, level: int) -> MatrixTerms:
        """The derivative of F/Q^level, times Q^(level + 1). The last direction is that of x."""
        terms, zero = dict(self._integrand.slope_terms[direction]), self._integrand.base.zero
        for step, value in self._integrand.denominator_terms.items():
            slope = value * step[direction] if direction < len(step) else value.diff(0)
            for j in range(self._size):
                terms[j, j, step] = terms.get((j, j, step), zero) - slope * level
        return {place: value for place, value in terms.items() if value}

    def _rows(
        self, level: int, seeds: ExponentRows, weights: ExponentRows, terms: MatrixTerms
    ) -> Iterator[SparseRows]:
        """Each seed times its weight, plus the seed times `terms` on the next level."""
        distinct, places = np.unique(weights, return_inverse=True)
        own_slots = np.array(self._slots(map(self._integrand.base, distinct.tolist())))[places]
        kept = weights != 0
        for j in range(self._size):
            yield _sparse_rows(*self._raised(level, seeds[~kept], j, terms))
            columns, slots = self._raised(level, seeds[kept], j, terms)
            own = self._columns(level, seeds[kept]) + j
            yield _sparse_rows(
                np.column_stack([columns, own]), np.column_stack([slots, own_slots[kept]])
            )

    def _raised(
        self, level: int, seeds: ExponentRows, component: int, terms: MatrixTerms
    ) -> tuple[ExponentRows, ExponentRows]:
        """The columns and the slots of each seed times one row of `terms`, on the next level."""
        row: dict[tuple[int, Exponents], RationalFunction] = {
            (j, step): value for (i, j, step), value in terms.items() if i == component
        }
        columns = np.zeros((len(seeds), len(row)), np.int64)
        for place, (j, step) in enumerate(row):
            columns[:, place] = self._columns(level + 1, seeds + step) + j
        slots = np.array(self._slots(row.values()), np.int64)
        return columns, np.broadcast_to(slots, columns.shape)

    def _slots(self, values: Iterable[RationalFunction]) -> list[int]:
        return [self.values.setdefault(value, len(self.values)) for value in values]

    def _columns(self, number: int, exponents: ExponentRows) -> ExponentRows:
        """The column of the first component, for each of these monomials of one level."""
        level, keys = self._level(number), _keys(self._ordered(exponents))
        places = np.searchsorted(level.keys, keys)
        assert (level.keys[places] == keys).all()
        return level.first_column + self._size * places

    def _level(self, number: int) -> _Level:
        while len(self._levels) <= number:
            exponents = self._representatives(len(self._levels))
            exponents = exponents[~((exponents == 0) & self._is_entire).any(axis=1)]
            self._levels.append(_Level(self._end, *self._sorted(exponents)))
            self._end += self._size * len(exponents)
        return self._levels[number]

    def _representatives(self, level: int) -> ExponentRows:
        exponents = self._monomials.exponents(level)
        return np.asarray(exponents[(self._ordered(exponents) == exponents).all(axis=1)])

    def _ordered(self, exponents: ExponentRows) -> ExponentRows:
        """The monomials that stand for these, with rising exponents in alike variables."""
        exponents = exponents.copy()
        for members in self._integrand.alike_variables:
            exponents[:, members] = np.sort(exponents[:, members], axis=1)
        return exponents

    @staticmethod
    def _sorted(exponents: ExponentRows) -> tuple[ExponentRows, np.ndarray]:
        order = np.argsort(keys := _keys(exponents))
        return exponents[order], keys[order]


def _keys(exponents: ExponentRows) -> np.ndarray:
    """Strings of bytes whose order is degrevlex."""
    weights = np.column_stack([exponents.sum(axis=1), -exponents[:, ::-1]]) + 2**31
    return np.ascontiguousarray(weights, ">u4").view(f"S{4 * weights.shape[1]}").ravel()


def _sparse_rows(columns: ExponentRows, slots: ExponentRows) -> SparseRows:
    rows, (count, width) = SparseRows(), columns.shape
    rows.ends = array("Q", (np.arange(count + 1, dtype=np.uint64) * np.uint64(width)).tobytes())
    rows.columns = array("I", columns.astype(np.uint32).tobytes())
    rows.slots = array("I", slots.astype(np.uint32).tobytes())
    return rows
