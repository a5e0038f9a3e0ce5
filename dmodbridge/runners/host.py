"""The place where one engine process lives."""

from collections.abc import Mapping
from typing import Protocol

from pexpect.spawnbase import SpawnBase

from dmodbridge.runners.program import Program


class Host(Protocol):
    """An engine's process with its private folder. Only `kill` may be called by other threads."""

    image: str | None

    @property
    def output(self) -> "SpawnBase[bytes]": ...

    def start(self) -> None:
        """Start the engine. Whatever happens, `kill` and `release` undo it."""

    def submit(self, files: Mapping[str, bytes], commands: str) -> None:
        """Write files to the private folder, then send commands to the engine."""

    def take(self, name: str) -> bytes:
        """Read a file of the private folder, and leave it empty. A missing file is empty."""

    def exit_status(self) -> int | None:
        """None while the engine runs, else its status as a shell gives it."""

    def check_memory(self) -> None:
        """After a failure, raise a better error if a limit on memory was its cause."""

    def kill(self) -> None:
        """End all processes and remove the private folder."""

    def release(self) -> None:
        """Close this Python process's connections to the engine."""


class Source(Protocol):
    """An installed program or an image. Calls with equal sources share their warm engines."""

    @property
    def program(self) -> Program: ...

    @property
    def location(self) -> str: ...

    def new_host(self) -> Host: ...
