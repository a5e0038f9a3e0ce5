"""What a runner has to know about an engine, and what it gives back."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from dmodbridge.resources import resource_folder

REPLY_FILE = "reply.txt"
LAST_LINE = "done\n"


@dataclass(frozen=True)
class Program:
    """How to find, start and question an engine.

    The engine works in a private folder that holds a copy of `backends/NAME`, and reads commands
    from a pipe. For each call the runner writes the script to `script_file` and sends `request`.
    That must run the script, append the line `done` to `reply.txt` only if the script reached its
    end, and then in any case print and flush the two halves of a marker, joined. The halves stand
    apart in the request so that an echo of it is not taken for the marker.
    """

    name: str
    """The name of the backend, and of its folders in `backends` and `docker`."""
    title: str
    variable: str
    """The environment variable that names the program. If it is set, nothing else is tried."""
    executable: str
    """The program's name on PATH, in its container too."""
    install_hint: str
    arguments: tuple[str, ...]
    script_file: str
    request: str
    """With the fields `{head}` and `{tail}` of `str.format` for the halves of the marker."""
    greeting: str
    """A script whose reply is the version, such as `4.4.1p5`."""
    minimum_version: str
    error_pattern: str
    """Matches, in multi-line mode, any output after which the reply is not to be trusted."""
    prelude: str = ""
    """Commands that are sent once, before the greeting."""
    candidates: Callable[[], Iterator[Path]] = lambda: iter(())
    """Where to look before PATH."""
    environment: Callable[[Path, Path], Mapping[str, str]] = lambda path, scratch: {}
    """Further environment variables of a local run, given the program and its private folder."""

    @property
    def image_hint(self) -> str:
        """What `install_hint` is for a local program."""
        return f"Build its image anew with `dmodbridge images build {self.name}`."

    def drivers(self) -> dict[str, bytes]:
        """The files of `backends/NAME`, by name."""
        folder = resource_folder("backends") / self.name
        return {path.name: path.read_bytes() for path in sorted(folder.glob("*")) if path.is_file()}


@dataclass(frozen=True)
class Transcript:
    """One call: `output` is the script's reply, and `log` is all else that the engine printed."""

    script: str
    output: str
    version: str
    image: str | None
    log: str
