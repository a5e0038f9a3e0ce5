"""The domain of an integral: its variables, and the ends of those that have limits."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import Enum

from dmodbridge.algebra import RationalFunction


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
    def symbols(self) -> frozenset[str]:
        """The symbols that the ends hold."""
        return frozenset().union(*(end.free_symbols() for end in self.finite_ends))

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


def outermost_first(ranges: Collection[IntegrationRange]) -> Iterator[IntegrationRange]:
    """Each range after those whose variables its ends hold. It stops early at a circle."""
    waiting = {each.name: each for each in ranges}
    while free := [each for each in waiting.values() if each.symbols.isdisjoint(waiting)]:
        yield waiting.pop(free[0].name)
