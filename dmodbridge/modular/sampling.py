"""Evaluating a black box at many points: on all cores or a cluster, with progress and resume."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from dmodbridge.modular.checkpoint import Checkpoint
from dmodbridge.modular.memory import Memory

SamplePoint = tuple[int, ...]
SampleValues = Sequence[int]

_LANES = 4  # The kernel replays several points for the price of far fewer.
_TASK_SECONDS = 0.5
_THREADS_PAY_SECONDS = 0.001
_UNLUCKY_IN_A_ROW = 16


class BlackBox(Protocol):
    """Rational functions that can only be evaluated modulo primes."""

    def __call__(
        self, points: Sequence[SamplePoint], prime: int, /
    ) -> Sequence[SampleValues | None]:
        """For each point, the functions' residues in range(prime), or None if it is unlucky."""


@dataclass(frozen=True)
class Pointwise:
    """A black box from `function(point, prime) -> values`. None or ZeroDivisionError is unlucky."""

    function: Callable[[SamplePoint, int], Iterable[int] | None]

    def __call__(self, points: Sequence[SamplePoint], prime: int, /) -> list[SampleValues | None]:
        return [self._at(point, prime) for point in points]

    def _at(self, point: SamplePoint, prime: int) -> SampleValues | None:
        try:
            values = self.function(point, prime)
            return None if values is None else [int(value) % prime for value in values]
        except ZeroDivisionError:
            return None


@dataclass(frozen=True)
class Sampling:
    """How a computation over finite fields is run. None of this changes its answer.

    Without an `executor`, costly samples go to a thread on each core. `progress` is called with
    the name of the stage and the number of samples so far. `memory` has what earlier steps
    worked out.
    """

    seed: int = 0
    executor: Executor | None = None
    checkpoint: str | Path | None = None
    progress: Callable[[str, int], None] | None = None
    memory: Memory = field(default_factory=Memory)

    def report(self, stage: str, samples: int = 0) -> None:
        """Tell `progress`, if there is one."""
        if self.progress:
            self.progress(stage, samples)


class Unlucky(Exception):
    """The prime or the random choices were special. Others will do better."""


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def shared_threads() -> Executor:
    """One pool for the process, since FLINT keeps some memory for each thread that ever ran."""
    return ThreadPoolExecutor(cores())


# A child has none of its parent's threads.
os.register_at_fork(after_in_child=shared_threads.cache_clear)


def _timed(
    box: BlackBox, points: Sequence[SamplePoint], prime: int
) -> tuple[list[SampleValues | None], float]:
    start = time.perf_counter()
    return list(box(points, prime)), time.perf_counter() - start


def _as_completed(tasks: Collection[Future[Any]]) -> Iterator[Future[Any]]:
    """Waits in short spells, since a time-out cannot interrupt a thread that waits."""
    finished, left = SimpleQueue[Future[Any]](), len(tasks)
    for task in tasks:
        task.add_done_callback(finished.put)
    while left:
        with suppress(Empty):
            yield finished.get(timeout=0.1)
            left -= 1


class Sampler:
    """One black box under one `Sampling`. Use it in a `with` block."""

    def __init__(self, box: BlackBox, sampling: Sampling, fingerprint: str | None) -> None:
        self.sampling = sampling
        self.stage = ""
        self.count = 0
        self._box = self._shared = box
        self._executor = sampling.executor
        self._workers = cores()
        self._seconds = 0.0  # for each point, as last measured
        self._store: Checkpoint | None = None
        if hasattr(self._executor, "share"):  # a cluster, which is sent the box only once
            self._shared, self._workers = self._executor.share(box)  # type: ignore[union-attr]
        if sampling.checkpoint is not None:
            if fingerprint is None:
                raise ValueError("a checkpoint needs the fingerprint of the computation")
            self._store = Checkpoint(sampling.checkpoint, fingerprint)

    def __enter__(self) -> Sampler:
        return self

    def __exit__(self, *_: object) -> None:
        if self._store is not None:
            self._store.close()

    def sample(self, points: Sequence[SamplePoint], prime: int) -> list[SampleValues | None]:
        """The black box at these points."""
        store, found = self._store, {}
        if store is not None:
            found = {point: store.get(point, prime) for point in points if store.has(point, prime)}
            self.count += len(found)
        missing = [point for point in dict.fromkeys(points) if point not in found]
        for chunk, (results, seconds) in self._evaluate(missing, prime):
            self._seconds = seconds / max(len(chunk), _LANES)
            for point, values in zip(chunk, results, strict=True):
                found[point] = values
                if store is not None:
                    store.put(point, prime, values)
            self.count += len(chunk)
            self.sampling.report(self.stage, self.count)
        return [found[point] for point in points]

    def gather(
        self, sources: Sequence[tuple[Iterator[SamplePoint], int]], prime: int
    ) -> list[list[tuple[SamplePoint, SampleValues]]]:
        """For each endless source, that many samples, passing over unlucky points."""
        gathered: list[list[tuple[SamplePoint, SampleValues]]] = [[] for _ in sources]
        misses = [0] * len(sources)
        while wanted := [
            (number, point)
            for number, (source, count) in enumerate(sources)
            for point in islice(source, count - len(gathered[number]))
        ]:
            results = self.sample([point for _, point in wanted], prime)
            for (number, point), values in zip(wanted, results, strict=True):
                misses[number] = misses[number] + 1 if values is None else 0
                if values is not None:
                    gathered[number].append((point, values))
                elif misses[number] >= _UNLUCKY_IN_A_ROW:
                    raise Unlucky("the black box fails at every point")
        return gathered

    def _evaluate(
        self, points: list[SamplePoint], prime: int
    ) -> Iterator[tuple[list[SamplePoint], tuple[list[SampleValues | None], float]]]:
        while points and self._executor is None:
            if self._seconds * _LANES > _THREADS_PAY_SECONDS and self._workers > 1:
                self._executor = shared_threads()
                break
            size = 16 * _LANES if self._seconds else _LANES
            chunk, points = points[:size], points[size:]
            yield chunk, _timed(self._box, chunk, prime)
        if not points or self._executor is None:
            return
        share = -(-len(points) // (self._workers * _LANES))
        affordable = int(_TASK_SECONDS / (self._seconds * _LANES)) if self._seconds else 1
        size = _LANES * max(1, min(share, affordable))
        tasks = {}
        try:
            for start in range(0, len(points), size):
                chunk = points[start : start + size]
                tasks[self._executor.submit(_timed, self._shared, chunk, prime)] = chunk
            for task in _as_completed(tasks):
                yield tasks[task], task.result()
        finally:
            for task in tasks:
                task.cancel()
