"""Hops from finished points to new ones, with the values of ε of one scheme."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import count
from math import inf
from random import Random
from typing import NamedTuple

import numpy
from flint import fmpq

from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.numerics.floats import ZERO, Float, difference, from_fraction
from dmodbridge.numerics.sampled._series import Vector
from dmodbridge.numerics.sampled.batches import LANES, Lanes
from dmodbridge.values.many_points.polynomials import ExactPoint, binary_size
from dmodbridge.values.many_points.schemes import SPARE_BITS, Aim, Fitter, PointFit, Scheme
from dmodbridge.values.many_points.terrain import Terrain
from dmodbridge.values.many_points.walls import Leg, Site

# So many masters are kept in all, at however many finished points that makes.
_KEPT_MASTERS = 20_000
_NEIGHBOURS = 4
# After so many failures, points with the same signs of all walls get only the cheapest tries.
_PATIENCE = 3


class Harbour(NamedTuple):
    """A real point with the masters' values in each lane of a scheme. Hops start from these."""

    point: ExactPoint
    scheme: Scheme
    lanes: Lanes
    notes: tuple[str, ...] = ()


class Setback(IntEnum):
    """Why a hop gave no value."""

    UNREACHED = 0
    """No way from a finished point can be vouched for."""
    IMPRECISE = 1
    SPECIAL = 2
    """The point needs the route of single points."""


class Arrival(NamedTuple):
    fit: PointFit
    harbour: int
    """The number of the harbour that its values come from."""
    is_regularised: bool


class _Finished(NamedTuple):
    site: Site
    vectors: list[Vector]
    harbour: int


