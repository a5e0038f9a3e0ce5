"""Samples kept on disk, so that a killed run goes on where it stopped.

Runs are seeded, so a second run asks for the same points and finds them here. Each computation
has its own file, named by its fingerprint: one line of JSON, then records of little-endian words.
"""

from __future__ import annotations

import fcntl
import hashlib
import json
import struct
import sys
import zlib
from array import array
from collections.abc import Sequence
from pathlib import Path

from dmodbridge.errors import InputError

FORMAT = "dmodbridge-samples"
VERSION = 1
# A record: CRC-32 of the rest, number of coordinates, number of values (-1 for an unlucky point).
# Then the prime, the coordinates and the values.
_HEAD = struct.Struct("<IIi")


def _digest(fingerprint: str) -> str:
    return hashlib.sha256(fingerprint.encode()).hexdigest()


def _little_endian(words: array[int]) -> array[int]:
    if sys.byteorder == "big":
        words.byteswap()
    return words


def path_for(directory: str | Path, fingerprint: str) -> Path:
    return Path(directory) / f"{_digest(fingerprint)[:24]}.samples"


class Checkpoint:
    """The samples of one computation. Close it after use."""

    def __init__(self, directory: str | Path, fingerprint: str) -> None:
        digest, self.path = _digest(fingerprint), path_for(directory, fingerprint)
        self._places: dict[tuple[int, ...], tuple[int, int]] = {}
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self.path.open("a+b")
        except OSError as error:
            raise self._unusable(error) from None
        try:
            self._lock()
            self._read({"format": FORMAT, "version": VERSION, "fingerprint": digest})
        except BaseException:
            self._file.close()
            raise

    def __len__(self) -> int:
        return len(self._places)

    def has(self, point: Sequence[int], prime: int) -> bool:
        """Whether this sample is stored."""
        return (prime, *point) in self._places

    def stored(self) -> list[tuple[int, ...]]:
        """The prime and the coordinates of each sample."""
        return list(self._places)

    def get(self, point: Sequence[int], prime: int) -> Sequence[int] | None:
        """The stored values, or None if the point was unlucky."""
        offset, count = self._places[(prime, *point)]
        if count < 0:
            return None
        self._file.seek(offset)
        return _little_endian(array("Q", self._file.read(8 * count)))

    def put(self, point: Sequence[int], prime: int, values: Sequence[int] | None) -> None:
        """Store one sample."""
        words = array("Q", [prime, *point]) + array("Q", () if values is None else values)
        count = -1 if values is None else len(values)
        body = struct.pack("<Ii", len(point), count) + _little_endian(words).tobytes()
        self._append(struct.pack("<I", zlib.crc32(body)) + body)
        self._places[(prime, *point)] = (self._file.tell() - 8 * max(count, 0), count)

    def close(self) -> None:
        """Release the file."""
        self._file.close()

    def _unusable(self, error: OSError) -> InputError:
        return InputError(f"cannot keep a checkpoint in {self.path.parent}: {error.strerror}")

    def _append(self, data: bytes) -> None:
        try:
            self._file.seek(0, 2)
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            raise self._unusable(error) from None

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{self.path} is in use by another run of this computation") from None
        except OSError:
            pass  # Some network file systems have no locks. Each record has its checksum anyway.

    def _read(self, header: dict[str, object]) -> None:
        expected = json.dumps(header).encode() + b"\n"
        size = self._file.seek(0, 2)
        self._file.seek(0)
        line = self._file.readline(1000)
        if line != expected:
            if not expected.startswith(line):
                raise InputError(
                    f"{self.path} is not a version {VERSION} checkpoint of this computation; "
                    "remove it or name another directory"
                )
            self._file.truncate(0)
            self._append(expected)
            return
        good = self._file.tell()
        while good + _HEAD.size <= size:
            head = self._file.read(_HEAD.size)
            checksum, coordinates, count = _HEAD.unpack(head)
            length = 8 * (1 + coordinates + max(count, 0))
            if good + _HEAD.size + length > size:
                break
            body = self._file.read(length)
            if zlib.crc32(head[4:] + body) != checksum:
                break
            good = self._file.tell()
            key = struct.unpack_from(f"<{1 + coordinates}Q", body)
            self._places[key] = (good - 8 * max(count, 0), count)
        self._file.truncate(good)  # A kill can leave half a record.
