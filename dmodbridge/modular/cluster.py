"""Sampling on a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from dmodbridge.errors import EngineUnavailableError, InputError

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


class ClusterExecutor(Executor):
    """An executor on the Dask scheduler at `address`. Its workers need dmodbridge installed.

    The scheduler gives the tasks of a worker that dies to the others.
    """

    def __init__(self, address: str, *, timeout: float = CONNECT_SECONDS) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError:
            raise EngineUnavailableError(
                "a scheduler needs Dask: install dmodbridge with the extra [cluster]"
            ) from None
        try:  # A client that fails on a malformed address hangs when it is collected.
            host, port = get_address_host_port(address)
        except ValueError:
            host, port = "", 0
        if not host or not 0 < port < 2**16:
            raise InputError(f"{address!r} is not a scheduler's address, such as tcp://HOST:8786")
        try:
            self._client = Client(address, timeout=timeout, set_as_default=False)
        except (OSError, TypeError):  # TypeError: tls:// without certificates
            raise EngineUnavailableError(f"no Dask scheduler answers at {address}") from None
        try:
            self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            self._client.close()
            raise EngineUnavailableError(f"the scheduler at {address} has no workers") from None
        self._executor = self._client.get_executor(pure=False)

    def share(self, value: object) -> tuple[Any, int]:
        """A stand-in for `value` in tasks' arguments, and the number of threads that run them."""
        # Unlike scattered data, the result of a task is made again if its worker is lost.
        handle = self._client.submit(_unwrap, _Opaque(value), pure=False)
        return handle, max(1, sum(self._client.nthreads().values()))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._executor.submit(fn, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()


class _Opaque:
    """Keeps Dask from searching a value for tasks."""

    def __init__(self, value: object) -> None:
        self.value = value


def _unwrap(wrapped: _Opaque) -> object:
    return wrapped.value
