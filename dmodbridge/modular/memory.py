"""What has been worked out, kept within a limit of bytes and shared by threads."""

from __future__ import annotations

import gc
import sys
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from threading import RLock
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

from flint import acb

from dmodbridge.algebra import RationalFunction

T = TypeVar("T")
_PER_FUNCTION, _PER_TERM = 350, 24


class Memory:
    """Values by their keys. Past the `limit`, those that were used longest ago are forgotten.

    A memory without a limit serves one call and ends with it, so it weighs nothing.

    >>> memory = Memory(10**6)
    >>> memory.kept("key", lambda: "first"), memory.kept("key", lambda: "second")
    ('first', 'first')
    """

    def __init__(self, limit: float | None = None) -> None:
        self.limit = limit
        #: An estimate of the bytes that are kept.
        self.used = 0
        self._values: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._turns: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._lock = RLock()

    @property
    def is_lasting(self) -> bool:
        """Whether later calls may profit from what is kept now."""
        return self.limit is not None

    def kept(self, key: Hashable, make: Callable[[], T]) -> T:
        """A value that never changes. While one thread makes it, the others wait."""
        with self.turn(key):
            if (value := self.get(key)) is None:
                self.put(key, value := make())
            return cast(T, value)

    @contextmanager
    def lent(
        self, key: Hashable, make: Callable[[], T], is_worth_keeping: Callable[[T], bool]
    ) -> Iterator[T]:
        """A value that changes with use, for one thread at a time.

        After an exception it is forgotten, since it may have been left half changed.
        """
        with self.turn(key):
            value = self._take(key)
            yield (value := make() if value is None else value)
            if is_worth_keeping(value):
                self.put(key, value)

    def get(self, key: Hashable) -> Any:
        """The value under this key, or None if there is none."""
        with self._lock:
            if key not in self._values:
                return None
            self._values.move_to_end(key)
            return self._values[key][0]

    def put(self, key: Hashable, value: object) -> None:
        size = 0 if self.limit is None else footprint((key, value))
        with self._lock:
            self._take(key)
            if self.limit is None or size <= self.limit:
                self._values[key] = value, size
                self.used += size
            while self.limit is not None and self.used > self.limit and self._values:
                self._take(next(iter(self._values)))

    def clear(self) -> None:
        with self._lock:
            self._values.clear()
            self.used = 0

    def _take(self, key: Hashable) -> Any:
        with self._lock:
            value, size = self._values.pop(key, (None, 0))
            self.used -= size
            return value

    @contextmanager
    def turn(self, key: Hashable) -> Iterator[None]:
        """Keep other threads from working on this key meanwhile."""
        with self._lock:
            turn = self._turns.setdefault(key, RLock())
        try:
            # Waiting in short spells lets a time-out reach this thread.
            while not turn.acquire(timeout=0.1):
                pass
            yield
        finally:
            with suppress(RuntimeError):
                turn.release()


class Weighed(ABC):
    """An object that knows its own size, since most of it lies in compiled code."""

    @abstractmethod
    def footprint(self) -> int:
        """About how many bytes it takes."""


def footprint(value: object) -> int:
    """About how many bytes a value takes, with all that it holds."""
    total, seen, waiting = 0, set[int](), [value]
    while waiting:
        if id(item := waiting.pop()) in seen:
            continue
        seen.add(id(item))
        if type(item) is RationalFunction:
            bits = item.numerator.leading_coefficient().bit_length()
            total += _PER_FUNCTION + item.size() * (_PER_TERM + bits // 62 * 24)
        elif type(item) is list and item and type(item[0]) is int:
            total += sys.getsizeof(item) + sum(map(sys.getsizeof, filter(None, item)))
        elif isinstance(item, acb):
            total += 150 + item.bits() // 4
        elif isinstance(item, Weighed):
            total += item.footprint()
        elif not isinstance(item, (Memory, type, ModuleType, FunctionType)):
            total += sys.getsizeof(item)
            waiting += gc.get_referents(item)
    return total
