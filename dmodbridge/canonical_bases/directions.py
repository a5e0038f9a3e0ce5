"""Derivatives of sums of integrals along one direction."""

from __future__ import annotations

from collections.abc import Sequence

from dmodbridge.euler.integrals import Summands, accumulate
from dmodbridge.feynman.ibp.relations import Relations


def derivatives_along(
    relations: Relations, sums: Sequence[Summands], direction: Sequence[int]
) -> list[Summands]:
    found = []
    for each in sums:
        found.append(total := Summands())
        for speed, slope in zip(direction, relations.derivatives([each]), strict=True):
            for indices, weight in slope.items():
                accumulate(total, indices, weight * speed)
    return found
