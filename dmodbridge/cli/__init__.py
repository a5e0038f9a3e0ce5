"""The command line. A command is built only when it is called, so that `--help` is quick."""

from __future__ import annotations

import errno
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from time import monotonic
from typing import Any, NamedTuple, NoReturn, TextIO

import click

from dmodbridge import __version__
from dmodbridge.cli import _watchdog
from dmodbridge.errors import DmodbridgeError, EngineTimeoutError
from dmodbridge.tasks import SUMMARIES

COMMANDS = {
    "check": "Compute with every backend, and compare the answers.",
    **SUMMARIES,
    "doctor": "Say which engines work, and how to get the others.",
    "install-engines": "Download Singular and Macaulay2.",
    "images": "Build the engines' container images.",
    "rerun": "Compute a recorded run again, and list the differences.",
}
GROUPS: dict[str, tuple[str, ...]] = {
    "Feynman integrals": (
        "evaluate",
        "solve",
        "masters",
        "reduce",
        "pfaffian",
        "epsilon-form",
        "landau",
    ),
    "Operators and systems": (
        "rank",
        "singular-locus",
        "characteristic",
        "groebner",
        "b-function",
        "weyl-closure",
        "rational-solutions",
        "eigenring",
    ),
    "Functions and their integrals": ("annihilator", "bernstein-sato", "integrate", "picard-fuchs"),
    "Series and limits": ("series", "indicial", "fan", "restrict", "normal-form"),
    "Checking": ("check", "rerun"),
    "Setting up": ("doctor", "install-engines", "images"),
}
"""The commands by job, as `--help` and the manual list them. Each is in one group."""
_INTERRUPTED = 130
_LEAVING_SECONDS = 2.0
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name == "images":
            return import_module("dmodbridge.cli.images").images
        if cmd_name == "install-engines":
            return import_module("dmodbridge.cli.engines").install
        if cmd_name not in COMMANDS:
            from dmodbridge.formats.names import unknown_name

            ctx.fail(unknown_name("unknown command", cmd_name, COMMANDS))
        return import_module("dmodbridge.cli.commands").build(cmd_name, COMMANDS[cmd_name])

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, names in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), COMMANDS[name]) for name in names])


@click.group(
    "dmodbridge",
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="\b\nExamples, from a graph to its digits and from operators to a cross-check:\n"
    "  dmodbridge evaluate examples/graph_sunrise.toml --to s=10\n"
    "  dmodbridge check examples/triangle.toml\n\n"
    "`dmodbridge COMMAND --help` lists the options of a command.\n\n"
    "Exit codes: 0 success, 1 answers disagree, 2 bad input or no answer, 3 an engine failed.",
)
@click.version_option(__version__, prog_name="dmodbridge")
def program() -> None:
    """From Feynman graphs and linear PDEs to differential equations, formulas and digits."""


class Invocation(NamedTuple):
    start: float
    owns_process: bool
    """Whether the process may be ended to keep to `--timeout`."""


def run(arguments: Sequence[str] | None = None, *, owns_process: bool = False) -> int:
    """Run one command line, and return its exit code."""
    invocation = Invocation(monotonic(), owns_process)
    try:
        return int(
            program.main(arguments, "dmodbridge", standalone_mode=False, obj=invocation) or 0
        )
    except click.ClickException as error:
        error.show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        return _complain("interrupted", _INTERRUPTED)
    except DmodbridgeError as error:
        return _complain(f"error: {error}", error.exit_code)
    except MemoryError:
        return _complain("error: out of memory", 3)
    except Exception as fault:
        if isinstance(fault, OSError) and fault.errno in _NO_ROOM:
            abandon(sys.stdout)
            return _complain(f"error: cannot write: {fault.strerror}", 2)
        if os.environ.get("DMODBRIDGE_DEBUG"):
            raise
        return _complain(f"internal error: {fault!r}; DMODBRIDGE_DEBUG=1 shows where", 3)


def _complain(message: str, code: int) -> int:
    tell(message)
    return code


def tell(message: str) -> None:
    """Write a line to standard error. A log that is full must not cost the result."""
    try:
        click.echo(message, err=True)
    except OSError:
        abandon(sys.stderr)


def abandon(stream: TextIO) -> None:
    """Give up a stream that failed, or Python would try once more on its way out."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _interrupt(number: int, frame: Any) -> NoReturn:
    raise KeyboardInterrupt


def main() -> NoReturn:
    # A batch system's SIGTERM gets the same clean-up as Ctrl-C.
    signal.signal(signal.SIGTERM, _interrupt)
    sys.set_int_max_str_digits(0)
    # Our values hardly form cycles, so frequent searches for them would only slow the start.
    gc.set_threshold(20_000)
    if isinstance(getattr(sys.stdout, "buffer", None), io.RawIOBase):
        # Unbuffered, as under PYTHONUNBUFFERED, Python drops the rest of a short write in silence.
        sys.stdout = open(sys.stdout.fileno(), "w", closefd=False)  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    code = run(owns_process=True)
    if code in (_INTERRUPTED, EngineTimeoutError.exit_code):
        if pool := sys.modules.get("dmodbridge.runners.pool"):
            with suppress(KeyboardInterrupt):
                pool.close_all()
        # Python waits for its threads, and one may be in a long call that nothing can stop.
        _watchdog.arm(_LEAVING_SECONDS, b"", code)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, frame: os._exit(code))
    sys.exit(code)
