"""The walls on which a family's equations are singular, and ways between points that respect them.

A real segment that meets no wall needs no care. A wall is crossed only on a side that a deformation
of the contour proves right. Poles that move with ε are apparent, so they are passed on any side.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import hypot
from random import Random
from typing import NamedTuple

import numpy
from flint import arb, fmpq

from dmodbridge.algebra import FunctionField, PfaffianSystem
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.sampled.walks import stations
from dmodbridge.values.many_points.polynomials import (
    ExactPoint,
    PointPolynomial,
    as_double,
    binary_size,
    roots_of,
)
from dmodbridge.values.many_points.sides import Deformations
from dmodbridge.values.positivity import dot

# Crossing a wall costs about as much as coming closer to it by the square of 2 to this power.
_CROSSING = 4.0
# Doubles resolve a pole that is this close to the end of a segment, or to another pole.
_NEAR_THE_END, _APART = 2.0**-24, 2.0**-32
_SHORT_OF_THE_END = 1 - fmpq(1, 2**20)
_MOST_LEGS = 48
_WAYPOINTS = 4


class Site(NamedTuple):
    """A point on no wall."""

    point: ExactPoint
    values: list[tuple[fmpq, fmpq]]
    """The real and imaginary parts of each wall's polynomial."""
    features: list[float]
    """The sum of their differences between two sites tells about what a hop costs."""
    signs: tuple[bool, ...]
    closeness: float
    """How many leading bits cancel in the polynomial of the nearest wall."""


class Leg(NamedTuple):
    """The stations are values of x on the line that has `start` at 0 and `end` at 1."""

    start: ExactPoint
    end: ExactPoint
    stations: list[complex]


class _Crossing(NamedTuple):
    wall: int
    ends: tuple[fmpq, ...]
    """The exact x, or two values close together that enclose it."""


class Walls:
    """The poles of a system, and the zeros and poles of the coefficients of F."""

    def __init__(self, system: PfaffianSystem, deformations: Deformations) -> None:
        self.deformations, field = deformations, system.field
        plain = FunctionField(field.variables)
        factors = [f for f, _ in system.denominator().factors() if f.free_symbols() - {"eps"}]
        fixed = [plain(f) for f in factors if "eps" not in f.free_symbols()]
        fixed += [f for c in deformations.coefficients for f, _ in c.factors()]
        self.polynomials = list(map(PointPolynomial, dict.fromkeys(fixed)))
        self._moving = [PointPolynomial(f) for f in factors if "eps" in f.free_symbols()]

    def site(self, point: ExactPoint) -> Site | None:
        """None if the point is on a wall."""
        values, features, closeness = [], list[float](), 0.0
        for wall in self.polynomials:
            re, im = wall.at(point)
            if not (re or im):
                return None
            largest = max(abs(re), abs(im))
            x, y = (as_double(re / largest), as_double(im / largest)) if im else (re > 0 or -1, 0)
            size, turn = binary_size(largest), _CROSSING / hypot(x, y)
            values.append((re, im))
            features += (size, x * turn, y * turn)
            closeness = max(closeness, binary_size(wall.bound_at(point)) - size)
        return Site(point, values, features, tuple(re > 0 for re, _ in values), closeness)

    def way(self, start: Site, end: Site, samples: Sequence[float]) -> list[Leg] | None:
        """The straight way for these values of ε, or None if it cannot be vouched for."""
        is_real = start.point.is_real and end.point.is_real
        if not (is_real or self.deformations.stay_below(start.point, end.point)):
            return None
        legs: list[Leg] = []
        while start.point != end.point:
            stop: Site | None = end
            poles, crossings = self._poles(start, end)
            if any(abs(pole - 1) < _NEAR_THE_END for pole in poles):
                stop = self.site(start.point.towards(end.point, _SHORT_OF_THE_END))
                poles, crossings = self._poles(start, stop or end)
            if stop is None or len(legs) == _MOST_LEGS or (crossings and not is_real):
                return None
            found = self._stations(start.point, stop.point, poles, crossings, samples)
            if found is None:
                return None
            legs.append(Leg(start.point, stop.point, found))
            start = stop
        return legs

    def way_round(self, start: Site, end: Site, samples: Sequence[float]) -> list[Leg] | None:
        """A way through other points, for when the straight one will not do."""
        for middle in self._waypoints(start.point, end.point):
            legs, sites = list[Leg](), [start, *map(self.site, middle), end]
            for here, there in pairwise(sites):
                if (more := here and there and self.way(here, there, samples)) is None:
                    break
                legs += more
            else:
                return legs
        return None

    def _waypoints(self, start: ExactPoint, end: ExactPoint) -> Iterator[list[ExactPoint]]:
        before, after = (
            [ExactPoint.real(point.re)] * (not point.is_real) for point in (start, end)
        )
        if before or after:
            yield before + after
        random = Random(0)
        for _ in range(_WAYPOINTS * (len(start.re) > 1)):
            shares = (fmpq(random.randrange(-40, 140), 101) for _ in start.re)
            middle = (a + (b - a) * x for a, b, x in zip(start.re, end.re, shares, strict=True))
            yield [*before, ExactPoint.real(list(middle)), *after]

    def clearance(self, start: ExactPoint, end: ExactPoint) -> float:
        """The least |x| of a wall on the line, apart from x = 0. It is 0 if the line is in one."""
        least = 1e300
        for wall in self.polynomials:
            if not (polynomial := wall.along(start, end).norm()):
                return 0
            sizes = [abs(complex(x)) for x, _ in roots_of(polynomial) if not x.is_zero()]
            least = min([least, *sizes])
        return least

    def _poles(self, start: Site, end: Site) -> tuple[list[complex], list[_Crossing]]:
        """The walls near the segment, and those that it meets. A wall of −1 is only touched."""
        poles, crossings = list[complex](), list[_Crossing]()
        for k, (wall, (a, i), (b, j)) in enumerate(
            zip(self.polynomials, start.values, end.values, strict=True)
        ):
            if wall.is_linear and not (i or j):
                if a != b and abs(x := a / (a - b)) < 4:
                    poles.append(as_double(x))
                    crossings += [_Crossing(k, (x,))] * (0 < x < 1)
            elif not _is_clear(polynomial := wall.along(start.point, end.point)):
                for root, count in roots_of(polynomial.norm() if polynomial.im else polynomial.re):
                    real, rough = root.real, complex(root)
                    poles += [rough] * (max(abs(rough.real), abs(rough.imag)) < 4)
                    if root.imag.is_zero() and not (real < 0 or real > 1):
                        crossings.append(_Crossing(k if count == 1 else -1, _enclosure(real)))
        return poles, crossings

    def _stations(
        self,
        start: ExactPoint,
        end: ExactPoint,
        poles: list[complex],
        crossings: Sequence[_Crossing],
        samples: Sequence[float],
    ) -> list[complex] | None:
        apparent = [x for each in self._moving for x in _moving_poles(each, start, end, samples)]
        if not (poles or apparent):
            return [1]
        sides = []
        for crossing in crossings:
            if (side := self._side(start, end, crossing)) is None:
                return None
            sides.append((as_double(crossing.ends[0]), side))
        sides += [(x.real, 0) for x in apparent if 8 * abs(x.imag) < min(x.real, 1 - x.real)]
        avoided = [x for x in poles if x.imag and 0 < x.real < 1]
        for height in (1, 0.55):
            corners = _polygon(sides, avoided, height)
            if corners and (found := stations(corners, poles + apparent)):
                return found[1][1:]
        return None

    def _side(self, start: ExactPoint, end: ExactPoint, crossing: _Crossing) -> int | None:
        """1 to pass above the real x, −1 below, and 0 if either will do. None if it is unknown."""
        points = [start.towards(end, x) for x in crossing.ends]
        if crossing.wall < 0 or (direction := self.deformations.direction(points)) is None:
            return None
        speed = [b - a for a, b in zip(start.re, end.re, strict=True)]
        gradients = [self.polynomials[crossing.wall].gradient_at(point) for point in points]
        speeds = [dot(gradient, speed) for gradient in gradients]
        if speeds[0] * speeds[-1] <= 0:
            return None
        # The directions that serve are an open set. If one is along the wall, both sides are in it.
        slopes = [dot(gradient, direction) * speeds[0] for gradient in gradients]
        return (min(slopes) > 0) - (max(slopes) < 0)


