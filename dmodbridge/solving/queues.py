"""Queues of jobs, side by side in threads, until they are done, interrupted or out of time."""

from __future__ import annotations

import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from time import monotonic

from dmodbridge.engines.routes import Progress
from dmodbridge.solving.deadlines import ending_within, seconds_left
from dmodbridge.solving.interruption import Stopped, stop_thread

Job = Callable[[], object]
_LOOK_EVERY_SECONDS = 0.05
# The rest of the time is for comparing the answers.
_SHARE_OF_THE_TIME = 0.95


class _Queue:
    def __init__(self, jobs: Sequence[Job]):
        self.waiting = deque(jobs)
        self.overdue_at: float | None = None
        """When the newest job has had half of the time that was left, and the next one starts."""


def run_side_by_side(queues: Sequence[Sequence[Job]], progress: Progress) -> None:
    """Each queue's jobs run in turn, except that near a deadline a slow one is overtaken."""
    total, finished = sum(map(len, queues)), list[Job]()
    lines, threads = list(map(_Queue, queues)), list[threading.Thread]()

    def work(queue: _Queue) -> None:
        with suppress(Stopped):
            while job := _next_job(queue):
                job()
                finished.append(job)
                progress("checking", len(finished), total)

    def start(queue: _Queue) -> None:
        queue.overdue_at = None
        threads.append(threading.Thread(target=copy_context().run, args=(work, queue), daemon=True))
        threads[-1].start()

    left = seconds_left()
    try:
        with ending_within(left and left * _SHARE_OF_THE_TIME):
            progress("checking", 0, total)
            for queue in lines:
                start(queue)
            while running := next((thread for thread in threads if thread.is_alive()), None):
                running.join(_LOOK_EVERY_SECONDS)
                for queue in lines:
                    if queue.waiting and monotonic() > (queue.overdue_at or float("inf")):
                        start(queue)
    except BaseException:
        for queue in lines:
            queue.waiting.clear()
        _stop(threads)
        raise


def _next_job(queue: _Queue) -> Job | None:
    left = seconds_left()
    queue.overdue_at = left and monotonic() + left / 2
    try:
        return queue.waiting.popleft()
    except IndexError:
        return None


def _stop(threads: Sequence[threading.Thread]) -> None:
    from dmodbridge.runners import close_all

    running = [thread for thread in threads if thread.ident in sys._current_frames()]
    for thread in running:
        stop_thread(thread.ident)
    close_all()
    for thread in running:
        thread.join(2)
