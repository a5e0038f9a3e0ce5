"""The connection to Docker, and what to tell the user when there is none."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import docker
from docker.errors import APIError, DockerException

from dmodbridge.errors import EngineFailedError, EngineUnavailableError
from dmodbridge.runners.program import Program

PATIENCE_SECONDS = 30
"""How long Docker may take over one request."""


def image_name(program: Program) -> str:
    return f"dmodbridge-{program.name}:latest"


def connect() -> docker.APIClient:
    """A client for the daemon that the environment names. Use it inside `docker_errors`."""
    settings = (os.environ.get(f"DOCKER_{name}") for name in ("HOST", "TLS_VERIFY", "CERT_PATH"))
    return _client(os.getpid(), *settings)


@lru_cache(maxsize=4)
def _client(*identity: object) -> docker.APIClient:
    return docker.from_env(timeout=PATIENCE_SECONDS).api


@contextmanager
def docker_errors() -> Iterator[None]:
    """Turn what the docker package raises into errors that say what to do."""
    try:
        yield
    except APIError as error:
        raise EngineFailedError(f"Docker refused: {error.explanation or error}") from error
    except (DockerException, OSError) as error:
        place = os.environ.get("DOCKER_HOST") or "its default socket"
        # The cause is buried in other libraries' errors, and only the text shows it in all of them.
        if "PermissionError" in repr(error) or "Permission denied" in str(error):
            raise EngineUnavailableError(
                f"You have no permission to use the Docker daemon at {place}. Join the group "
                "docker (`sudo usermod -aG docker $USER`, then log in again), set up rootless "
                "Docker, or use --runner local."
            ) from error
        raise EngineUnavailableError(
            f"No Docker daemon answers at {place}. Start one (`sudo systemctl start docker`, or "
            "Docker Desktop), name its socket in DOCKER_HOST, or use --runner local."
        ) from error
