"""The domain of an integral: its variables, and the ends of those that have limits."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import Enum

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.univariate import divides


class Infinite(Enum):
    """An end at one of the two infinities of the real line."""

    BELOW = "-infinity"
    ABOVE = "infinity"

    def __str__(self) -> str:
        return self.value


IntegrationEnd = RationalFunction | Infinite


@dataclass(frozen=True)
class IntegrationRange:
    """One variable with its two ends. These may stand in either order."""

    name: str
    start: IntegrationEnd
    stop: IntegrationEnd

    @property
    def finite_ends(self) -> tuple[RationalFunction, ...]:
        return tuple(end for end in (self.start, self.stop) if not isinstance(end, Infinite))

    @property
    def is_infinite(self) -> bool:
        return len(self.finite_ends) < 2

    @property
    def symbols(self) -> frozenset[str]:
        """The symbols that the ends hold."""
        return frozenset().union(*(end.free_symbols() for end in self.finite_ends))

    def closes_on(self, surface: RationalFunction) -> bool:
        """Whether both ends are finite and equal on an irreducible hypersurface."""
        ends, factor = self.finite_ends, surface.numerator
        if len(ends) < 2 or any(divides(factor, end.denominator) for end in ends):
            return False
        return divides(factor, (ends[0] - ends[1]).numerator)

    def __str__(self) -> str:
        return f"{self.name}={self.start}..{self.stop}"


@dataclass(frozen=True)
class IntegrationDomain:
    """What `--over` says. A variable without a range runs over a contour without boundary."""

    names: tuple[str, ...]
    """All variables of integration, as they were given."""
    ranges: tuple[IntegrationRange, ...] = ()
    """From the outside in: the ends of one hold no variable of a later one."""

    @property
    def limited(self) -> tuple[str, ...]:
        """The variables that have limits."""
        return tuple(each.name for each in self.ranges)

    @property
    def unlimited(self) -> tuple[str, ...]:
        """The variables that have none."""
        return tuple(name for name in self.names if name not in self.limited)

    @property
    def unbounded(self) -> tuple[str, ...]:
        """The variables that may grow without bound: an end is infinite, or has a pole."""
        return tuple(
            each.name
            for each in self.ranges
            if each.is_infinite or any(map(self._poles, each.finite_ends))
        )

    @property
    def faces(self) -> list[RationalFunction]:
        """Irreducible polynomials, on whose zeros the finite part of the boundary lies."""
        found = []
        for index, each in enumerate(self.ranges):
            for end in each.finite_ends:
                sides = self.factors_of(end.field((end.field(each.name) - end).numerator))
                inner = self.ranges[index + 1 :]
                # Where the region narrows to an edge, other faces hold all of its boundary.
                found += [side for side in sides if not any(r.closes_on(side) for r in inner)]
                found += self._poles(end)
        return list(dict.fromkeys(found))

    def factors_of(self, value: RationalFunction) -> list[RationalFunction]:
        """The irreducible factors that hold a variable with limits."""
        return [f for f, _ in value.factors() if not f.free_symbols().isdisjoint(self.limited)]

    def _poles(self, end: RationalFunction) -> list[RationalFunction]:
        return self.factors_of(end.field(end.denominator))


def outermost_first(ranges: Collection[IntegrationRange]) -> Iterator[IntegrationRange]:
    """Each range after those whose variables its ends hold. It stops early at a circle."""
    waiting = {each.name: each for each in ranges}
    while free := [each for each in waiting.values() if each.symbols.isdisjoint(waiting)]:
        yield waiting.pop(free[0].name)
