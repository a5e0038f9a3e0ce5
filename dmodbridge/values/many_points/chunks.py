"""Chunks of points that lie together, and their hops on all cores or on a cluster."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack
from hashlib import sha256
from threading import Event
from typing import Any

import numpy

from dmodbridge.modular.checkpoint import Checkpoint
from dmodbridge.modular.sampling import Sampling, cores, shared_threads
from dmodbridge.values.many_points.hoppers import Arrival, Harbour, Hopper, Setback
from dmodbridge.values.many_points.polynomials import ExactPoint
from dmodbridge.values.many_points.schemes import Aim, PointFit, Scheme
from dmodbridge.values.many_points.terrain import Terrain
from dmodbridge.values.samples import packed, unpacked

HopOutcome = Arrival | Setback


def spatial_order(table: numpy.ndarray) -> numpy.ndarray:
    """An order of the rows from halving them again and again, by one column after another."""
    columns = [column for column in table.T if column.min() < column.max()]
    order = numpy.arange(size := len(table))
    for depth in range(size.bit_length() if columns else 0):
        cells = (numpy.arange(size) << depth) // size
        # Every other cell is walked backwards, so that it starts near the end of the one before.
        keys = columns[depth % len(columns)][order] * (1 - 2 * (cells & 1) * (len(columns) > 1))
        order = order[numpy.lexsort((keys, cells))]
    return order


class ChunkJob:
    """The hops to the points of a chunk."""

    def __init__(self, terrain: Terrain, scheme: Scheme, aim: Aim, harbours: list[Harbour]) -> None:
        self._setting, self._harbours = (terrain, scheme, aim), harbours
        self.name = repr((scheme, aim, [(each.point, each.scheme) for each in harbours]))

    def __call__(self, points: Sequence[ExactPoint], stop: Event | None) -> list[HopOutcome]:
        hopper = Hopper(*self._setting)
        hopper.learn(self._harbours)
        return [hopper(point) for point in points if not (stop and stop.is_set())]


def _call(job: ChunkJob, points: Sequence[ExactPoint], stop: Event | None) -> list[HopOutcome]:
    return job(points, stop)


def on_all_workers(
    job: ChunkJob,
    chunks: Iterator[Sequence[int]],
    point_of: Callable[[int], ExactPoint],
    sampling: Sampling,
    fingerprint: str,
) -> Iterator[tuple[int, HopOutcome]]:
    """The outcomes in order. Only a few chunks are under way, and a checkpoint keeps each."""
    executor = sampling.executor or shared_threads()
    share = getattr(executor, "share", None)
    shared, workers = share(job) if share else (job, cores())
    stop, store = None if sampling.executor else Event(), None
    running = deque[tuple[Sequence[int], list[int], Future[Any]]]()

    def oldest() -> Iterator[tuple[int, HopOutcome]]:
        numbers, key, task = running[0]
        # Waking up now and then lets a time-out reach this thread.
        while wait([task], 0.1).not_done:
            pass
        running.popleft()
        if store is not None and not store.has(key, 0):
            store.put(key, 0, _as_words(task.result()))
        return zip(numbers, task.result(), strict=True)

    with ExitStack() as stack:
        stack.callback(lambda: [task.cancel() for _, _, task in running])
        if stop is not None:
            stack.callback(stop.set)
        if sampling.checkpoint is not None:
            store = Checkpoint(sampling.checkpoint, fingerprint + job.name)
            stack.callback(store.close)
        for numbers in chunks:
            points, key = list(map(point_of, numbers)), list[int]()
            if store is not None:
                digest = sha256(repr(points).encode()).digest()
                key = [int.from_bytes(digest[k : k + 8], "little") for k in (0, 8)]
            if store is not None and store.has(key, 0):
                (task := Future[Any]()).set_result(_from_words(store.get(key, 0) or ()))
            else:
                task = executor.submit(_call, shared, points, stop)
            running.append((numbers, key, task))
            if len(running) > 2 * workers:
                yield from oldest()
        while running:
            yield from oldest()


def _as_words(outcomes: Sequence[HopOutcome]) -> list[int]:
    """Triples of integers, which a checkpoint stores as it stores the numbers of the kernel."""
    triples = []
    for each in outcomes:
        if isinstance(each, Setback):
            triples.append((-1, int(each), 0))
            continue
        (lowest, numbers, slack), harbour, is_regularised = each
        triples += [(len(numbers) // 2, harbour, int(is_regularised)), (lowest, slack, 0)]
        triples += ((a, b, 0) for a, b in zip(numbers[::2], numbers[1::2], strict=True))
    return packed(triples)


def _from_words(words: Sequence[int]) -> list[HopOutcome]:
    triples, found = iter(unpacked(words)), list[HopOutcome]()
    for length, harbour, is_regularised in triples:
        if length < 0:
            found.append(Setback(harbour))
            continue
        lowest, slack, _ = next(triples)
        numbers = [number for _ in range(length) for number in next(triples)[:2]]
        found.append(Arrival(PointFit(lowest, numbers, slack), harbour, bool(is_regularised)))
    return found
