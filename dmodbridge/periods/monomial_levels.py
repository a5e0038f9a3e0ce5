"""The monomials that may stand over each power of an integrand's denominator Q.

Over Q^k they fill k times the Newton polytope, and so have logarithmic poles at toric infinity.
Together the levels give all of the cohomology, provided that the polytope is widened to hold the
integrand and the resonances. Only the cosets of the integrand's own monomials are listed.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import add, sub

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from dmodbridge.algebra import monomials
from dmodbridge.errors import LimitError
from dmodbridge.euler.lattices import Configuration, IntegerVector, dot, integer_rows
from dmodbridge.periods.integrands import Integrand
from dmodbridge.periods.resonances import Resonances

ExponentRows = NDArray[np.int64]
_MOST_POINTS = 5_000_000


class MonomialLevels:
    """A point is (k, μ), for t^μ/Q^k. Where a variable is entire, its exponent starts at 0."""

    def __init__(self, integrand: Integrand, resonances: Resonances) -> None:
        self._is_entire = integrand.is_entire
        steps = _of_full_dimension(integrand.steps)
        own = sorted({(integrand.level, *powers) for _, powers in integrand.numerator_terms})
        lattice = Configuration(steps)
        self._cosets = sorted(set(map(lattice.coset_of, own)))
        self._triangle = integer_rows(fmpz_mat(steps).hnf())[: lattice.height]
        # A contour may cross the zero of an entire variable, so nothing bounds it from below.
        down = [
            tuple(-entry for entry in monomials.unit(lattice.height, place))
            for place, is_entire in enumerate(self._is_entire, 1)
            if is_entire
        ]
        facets = [f for f in Configuration([*steps, *down]).facets if any(f[1:])]
        self._walls = [
            (facet, max(resonances.at_infinity(facet[1:]), *(-dot(facet, point) for point in own)))
            for facet in facets
        ]

    def exponents(self, level: int) -> ExponentRows:
        """The μ of one level, in no special order."""
        walls = [((*facet[1:], facet[0] * level + margin)) for facet, margin in self._walls] + [
            (*monomials.unit(len(self._is_entire), place), 0)
            for place, is_entire in enumerate(self._is_entire)
            if is_entire
        ]
        low, high = _bounding_box(walls)
        start = np.array(self._cosets, np.int64)
        points = (start + (level - start[:, :1]) * np.array(self._triangle[0]))[:, 1:]
        normals, bounds = np.array(walls)[:, :-1], np.array(walls)[:, -1]
        # The most that the coordinates which are not yet chosen can add to each wall.
        spare = np.maximum(normals * low, normals * high)
        for place, row in enumerate(self._triangle[1:]):
            points = _spread(points, np.array(row[1:]), place, low[place], high[place])
            chosen, rest = slice(place + 1), spare[:, place + 1 :].sum(axis=1)
            for normal, bound in zip(normals, bounds + rest, strict=True):
                points = points[points[:, chosen] @ normal[chosen] + bound >= 0]
        return points


def _of_full_dimension(steps: Sequence[IntegerVector]) -> list[IntegerVector]:
    """The steps with their level 1 in front, and more where they span too little."""
    differences = Configuration(tuple(map(sub, step, steps[0])) for step in steps)
    more = (tuple(map(add, steps[0], unit)) for unit in differences.completion())
    return [(1, *step) for step in (*steps, *more)]


def _bounding_box(walls: Sequence[IntegerVector]) -> tuple[ExponentRows, ExponentRows]:
    """The corners of a box around the polytope on which each wall·(μ, 1) is at least 0."""
    size = len(walls[0])
    rays = Configuration([*walls, monomials.unit(size, size - 1)]).facets
    vertices = np.array([[entry // ray[-1] for entry in ray[:-1]] for ray in rays if ray[-1]])
    if not len(vertices):
        return np.ones(size - 1, np.int64), np.zeros(size - 1, np.int64)
    return vertices.min(axis=0), vertices.max(axis=0)


def _spread(
    points: ExponentRows, step: ExponentRows, place: int, low: int, high: int
) -> ExponentRows:
    """Each point plus all multiples of `step` that put its coordinate `place` within bounds."""
    count = max(0, (high - low) // step[place] + 1)
    if len(points) * count > _MOST_POINTS:
        raise LimitError(f"the reduction needs over {_MOST_POINTS:,} monomials at one pole order")
    first = points - ((points[:, place] - low) // step[place])[:, None] * step
    spread = (first[:, None, :] + np.arange(count)[:, None] * step).reshape(-1, len(step))
    return np.asarray(spread[spread[:, place] <= high])
