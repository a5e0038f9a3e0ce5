"""Results to standard output or a file, and progress to standard error."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from time import monotonic
from typing import Any

import click

from dmodbridge.cli import abandon, tell
from dmodbridge.engines.routes import Progress
from dmodbridge.errors import InputError
from dmodbridge.storage import Shelf, write_whole
from dmodbridge.tasks.answers.answer import Result

FORMATS: dict[str, Callable[[Any], str]] = {
    "text": str,
    "json": lambda result: result.to_json(),
    "latex": lambda result: result.to_latex(),
    "mathematica": lambda result: result.to_mathematica(),
    "toml": lambda result: result.to_toml(),
    "form": lambda result: result.to_form(),
    "ginac": lambda result: result.to_ginac(),
    "sympy": lambda result: result.to_sympy_text(),
    "csv": lambda result: result.to_csv(),
}
OWN_FORMATS = {
    "form": ("reduce", "solve"),
    "ginac": ("solve",),
    "sympy": ("solve",),
    "csv": ("evaluate",),
}
"""The formats that only some commands have."""
_PIECE, _PIECES_AT_ONCE = 1 << 20, 64
_QUIET_SECONDS = 0.5
_LOG_EVERY_SECONDS = 10


def write_result(result: Result, format: str, path: Path | None) -> None:
    deliver(written(result, format), path)
    tell_notes(result, format)


def tell_notes(result: object, format: str) -> None:
    """For the formats that have no place for what the answer rests on."""
    if format in ("latex", "toml", "csv"):
        for note in getattr(result, "notes", ()):
            tell(f"note: {note}")


def written(result: Result, format: str) -> str | Shelf:
    """The text of a result. That of a long list of points is kept on disk."""
    if (pieces := result._pieces(format)) is None:
        return FORMATS[format](result)
    shelf = Shelf()
    while text := "".join(islice(pieces, _PIECES_AT_ONCE)):
        shelf.append(text.encode(errors="backslashreplace"))
    return shelf


def deliver(text: str | Shelf, path: Path | None) -> None:
    """An earlier file stays whole if the writing fails."""
    text = text.rstrip("\n") if isinstance(text, str) else text
    if path is None:
        _print(text)
        return
    try:
        write_whole(path, (piece.encode(errors="backslashreplace") for piece in _pieces(text)))
    except OSError as error:
        _print(text)
        raise InputError(f"cannot write {path}: {error.strerror}; the result is above") from None


def _pieces(text: str | Shelf) -> Iterator[str]:
    """The text and the end of its line. A copy of a long result would double the memory."""
    if isinstance(text, Shelf):
        yield from (text[number].decode() for number in range(len(text)))
        return
    last = max(len(text) - 1, 0) // _PIECE * _PIECE
    yield from (text[start : start + _PIECE] for start in range(0, last, _PIECE))
    yield text[last:] + "\n"


def _print(text: str | Shelf) -> None:
    if sys.stdout is None:
        raise InputError("cannot write the result: standard output is closed")
    try:
        for piece in _pieces(text):
            click.echo(piece, nl=False)
    except OSError as error:
        abandon(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write the result: {error.strerror}") from None


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Bars on a terminal, and an occasional line in a log. Quick runs show nothing."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield _LogLines()
        return
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
    )
    line: Any = bars.add_task("computing", total=None)

    def show(stage: str, done: int, total: int | None) -> None:
        bars.tasks[0].total = total
        bars.update(line, description=stage, completed=done)

    delay = threading.Timer(_QUIET_SECONDS, bars.start)
    delay.start()
    try:
        yield show
    finally:
        delay.cancel()
        delay.join()
        bars.stop()


class _LogLines:
    def __init__(self) -> None:
        self._last = monotonic()

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if monotonic() - self._last >= _LOG_EVERY_SECONDS:
            self._last = monotonic()
            tell(f"{stage}: {done}" + (f" of {total}" if total else ""))
