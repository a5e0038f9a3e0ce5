"""A path that ends at a singular point, where a solution is a sum of the canonical series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq

from dmodbridge.algebra import PfaffianSystem, RationalFunction
from dmodbridge.errors import UnsupportedError
from dmodbridge.numerics.arcs import vanishes
from dmodbridge.numerics.gaussian import ZERO, Gaussian
from dmodbridge.numerics.paths import Path, Ray

End = Mapping[str, Gaussian | None]
"""Where each variable ends. None is infinity."""


def is_singular_end(end: End, poles: RationalFunction) -> bool:
    """Infinity counts as singular. A complex point does not, since it has no series."""
    finite = tuple(x for x in end.values() if x is not None)
    is_real = not any(x.im for x in finite)
    return len(finite) < len(end) or (is_real and vanishes(poles, finite))


@dataclass(frozen=True)
class SingularEnd:
    """The last segment of such a path."""

    before: Path
    """Up to the last waypoint."""
    centre: dict[str, Gaussian | None]
    """The variables that move on the last segment, and where to. None is infinity."""

    @classmethod
    def of(cls, path: Path, end: End) -> SingularEnd:
        """The path leaves out an end at infinity."""
        points = path.points[: None if None in end.values() else -1]
        before = replace(path, points=points * 2 if len(points) == 1 else points)
        last = dict(zip(path.variables, points[-1], strict=True))
        centre = {name: x for name, x in end.items() if x != last[name]}
        if not centre or any(x and x.im for x in end.values()):
            raise UnsupportedError("a singular end must be real, and differ from the last waypoint")
        return cls(before, centre)

    @property
    def waypoint(self) -> dict[str, Gaussian]:
        return dict(zip(self.before.variables, self.before.points[-1], strict=True))

    @property
    def fixed(self) -> dict[str, fmpq]:
        """The variables that stay where they are."""
        return {name: x.re[0] for name, x in self.waypoint.items() if name not in self.centre}

    def on_segment(self, system: PfaffianSystem) -> PfaffianSystem:
        """The system in the variables that move."""
        rest = system.field.without(self.fixed)
        try:
            return system.substitute({name: rest(x) for name, x in self.fixed.items()}, rest)
        except ZeroDivisionError:
            raise UnsupportedError("the last segment lies in the singular locus") from None

    def ray(self, weight: Sequence[Fraction]) -> Path:
        """From the centre out to the last waypoint, for series of this weight."""
        pairs = zip(self.centre.values(), weight, strict=True)
        powers = tuple(int(w) * (-1 if x is None else 1) for x, w in pairs)
        ray = Ray(tuple(x or ZERO for x in self.centre.values()), powers)
        return Path(tuple(self.centre), (tuple(map(self.waypoint.__getitem__, self.centre)),), ray)

    def require_clear(self, poles: RationalFunction, weight: Sequence[Fraction]) -> None:
        """Raises `NoAnswerError` if the ray meets a pole."""
        moving = poles.substitute(self.fixed, poles.field.without(self.fixed))
        if not (ray := self.ray(weight)).avoids(moving):
            raise ray.obstacle(moving)
