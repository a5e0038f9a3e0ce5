"""Running the tools that install and pack engines, such as pip."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from dmodbridge.errors import EngineUnavailableError
from dmodbridge.runners.session import excerpt


def run_tool(purpose: str, command: Sequence[str | Path]) -> str:
    """A tool's standard output. An interruption ends it, with all that it started."""
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            start_new_session=True,
        )
    except OSError as error:
        raise EngineUnavailableError(f"Cannot {purpose} without {command[0]}: {error}") from error
    with process:
        try:
            output, complaints = process.communicate()
        except BaseException:
            os.killpg(process.pid, signal.SIGTERM)
            process.communicate()
            raise
    if process.returncode:
        raise EngineUnavailableError(f"Cannot {purpose}: {excerpt(complaints[-700:], 700)}")
    return output


def pip_command() -> list[str]:
    """Environments made by uv have no pip, but Python bundles one that runs from its archive."""
    if find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    if (bundler := find_spec("ensurepip")) and bundler.origin:
        for archive in Path(bundler.origin).parent.glob("_bundled/pip-*.whl"):
            return [sys.executable, str(archive / "pip")]
    if found := shutil.which("pip3") or shutil.which("pip"):
        return [found]
    raise EngineUnavailableError(
        "The engines are downloaded with pip, which is missing; `uv pip install pip` adds it."
    )
