"""The engines that come as wheels: where their programs are, and getting those alone.

The wheels are passagemath's. They are pinned, because later builds need a processor with AVX-512.
"""

import os
import re
import shutil
import site
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from pathlib import Path

from dmodbridge.errors import EngineUnavailableError
from dmodbridge.resources import resource_folder
from dmodbridge.runners.tools import pip_command, run_tool

IN_WHEELS = ("singular", "macaulay2")
_FOLDER = "dmodbridge-engines"


def _site_folder() -> Path:
    """Where pip would install: in the environment if that is allowed, else for this user."""
    folder = sysconfig.get_path("purelib")
    if not os.access(folder, os.W_OK) and site.ENABLE_USER_SITE:
        folder = site.getusersitepackages()
    if folder not in sys.path:
        sys.path.append(folder)
    return Path(folder)


def wheel_programs(name: str) -> Iterator[Path]:
    """Where pip or `install` would have put a wheel's program, in the order of `sys.path`."""
    for folder in map(Path, filter(os.path.isabs, sys.path)):
        for place in (folder, *sorted((folder / _FOLDER).glob("passagemath-*"), reverse=True)):
            yield place / "sage_wheels" / "bin" / name


def install(engine: str) -> Path:
    """Unpack an engine's pinned wheel without its Python dependencies, unless it is there."""
    pins = (resource_folder("docker") / engine / "requirements.txt").read_text(encoding="utf-8")
    (pin,) = re.findall(r"(?m)^passagemath-\S+", pins)
    folder = _site_folder() / _FOLDER / pin.replace("==", "-")
    if folder.is_dir():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        # The folder appears whole or not at all.
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder.parent) as scratch:
            draft = Path(scratch, "wheel")
            options = ["--disable-pip-version-check", "--no-input", "--no-deps", "--no-compile"]
            # Only the programs are used, so any Python's wheel will do.
            options += ["--only-binary=:all:", "--python-version=3.11", "--no-user"]
            # These undo any in pip's settings, which would clash with our own target.
            options += ["--prefix=", "--root=/"]
            run_tool(f"install {pin}", [*pip_command(), "install", *options, "-t", draft, pin])
            shutil.rmtree(draft / "sage", ignore_errors=True)
            draft.rename(folder)
    except OSError as error:
        if not folder.is_dir():
            raise EngineUnavailableError(
                f"Cannot install into {folder}: {error.strerror}"
            ) from None
    return folder
