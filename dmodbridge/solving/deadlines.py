"""One time-out for a whole call: its loading, its preparation and every backend that it tries."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from time import monotonic

from dmodbridge.solving.interruption import time_limit

_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)
"""When the call must end, and the time-out that was asked for."""


@contextmanager
def ending_within(seconds: float | None, start: float | None = None) -> Iterator[None]:
    """Set the deadline, unless an earlier one holds. Only `seconds_left` makes it felt."""
    held = _deadline.get()
    if seconds is not None:
        wanted = (monotonic() if start is None else start) + seconds, held[1] if held else seconds
        held = min(held or wanted, wanted)
    token = _deadline.set(held)
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left(at_most: float | None = None) -> float | None:
    """The seconds until the deadline, or `at_most` if that is less. None if there is no limit."""
    if (held := _deadline.get()) is None:
        return at_most
    left = max(held[0] - monotonic(), 0.001)
    return left if at_most is None else min(left, at_most)


def in_time(doing: str) -> AbstractContextManager[None]:
    """End the body with `EngineTimeoutError` at the deadline."""
    held = _deadline.get()
    return time_limit(seconds_left(), too_slow(doing, held[1] if held else 0))


def too_slow(doing: str, timeout: float) -> str:
    return f"the time-out of {timeout:g} s passed while {doing}; raise --timeout"
