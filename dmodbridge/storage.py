"""Writing a file so that it is whole or as it was, and keeping long results out of memory."""

import os
import shutil
import weakref
from array import array
from collections.abc import Iterable
from pathlib import Path
from tempfile import SpooledTemporaryFile
from threading import Lock
from uuid import uuid4

from dmodbridge.errors import InputError

_BYTES_IN_MEMORY = 1 << 21


def require_writable(path: Path | None, unless_it_is: Path | None = None) -> None:
    """Refuse before the work is done, rather than lose it afterwards."""
    if path is None:
        return
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")
    both_exist = unless_it_is and os.path.isfile(unless_it_is) and os.path.isfile(path)
    if unless_it_is and both_exist and path.samefile(unless_it_is):
        raise InputError(f"cannot write {path}: it is the input file")


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write a file whole or not at all, and a device or a pipe in place. Raises `OSError`."""
    pieces = [content] if isinstance(content, bytes) else content
    if path.exists() and not path.is_file():
        with path.open("wb") as device:
            device.writelines(pieces)
        return
    target = path.resolve()
    draft = target.with_name(f".dmodbridge-{uuid4().hex}")
    try:
        with draft.open("wb") as stream:
            stream.writelines(pieces)
            stream.flush()
            # Some file systems tell of a full disk or quota only now.
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


class Shelf:
    """Numbered records in a temporary file that has no name, and goes with this object."""

    def __init__(self, count: int = 0) -> None:
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._starts, self._sizes = array("Q", [0]) * count, array("Q", [0]) * count
        self._lock = Lock()

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, number: int) -> bytes:
        with self._lock:
            self._file.seek(self._starts[number])
            return self._file.read(self._sizes[number])

    def __setitem__(self, number: int, record: bytes) -> None:
        with self._lock:
            self._starts[number] = self._file.seek(0, os.SEEK_END)
            self._sizes[number] = self._file.write(record)

    def append(self, record: bytes) -> None:
        self._starts.append(0)
        self._sizes.append(0)
        self[-1] = record
