"""An engine in a container that is shut off from the network and from the host's files.

Scripts and replies travel over the container's standard streams, and its scratch folders are in
memory. If Docker says that it dropped a limit, the logger `dmodbridge` reports that once.

The container is removed after a time-out, an error or Ctrl-C, and when Python exits. If Python is
killed, the container sees its input end, and ends too.
"""

import logging
import os
import re
import secrets
import signal
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import docker
from docker.errors import APIError, NotFound
from docker.types import LogConfig

from dmodbridge.errors import EngineCrashedError, EngineError, EngineUnavailableError, InputError
from dmodbridge.resources import resource_folder
from dmodbridge.runners.attachment import Attachment
from dmodbridge.runners.daemon import PATIENCE_SECONDS, connect, docker_errors, image_name
from dmodbridge.runners.leftovers import maker_labels, remove_leftovers
from dmodbridge.runners.program import Program

MEMORY_VARIABLE = "DMODBRIDGE_DOCKER_MEMORY"
DEFAULT_MEMORY = "8g"
MOST_PROCESSES = 512
NOBODY = 65534
_KILLED = 128 + signal.SIGKILL


@dataclass(frozen=True)
class Image:
    """An engine's image, with the limit on memory that its containers get."""

    program: Program
    client: docker.APIClient
    location: str
    identifier: str
    memory: str

    def new_host(self) -> "ContainerHost":
        return ContainerHost(self)


def find_image(program: Program, name: str | None = None) -> Image:
    """The image as it is now. Nothing is ever pulled."""
    name = name or image_name(program)
    memory = os.environ.get(MEMORY_VARIABLE, "").strip().lower() or DEFAULT_MEMORY
    if not re.fullmatch("[1-9][0-9]{0,6}[mg]", memory):
        raise InputError(f"{MEMORY_VARIABLE} must be a size such as 512m or 16g, not {memory!r}")
    with docker_errors():
        client = connect()
        remove_leftovers(client)
        try:
            return Image(program, client, name, client.inspect_image(name)["Id"], memory)
        except NotFound:
            raise EngineUnavailableError(
                f"Docker has no image {name}. Build it with "
                f"`dmodbridge images build {program.name}`."
            ) from None


@cache
def _warn_once(warning: str) -> None:
    """Log a warning of Docker's, such as that a limit was dropped. It goes to standard error."""
    logging.getLogger("dmodbridge").warning("warning: Docker says: %s", warning)


class ContainerHost:
    """Talks to docker/supervisor.sh, which describes the protocol."""

    output: Attachment

    def __init__(self, image: Image) -> None:
        self.image: str | None = image.identifier
        self._source = image
        self._token = secrets.token_hex(8)
        self._name = f"dmodbridge-{image.program.name}-{self._token}"
        self._lock = threading.RLock()
        self._killed = False
        self._created = False
        self._status: int | None = None
        self._has_memory_limit = True

    def start(self) -> None:
        # Ctrl-C does not reach that thread, so the container is never left half made.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(self._launch).result()

    def _launch(self) -> None:
        source, client = self._source, self._source.client
        program = source.program
        supervisor = (resource_folder("docker") / "supervisor.sh").read_text()
        with self._lock, docker_errors():
            if self._killed:
                raise EngineCrashedError(f"{program.title} was stopped before it started.")
            self._created = True
            # With stdin_open and without detach, the input ends when we disconnect.
            created = client.create_container(
                source.identifier,
                name=self._name,
                entrypoint=["/bin/sh", "-c", supervisor, "supervisor", self._token],
                command=[program.executable, *program.arguments],
                stdin_open=True,
                user=f"{NOBODY}:{NOBODY}",
                labels=maker_labels(),
                use_config_proxy=False,
                host_config=client.create_host_config(
                    auto_remove=True,
                    network_mode="none",
                    read_only=True,
                    tmpfs=dict.fromkeys(["/work", "/tmp"], "mode=1777"),
                    cap_drop=["ALL"],
                    security_opt=["no-new-privileges"],
                    mem_limit=source.memory,
                    memswap_limit=source.memory,
                    pids_limit=MOST_PROCESSES,
                    log_config=LogConfig(type="none"),
                ),
            )
            for warning in created.get("Warnings") or ():
                self._has_memory_limit &= "memory limit capabilities" not in warning
                _warn_once(warning)
            streams = {"stdin": 1, "stdout": 1, "stderr": 1, "stream": 1}
            self.output = Attachment(client.attach_socket(self._name, streams))
            client.start(self._name)

    def submit(self, files: Mapping[str, bytes], commands: str) -> None:
        said = commands.encode()
        puts = (f"put {len(data)} {name}\n".encode() + data for name, data in files.items())
        self.output.transmit(b"".join([*puts, f"say {len(said)}\n".encode(), said]))

    def take(self, name: str) -> bytes:
        end, control = f"{self._token} end\n".encode(), self.output.control
        self.output.transmit(f"get 0 {name}\n".encode())
        while not control.endswith(end):
            if not self.output.receive(PATIENCE_SECONDS):
                raise ConnectionError("its container did not hand over the reply")
        content = bytes(control[: -len(end)])
        control.clear()
        return content

    def exit_status(self) -> int | None:
        # Enough to see the end of an idle container, and bounded in case the engine floods us.
        for _ in range(4):
            self.output.receive(0)
        if found := re.search(f"{self._token} exit ([0-9]+)\n".encode(), self.output.control):
            self._status = int(found[1])
        return _KILLED if self._status is None and self.output.ended else self._status

    def check_memory(self) -> None:
        # Only the kernel kills the engine and spares its supervisor.
        if self._has_memory_limit and self.exit_status() is not None and self._status == _KILLED:
            raise EngineCrashedError(
                f"{self._source.program.title} ran out of memory in its container, which has "
                f"{self._source.memory}. Allow more with {MEMORY_VARIABLE}, such as 16g, or give "
                "the parameters values with --set."
            )

    def kill(self) -> None:
        with self._lock:
            self._killed = True
            if not self._created:
                return
            client = self._source.client
            # If the daemon cannot be reached, the container ends when we disconnect.
            with suppress(EngineError), docker_errors():
                try:
                    client.remove_container(self._name, force=True)
                except APIError as error:
                    if error.status_code == 409:  # The daemon is removing it already.
                        client.wait(self._name, PATIENCE_SECONDS, condition="removed")
            self._created = False

    def release(self) -> None:
        if hasattr(self, "output"):
            self.output.detach()
