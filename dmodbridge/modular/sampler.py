"""Evaluating a black box at many points: on all cores or a cluster, with progress and resume."""

from __future__ import annotations

import time
from array import array
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from hashlib import sha256
from itertools import groupby, islice
from queue import Empty, SimpleQueue
from typing import Any, cast

from dmodbridge.modular.checkpoint import Checkpoint
from dmodbridge.modular.samples import MOST_LANES, SampleBlock, SamplePoint
from dmodbridge.modular.sampling import (
    BlackBox,
    Sampling,
    Unlucky,
    cores,
    operations_of,
    shared_threads,
)

_TASK_SECONDS = 0.5
_THREADS_PAY_SECONDS = 0.002
_SECONDS_FOR_AN_OPERATION = 5e-10
_MOST_VALUES_IN_A_TASK = 1 << 20
_TASKS_FOR_A_WORKER = 3
_UNLUCKY_IN_A_ROW = 16
# A shorter program is worth making for so many points and so many operations in all.
_PRUNING_PAYS = 64, 20_000_000

Chunk = tuple[Sequence[int], SampleBlock]
"""The places of some points in a request, and the values there."""


def _timed(box: BlackBox, points: Sequence[SamplePoint], prime: int) -> tuple[SampleBlock, float]:
    start = time.perf_counter()
    return SampleBlock.of(box(points, prime)), time.perf_counter() - start


@dataclass
class Tally:
    """What the progress display is told."""

    stage: str = ""
    count: int = 0
    total: int | None = None

    def begin(self, stage: str, expected: int | None = None) -> None:
        """Name the stage, and how many more samples it is expected to take."""
        self.stage, self.total = stage, None if expected is None else self.count + expected


