"""Recorded runs on disk. A record is complete or absent, and is only ever read as data."""

from __future__ import annotations

import json
import os
import platform
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import uuid4

from dmodbridge import __version__
from dmodbridge.errors import InputError
from dmodbridge.formats import documents
from dmodbridge.formats.expressions import located
from dmodbridge.formats.json_data import json_table, of_type
from dmodbridge.formats.problem_file import parse_toml, problem_text
from dmodbridge.formats.text import read_text
from dmodbridge.problems import read_problem
from dmodbridge.solving.attempts import Attempt
from dmodbridge.solving.reports import Cell
from dmodbridge.solving.requests import Request, Settings, backend_named
from dmodbridge.tasks import task_named

FORMAT_VERSION = 1
_MANIFEST, _PROBLEM = "record.json", "problem.toml"


@dataclass(frozen=True)
class Run:
    """Everything needed to compute again."""

    command: str
    request: Request
    tasks: Sequence[str]
    backends: Sequence[str]
    settings: Settings


class UnrecordedError(InputError):
    """The record could not be written. What was computed is in `result`."""

    cause = ""
    result: Any = None

    @classmethod
    def of(cls, cause: InputError, result: Any) -> UnrecordedError:
        error = cls(f"{cause}; the result is this error's attribute `result`")
        error.cause, error.result = str(cause), result
        return error


def require_free(folder: Path) -> None:
    """Refuse before any work is done, rather than lose the work afterwards."""
    with located("--record"):
        try:
            if folder.is_symlink() or (folder.exists() and any(folder.iterdir())):
                raise InputError(f"{folder} exists, and a record is never overwritten")
            if folder.resolve() == Path.cwd():
                raise InputError("name a new folder, not the current one")
            folder.parent.mkdir(parents=True, exist_ok=True)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"cannot use {folder}: {getattr(error, 'strerror', error)}") from None
        if not os.access(folder.parent, os.W_OK):
            raise InputError(f"cannot write in {folder.parent}")


def write_record(folder: Path, run: Run, attempts: Sequence[Attempt]) -> None:
    """Write beside the folder, then rename, which fails if another record got there first."""
    files = {_PROBLEM: problem_text(run.request.problem)}
    results: dict[str, dict[str, Any]] = {}
    for attempt in attempts:
        scripts = []
        for number, (engine, transcript) in enumerate(attempt.transcripts, 1):
            stem = f"{attempt.task}/{attempt.name.replace('/', '-')}.{number}"
            texts = {"script": transcript.script, "reply": transcript.output, "log": transcript.log}
            files |= {f"{stem}.{kind}": text for kind, text in texts.items()}
            origin = {"engine": engine, "version": transcript.version, "image": transcript.image}
            scripts.append(origin | {kind: f"{stem}.{kind}" for kind in texts})
        entries = documents.to_plain(Cell.of(attempt)._entries())
        results.setdefault(attempt.task, {})[attempt.name] = entries | {"scripts": scripts}
    manifest = {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": _own_versions(),
        "command": run.command,
        "tasks": list(run.tasks),
        "backends": list(run.backends),
        "set": run.request.assignments,
        "options": dict(run.request.options),
        "runner": run.settings.runner,
        "timeout": run.settings.timeout,
        "seed": run.settings.seed,
        "results": results,
    }
    files[_MANIFEST] = json.dumps(manifest, indent=2, ensure_ascii=False) + "\n"
    draft = folder.parent / f".record-{uuid4().hex}"
    try:
        for name, text in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_text(text, encoding="utf-8", errors="backslashreplace")
        draft.rename(folder)
    except OSError as error:
        raise InputError(f"--record: cannot write {folder}: {error.strerror}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _own_versions() -> dict[str, str]:
    import flint

    return {
        "dmodbridge": __version__,
        "python": platform.python_version(),
        "python-flint": flint.__version__,
    }


def read_record(folder: Path) -> tuple[Run, dict[tuple[str, str], Mapping[str, Any]]]:
    """The run, and the stored result for each task and route. Stored scripts are not read."""
    if not (folder / _MANIFEST).is_file() or not (folder / _PROBLEM).is_file():
        raise InputError(f"{folder} is not a record: it needs {_MANIFEST} and {_PROBLEM}")
    text = read_text(folder / _PROBLEM)
    with located(str(folder / _PROBLEM)):
        # With no folder, the problem cannot name other files.
        problem = read_problem(parse_toml(text))
    text = read_text(folder / _MANIFEST)
    with located(str(folder / _MANIFEST)):
        manifest = json_table(text)
        if not 1 <= (version := manifest.read("format_version", of_type(int))) <= FORMAT_VERSION:
            raise InputError(
                f"format_version is {version}, and this release reads up to {FORMAT_VERSION}; "
                "upgrade dmodbridge"
            )
        tasks = manifest.read_list("tasks", lambda name: task_named(of_type(str)(name)))
        command = manifest.read("command", of_type(str))
        if command != "check" and [task.name for task in tasks] != [command]:
            raise InputError(f"the command {command!r} does not fit the tasks")
        request = Request.of(
            problem,
            manifest.read("set", of_type(str)),
            manifest.read("options", of_type(dict)),
            [option for task in tasks for option in task.options],
        )
        settings = Settings(
            manifest.read("runner", of_type(str)),
            manifest.read("timeout", of_type(int, float, type(None))),
            manifest.read("seed", of_type(int)),
        )
        backends = manifest.read_list("backends", backend_named)
        if not (tasks and backends):
            raise InputError("the record names no task, or no backend")
        results = manifest.table("results")
        stored = {
            (task, name): results.table(task).table(name).entries
            for task in results.entries
            for name in results.table(task).entries
        }
    return Run(command, request, [task.name for task in tasks], backends, settings), stored
