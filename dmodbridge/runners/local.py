"""An engine as a process of this machine."""

import os
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pexpect.fdpexpect import fdspawn
from pexpect.spawnbase import SpawnBase

from dmodbridge.errors import EngineCrashedError, EngineUnavailableError
from dmodbridge.runners.program import Program

# Leads the engine's process group. Its input ends only when Python is gone, however that happened.
WATCHDOG = "trap '' HUP INT TERM; read -r line; rm -rf -- \"$1\"; kill -s KILL 0"


def find_program(program: Program) -> str:
    """The absolute path of the engine: from its variable, else from a wheel, else from PATH."""
    named = os.environ.get(program.variable)
    if named:
        found = shutil.which(os.path.expanduser(named))
        if found is None:
            raise EngineUnavailableError(
                f"{program.variable} is set to {named!r}, which is not a program that can be run. "
                f"Correct it or unset it. {program.install_hint}"
            )
        return os.path.abspath(found)
    for candidate in (*map(str, program.candidates()), program.executable):
        if found := shutil.which(candidate):
            return os.path.abspath(found)
    raise EngineUnavailableError(f"{program.title} was not found. {program.install_hint}")


class LocalHost:
    """An engine in a process group of its own, joined to us by pipes, which cut no long line."""

    output: "SpawnBase[bytes]"
    image: str | None = None

    def __init__(self, program: Program, path: str) -> None:
        self._program = program
        self._path = path
        self._lock = threading.RLock()
        self._killed = False
        self._scratch = Path()
        self._has_scratch = False
        self._processes: list[subprocess.Popen[bytes]] = []

    def start(self) -> None:
        with self._lock:
            if self._killed:
                raise EngineCrashedError(f"{self._program.title} was stopped before it started.")
            try:
                self._spawn()
            except OSError as error:
                raise EngineUnavailableError(
                    f"{self._program.title} at {self._path} cannot be started: "
                    f"{error.strerror or error}. {self._program.install_hint}"
                ) from error

    def _spawn(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix=f"dmodbridge-{self._program.name}-")).resolve()
        self._has_scratch = True
        watchdog = subprocess.Popen(
            ["/bin/sh", "-c", WATCHDOG, "dmodbridge-watchdog", self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={"PATH": os.pathsep.join([os.defpath, *os.get_exec_path()])},
            process_group=0,
        )
        self._processes.append(watchdog)
        engine = subprocess.Popen(
            [self._path, *self._program.arguments],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=self._scratch,
            # Macaulay2 puts TMPDIR into shell commands, where a space in it would do harm.
            env={
                **os.environ,
                "TMPDIR": ".",
                **self._program.environment(Path(self._path), self._scratch),
            },
            process_group=watchdog.pid,
        )
        self._processes.append(engine)
        if engine.stdin and engine.stdout:
            self._input = engine.stdin
            self.output = fdspawn(engine.stdout.fileno(), maxread=1 << 16, use_poll=True)

    def submit(self, files: Mapping[str, bytes], commands: str) -> None:
        with self._lock:
            for name, content in files.items():
                (self._scratch / name).write_bytes(content)
        # An engine that has died is reported by the reader, with its last words.
        with suppress(BrokenPipeError):
            self._input.write(commands.encode())

    def take(self, name: str) -> bytes:
        path = self._scratch / name
        try:
            content = path.read_bytes()
            path.unlink()
        except FileNotFoundError:
            return b""
        return content

    def exit_status(self) -> int | None:
        status = self._processes[-1].poll()
        return 128 - status if status is not None and status < 0 else status

    def check_memory(self) -> None:
        """A local engine has no limit of ours."""

    def kill(self) -> None:
        with self._lock:
            self._killed = True
            # Until the watchdog is waited for, its number cannot pass to another group.
            if self._processes and self._processes[0].returncode is None:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self._processes[0].pid, signal.SIGKILL)
            for process in self._processes:
                process.kill()
                process.wait()
            if self._has_scratch:
                shutil.rmtree(self._scratch, ignore_errors=True)

    def release(self) -> None:
        for process in self._processes:
            for pipe in (process.stdin, process.stdout):
                if pipe:
                    pipe.close()
