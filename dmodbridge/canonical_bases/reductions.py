"""Reductions that notice when their new seeds relate the masters."""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.euler.integrals import Summands
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.modular.coordinates import Coordinates


class RelatedMasters(Exception):
    """The masters are fewer than they were counted, so the search has to start again."""


def coordinates(
    relations: Relations, basis: Sequence[Summands], targets: Sequence[Summands], symmetric: int
) -> Coordinates:
    """The box for the targets in a basis that has as many elements as there are masters."""
    box = relations.coordinates(basis, targets, symmetric)
    if not relations.is_as_new():
        known = relations.by_symmetry(symmetric)
        rows = relations.settle([*known, *map(relations.single, relations.masters(symmetric))])
        if not all(relations.independent(rows)[len(known) :]):
            raise RelatedMasters
    return box
