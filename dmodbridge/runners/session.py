"""The conversation with one running engine."""

import math
import re
import secrets
import signal
import time
from collections.abc import Mapping

import pexpect

from dmodbridge.errors import (
    EngineCrashedError,
    EngineError,
    EngineFailedError,
    EngineTimeoutError,
    EngineUnavailableError,
    EngineVersionError,
)
from dmodbridge.runners.host import Host
from dmodbridge.runners.program import LAST_LINE, REPLY_FILE, Program, Transcript

START_SECONDS = 60.0
"""A program that has not greeted us by then is no engine, even if the call has no time-out."""
LOG_BYTES = 16 << 20
POLL_SECONDS = 0.1

# A shell's exit codes for a program that it cannot run or find.
_NOT_STARTED = (126, 127)


class Deadline:
    """The moment at which a call must have ended."""

    def __init__(self, seconds: float | None) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self._end = time.monotonic() + self.seconds

    def remaining(self) -> float:
        return self._end - time.monotonic()


class Session:
    """One engine, asked one question at a time. After any error it is fit only to be closed."""

    def __init__(self, program: Program, host: Host) -> None:
        self.program = program
        self.host = host
        self.version = ""
        self._stopped = False

    def start(self, deadline: Deadline) -> None:
        """Start the engine and check its version."""
        program = self.program
        self.host.start()
        deadline = min(deadline, Deadline(START_SECONDS), key=Deadline.remaining)
        greeting = self._ask(program.greeting, deadline, program.drivers(), program.prelude)
        version = greeting.output.strip()
        if not re.fullmatch(r"[0-9]{1,12}[-+.\w]{0,60}", version):
            raise EngineFailedError(f"{program.title} gave no version, but {excerpt(version)!r}.")
        if _numbers(version) < _numbers(program.minimum_version):
            raise EngineVersionError(
                f"{program.title} {version} is too old: version {program.minimum_version} or later "
                f"is needed. {program.install_hint}"
            )
        self.version = version

    def run(self, script: str, deadline: Deadline) -> Transcript:
        """Run a script to its end."""
        return self._ask(script, deadline, {}, "")

    def is_alive(self) -> bool:
        return not self._stopped and self.host.exit_status() is None

    def stop(self) -> None:
        """End the engine, from any thread."""
        self._stopped = True
        self.host.kill()

    def close(self) -> None:
        """End the engine and free our side too. No other thread may be using the session."""
        try:
            self.stop()
        finally:
            self.host.release()

    def _ask(
        self, script: str, deadline: Deadline, files: Mapping[str, bytes], prelude: str
    ) -> Transcript:
        program = self.program
        head, tail = "dmodbridge-", secrets.token_hex(12)
        try:
            self.host.submit(
                {**files, program.script_file: script.encode()},
                prelude + program.request.format(head=head, tail=tail) + "\n",
            )
            log = self._read_until(head, tail, deadline)
            reply = self.host.take(REPLY_FILE).decode(errors="replace")
            if not ("\n" + reply).endswith("\n" + LAST_LINE):
                raise EngineFailedError(
                    f"{program.title} did not finish its reply.{_last_words(log)}"
                )
        except (EngineError, OSError) as error:
            if self._stopped:
                raise EngineCrashedError(f"{program.title} was stopped while it worked.") from None
            self.host.check_memory()
            if isinstance(error, OSError):
                raise EngineFailedError(f"Cannot reach {program.title}: {error}") from error
            raise
        return Transcript(script, reply.removesuffix(LAST_LINE), self.version, self.host.image, log)

    def _read_until(self, head: str, tail: str, deadline: Deadline) -> str:
        """All output before the marker, less any echo of the request."""
        output, title = self.host.output, self.program.title
        marker = (head + tail).encode()
        log, searched = "", 0
        while True:
            # Asked before reading, so that the last words of a dead engine are read as well.
            status = self.host.exit_status()
            wait = min(POLL_SECONDS, max(deadline.remaining(), 0))
            event = output.expect_exact([marker, pexpect.EOF, pexpect.TIMEOUT], wait)
            raw = output.before or b""
            if len(raw) != searched:
                searched = len(raw)
                log = _without_line(raw.decode(errors="replace"), tail).lstrip("\r\n")
                self._check_log(log)
            if event == 0:
                return log
            if event == 1 or status is not None or self._stopped:
                raise self._crash(log)
            if len(raw) > LOG_BYTES:
                raise EngineFailedError(f"{title} printed without end.{_last_words(log)}")
            if deadline.remaining() <= 0:
                verb = "answer" if self.version else "start"
                raise EngineTimeoutError(
                    f"{title} did not {verb} within {deadline.seconds:g} s and was stopped."
                )

    def _check_log(self, log: str) -> None:
        if found := re.search(self.program.error_pattern, log, re.MULTILINE):
            raise EngineFailedError(
                f"{self.program.title} reported an error: {excerpt(log[found.start() :])}"
            )

    def _crash(self, log: str) -> EngineError:
        # The output closes a moment before the status is known.
        patience = Deadline(2)
        while (status := self.host.exit_status()) is None and patience.remaining() > 0:
            time.sleep(0.005)
        if status in _NOT_STARTED and not self.version:
            return EngineUnavailableError(
                f"{self.program.title} cannot be started.{_last_words(log)} "
                f"{self.program.install_hint}"
            )
        if status is None:
            cause = "closed its output."
        elif status == 128 + signal.SIGILL:
            cause = (
                "died of an illegal instruction (SIGILL): it was built for a newer processor, "
                f"such as one with AVX-512. {self.program.install_hint}"
            )
        elif status == 128 + signal.SIGKILL:
            cause = "was killed (SIGKILL), perhaps because memory ran out."
        elif status - 128 in list(signal.Signals):
            cause = f"crashed ({signal.Signals(status - 128).name})."
        else:
            cause = f"ended with exit code {status} before it answered."
        return EngineCrashedError(f"{self.program.title} {cause}{_last_words(log)}")


def excerpt(text: str, length: int = 300) -> str:
    """The start of an engine's text, on one line and without control characters."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[: 4 * length]).split())
    return line if len(line) <= length else line[:length] + "..."


def _without_line(text: str, word: str) -> str:
    before, found, after = text.partition(word)
    return before[: before.rfind("\n") + 1] + after.partition("\n")[2] if found else text


def _last_words(log: str) -> str:
    words = excerpt(log.rstrip()[-300:])
    return f" Its last output: {words}" if words else ""


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall("[0-9]+", version)]
