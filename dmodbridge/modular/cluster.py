"""Sampling on a Dask cluster."""

from __future__ import annotations

import logging
import operator
import pickle
import pkgutil
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from typing import Any

from dmodbridge import __version__
from dmodbridge.errors import EngineUnavailableError, InputError

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
"""How long a cluster may be without workers, at the start or later."""
_LOOK_EVERY_SECONDS = 0.5
_KEEP_SAMPLES = "With --checkpoint, the next run goes on from the samples so far"


class ClusterExecutor(Executor):
    """An executor on the Dask scheduler at `address`. Its workers need dmodbridge installed.

    The scheduler does not, since all that is ours passes through it as bytes. It gives the tasks of
    a worker that dies to the others.
    """

    def __init__(self, address: str, *, timeout: float = CONNECT_SECONDS) -> None:
        self._address, self._client = address, _connect(address, timeout)
        self._closed = threading.Event()
        self._pending: set[Future[Any]] = set()
        self._failure: EngineUnavailableError | None = None
        try:
            self._wait_for_a_worker(f"the scheduler at {address} has no workers")
            self._require_our_version()
        except BaseException:
            self._client.close()
            raise
        self._executor = self._client.get_executor(pure=False)
        self._call = self._on_workers(_call)
        threading.Thread(target=self._watch, daemon=True).start()

    def share(self, value: object) -> tuple[Any, int]:
        """A stand-in for `value` in tasks' arguments, and the number of threads that run them."""
        return self._on_workers(value), max(1, self._threads())

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        from distributed import Future as StandIn

        shared = {i: value for i, value in enumerate(args) if isinstance(value, StandIn)}
        packed = _packed((fn, [None if i in shared else a for i, a in enumerate(args)], kwargs))
        outer = Future[Any]()
        self._pending.add(outer)
        outer.add_done_callback(self._pending.discard)
        if self._failure:
            raise self._failure
        try:
            inner = self._executor.submit(operator.call, self._call, packed, shared)
        except Exception as error:  # Dask has no class of its own for a closed client.
            raise self._explained(error) from None
        inner.add_done_callback(partial(self._pass_on, outer))
        outer.add_done_callback(lambda _: inner.cancel())
        return outer

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()
        if self._client.status == "running":
            self._executor.shutdown(wait=False)
        self._client.close()

    def _on_workers(self, value: object) -> Any:
        # Unlike scattered data, the result of a task is made again if its worker is lost.
        return self._client.submit(pickle.loads, _packed(value), pure=False)

    def _threads(self) -> int:
        try:
            return int(sum(self._client.nthreads().values()))
        except Exception:
            raise self._lost() from None

    def _wait_for_a_worker(self, trouble: str) -> None:
        start, told = time.monotonic(), False
        while not (self._closed.is_set() or self._threads()):
            waited = time.monotonic() - start
            if waited > WORKER_SECONDS:
                raise EngineUnavailableError(f"{trouble}, and none came in {WORKER_SECONDS:g} s")
            if waited >= _LOOK_EVERY_SECONDS and not told:
                told, log = True, logging.getLogger("dmodbridge")
                log.warning("warning: %s; waiting %g s for one", trouble, WORKER_SECONDS)
            time.sleep(_LOOK_EVERY_SECONDS / 2)

    def _require_our_version(self) -> None:
        found = self._client.run(pkgutil.resolve_name, "dmodbridge:__version__", on_error="return")
        for worker, version in found.items():
            # Any other error is that of a worker that is dying.
            if isinstance(version, ImportError | str) and version != __version__:
                has = f"has {version}" if isinstance(version, str) else "has none"
                raise EngineUnavailableError(
                    f"every Dask worker needs dmodbridge {__version__}, but {worker} {has}"
                )

    def _watch(self) -> None:
        try:
            while not self._closed.wait(_LOOK_EVERY_SECONDS):
                self._wait_for_a_worker(
                    f"the scheduler at {self._address} has lost its last worker"
                )
        except EngineUnavailableError as error:
            self._failure = EngineUnavailableError(f"{error}. {_KEEP_SAMPLES}")
            for future in self._pending.copy():
                with suppress(InvalidStateError):
                    future.set_exception(self._failure)

    def _pass_on(self, outer: Future[Any], inner: Future[Any]) -> None:
        with suppress(InvalidStateError):  # It was cancelled, or `_watch` was quicker.
            try:
                value = inner.result()
            except BaseException as error:
                outer.set_exception(self._explained(error))
            else:
                outer.set_result(value)

    def _explained(self, error: BaseException) -> BaseException:
        from distributed import KilledWorker

        if isinstance(error, KilledWorker):
            cause = "Dask workers died again and again at one task, perhaps for want of memory"
        elif isinstance(error, ImportError):
            cause = f"every Dask worker needs dmodbridge {__version__}, but one says: {error}"
        elif isinstance(error, CancelledError) or self._client.status != "running":
            cause = str(self._lost())
        else:
            return error
        return EngineUnavailableError(f"{cause}. {_KEEP_SAMPLES}")

    def _lost(self) -> EngineUnavailableError:
        return EngineUnavailableError(f"the Dask scheduler at {self._address} no longer answers")


def _packed(value: object) -> bytes:
    from distributed.protocol.pickle import dumps

    return bytes(dumps(value))


def _call(packed: bytes, shared: dict[int, object]) -> object:
    function, arguments, keywords = pickle.loads(packed)
    return function(*(shared.get(i, value) for i, value in enumerate(arguments)), **keywords)


def _connect(address: str, timeout: float) -> Any:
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
        return Client(address, timeout=timeout, set_as_default=False)
    except (OSError, TypeError):  # TypeError: tls:// without certificates
        raise EngineUnavailableError(f"no Dask scheduler answers at {address}") from None
