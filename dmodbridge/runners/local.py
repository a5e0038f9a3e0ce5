"""An engine as a process of this machine."""

import os
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pexpect.fdpexpect import fdspawn
from pexpect.spawnbase import SpawnBase

from dmodbridge.errors import EngineCrashedError, EngineUnavailableError
from dmodbridge.runners.program import Program

# Is told the engine's number, and acts on "stop", or when its input ends because Python is gone,
# however that happened. Helpers may leave the engine's group, but stay in its session.
WATCHDOG = """
trap '' HUP INT TERM
scratch=$1 engine= stop=
while [ -z "$engine" -o -z "$stop" ] && read -r line; do
  case $line in stop) stop=yes ;; *[!0-9]*) ;; *) engine=$line ;; esac
done
[ "$engine" ] && {
  kill -s KILL -- "-$engine"
  for status in /proc/[0-9]*/stat; do
    read -r line < "$status" || continue
    set -- ${line##*) }
    [ "$4" = "$engine" ] && kill -s KILL -- "-$3"
  done
}
rm -rf -- "$scratch"
"""
# The process tells the watchdog its own number before it becomes the engine. So there is no moment
# at which an interruption of Python leaves an engine that nobody knows of.
_LAUNCHER = 'echo $$ >&2 && exec "$0" "$@" 2>&1'


@dataclass(frozen=True)
class Installation:
    program: Program
    location: str

    def new_host(self) -> "LocalHost":
        return LocalHost(self.program, self.location)


def find_program(program: Program) -> Installation:
    """The engine: from its variable, else from a wheel, else from PATH."""
    named = os.environ.get(program.variable)
    if named:
        found = shutil.which(os.path.expanduser(named))
        if found is None:
            raise EngineUnavailableError(
                f"{program.variable} is set to {named!r}, which is not a program that can be run. "
                f"Correct it or unset it. {program.install_hint}"
            )
        return Installation(program, os.path.abspath(found))
    for candidate in (*map(str, program.candidates()), program.executable):
        if found := shutil.which(candidate):
            return Installation(program, os.path.abspath(found))
    raise EngineUnavailableError(f"{program.title} was not found. {program.install_hint}")


class LocalHost:
    """An engine in a session of its own, joined to us by pipes, which cut no long line."""

    output: "SpawnBase[bytes]"
    image: str | None = None

    def __init__(self, program: Program, path: str) -> None:
        self._program = program
        self._path = path
        self._lock = threading.RLock()
        self._killed = False
        self._scratch: Path | None = None
        self._watchdog: subprocess.Popen[bytes] | None = None
        self._engine: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self._lock:
            if self._killed:
                raise EngineCrashedError(f"{self._program.title} was stopped before it started.")
            try:
                self._spawn()
            except OSError as error:
                raise EngineUnavailableError(
                    f"{self._program.title} at {self._path} cannot be started: {error}. "
                    f"{self._program.install_hint}"
                ) from error

    def _spawn(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix=f"dmodbridge-{self._program.name}-")).resolve()
        self._watchdog = subprocess.Popen(
            ["/bin/sh", "-c", WATCHDOG, "dmodbridge-watchdog", self._scratch],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd="/",
            env={"PATH": os.pathsep.join([os.defpath, *os.get_exec_path()])},
            start_new_session=True,
        )
        self._engine = subprocess.Popen(
            ["/bin/sh", "-c", _LAUNCHER, self._path, *self._program.arguments],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._watchdog.stdin,
            cwd=self._scratch,
            # Engines put TMPDIR into shell commands, where a space in it would do harm.
            env={
                **os.environ,
                "TMPDIR": ".",
                **self._program.environment(Path(self._path), self._scratch),
            },
            start_new_session=True,
        )
        if self._engine.stdout:
            self.output = fdspawn(self._engine.stdout.fileno(), maxread=1 << 16, use_poll=True)

    def _file(self, name: str) -> Path:
        if self._scratch is None:
            raise FileNotFoundError("its private folder is gone")
        return self._scratch / name

    def submit(self, files: Mapping[str, bytes], commands: str) -> None:
        with self._lock:
            for name, content in files.items():
                self._file(name).write_bytes(content)
        _tell(self._engine, commands)

    def take(self, name: str) -> bytes:
        try:
            content = self._file(name).read_bytes()
            self._file(name).unlink()
        except FileNotFoundError:
            return b""
        return content

    def exit_status(self) -> int | None:
        status = self._engine.poll() if self._engine else None
        return 128 - status if status is not None and status < 0 else status

    def check_memory(self) -> None:
        """A local engine has no limit of ours."""

    def kill(self) -> None:
        with self._lock:
            self._killed = True
            if self._scratch is None:
                return
            if self._engine and self._engine.returncode is None:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self._engine.pid, signal.SIGKILL)
            _tell(self._watchdog, "stop\n")
            if self._watchdog and self._watchdog.stdin:
                self._watchdog.stdin.close()
            for process in filter(None, (self._watchdog, self._engine)):
                process.wait()
            shutil.rmtree(self._scratch, ignore_errors=True)
            self._scratch = None

    def release(self) -> None:
        for process in filter(None, (self._watchdog, self._engine)):
            for pipe in filter(None, (process.stdin, process.stdout)):
                pipe.close()


def _tell(process: subprocess.Popen[bytes] | None, text: str) -> None:
    # An engine that has died is reported by the reader, with its last words.
    if process and process.stdin and not process.stdin.closed:
        with suppress(BrokenPipeError):
            process.stdin.write(text.encode())
