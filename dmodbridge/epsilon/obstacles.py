"""Why a system has no ε-form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from dmodbridge.algebra import RationalFunction
from dmodbridge.formats.documents import brief

_MOST_POINTS, _LONGEST_POINT = 4, 50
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
    unlucky: bool = False
    """Whether a step failed that should not have, so that nothing is known."""

    def at_random_point(self) -> Obstacle:
        reason = self.reason + "; this was tested at random values modulo a prime"
        return replace(self, reason=reason, proven=False)

    def explained(self, parameter: str) -> str:
        return self.reason.format(eps=parameter, points=listed(self.points))


def listed(points: Iterable[PoleOrInfinity]) -> str:
    """The first few, with long polynomials cut short."""
    names = ["infinity" if p is None else f"{brief(str(p), _LONGEST_POINT)} = 0" for p in points]
    if len(names) > _MOST_POINTS:
        names[_MOST_POINTS - 1 :] = [f"{len(names) - _MOST_POINTS + 1} more places"]
    *first, last = names or [""]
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


def unbalanced(roots: bool) -> Obstacle:
    gauge = "gauge with square roots" if roots else "rational gauge"
    return Obstacle(
        f"no {gauge} makes the exponents multiples of {{eps}} at all points at once, "
        "as happens for elliptic integrals"
    )


def second_kind() -> Obstacle:
    return Obstacle(
        "the coupling to the rows before keeps a multiple pole that no gauge with square roots "
        "removes, as happens for elliptic integrals"
    )


def varying_invariant() -> Obstacle:
    return Obstacle(
        "the residues of the simple poles have an invariant in which {eps} is no mere factor, "
        "as happens for elliptic integrals"
    )
