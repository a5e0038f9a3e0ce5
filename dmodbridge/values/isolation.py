"""Points are computed together, but one that has no value costs only itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import TypeVar

from dmodbridge.errors import DmodbridgeError, InputError, NoAnswerError, UnsupportedError

P = TypeVar("P")
T = TypeVar("T")
_PROBES = 16
# More points at once would share more work, but take more memory.
TOGETHER = 250


def each_or_its_error(
    compute: Callable[[Sequence[P]], Iterable[T | DmodbridgeError]],
    points: Sequence[P],
    may_all_fail: bool = True,
    together: int = TOGETHER,
) -> Iterator[T | DmodbridgeError]:
    """A part of the list that fails is halved until its bad points are alone.

    If points from all over a long list have one error, it is raised, unless others are known to
    have values.
    """

    def attempt(some: Sequence[P]) -> list[T | DmodbridgeError]:
        """One error stands for the whole list."""
        try:
            return list(compute(some))
        except (InputError, NoAnswerError, UnsupportedError) as error:
            return [error.with_traceback(None)]

    def halved(some: Sequence[P], found: list[T | DmodbridgeError]) -> list[T | DmodbridgeError]:
        if len(found) == len(some):
            return found
        halves = some[: len(some) // 2], some[len(some) // 2 :]
        return [each for half in halves for each in halved(half, attempt(half))]

    parts = (points[start : start + together] for start in range(0, len(points), together))
    if (first := next(parts, None)) is None:
        return iter(())
    found = attempt(first)
    if may_all_fail and len(found) < len(first) > 2 * _PROBES:
        # A fault of the family itself would be met again at thousands of points.
        probes = (points[k * (len(points) - 1) // (_PROBES - 1)] for k in range(_PROBES))
        if isinstance(error := found[0], DmodbridgeError) and all(
            _is_same_error(attempt([point])[0], error) for point in probes
        ):
            raise error
    return chain(halved(first, found), chain.from_iterable(halved(p, attempt(p)) for p in parts))


def _is_same_error(first: object, second: object) -> bool:
    return isinstance(first, DmodbridgeError) and str(first) == str(second)
