"""Paths through waypoints, and what to say when one meets the singular locus."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from flint import arb, fmpq, fmpq_poly

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import NoAnswerError
from dmodbridge.numerics.arcs import Arc, Point, vanishes
from dmodbridge.numerics.gaussian import Gaussian


@dataclass(frozen=True)
class Ray:
    """The approach from a point of expansion: x − centre = s^powers·(first waypoint − centre)."""

    centre: Point
    powers: tuple[int, ...]


@dataclass(frozen=True)
class Path:
    variables: tuple[str, ...]
    points: tuple[Point, ...]
    ray: Ray | None = None

    @property
    def arcs(self) -> list[Arc]:
        rays = [Arc.ray(self.ray.centre, self.points[0], self.ray.powers)] if self.ray else []
        return rays + [Arc.segment(*pair) for pair in pairwise(self.points)]

    def spelled(self, point: Point) -> str:
        return ",".join(f"{name}={x}" for name, x in zip(self.variables, point, strict=True))

    def avoids(self, poles: RationalFunction) -> bool:
        return all(arc.zeros(poles) == [] for arc in self.arcs)

    def obstacle(self, poles: RationalFunction, remark: str = "") -> NoAnswerError:
        """The first place where the path meets the poles, with a detour known to be free."""
        factors = [factor for factor, _ in poles.factors()]
        for position, point in enumerate(self.points):
            for factor in (f for f in factors if vanishes(f, point)):
                place = f"{self.spelled(point)}, where {factor} = 0{remark}"
                if position < len(self.points) - 1 and (position or self.ray):
                    advice = self._detour(poles, position, point, point, drop=True)
                    return NoAnswerError(f"the path meets the singular locus at {place}{advice}")
                return NoAnswerError(
                    f"the path {'ends' if position or self.ray else 'starts'} on the singular "
                    f"locus, at {place}; no detour avoids that, so move the point (say to "
                    f"{self.spelled(_nudged(point, point, 3, 1))}), or use `series` or `restrict`"
                )
        for position, arc in enumerate(self.arcs, 0 if self.ray else 1):
            hits = [(zeros[0], f) for f in factors if (zeros := arc.zeros(f))]
            if hits:
                s, factor = min(hits, key=lambda hit: hit[0].mid())
                point = _nearby(arc, s, factor)
                exact = vanishes(factor, point)
                place = self.spelled(point) if exact else f"about {_decimal(self.variables, point)}"
                advice = self._detour(poles, position, point, self.points[position], drop=False)
                return NoAnswerError(
                    f"the path meets the singular locus at {place}, "
                    f"where {factor} = 0{remark}{advice}"
                )
        raise ValueError("the path avoids the poles")

    def _detour(
        self, poles: RationalFunction, position: int, near: Point, ahead: Point, *, drop: bool
    ) -> str:
        before, after = self.points[:position], self.points[position + drop :]
        size = tuple(b - a for a, b in zip(near, after[0] if drop else ahead, strict=True))
        for attempt in range(12):
            via = _nudged(near, size, 1 + attempt // 2, attempt % 2)
            local = replace(self, points=(*before[-1:], via, after[0]))
            if replace(local, ray=None if before else self.ray).avoids(poles):
                where = "in place of that point" if drop else f"before {self.spelled(after[0])}"
                return f"; try the detour --via '{self.spelled(via)}' {where}"
        return "; try a complex --via point"


def _nearby(arc: Arc, s: arb, factor: RationalFunction) -> Point:
    """The point at s, exactly if s is rational."""
    along = arc.pull_back(factor)
    exact = [root for root, _ in along.re.gcd(along.im).roots() if arb(root).overlaps(s)]
    mantissa, exponent = s.mid().man_exp()
    return arc.at(exact[0] if exact else mantissa * fmpq(2) ** int(exponent))


def _decimal(variables: Sequence[str], point: Point) -> str:
    def spelled(x: Gaussian) -> str:
        re, im = (arb(part[0]).str(6, radius=False) for part in (x.re, x.im))
        return f"{re}+{im}*I".replace("+-", "-") if x.im else re

    return ",".join(f"{name}={spelled(x)}" for name, x in zip(variables, point, strict=True))


def _nudged(point: Point, size: Point, shrink: int, skew: int) -> Point:
    """A short point to the left of `point`, seen in the direction `size`."""
    moved = []
    for index, (x, step) in enumerate(zip(point, size, strict=True)):
        if skew and not step:
            step = Gaussian.of(1)
        offset = step * Gaussian.of(0, fmpq(1, 2**shrink * (1 + skew * index)))
        if not offset:
            moved.append(x)
            continue
        grid = fmpq(1)
        while grid * grid * 16 > offset.norm()[0]:
            grid /= 10
        target = x + offset
        moved.append(Gaussian(*(_rounded(part, grid) for part in (target.re, target.im))))
    return tuple(moved)


def _rounded(part: fmpq_poly, grid: fmpq) -> fmpq_poly:
    return fmpq_poly([(part[0] / grid + fmpq(1, 2)).floor() * grid])
