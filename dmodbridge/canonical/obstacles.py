"""Why a system has no rational ε-form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from dmodbridge.algebra import RationalFunction

Point = RationalFunction | None
"""The zeros of an irreducible polynomial, or infinity."""


@dataclass
class Obstacle(Exception):
    """`reason` may hold {eps}, and {points} for the list of `points`."""

    reason: str
    points: tuple[Point, ...] = ()
    proven: bool = True
    block: tuple[int, ...] = ()
    """The components concerned, from 0."""
    ramified: Mapping[Point, int] = field(default_factory=dict)
    """If fractions in its exponents are the obstacle: their denominator at each point."""
    all_ramified: Mapping[Point, int] = field(default_factory=dict)
    """The same for all blocks together."""
    irrational: bool = False
    """Whether letters with algebraic numbers are all that is lacking."""

    def explained(self, parameter: str) -> str:
        *first, last = ["infinity" if p is None else f"{p} = 0" for p in self.points] or [""]
        points = f"{', '.join(first)} and {last}" if first else last
        return self.reason.format(eps=parameter, points=points)
