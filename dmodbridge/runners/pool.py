"""The warm engines of this Python process."""

import atexit
import os
import threading
from functools import cache

from dmodbridge.errors import InputError
from dmodbridge.runners.host import Source
from dmodbridge.runners.local import find_program
from dmodbridge.runners.program import Program, Transcript
from dmodbridge.runners.session import Deadline, Session

RUNNERS = ("local", "docker")
IDLE_SESSIONS = 4
"""How many engines of one kind stay warm."""


class _Pool:
    """Lends each session to one call at a time, so that threads never share an engine."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._idle: dict[Source, list[Session]] = {}
        self._busy: set[Session] = set()

    def run(self, source: Source, script: str, deadline: Deadline) -> Transcript:
        session = None
        try:
            while True:
                with self._lock:
                    idle = self._idle.get(source)
                    session = idle.pop() if idle else Session(source.program, source.new_host())
                    self._busy.add(session)
                if not session.version:
                    session.start(deadline)
                elif not session.is_alive():
                    self._discard(session)
                    continue
                transcript = session.run(script, deadline)
                self._keep(source, session)
                return transcript
        except BaseException:
            if session is not None:
                self._discard(session)
            raise

    def _keep(self, source: Source, session: Session) -> None:
        with self._lock:
            idle = self._idle.setdefault(source, [])
            if session in self._busy and len(idle) < IDLE_SESSIONS:
                idle.append(session)
                self._busy.remove(session)
                return
        self._discard(session)

    def _discard(self, session: Session) -> None:
        # It stays on the books until it is gone, in case a second Ctrl-C cuts this short.
        session.close()
        with self._lock:
            self._busy.discard(session)

    def close(self) -> None:
        with self._lock:
            idle = [session for sessions in self._idle.values() for session in sessions]
            busy = list(self._busy)
            self._idle.clear()
            self._busy.clear()
        for session in busy:
            session.stop()
        for session in idle:
            session.close()

    def disown(self) -> None:
        """In a forked child: the engines are the parent's, and must end when the parent does."""
        for sessions in (self._busy, *self._idle.values()):
            for session in sessions:
                session.host.release()
        self._lock = threading.RLock()
        self._idle = {}
        self._busy = set()


_POOL = _Pool()
atexit.register(_POOL.close)
os.register_at_fork(after_in_child=_POOL.disown)


def _find(program: Program, runner: str) -> Source:
    if runner not in RUNNERS:
        raise InputError(f"unknown runner {runner!r}: choose from {', '.join(RUNNERS)}")
    if runner == "local":
        return find_program(program)
    # The docker package takes longer to import than most questions take to answer.
    from dmodbridge.runners.container import find_image

    _close_before_the_libraries()
    return find_image(program)


@cache
def _close_before_the_libraries() -> None:
    """Exit handlers run last first, and paramiko's cuts the line to a daemon behind ssh."""
    atexit.register(_POOL.close)


def locate(program: Program, runner: str = "local") -> str:
    """The engine's path, or the name of its image. Nothing is started."""
    return _find(program, runner).location


def run_script(
    program: Program, script: str, *, runner: str = "local", timeout: float | None = None
) -> Transcript:
    """Run a script in a warm engine, or in a new one if all are busy.

    The time-out includes start-up. Any failure ends that engine and raises an `EngineError`.
    """
    deadline = Deadline(timeout)
    return _POOL.run(_find(program, runner), script, deadline)


def close_all() -> None:
    """End every engine now, from any thread. Calls under way raise `EngineCrashedError`."""
    _POOL.close()
