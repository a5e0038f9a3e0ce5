"""The standard streams of a container that runs docker/supervisor.sh."""

import struct
from contextlib import suppress
from typing import Any

import pexpect
from pexpect.spawnbase import SpawnBase

from dmodbridge.runners.daemon import PATIENCE_SECONDS

_FRAME = struct.Struct(">BxxxL")
_STANDARD_OUTPUT = 1


class Attachment(SpawnBase):
    """Gives pexpect the engine's output, and keeps the supervisor's own stream in `control`."""

    def __init__(self, stream: Any) -> None:
        super().__init__(maxread=1 << 16)
        self._stream = stream
        self._socket = getattr(stream, "_sock", stream)
        self._frames = bytearray()
        self._printed = bytearray()
        self.control = bytearray()
        self.ended = False

    def transmit(self, data: bytes) -> None:
        self._socket.settimeout(PATIENCE_SECONDS)
        # A container that has ended is reported by the reader, with its last words.
        with suppress(ConnectionError):
            self._socket.sendall(data)

    def receive(self, seconds: float | None) -> bool:
        """Wait for more data on either stream, and say whether any came."""
        if self.ended:
            return False
        self._socket.settimeout(None if seconds is None else max(seconds, 0))
        try:
            data = self._socket.recv(1 << 16)
        except OSError as error:
            self.ended = isinstance(error, ConnectionError)
            return False
        self.ended = not data
        self._frames += data
        while len(self._frames) >= _FRAME.size:
            kind, size = _FRAME.unpack_from(self._frames)
            end = _FRAME.size + size
            if len(self._frames) < end:
                break
            target = self._printed if kind == _STANDARD_OUTPUT else self.control
            target += self._frames[_FRAME.size : end]
            del self._frames[:end]
        return bool(data)

    def read_nonblocking(self, size: int = 1, timeout: float | None = None) -> bytes:
        while not self._printed:
            if not self.receive(timeout):
                raise pexpect.EOF("ended") if self.ended else pexpect.TIMEOUT("silent")
        data = bytes(self._printed[:size])
        del self._printed[:size]
        return data

    def detach(self) -> None:
        self.ended = True
        if response := getattr(self._stream, "_response", None):
            response.close()
        self._stream.close()
        self._socket.close()
