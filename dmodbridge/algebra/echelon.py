"""Exact elimination on sparse vectors: of rows that are all there, or of one row after another."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from dmodbridge.algebra.rational import RationalFunction

Sparse = dict[Any, Any]


def eliminate(
    rows: Iterable[Sparse],
    columns: Iterable[Hashable],
    spend: Callable[[RationalFunction, Sparse], None] = lambda factor, rule: None,
) -> dict[Any, Sparse]:
    """For each of the columns that is a pivot, what it equals in the columns that are left then.

    The rows hold nonzero rational functions, and are used up. The smallest entry of a column is its
    pivot, which keeps the rest small. `spend` is told of each row operation.
    """
    waiting, rules = list(rows), {}
    for column in columns:
        if holding := [row for row in waiting if column in row]:
            chosen = min(holding, key=lambda row: (row[column].size(), row_size(row)))
            scale = -chosen.pop(column).inverse()
            rule = rules[column] = {key: value * scale for key, value in chosen.items()}
            chosen.clear()
            for row in holding:
                if factor := row.pop(column, None):
                    spend(factor, rule)
                    add_multiple(row, factor, rule)
    return rules


def row_size(row: Sparse) -> int:
    return sum(value.size() for value in row.values())


class Echelon:
    """A growing set of independent vectors, each with a label.

    >>> from flint import fmpq
    >>> span = Echelon()
    >>> span.add("u", {0: fmpq(1), 1: fmpq(1)}), span.add("v", {1: fmpq(2)})
    (None, None)
    >>> span.express({0: fmpq(1)})
    {'u': 1, 'v': -1/2}
    """

    def __init__(self) -> None:
        self._rows: list[tuple[Hashable, Sparse, Sparse]] = []

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, label: Hashable, vector: Mapping[Any, Any]) -> Sparse | None:
        """Keep the vector if it is independent. Otherwise return it as `express` would."""
        rest, used = self.reduce(vector)
        if not rest:
            return used
        pivot = next(iter(rest))
        scale = 1 / rest[pivot]
        origin = {label: scale} | {name: -value * scale for name, value in used.items()}
        self._rows.append((pivot, {key: value * scale for key, value in rest.items()}, origin))
        return None

    def express(self, vector: Mapping[Any, Any]) -> Sparse | None:
        """The vector's coefficients by label, or None if it is outside the span."""
        rest, used = self.reduce(vector)
        return None if rest else used

    def copy(self) -> Echelon:
        other = Echelon()
        other._rows = list(self._rows)
        return other

    def reduce(self, vector: Mapping[Any, Any]) -> tuple[Sparse, Sparse]:
        """The vector's normal form modulo the span, and the coefficients of what was taken off."""
        rest, used = {key: value for key, value in vector.items() if value}, Sparse()
        for pivot, row, origin in self._rows:
            if factor := rest.get(pivot):
                add_multiple(rest, -factor, row)
                add_multiple(used, factor, origin)
        return rest, used


def add_multiple(vector: Sparse, factor: Any, other: Mapping[Any, Any]) -> None:
    """Add in place, and drop the entries that cancel."""
    for key, value in other.items():
        if total := vector.pop(key) + factor * value if key in vector else factor * value:
            vector[key] = total
