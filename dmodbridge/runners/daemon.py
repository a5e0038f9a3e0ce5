"""The connection to Docker or Podman, and what to tell the user when there is none.

Docker has 30 s for each request, such as starting or removing a container, whatever the time-out of
a call from Python.
"""

import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import docker
from docker.constants import DEFAULT_DOCKER_API_VERSION
from docker.errors import APIError, DockerException, TLSParameterError

from dmodbridge.errors import DmodbridgeError, EngineFailedError, EngineUnavailableError
from dmodbridge.runners.program import Program
from dmodbridge.runners.session import excerpt

PATIENCE_SECONDS = 30
"""How long Docker may take over one request."""
_SETTINGS = ("HOST", "TLS_VERIFY", "CERT_PATH", "CONFIG", "CONTEXT")
_CERTIFICATES = ("ca.pem", "cert.pem", "key.pem")


def image_name(program: Program) -> str:
    return f"dmodbridge-{program.name}:latest"


def connect() -> docker.APIClient:
    """A client for the daemon that the environment names. Use it inside `docker_errors`."""
    return _client(os.getpid(), *(os.environ.get(f"DOCKER_{name}") for name in _SETTINGS))


@lru_cache(maxsize=4)
def _client(*identity: object) -> docker.APIClient:
    try:
        # With a version named, nothing is sent yet.
        client: Any = docker.from_env(
            timeout=PATIENCE_SECONDS, version=DEFAULT_DOCKER_API_VERSION
        ).api
        if isinstance(client.verify, str):
            # Or REQUESTS_CA_BUNDLE, which many sites set, would replace the daemon's ca.pem.
            client.request = partial(client.request, verify=client.verify)
        client._version = client._retrieve_server_version()
    except Exception as error:  # Each transport has errors of its own, such as paramiko's.
        raise _unreachable(error) from error
    # Our builds pull nothing. Else each would get every login, and fail with a stale `credsStore`.
    client._set_auth_headers = lambda headers: None
    return client


@contextmanager
def docker_errors() -> Iterator[None]:
    """Turn what the docker package raises into errors that say what to do."""
    try:
        yield
    except DmodbridgeError:
        raise
    except APIError as error:
        raise EngineFailedError(f"Docker refused: {error.explanation or error}") from error
    except Exception as error:
        library = type(error).__module__.partition(".")[0]
        if isinstance(error, DockerException | OSError) or library in ("paramiko", "urllib3"):
            raise _unreachable(error) from error
        raise


def _unreachable(error: BaseException) -> EngineUnavailableError:
    place = os.environ.get("DOCKER_HOST") or "its default socket"
    causes = list(_causes(error))
    words = [getattr(cause, "explanation", None) for cause in causes]
    words += [getattr(causes[-1], "strerror", None), str(causes[-1]), repr(causes[-1])]
    said = excerpt(next(filter(None, words))).rstrip(".")

    def is_due_to(*kinds: type) -> bool:
        return any(isinstance(cause, kinds) for cause in causes)

    if "URL scheme http+docker" in str(error):
        message = (
            f"The Python package docker {docker.__version__} does not work with this release of "
            "requests. Upgrade it with `pip install --upgrade docker`"
        )
    elif "Install paramiko" in str(error):
        message = f"Reaching {place} needs the package paramiko. Run `pip install 'docker[ssh]'`"
    elif is_due_to(TLSParameterError):
        folder = Path(os.environ.get("DOCKER_CERT_PATH") or Path.home() / ".docker")
        missing = [name for name in _CERTIFICATES if not os.path.isfile(folder / name)]
        cause = f"{folder} lacks {', '.join(missing)}" if missing else "DOCKER_HOST is not set"
        message = (
            f"DOCKER_TLS_VERIFY or DOCKER_CERT_PATH asks for TLS, but {cause}. Name the daemon in "
            "DOCKER_HOST and the folder of its certificates in DOCKER_CERT_PATH, unset "
            "DOCKER_TLS_VERIFY and DOCKER_CERT_PATH"
        )
    elif is_due_to(ssl.SSLError):
        message = (
            f"TLS with the Docker daemon at {place} failed: {said}. Check that the certificates "
            "in DOCKER_CERT_PATH are this daemon's, and that it speaks TLS"
        )
    elif place.startswith("ssh://"):
        message = (
            f"Cannot reach Docker at {place}: {said}. Check that `ssh {place} docker version` "
            "works without a question"
        )
    elif is_due_to(PermissionError):
        message = (
            f"You have no permission to use the Docker daemon at {place}. Join the group docker "
            "(`sudo usermod -aG docker $USER`, then log in again), set up rootless Docker"
        )
    elif is_due_to(APIError):
        message = (
            f"The server at {place} refuses us: {said}. Check DOCKER_HOST, and if it speaks TLS, "
            "set DOCKER_TLS_VERIFY=1 and DOCKER_CERT_PATH"
        )
    elif is_due_to(OSError):
        message = (
            f"No Docker daemon answers at {place}: {said}. Start one (`sudo systemctl start "
            "docker`, Docker Desktop, or `podman system service`), name its socket in DOCKER_HOST"
        )
    else:
        message = f"Cannot use Docker at {place}: {said}. Correct DOCKER_HOST"
    return EngineUnavailableError(f"{message}, or use --runner local.")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """The error, and those that other libraries have wrapped in it."""
    while error is not None:
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
