"""Containers that were made and never started, because their Python was killed in between.

A running container ends with its input. One that never ran has nothing to end it, so each
process that uses a daemon removes those whose maker is gone.

A process on another machine removes them once they are ten minutes old.
"""

import os
import socket
import time
from contextlib import suppress
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import docker
from docker.errors import APIError

LABEL = "dmodbridge.process"
_PLACE_LABEL = "dmodbridge.machine"
ABANDONED_SECONDS = 600
"""Far longer than a start may take. It decides where the maker ran on another machine."""


def maker_labels() -> dict[str, str]:
    return {LABEL: str(os.getpid()), _PLACE_LABEL: _place()}


@cache
def _place() -> str:
    """Equal for two processes only if each can see the other under its number."""
    parts = [socket.gethostname()]
    with suppress(OSError):
        parts += [Path("/proc/sys/kernel/random/boot_id").read_text()]
        parts += [os.readlink("/proc/self/ns/pid")]
    return sha256("\n".join(parts).encode()).hexdigest()[:16]


@lru_cache(maxsize=4)
def remove_leftovers(client: docker.APIClient) -> None:
    """Once for each client."""
    with suppress(APIError):
        for container in client.containers(all=True, filters={"label": LABEL}):
            if container["State"] != "running" and _is_abandoned(container):
                with suppress(APIError):  # Another process may be doing the same.
                    client.remove_container(container["Id"])


def _is_abandoned(container: dict[str, Any]) -> bool:
    labels = container["Labels"]
    if labels.get(_PLACE_LABEL) == _place() and labels[LABEL].isdecimal():
        try:
            os.kill(int(labels[LABEL]), 0)
        except ProcessLookupError:
            return True
        except (PermissionError, OverflowError):
            pass
    return time.time() - container["Created"] > ABANDONED_SECONDS
