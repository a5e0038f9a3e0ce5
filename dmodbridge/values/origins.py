"""Where a flow may start: Euclidean points that are much like its targets.

The coordinates are the invariants, and then the squared masses of the lines.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from flint import fmpq

from dmodbridge.values.flow import Target, differences
from dmodbridge.values.positivity import Positivity, RationalVector, dot


class Origins:
    """`forms` are the coefficients of F, and `masses` are those of the first target."""

    def __init__(
        self,
        forms: Sequence[RationalVector],
        targets: Sequence[Target],
        first: int,
        masses: Sequence[fmpq],
    ) -> None:
        self._forms, self._base = forms, targets[0][0]
        self._points = [part for target in targets for part in target]
        self._spanned = differences(self._base, targets)
        self._invariants = [*self._spanned, *(self._unit([k]) for k in range(first))]
        self._masses = [self._unit([k]) for k in range(first, first + len(masses))]
        self._equal_masses = [
            self._unit([k for k, other in enumerate(masses, first) if other == mass])
            for mass in dict.fromkeys(masses)
            if mass
        ]

    def _unit(self, places: Sequence[int]) -> RationalVector:
        return tuple(fmpq(k in places) for k in range(len(self._base)))

    def usual(self, cost: Callable[[RationalVector], float]) -> Iterator[RationalVector]:
        """The most promising first."""
        return _distinct(self._usual(Positivity(self._forms, self._points), cost))

    def _usual(
        self, positivity: Positivity, cost: Callable[[RationalVector], float]
    ) -> Iterator[RationalVector | None]:
        base, heavier = self._base, [*self._spanned, *self._equal_masses]
        yield base if positivity.holds(base) else positivity.find(base, self._spanned, False)
        moved = positivity.find(base, self._invariants, False)
        moved = moved or positivity.find(base, self._invariants, True)
        rivals = list(_distinct([moved, positivity.find(base, heavier, True)]))
        yield from sorted(rivals, key=cost) if len(rivals) > 1 else rivals
        yield positivity.find(base, [*self._invariants, *self._masses], True)
        yield from self.with_a_mass([])

    def with_a_mass(self, avoided: Sequence[RationalVector]) -> Iterator[RationalVector]:
        """Points with one more mass, first on the line where that adds the fewest monomials."""
        sizes = (abs(dot(form, point)) for form in self._forms for point in self._points)
        mass = (max(sizes, default=0) or fmpq(1)) * fmpq(7 + 2 * bool(avoided), 6)
        bases = [
            tuple(x + mass * y for x, y in zip(self._base, unit, strict=True))
            for unit in self._masses
        ]
        searches = [(Positivity(self._forms, [*self._points, base]), base) for base in bases]
        freedoms = [(self._spanned, False), (self._invariants, False), (self._invariants, True)]
        for freedom in (*freedoms, ([*self._invariants, *self._masses], True)):
            found = _distinct(positivity.find(base, *freedom) for positivity, base in searches)
            new = (point for point in found if point not in avoided)
            yield from sorted(new, key=searches[0][0].monomials)


def _distinct(points: Iterable[RationalVector | None]) -> Iterator[RationalVector]:
    seen = set[RationalVector | None]([None])
    for point in points:
        if point is not None and point not in seen:
            seen.add(point)
            yield point
