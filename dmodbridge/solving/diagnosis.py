"""Which engines are there, and whether each really computes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from dmodbridge.engines import BACKENDS, NATIVE, program_of
from dmodbridge.errors import DmodbridgeError
from dmodbridge.formats.documents import Document
from dmodbridge.problems import read_problem
from dmodbridge.solving.records import Run
from dmodbridge.solving.reports import Cell, aligned
from dmodbridge.solving.requests import Request, Settings
from dmodbridge.solving.runs import check_run
from dmodbridge.tasks.answers import Result

# Solved by sqrt(y) times an Airy function of x. Its Pfaffian system needs every library we load.
_PROBE = {"variables": ["x", "y"], "operators": ["dx^2 - x", "2*y*dy - 1"]}
_PROBE_TASKS, _PROBE_RANK = ("rank", "pfaffian"), 2


@dataclass(frozen=True)
class Finding:
    status: str
    version: str | None
    location: str | None
    reason: str | None
    """What is wrong, and how to get or mend the engine."""


@dataclass(frozen=True)
class Diagnosis(Result):
    backends: Mapping[str, Finding]

    def _entries(self) -> Document:
        return {"backends": {name: vars(finding) for name, finding in self.backends.items()}}

    def __str__(self) -> str:
        rows = [["backend", "status", "version", "where"]]
        rows += [[n, f.status, f.version or "", f.location or ""] for n, f in self.backends.items()]
        advice = [f"{name}: {f.reason}" for name, f in self.backends.items() if f.reason]
        return "\n\n".join([aligned(rows), *advice])


def diagnose(settings: Settings, record: Path | None) -> Diagnosis:
    request = Request(read_problem(_PROBE), "", {})
    report = check_run(Run("check", request, _PROBE_TASKS, BACKENDS, settings), record)
    return Diagnosis(
        {
            name: _finding(name, [task.backends[name] for task in report.tasks.values()], settings)
            for name in BACKENDS
        }
    )


def _finding(backend: str, cells: list[Cell], settings: Settings) -> Finding:
    version = next((cell.version for cell in cells if cell.version), None)
    location = _location(backend, settings)
    for cell in cells:
        if cell.status != "ok":
            hint = "" if backend == NATIVE else program_of(backend).install_hint
            reason = cell.reason if hint in str(cell.reason) else f"{cell.reason}\n{hint}"
            return Finding(cell.status, version, location, reason)
        if (rank := getattr(cell.answer, "rank", None)) != _PROBE_RANK:
            return Finding("error", version, location, f"it gave rank {rank} where 2 is right")
    return Finding("ok", version, location, None)


def _location(backend: str, settings: Settings) -> str | None:
    if backend == NATIVE:
        return "built in"
    from dmodbridge.runners import locate

    try:
        return locate(program_of(backend), runner=settings.runner)
    except DmodbridgeError:
        return None