class Sampler:
    """One black box under one `Sampling`. Use it in a `with` block.

    With `is_prunable`, a compiled box computes only the functions that are asked for. Each such
    choice is then a computation of its own, with its own file in a checkpoint.
    """

    def __init__(
        self, box: BlackBox, sampling: Sampling, fingerprint: str | None, is_prunable: bool = False
    ) -> None:
        self.sampling, self.tally, self.is_prunable = sampling, Tally(), is_prunable
        self._box = self._shared = box
        self._fingerprint, self._workers = fingerprint, cores()
        self._functions: array[int] | None = None
        self._lanes = MOST_LANES if is_prunable else 4
        # For each point, as last measured. The first task measures it.
        self._seconds, self._size = _SECONDS_FOR_AN_OPERATION * operations_of(box), 0
        self._store: Checkpoint | None = None
        if share := getattr(sampling.executor, "share", None):  # A cluster gets the box only once.
            self._shared, self._workers = share(box)
        if sampling.checkpoint is not None:
            if fingerprint is None:
                raise ValueError("a checkpoint needs the fingerprint of the computation")
            self._store = Checkpoint(sampling.checkpoint, fingerprint)

    def __enter__(self) -> Sampler:
        return self

    def __exit__(self, *_: object) -> None:
        if self._store is not None:
            self._store.close()

    @contextmanager
    def only(self, functions: Sequence[int], points: int) -> Iterator[Sampler]:
        """A sampler of these functions alone, which will be asked for about so many points."""
        known = self._functions
        chosen = array("I", functions if known is None else map(known.__getitem__, functions))
        work = points * operations_of(self._box)
        pays = points >= _PRUNING_PAYS[0] and work >= _PRUNING_PAYS[1]
        if self.is_prunable and pays and chosen:
            name = f"{self._fingerprint} {sha256(repr(chosen).encode()).hexdigest()}"
            box = self._box.only(chosen)  # type: ignore[attr-defined]
            with Sampler(box, self.sampling, name, True) as part:
                part.tally, part._size = self.tally, len(chosen)
                yield part
        else:
            part = copy(self)
            part._functions = chosen
            yield part
            self._seconds, self._size = part._seconds, part._size

    def chunks(self, points: Sequence[SamplePoint], prime: int) -> Iterator[Chunk]:
        """The values at all these points, a few at a time and in any order."""
        tally, functions = self.tally, self._functions
        for places, block in self._stored_or_new(points, prime):
            tally.count += len(places)
            total = tally.total and max(tally.total, tally.count)
            self.sampling.report(tally.stage, tally.count, total)
            yield places, block if functions is None else block.only(functions)

    def gather(
        self, sources: Sequence[tuple[Iterator[SamplePoint], int]], prime: int
    ) -> list[tuple[list[SamplePoint], SampleBlock]]:
        """For each endless source, that many points and their values. Unlucky ones are left out."""
        points: list[list[SamplePoint]] = [[] for _ in sources]
        found: list[list[tuple[SampleBlock, int]]] = [[] for _ in sources]
        misses = [0] * len(sources)
        while wanted := [
            (number, point)
            for number, (source, count) in enumerate(sources)
            for point in islice(source, count - len(points[number]))
        ]:
            chunks = self.chunks([point for _, point in wanted], prime)
            held = {place: (block, k) for places, block in chunks for k, place in enumerate(places)}
            for place, (number, point) in enumerate(wanted):
                block, k = held[place]
                misses[number] = misses[number] + 1 if block.faults[k] else 0
                if not misses[number]:
                    points[number].append(point)
                    found[number].append((block, k))
                elif misses[number] >= _UNLUCKY_IN_A_ROW:
                    raise Unlucky("the black box fails at every point")
        return list(zip(points, map(_in_one_block, found), strict=True))

    def _stored_or_new(self, points: Sequence[SamplePoint], prime: int) -> Iterator[Chunk]:
        store, missing = self._store, cast(Sequence[int], range(len(points)))
        if store is not None:
            stored = [place for place in missing if store.has(points[place], prime)]
            missing = sorted({*missing} - {*stored})
            for start in range(0, len(stored), MOST_LANES):
                places = stored[start : start + MOST_LANES]
                yield places, SampleBlock.of([store.get(points[k], prime) for k in places])
        for chosen, (block, seconds) in self._evaluate(points, missing, prime):
            self._seconds, self._size = seconds / max(len(chosen), self._lanes), block.size
            if store is not None:
                for place, values in zip(chosen, block, strict=True):
                    store.put(points[place], prime, values)
            yield chosen, block

    def _task_size(self, left: int) -> int:
        """A worker's share of the points, as far as time and memory allow."""
        if not self._seconds:
            return self._lanes
        share = -(-left // (self._workers * self._lanes))
        most = min(_TASK_SECONDS / self._seconds, _MOST_VALUES_IN_A_TASK / (self._size or 1 << 16))
        return self._lanes * max(1, min(share, int(most) // self._lanes, 64))

    def _evaluate(
        self, points: Sequence[SamplePoint], left: Sequence[int], prime: int
    ) -> Iterator[tuple[Sequence[int], tuple[SampleBlock, float]]]:
        executor = self.sampling.executor
        while left and executor is None:
            # A box in Python holds the GIL, so only one that is slow at each point gains.
            together = len(left) if operations_of(self._box) else 8
            if self._seconds * together > _THREADS_PAY_SECONDS and self._workers > 1:
                executor = shared_threads()
                break
            size = self._task_size(len(left) * self._workers)
            chosen, left = left[:size], left[size:]
            yield chosen, _timed(self._box, [points[place] for place in chosen], prime)
        tasks, finished = dict[Future[Any], Sequence[int]](), SimpleQueue[Future[Any]]()
        start, count = 0, len(left)
        try:
            while executor is not None and (tasks or start < count):
                while start < count and len(tasks) < _TASKS_FOR_A_WORKER * self._workers:
                    chosen = left[start : start + self._task_size(count - start)]
                    start += len(chosen)
                    task = executor.submit(_timed, self._shared, [points[k] for k in chosen], prime)
                    tasks[task] = chosen
                    task.add_done_callback(finished.put)
                try:  # It waits in short spells, since a time-out cannot interrupt a wait.
                    task = finished.get(timeout=0.1)
                except Empty:
                    continue
                yield tasks.pop(task), task.result()
        finally:
            for task in tasks:
                task.cancel()


def _in_one_block(samples: Sequence[tuple[SampleBlock, int]]) -> SampleBlock:
    runs = (list(run) for _, run in groupby(samples, key=lambda sample: id(sample[0])))
    return SampleBlock.joined([(run[0][0], [place for _, place in run]) for run in runs])
