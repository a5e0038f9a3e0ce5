"""A system with square roots, as a rational system for its components times products of roots.

If the sign of each root acts on the components by a diagonal matrix, as in a canonical basis, then
each component needs one product, and the rank stays the same. Otherwise some need several.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, partial

from dmodbridge.algebra.matrices import Matrix
from dmodbridge.algebra.pfaffian import PfaffianSystem
from dmodbridge.algebra.rational import RationalFunction
from dmodbridge.algebra.root_tables import radicand_product
from dmodbridge.algebra.square_roots import RootProduct, free_field, root_parts
from dmodbridge.errors import LimitError

_MOST_ADDED = 1_000
Slot = tuple[int, RootProduct]
"""A component of the system with roots, by its position, and the roots that multiply it."""
_Coupling = tuple[str, int, RootProduct, RationalFunction]
"""A term of a row: its variable, its column, its roots and its rational factor."""


@dataclass(frozen=True)
class LiftedSystem:
    """The rational system has a component for each slot. The first are F1, F2, … in order."""

    system: PfaffianSystem
    slots: tuple[Slot, ...]
    rank: int
    """That of the system with roots."""


def lifted(system: PfaffianSystem) -> LiftedSystem:
    """A rational system for the components times products of the roots.

    Raises `LimitError` if the rank grows too much.
    """
    base, rows = free_field(system.field), _couplings(system)
    slots = list(enumerate(_products(rows)))
    places = {slot: k for k, slot in enumerate(slots)}
    # The list grows while we go through it.
    for i, own in slots:
        for _, j, roots, _ in rows[i]:
            if places.setdefault((j, own ^ roots), len(slots)) == len(slots):
                slots.append((j, own ^ roots))
        if len(slots) > system.rank + _MOST_ADDED:
            raise LimitError(
                "the roots mix the components so much that a rational system for them would be "
                f"larger by more than the limit of {_MOST_ADDED:,}"
            )
    square = cache(partial(radicand_product, system.field))
    cells = {name: [[base.zero] * len(slots) for _ in slots] for name in base.variables}
    for k, (i, own) in enumerate(slots):
        for name, j, roots, factor in rows[i]:
            cells[name][k][places[j, own ^ roots]] = factor * square(own & roots)
        for name in base.variables if own else ():
            cells[name][k][k] += square(own).diff(name) / (2 * square(own))
    matrices = {name: Matrix(base, entries) for name, entries in cells.items()}
    return LiftedSystem(PfaffianSystem(base, matrices, len(slots)), tuple(slots), system.rank)


def _couplings(system: PfaffianSystem) -> list[list[_Coupling]]:
    return [
        [
            (name, j, roots, factor)
            for name, matrix in system.matrices.items()
            for j, entry in enumerate(matrix.rows[i])
            for roots, factor in root_parts(entry).items()
        ]
        for i in range(system.rank)
    ]


def _products(rows: list[list[_Coupling]]) -> list[RootProduct]:
    """A product for each component, which makes the couplings of a spanning forest rational."""
    neighbours: list[dict[int, RootProduct]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        for _, j, roots, _ in row:
            neighbours[i].setdefault(j, roots)
            neighbours[j].setdefault(i, roots)
    found: dict[int, RootProduct] = {}
    for first in (i for i in range(len(rows)) if i not in found):
        found[first], waiting = RootProduct(), [first]
        for i in waiting:
            for j, roots in neighbours[i].items():
                if j not in found:
                    found[j] = found[i] ^ roots
                    waiting.append(j)
    return [found[i] for i in range(len(rows))]
