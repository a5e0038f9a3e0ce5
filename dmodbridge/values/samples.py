"""A vector function of ε at many values: on all cores or a cluster, with progress and resume."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import ExitStack, closing, contextmanager
from itertools import groupby
from operator import itemgetter
from threading import Event
from typing import Any

from flint import fmpq

from dmodbridge.modular.checkpoint import Checkpoint, path_for
from dmodbridge.modular.sampling import Sampling, shared_threads
from dmodbridge.numerics.floats import ONE, Float, difference, size
from dmodbridge.numerics.sampled.batches import LANES, WIDEST_GAP, Batch, Lanes
from dmodbridge.values.schedules import ONE_BY_ONE, SIDE_BY_SIDE, SampleKey, Schedule
from dmodbridge.values.stages import Stage

# A stored sample may be so many bits further off than a rough run, and still count as right.
_TOLERANCE = 32


class _Cancelled(Exception):
    pass


def batch_of(orders: Sequence[SampleKey]) -> Batch:
    """The batch with a lane for each of these samples."""
    return Batch(tuple(fmpq(n, 2**shift) for n, shift, _ in orders), tuple(o[2] for o in orders))


def _in_batches(orders: Iterable[SampleKey]) -> list[list[SampleKey]]:
    """The orders in turn, with as many side by side as fit and have like precisions."""
    found: list[list[SampleKey]] = []
    for order in orders:
        last = found[-1] if found else []
        if not 0 < len(last) < LANES or any(abs(o[2] - order[2]) > WIDEST_GAP for o in last):
            found.append(last := [])
        last.append(order)
    return found


def _compute(function: Stage, orders: Sequence[SampleKey], stop: Event | None) -> Lanes:
    def tick() -> None:
        if stop is not None and stop.is_set():
            raise _Cancelled

    def side_by_side(some: Sequence[SampleKey]) -> Lanes:
        return function(batch_of(some), [[ONE] for _ in some], tick)

    try:
        return side_by_side(orders)
    except ZeroDivisionError:
        # Lanes share their exponents, which fails where something is divided by a high power of ε.
        if len(alike := [list(some) for _, some in groupby(orders, itemgetter(0, 1))]) == 1:
            raise
        return [lane for some in alike for lane in side_by_side(some)]


class Samples:
    """Made by `samples_of`. Nothing is computed twice."""

    def __init__(self, function: Stage, sampling: Sampling) -> None:
        self._sampling, self.schedule, self.stop = sampling, SIDE_BY_SIDE, Event()
        self._store: Checkpoint | None = None
        self._known: dict[SampleKey, list[Float]] = {}
        self._total = 0
        self.executor = sampling.executor or shared_threads()
        share = getattr(self.executor, "share", None)
        self._function: Any = share(function)[0] if share else function

    def resume(self, store: Checkpoint, schedule: Schedule) -> None:
        """Take samples from this checkpoint from now on, and add new ones to it."""
        self._known, self._store, self.schedule = {}, store, schedule

    def confirms(self, store: Checkpoint) -> bool:
        """Whether the finest of a checkpoint's first samples is what the function gives."""
        firsts = [(bits, n, shift) for bits, n, shift in store.stored() if n <= 1]
        if not firsts:
            return False
        bits, n, shift = max(firsts)
        stored = unpacked(store.get((n, shift), bits) or ())
        try:
            rough, fine = self([(n, shift, bits), (n, shift, bits + self.schedule.gap)])
        except ArithmeticError:
            return False
        blur = max(size(map(difference, rough, fine)), size(fine) - bits) + _TOLERANCE
        return len(stored) == len(fine) and size(map(difference, stored, fine)) <= blur

    def __call__(self, orders: Sequence[SampleKey]) -> list[list[Float]]:
        for order in orders:
            if order not in self._known and self._store and self._store.has(*_key(order)):
                self._known[order] = unpacked(self._store.get(*_key(order)) or ())
        stop = None if self._sampling.executor else self.stop
        missing = [order for order in dict.fromkeys(orders) if order not in self._known]
        tasks = {
            self.executor.submit(_compute, self._function, batch, stop): batch
            for batch in _in_batches(missing)
        }
        self._total = len(self._known) + len(missing)
        try:
            self._sampling.report("values of eps", len(self._known), self._total)
            pending = set(tasks)
            while pending:
                # Waking up now and then lets a time-out reach this thread.
                done, pending = wait(pending, 0.1, FIRST_COMPLETED)
                for task in done:
                    self._keep(tasks[task], task.result())
        finally:
            for task in tasks:
                task.cancel()
        return [self._known[order] for order in orders]

    def _keep(self, orders: Sequence[SampleKey], lanes: Lanes) -> None:
        for order, values in zip(orders, lanes, strict=True):
            self._known[order] = values
            if self._store is not None:
                self._store.put(*_key(order), packed(values))
        self._sampling.report("values of eps", len(self._known), self._total)


@contextmanager
def samples_of(
    function: Stage, sampling: Sampling, fingerprint: str, variant: int = 0
) -> Iterator[Samples]:
    """The samples of a function, which `fingerprint` and `variant` name in a checkpoint."""
    with ExitStack() as stack:
        samples = Samples(function, sampling)
        stack.callback(samples.stop.set)
        if (folder := sampling.checkpoint) is not None:
            old, new = f"values 1 {fingerprint}", f"values 2 {variant} {fingerprint}"
            # The old label has no variant, and its samples may rest on a wrong reduction.
            if path_for(folder, old).exists() and samples.confirms(
                store := stack.enter_context(closing(Checkpoint(folder, old)))
            ):
                samples.resume(store, ONE_BY_ONE)
            else:
                samples.resume(stack.enter_context(closing(Checkpoint(folder, new))), SIDE_BY_SIDE)
        yield samples


def _key(order: SampleKey) -> tuple[tuple[int, ...], int]:
    return (order[0] % 2**64, order[1]), order[2]


def packed(values: Sequence[Float]) -> list[int]:
    """Each integer as its number of words, and then those words in two's complement."""
    words: list[int] = []
    for integer in (part for value in values for part in value):
        count = integer.bit_length() // 64 + 1
        data = integer.to_bytes(8 * count, "little", signed=True)
        words += [count, *struct.unpack(f"<{count}Q", data)]
    return words


def unpacked(words: Sequence[int]) -> list[Float]:
    integers, place = [], 0
    while place < len(words):
        count = words[place]
        data = struct.pack(f"<{count}Q", *words[place + 1 : place + 1 + count])
        integers.append(int.from_bytes(data, "little", signed=True))
        place += 1 + count
    return list(zip(integers[::3], integers[1::3], integers[2::3], strict=True))
