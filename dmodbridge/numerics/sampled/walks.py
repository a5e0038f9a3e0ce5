"""Taylor steps along a polygon, and the cheapest way round the poles that lie on a segment."""

from __future__ import annotations

from cmath import exp
from collections.abc import Callable, Sequence
from itertools import pairwise, product
from math import inf, log, log2, pi, sqrt

from dmodbridge.errors import NoAnswerError
from dmodbridge.numerics.floats import Float, difference, from_complex
from dmodbridge.numerics.sampled._series import Rows, Vector

Tick = Callable[[], None]

MOST_STEPS = 5000
# A step over the distance to the nearest pole. This ratio needs the fewest terms.
REACH = 0.5
_COMPLEX_COST = 3
_WIDEST_TURN = 2 * pi / 3
_SHARES_OF_THE_ANGLE = (0.95, 0.7, 0.3)
_ARC_END, _ARC_STEP = 2.5, 1.0


def detours(start: float, angle: float) -> list[list[complex]]:
    """Polygons from `start` ≤ 1 to 0, with −angle < arg(x/(1 − x)) ≤ 0 all along.

    The first is straight. Each other leaves the axis and then follows an arc with one argument.
    """
    found: list[list[complex]] = [[start, 0j]]
    first = log(start / (1 - start)) if start < 1 else _ARC_END
    for share, slant in product(_SHARES_OF_THE_ANGLE if angle > 0 else (), (0.1, 0.9)):
        turn, top = share * min(angle, _WIDEST_TURN), first - slant
        count = max(1, round((top + _ARC_END) / _ARC_STEP))
        ratios = (exp(complex(top - k * _ARC_STEP, -turn)) for k in range(count))
        found.append([start, *(ratio / (1 + ratio) for ratio in ratios), 0j])
    return found


def stations(
    corners: Sequence[complex], poles: Sequence[complex], short: float = 0
) -> tuple[float, list[complex]] | None:
    """The cost and the ends of the steps, which stop once they are within `short` of 0.

    A step may cut a corner, but it passes no pole on the other side. None if one is in the way.
    """
    here, *ahead = corners
    longest = 4 * max(abs(b - a) for a, b in pairwise(corners))
    cost, found = 0.0, [here]
    while ahead and (not short or abs(here) > short):
        distance = min([longest, *(abs(here - pole) for pole in poles)])
        if distance <= 1e-12 * abs(here) or not distance or len(found) > MOST_STEPS:
            return None
        reach, behind = REACH * distance, here
        while len(ahead) > 1 and abs(ahead[0] - here) < reach:
            behind = ahead.pop(0)
        # A little further is cheaper than one more step.
        if len(ahead) == 1 and not short and abs(ahead[0] - here) < 1.1 * reach:
            there = ahead.pop()
        else:
            there = _leaving(here, reach, behind, ahead[0])
            if len(ahead) == 1 and abs(there) < short:
                there = behind * min(1, 0.999 * short / abs(behind))
            if there == here:
                return None
        if length := abs(there - here):
            weight = _COMPLEX_COST if here.imag or there.imag else 1
            cost += weight * (0.1 + 1 / log2(distance / length))
            found.append(here := there)
    return cost, found


def _leaving(centre: complex, radius: float, inside: complex, aim: complex) -> complex:
    """Where the way from a point inside a circle to the aim leaves it, or else the aim."""
    if abs(aim - centre) <= radius:
        return aim
    direction = (aim - inside) / abs(aim - inside)
    offset = (inside - centre) / direction / radius
    return inside + direction * radius * (sqrt(1 - offset.imag**2) - offset.real)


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
        vector = equation.step(here, difference(there, here), vector)
        tick()
    return vector
