"""Taylor steps along a polygon, and the cheapest way round the poles that lie on a segment."""

from __future__ import annotations

from cmath import phase
from collections.abc import Callable, Sequence
from itertools import islice, pairwise, product
from math import inf, log2

from dmodbridge.errors import NoAnswerError
from dmodbridge.numerics.floats import Float, difference, from_complex
from dmodbridge.numerics.sampled._series import Rows, Vector

Tick = Callable[[], None]

MOST_STEPS = 5000
# A step over the distance to the nearest pole. This ratio needs the fewest terms.
REACH = 0.5
_COMPLEX_COST = 3
_DETOURS = 8


def detours(start: float, angle: float) -> list[list[complex]]:
    """Polygons from `start` ≤ 1 to 0, with −angle < arg(x/(1 − x)) ≤ 0 all along."""
    corners = (
        start * complex(along, -0.625 * 0.5**halvings)
        for halvings, along in product(range(60), (0.5, 0.75, 0.25, 0.9375))
    )
    allowed = (x for x in corners if -angle * 0.95 < phase(x / (1 - x)) < 0)
    return [[start, 0j], *([start, corner, 0j] for corner in islice(allowed, _DETOURS))]


def stations(
    corners: Sequence[complex], poles: Sequence[complex], short: float = 0
) -> tuple[float, list[complex]] | None:
    """The cost and the ends of the steps, which stop once they are within `short` of 0.

    None if a pole is in the way.
    """
    here, *ahead = corners
    longest = 4 * max(abs(b - a) for a, b in pairwise(corners))
    cost, found = 0.0, [here]
    while ahead and (not short or abs(here) > short):
        distance = min([longest, *(abs(here - pole) for pole in poles)])
        if distance <= 1e-12 * abs(here) or not distance or len(found) > MOST_STEPS:
            return None
        left = abs(ahead[0] - here)
        # A little further is cheaper than one more step.
        length = left if left < 1.1 * REACH * distance else REACH * distance
        if len(ahead) == 1 and short:
            length = min(length, left - 0.999 * short)
        there = ahead.pop(0) if length == left else here + (ahead[0] - here) * (length / left)
        if there == here and length != left:
            return None
        if there != here:
            weight = _COMPLEX_COST if here.imag or there.imag else 1
            cost += weight * (0.1 + 1 / log2(distance / length))
            found.append(here := there)
    return cost, found


def cheapest(
    ways: Sequence[Sequence[complex]], poles: Sequence[complex], short: float
) -> list[complex]:
    """The stations of the best of the polygons."""
    options = [stations(way, poles, short) or (inf, []) for way in ways]
    cost, found = min(options, key=lambda option: option[0])
    if cost == inf:
        raise NoAnswerError(
            "no path avoids the poles of the differential equation: they lie too close together "
            "or too close to the point"
        )
    return found


def walk(
    equation: Rows, first: Float, points: Sequence[complex], vector: Vector, tick: Tick
) -> Vector:
    """Carry a solution from `first` through the points."""
    for here, there in pairwise([first, *map(from_complex, points)]):
        step = difference(there, here)
        vector = equation.step([here], [step], step, vector)
        tick()
    return vector
