"""Stopping a computation that runs in Python: at a deadline, or from another thread."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from dmodbridge.errors import EngineTimeoutError


class Stopped(BaseException):
    """Raised inside a thread from outside. Like Ctrl-C, it passes `except Exception`."""


def stop_thread(identifier: int | None) -> None:
    """Raise `Stopped` in a thread at its next Python instruction."""
    if identifier is not None:
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(identifier), ctypes.py_object(Stopped)
        )


@contextmanager
def time_limit(seconds: float | None, message: str) -> Iterator[None]:
    """End the body with `EngineTimeoutError`. A single call into FLINT finishes first."""
    if seconds is None:
        yield
        return
    target = threading.get_ident()
    # Whoever takes the lock first decides: the timer to interrupt, or the body to be left alone.
    decided, sent = threading.Lock(), threading.Event()

    def expire() -> None:
        if decided.acquire(blocking=False):
            stop_thread(target)
            sent.set()

    timer = threading.Timer(seconds, expire)
    timer.daemon = True
    try:
        try:
            timer.start()
            yield
        finally:
            timer.cancel()
            if not decided.acquire(blocking=False):
                sent.wait(1)
    except Stopped:
        raise EngineTimeoutError(message) from None