def _enclosure(x: arb) -> tuple[fmpq, fmpq]:
    mantissa, exponent = x.mid().man_exp()
    middle, margin = mantissa * fmpq(2) ** exponent, fmpq(1, 2**80)
    return middle * (1 - margin), middle * (1 + margin)


def _is_clear(polynomial: Gaussian) -> bool:
    """Whether the constant term outweighs the others up to |x| = 4, so that no zero lies there."""
    re, im = polynomial.re, polynomial.im
    rest = ((abs(re[k]) + abs(im[k])) * 4**k for k in range(1, polynomial.degree + 1))
    return bool(sum(rest) < max(abs(re[0]), abs(im[0])))


def _moving_poles(
    polynomial: PointPolynomial, start: ExactPoint, end: ExactPoint, samples: Sequence[float]
) -> list[complex]:
    """The zeros near the segment, at each value of ε."""
    powers = polynomial.powers_along(start, end)
    length = max(part.degree for part in powers) + 1
    scale = max([fmpq(), *(abs(c) for p in powers for c in p.re.coeffs() + p.im.coeffs())]) or 1
    table = [
        [complex(as_double(p.re[k] / scale), as_double(p.im[k] / scale)) for k in range(length)]
        for p in powers
    ]
    rows = numpy.vander(samples, len(powers), increasing=True) @ numpy.array(table)
    weights = 4.0 ** numpy.arange(1, length)
    near = (row for row in rows if abs(row[1:]) @ weights >= abs(row[0]))
    return [complex(x) for row in near for x in numpy.roots(row[::-1]) if abs(x) < 4]


def _polygon(
    sides: Sequence[tuple[float, int]], avoided: Sequence[complex], height: float
) -> list[complex] | None:
    """Corners from 0 to 1 that pass each real x on its side, and go round none of `avoided`."""
    fixed = [(x, side) for x, side in sides if side] or [(0.0, 1)]
    ceiling = min([0.5, *(abs(x.imag) / 2 for x in avoided)])
    chosen = sorted((x, s or min(fixed, key=lambda f: abs(f[0] - x))[1]) for x, s in sides)
    corners = [0j]
    for x, side in chosen:
        gap = min([x, 1 - x, *(abs(x - y) for y, other in chosen if other != side)])
        if gap < _APART * x or not x:
            return None
        last = corners[-1]
        if last.imag * side <= 0 or 4 * (x - last.real) > abs(last.imag):
            corners.append(complex(x, side * height * min(gap, ceiling)))
    corners.append(1 + 0j)
    places = [corner.real for corner in corners]

    def level(x: float) -> float:
        a, b = corners[(k := bisect(places, x)) - 1], corners[k]
        return a.imag + (b.imag - a.imag) * (x - a.real) / (b.real - a.real)

    return corners if all(level(x) * side > 0 for x, side in sides if side) else None
