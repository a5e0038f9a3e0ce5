"""Which engines are there, and whether each really computes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dmodbridge.engines import BACKENDS, NATIVE, program_of
from dmodbridge.errors import DmodbridgeError, EngineFailedError, EngineVersionError
from dmodbridge.formats.documents import Document, brief
from dmodbridge.problems import read_problem
from dmodbridge.solving.attempts import Attempt
from dmodbridge.solving.deadlines import seconds_left
from dmodbridge.solving.probes import PROBES, Probe
from dmodbridge.solving.records import Run
from dmodbridge.solving.reports import aligned
from dmodbridge.solving.requests import Request, Settings
from dmodbridge.solving.runs import check_run
from dmodbridge.tasks import all_options
from dmodbridge.tasks.answers.answer import Result

_GINSH_SECONDS = 10
_MINUS_ZETA_2 = "-1.644934066848"


@dataclass(frozen=True)
class Finding:
    """What `doctor` found out about one backend or tool."""

    status: str
    """`ok`, `unavailable`, `timeout` or `error`."""
    version: str | None
    """The version that the program reported, if it started."""
    location: str | None
    """Where the program or its image is, if it was found."""
    reason: str | None
    """What is wrong, and how to get or mend the engine."""
    tasks: Mapping[str, str] = field(default_factory=dict)
    """The status of each of its routes, under a name such as `rank` or `indicial/css`."""


@dataclass(frozen=True)
class Diagnosis(Result):
    """What `doctor` found out about each of the `backends`."""

    backends: Mapping[str, Finding]
    """The finding for each backend, by its name."""
    tools: Mapping[str, Finding] = field(default_factory=dict)
    """The programs that are no backends. GiNaC's `ginsh` confirms formulas in `check`."""

    def __setstate__(self, state: Mapping[str, object]) -> None:
        """Earlier releases had no `tools`."""
        vars(self).update({"tools": {}, **state})

    def _entries(self) -> Document:
        kinds = {"backends": self.backends, "tools": self.tools}
        return {key: {name: vars(f) for name, f in found.items()} for key, found in kinds.items()}

    def __str__(self) -> str:
        rows = [["backend", "status", "version", "where"]]
        findings = {**self.backends, **self.tools}.items()
        rows += [[name, f.status, f.version or "", f.location or ""] for name, f in findings]
        advice = [f"{name}: {f.reason}" for name, f in findings if f.reason]
        return "\n\n".join([aligned(rows), aligned(self._support()), *advice])

    def _support(self) -> list[list[str]]:
        working = {name: f.tasks for name, f in self.backends.items() if "ok" in f.tasks.values()}
        routes = dict.fromkeys(route for tasks in working.values() for route in tasks)
        order = [task for probe in PROBES for task in probe.known]
        rows = [["task", *working]]
        for route in sorted(routes, key=lambda route: order.index(route.partition("/")[0])):
            rows.append([route, *(tasks.get(route, "-") for tasks in working.values())])
        return rows


def diagnose(settings: Settings, record: Path | None) -> Diagnosis:
    """The record is that of the first probe."""
    attempts: list[Attempt] = []
    for probe in PROBES:
        request = Request.of(read_problem(probe.problem), None, probe.options, all_options())
        run = Run("check", request, [*probe.known], BACKENDS, settings)
        report = check_run(run, record if probe is PROBES[0] else None)
        attempts += [_judged(a, probe) for a in report._attempts if a.status != "unsupported"]
    by_backend = {name: [a for a in attempts if a.backend == name] for name in BACKENDS}
    findings = {name: _finding(name, own, settings) for name, own in by_backend.items()}
    return Diagnosis(findings, {"ginsh": ginsh_finding(settings)})


def ginsh_finding(settings: Settings) -> Finding:
    """Whether ginsh is on this machine, whatever the runner, and knows that G(0, 1; 1) = −π²/6."""
    from dmodbridge.runners import ginsh

    if (location := ginsh.locate_ginsh()) is None:
        advice = f"only `check --tasks solve` needs it. {ginsh.INSTALL_HINT}"
        return Finding("unavailable", None, None, advice)
    attempt, version = Attempt("solve", "ginsh"), None
    try:
        version = ginsh.ginsh_version(seconds_left(_GINSH_SECONDS))
        lines = ginsh.run_ginsh("evalf(G({0,1},1));", seconds_left(_GINSH_SECONDS))
        if not "".join(lines).startswith(_MINUS_ZETA_2):
            raise EngineFailedError(f"it gave '{brief(''.join(lines))}' for {_MINUS_ZETA_2}")
    except DmodbridgeError as error:
        attempt.error = error
    reason = f"{attempt.error}\n{ginsh.INSTALL_HINT}" if attempt.error else None
    return Finding(attempt.status, version, location, reason, {"solve/ginac": attempt.status})


def _judged(attempt: Attempt, probe: Probe) -> Attempt:
    part, right = probe.known[attempt.task]
    is_whole = attempt.route and not attempt.route.checks_only
    if attempt.answer and is_whole and (found := str(part(attempt.answer))) != right:
        wrong = f"in {attempt.task} it gave {brief(found)} where {right} is right"
        attempt.error = EngineFailedError(wrong)
    return attempt


def _finding(backend: str, attempts: list[Attempt], settings: Settings) -> Finding:
    version = next((attempt.version for attempt in attempts if attempt.version), None)
    tasks = {a.task + a.name.removeprefix(backend): a.status for a in attempts}
    failed = {name: a for name, a in zip(tasks, attempts, strict=True) if a.error}
    # An older release that lacks some routines is in order, for the other tasks.
    faults = [a for a in failed.values() if not (version and type(a.error) is EngineVersionError)]
    hint, causes = _hint(backend, settings), dict[str, list[str]]()
    for name, attempt in failed.items():
        causes.setdefault(str(attempt.error), []).append(name)
    lines = [
        f"for {', '.join(names)}: {cause}" if len(failed) < len(tasks) else cause
        for cause, names in causes.items()
    ]
    location = _location(backend, settings)
    # Without a daemon or an image, the message itself says what to do.
    is_only_slow = all(attempt.status == "timeout" for attempt in failed.values())
    if location and not is_only_slow and not any(hint in line for line in lines):
        lines.append(hint)
    status = faults[0].status if faults else "ok"
    return Finding(status, version, location, "\n".join(lines) or None, tasks)


def _hint(backend: str, settings: Settings) -> str:
    if backend == NATIVE:
        return ""
    program = program_of(backend)
    return program.install_hint if settings.runner == "local" else program.image_hint


def _location(backend: str, settings: Settings) -> str | None:
    if backend == NATIVE:
        return "built in"
    from dmodbridge.runners import locate

    try:
        return locate(program_of(backend), runner=settings.runner)
    except DmodbridgeError:
        return None
