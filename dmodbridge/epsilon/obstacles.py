"""Why a system has no rational ε-form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from dmodbridge.algebra import RationalFunction

PoleOrInfinity = RationalFunction | None
"""The zeros of an irreducible polynomial, or infinity."""


@dataclass
class Obstacle(Exception):
    """`reason` may hold {eps}, and {points} for the list of `points`."""

    reason: str
    points: tuple[PoleOrInfinity, ...] = ()
    proven: bool = True
    block: tuple[int, ...] = ()
    """The components concerned, from 0."""
    ramified: Mapping[PoleOrInfinity, int] = field(default_factory=dict)
    """If fractions in its exponents are the obstacle: their denominator at each point."""
    all_ramified: Mapping[PoleOrInfinity, int] = field(default_factory=dict)
    """The same for all blocks together."""
    irrational: bool = False
    """Whether letters with algebraic numbers are all that is lacking."""

    def at_random_point(self) -> Obstacle:
        reason = self.reason + "; this was tested at random values modulo a prime"
        return replace(self, reason=reason, proven=False)

    def explained(self, parameter: str) -> str:
        return self.reason.format(eps=parameter, points=listed(self.points))


def listed(points: Iterable[PoleOrInfinity]) -> str:
    *first, last = ["infinity" if p is None else f"{p} = 0" for p in points] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def irregular(point: PoleOrInfinity) -> Obstacle:
    return Obstacle("there is an irregular singularity at {points}", (point,))


def misshapen(exponent: str, point: PoleOrInfinity) -> Obstacle:
    reason = " at {points} is not a rational number plus a multiple of {eps}"
    return Obstacle(exponent + reason, (point,))


def fractional(indices: Mapping[PoleOrInfinity, int]) -> Obstacle:
    """From the common denominator of the exponents at each point."""
    ramified = {point: index for point, index in indices.items() if index > 1}
    kind = "half-integers" if max(ramified.values()) == 2 else "fractions"
    return Obstacle(f"exponents at {{points}} hold {kind}", tuple(ramified), ramified=ramified)


def unbalanced() -> Obstacle:
    return Obstacle(
        "no rational gauge makes the exponents multiples of {eps} at all points at once, "
        "as happens for elliptic integrals"
    )


def varying_invariant() -> Obstacle:
    return Obstacle(
        "the residues of the simple poles have an invariant in which {eps} is no mere factor, "
        "as happens for elliptic integrals"
    )
