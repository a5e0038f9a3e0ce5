"""The commands. Those of the tasks are made from the tasks' declarations, so all are alike."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from dmodbridge.api import running
from dmodbridge.cli.epilogs import epilog
from dmodbridge.cli.flags import check_flags, flags_of_all, rerun_flags, task_flags
from dmodbridge.cli.presenting import present
from dmodbridge.cli.sections import SectionedCommand
from dmodbridge.errors import InputError
from dmodbridge.storage import require_writable
from dmodbridge.tasks import task_named


def build(name: str, summary: str) -> click.Command:
    callback: Callable[..., int]
    if name == "check":
        example, callback, flags = "check examples/triangle.toml", _check, check_flags()
    elif name == "doctor":
        example, callback = "doctor", partial(present, running.doctor)
        flags = [*flags_of_all(name)]
    elif name == "rerun":
        example, callback, flags = "rerun run", partial(present, running.rerun), rerun_flags()
    else:
        task = task_named(name)
        example, callback, flags = task.example, partial(_answer, name), task_flags(task)
    return SectionedCommand(name, None, callback, flags, summary, epilog(name, example))


def _read_flags(file: Path, keywords: dict[str, Any]) -> None:
    keywords["set"] = ",".join(keywords["set"])
    for name in ("output", "plot"):
        require_writable(keywords.get(name), unless_it_is=file)
    for name in ("output", "plot", "save") if keywords.get("to") else ():
        require_writable(keywords.get(name), unless_it_is=Path(keywords["to"]))


def _check(file: Path, **keywords: Any) -> int:
    _read_flags(file, keywords)
    return present(running.check, file, **keywords)


def _answer(task: str, file: Path, show_script: bool, **keywords: Any) -> int:
    _read_flags(file, keywords)
    if not show_script:
        return present(running.compute, task, file, **keywords)
    for name in ("record", "plot", "save"):
        if keywords.pop(name, None):
            raise InputError(f"--show-script runs nothing, so there is nothing to {name}")
    return present(running.script, task, file, **keywords)
