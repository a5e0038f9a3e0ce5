"""Points are computed together, but one that has no value costs only itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from dmodbridge.errors import DmodbridgeError, InputError, NoAnswerError, UnsupportedError

P = TypeVar("P")
T = TypeVar("T")
_PROBES = 16


def each_or_its_error(
    compute: Callable[[Sequence[P]], Iterable[T | DmodbridgeError]], points: Sequence[P]
) -> list[T | DmodbridgeError]:
    """A list that fails is halved until its bad points are alone. Raises if no point is good."""

    def attempt(some: Sequence[P]) -> list[T | DmodbridgeError]:
        """One error stands for the whole list."""
        try:
            return list(compute(some))
        except (InputError, NoAnswerError, UnsupportedError) as error:
            return [error]

    def halved(some: Sequence[P], found: list[T | DmodbridgeError]) -> list[T | DmodbridgeError]:
        if len(found) == len(some):
            return found
        halves = some[: len(some) // 2], some[len(some) // 2 :]
        return [each for half in halves for each in halved(half, attempt(half))]

    found = attempt(points)
    if len(found) < len(points) > 2 * _PROBES:
        # A fault of the family itself would be met again at thousands of points.
        probes = (points[k * (len(points) - 1) // (_PROBES - 1)] for k in range(_PROBES))
        if all(_is_same_error(attempt([point])[0], found[0]) for point in probes):
            points = points[:1]
    found = halved(points, found)
    errors = [each for each in found if isinstance(each, DmodbridgeError)]
    if len(errors) < len(found):
        return found
    if all(_is_same_error(error, errors[0]) for error in errors):
        raise errors[0]
    raise type(errors[0])(f"no point has a value; at the first, {errors[0]}")


def _is_same_error(first: object, second: object) -> bool:
    return isinstance(first, DmodbridgeError) and str(first) == str(second)
