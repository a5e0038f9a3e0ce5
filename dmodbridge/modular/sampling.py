"""Black boxes, and the settings for evaluating them: cores or a cluster, progress and resume."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Protocol, TypeVar

from dmodbridge.modular.memory import Memory
from dmodbridge.modular.samples import SamplePoint, SampleValues

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class BlackBox(Protocol):
    """Rational functions that can only be evaluated modulo primes."""

    def __call__(
        self, points: Sequence[SamplePoint], prime: int, /
    ) -> Sequence[SampleValues | None]:
        """For each point, the functions' residues in range(prime), or None if it is unlucky."""


def operations_of(box: BlackBox) -> int:
    """The multiplications for each point if the box is all compiled, and else 0.

    Such a box has the attribute `operations`, and a method `only` for some of its functions.
    """
    return getattr(box, "operations", 0)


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
    the name of the stage, the number of samples so far, and their expected total or None. `memory`
    has what earlier steps worked out.
    """

    seed: int = 0
    executor: Executor | None = None
    checkpoint: str | Path | None = None
    progress: Callable[[str, int, int | None], None] | None = None
    memory: Memory = field(default_factory=Memory)

    def report(self, stage: str, samples: int = 0, total: int | None = None) -> None:
        """Tell `progress`, if there is one."""
        if self.progress:
            self.progress(stage, samples, total)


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


def on_all_cores(job: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """The job's result for each item. It pays only for jobs that release the GIL."""
    if len(items) < 2 or cores() < 2:
        return list(map(job, items))
    tasks = [shared_threads().submit(job, item) for item in items]
    try:
        # Waking up now and then lets a time-out reach this thread.
        while wait(tasks, 0.1).not_done:
            pass
        return [task.result() for task in tasks]
    finally:
        for task in tasks:
            task.cancel()
