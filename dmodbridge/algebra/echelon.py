"""Linear dependence among sparse vectors over any exact field."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from flint import fmpq

Sparse = dict[Any, Any]


class Echelon:
    """A growing set of independent vectors, each with a label.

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
        if total := vector.pop(key, _ZERO) + factor * value:
            vector[key] = total


_ZERO = fmpq()