class Hopper:
    """It keeps the harbours and the latest finished points. One thread may use it at a time."""

    def __init__(self, terrain: Terrain, scheme: Scheme, aim: Aim) -> None:
        self._terrain, self._scheme, self._aim = terrain, scheme, aim
        self._walls, self._batches = terrain.walls, scheme.batches
        self._kernels = [terrain.kernel.at(batch) for batch in self._batches]
        self._samples = [float(eps) for batch in self._batches for eps in batch.eps][1:]
        self._fitter = Fitter(scheme, aim)
        self._room = min(max(_KEPT_MASTERS // terrain.rank, 64), 1024)
        # The recent points come first, in a ring, and the harbours after them.
        self._finished: list[_Finished | None] = [None] * self._room
        self._features = numpy.full((self._room, 3 * len(self._walls.polynomials) + 1), inf)
        self._turns, self._failures = count(), Counter[tuple[bool, ...]]()
        self._seen = 0

    def learn(self, harbours: Sequence[Harbour]) -> None:
        """Take up those harbours of a growing list that are new, and precise enough."""
        for number, harbour in enumerate(harbours[self._seen :], self._seen):
            if harbour.scheme.holds(self._scheme) and (site := self._walls.site(harbour.point)):
                lanes = harbour.lanes[: self._scheme.samples + 1]
                vectors = [
                    kernel.vector(lanes[k * LANES : (k + 1) * LANES])
                    for k, kernel in enumerate(self._kernels)
                ]
                self._finished.append(_Finished(site, vectors, number))
                self._features = numpy.vstack([self._features, [*site.features, 0]])
                self._failures.clear()
        self._seen = len(harbours)

    def __call__(self, point: ExactPoint) -> Arrival | Setback:
        """The sums at a point, which has a coordinate for each symbol of the terrain."""
        terrain, inner = self._terrain, point.first(self._terrain.dimension)
        point = terrain.padded(point)
        if not terrain.has_plain_weights(point):
            return Setback.SPECIAL
        site = self._walls.site(inner)
        if not (inner.is_real or self._walls.deformations.stay_below(inner, inner)):
            return Setback.SPECIAL
        try:
            if site is None or not terrain.is_readable(point):
                return self._singular(point, is_on_wall=site is None)
            if site.closeness > self._scheme.bits - self._aim.bits - SPARE_BITS:
                # All lanes round the point alike, so they would not show this error.
                return Setback.IMPRECISE
            if (found := self._reached(site)) is None:
                return Setback.UNREACHED
            source, there = found
            place = self._floats(point)
            pairs = zip(self._kernels, there.vectors, strict=True)
            fit = self._fitter([lane for k, vector in pairs for lane in k.read(vector, place)])
        except ArithmeticError:
            return Setback.IMPRECISE
        if fit.slack >= 0:
            self._keep(there)
        elif source < self._room:
            # The source may have lost its digits near a wall, and would spoil others too.
            self._features[source] = inf
        return Arrival(fit, there.harbour, False)

    def harbour_at(self, point: ExactPoint, harbours: Sequence[Harbour]) -> Harbour | None:
        """A further harbour by a hop, if a real point can be reached."""
        site = self._walls.site(point)
        try:
            if not (site and point.is_real and (found := self._reached(site))):
                return None
        except ArithmeticError:
            return None
        return Harbour(point, self._scheme, self._lanes(found[1]), harbours[found[1].harbour].notes)

    def _lanes(self, finished: _Finished) -> Lanes:
        pairs = zip(self._kernels, finished.vectors, strict=True)
        return [lane for kernel, vector in pairs for lane in kernel.samples(vector)]

    def _keep(self, finished: _Finished) -> None:
        place = next(self._turns) % self._room
        self._finished[place], self._features[place] = finished, [*finished.site.features, 0]

    def _reached(self, site: Site) -> tuple[int, _Finished] | None:
        """The place of the point from which the site was reached, and the masters at the site."""
        for place, start, legs in self._ways_to(site):
            if legs is not None:
                vectors = start.vectors
                for leg in legs:
                    a, b = (self._floats(self._terrain.padded(p)) for p in (leg.start, leg.end))
                    pairs = zip(self._kernels, vectors, strict=True)
                    vectors = [kernel.carry(v, a, b, leg.stations) for kernel, v in pairs]
                return place, _Finished(site, vectors, start.harbour)
        self._failures[site.signs] += 1
        return None

    def _ways_to(self, site: Site) -> Iterator[tuple[int, _Finished, list[Leg] | None]]:
        distances = numpy.abs(self._features - [*site.features, 0]).sum(axis=1)
        may_cross = self._walls.deformations.exist and self._failures[site.signs] < _PATIENCE
        starts = []
        for place, start in self._by_distance(distances):
            if may_cross or start.site.signs == site.signs:
                yield place, start, self._walls.way(start.site, site, self._samples)
                starts.append((place, start))
                if len(starts) == _NEIGHBOURS:
                    break
        if self._failures[site.signs] < _PATIENCE:
            for place, start in starts[:1] + starts[1:][-1:]:
                yield place, start, self._walls.way_round(start.site, site, self._samples)

    def _by_distance(self, distances: numpy.ndarray) -> Iterator[tuple[int, _Finished]]:
        """The nearest point mostly does, so the others are sorted only if they are asked for."""

        def places() -> Iterator[int]:
            yield (nearest := int(distances.argmin()))
            yield from (k for k in distances.argsort(kind="stable").tolist() if k != nearest)

        for place in places():
            if distances[place] == inf or (start := self._finished[place]) is None:
                return
            yield place, start

    def _floats(self, point: ExactPoint) -> list[Float]:
        return [_as_float(re, im, self._scheme.bits + 32) for re, im in zip(*point, strict=True)]

    def _singular(self, point: ExactPoint, is_on_wall: bool) -> Arrival | Setback:
        """The constant term of the sums on a short line that ends at the point."""
        terrain, inner = self._terrain, point.first(self._terrain.dimension)
        if is_on_wall and not terrain.is_approachable(inner):
            return Setback.SPECIAL
        if (near := self._beside(point)) is None:
            return Setback.SPECIAL
        site = self._walls.site(near.first(terrain.dimension))
        if site is None or (found := self._reached(site)) is None:
            return Setback.UNREACHED
        lanes, there = self._lanes(found[1]), found[1]
        try:
            stage = terrain.approach(near, point)
            values = [
                lane
                for k, batch in enumerate(self._batches)
                for lane in stage(batch, lanes[k * LANES : (k + 1) * LANES], lambda: None)
            ]
        except (InputError, NoAnswerError):
            return Setback.SPECIAL
        is_regularised = is_on_wall and not self._walls.deformations.is_euclidean(inner)
        return Arrival(self._fitter(values), there.harbour, is_regularised)

    def _beside(self, point: ExactPoint) -> ExactPoint | None:
        """A regular point so near that any other wall is at least twice as far away."""
        terrain, random = self._terrain, Random(0)
        size = max(map(binary_size, (*point.re, fmpq(1))))
        for attempt in range(8):
            # Fewer variables that move make shorter equations.
            moving = range(attempt, attempt + 1) if attempt < terrain.dimension else None
            steps = [
                random.choice((-3, -2, -1, 1, 2, 3)) * (k in (moving or range(terrain.dimension)))
                for k in range(len(point.re))
            ]
            far = ExactPoint(tuple(a + b for a, b in zip(point.re, steps, strict=True)), point.im)
            ends = (each.first(terrain.dimension) for each in (point, far))
            if clearance := self._walls.clearance(*ends):
                power = int(min(numpy.log2(clearance), size) // 1) - 2
                if terrain.is_readable(near := point.towards(far, fmpq(2) ** power)):
                    return near
        return None


def _as_float(re: fmpq, im: fmpq, bits: int) -> Float:
    found = from_fraction(re, bits) if re else ZERO
    if not im:
        return found
    mantissa, _, exponent = from_fraction(im, bits)
    return difference(found, (0, -mantissa, exponent))
