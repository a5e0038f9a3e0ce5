"""A command from its start to its output, within `--timeout`."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import Any

import click

from dmodbridge.cli import Invocation, tell
from dmodbridge.cli.output import (
    deliver,
    progress_display,
    tell_notes,
    written,
)
from dmodbridge.errors import EngineTimeoutError, InputError
from dmodbridge.plotting import require_picture_format
from dmodbridge.solving.deadlines import ending_within, too_slow
from dmodbridge.solving.records import UnrecordedError
from dmodbridge.solving.requests import Settings
from dmodbridge.storage import require_writable

# After a time-out, engines are stopped and a table is made. Only then is the process ended.
_GRACE_SECONDS = {"task": 0.5, "table": 2.0}
_CLEAR_THE_BARS = "\r\x1b[K\x1b[?25h"


def present(
    function: Callable[..., Any],
    *arguments: Any,
    format: str,
    output: Path | None,
    plot: Path | None = None,
    **keywords: Any,
) -> int:
    """Call a function that gives a result or a script, and deliver all that can be delivered."""
    _require_places(output, plot, keywords.get("record"), keywords.get("save"))
    timeout, failures = Settings(timeout=keywords["timeout"]).timeout, list[InputError]()
    with _bounded(timeout, "computing"), progress_display() as progress, _log_shown():
        try:
            result = function(*arguments, progress=progress, **keywords)
        except UnrecordedError as error:
            result = error.result
            failures.append(InputError(f"{error.cause}; the result itself is whole"))
        text = result if isinstance(result, str) else written(result, format)
    try:
        deliver(text, output)
    except InputError as error:
        failures.append(error)
    tell_notes(result, format)
    if plot is not None:
        try:
            with _bounded(timeout, "drawing"):
                result.plot(plot)
        except InputError as error:
            failures.append(error)
    if isinstance(result, str):
        code, complaint = 0, None
    else:
        code, complaint = int(result.exit_code), result._complaint()
    for message in filter(None, (complaint, *failures)):
        tell(f"error: {message}")
    return code or (InputError.exit_code if failures else 0)


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def _log_shown() -> Iterator[None]:
    logger, teller = logging.getLogger("dmodbridge"), _Teller()
    level = logger.level
    logger.addHandler(teller)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(teller)
        logger.setLevel(level)


def _require_places(
    output: Path | None, plot: Path | None, record: Path | None, save: Path | None
) -> None:
    for path in (output, plot):
        require_writable(path)
    places = [path.resolve() for path in (output, plot, record, save) if path]
    if len(set(places)) < len(places):
        flags = "--output, --plot" + ", --save" * bool(save)
        raise InputError(f"{flags} and --record each need a path of their own")
    if plot is not None:
        require_picture_format(plot)


@contextmanager
def _bounded(timeout: float | None, doing: str) -> Iterator[None]:
    """Count the time-out from the command's start, and end a process that does not heed it."""
    context = click.get_current_context()
    invocation: Invocation = context.obj
    with ending_within(timeout, invocation.start):
        if timeout is None or not invocation.owns_process:
            yield
            return
        from dmodbridge.cli import _watchdog

        kind = "table" if context.info_name in ("check", "doctor", "rerun") else "task"
        left = invocation.start + timeout + _GRACE_SECONDS[kind] - monotonic()
        words = _CLEAR_THE_BARS * os.isatty(2) + f"error: {too_slow(doing, timeout)}\n"
        _watchdog.arm(left, words.encode(), EngineTimeoutError.exit_code)
        try:
            yield
        finally:
            _watchdog.disarm()
