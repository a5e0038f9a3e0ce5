"""Running any task, checking, and repeating."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from dmodbridge.api.arguments import Assignments, Names, PathLike, Places
from dmodbridge.api.changes import changed
from dmodbridge.api.inputs import ProblemLike, Remembering, as_path, as_problem, names_of
from dmodbridge.engines import BACKENDS
from dmodbridge.engines.routes import Progress
from dmodbridge.errors import InputError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats.progress import reporting_to
from dmodbridge.solving.attempts import first_script
from dmodbridge.solving.crosscheck import cheap_tasks
from dmodbridge.solving.deadlines import ending_within, in_time
from dmodbridge.solving.diagnosis import Diagnosis, diagnose
from dmodbridge.solving.records import Run
from dmodbridge.solving.reports import Report
from dmodbridge.solving.requests import Request, Settings, backend_named
from dmodbridge.solving.runs import Rerun, answer_run, check_run, repeat_run
from dmodbridge.tasks import all_options, task_named
from dmodbridge.tasks.options.flags import AnyOption

if TYPE_CHECKING:
    from dmodbridge.tasks.rank import Rank


class Common(TypedDict, total=False):
    """The keywords that every task takes, named as the flags are."""

    backend: str | None
    runner: str
    set: Assignments | None
    change: Places | None
    variables: Names | None
    family: str | None
    timeout: float | None
    seed: int
    record: PathLike | None
    checkpoint: PathLike | None
    scheduler: str | None
    progress: Progress | None


def _take_settings(keywords: dict[str, Any]) -> dict[str, Any]:
    """Move the settings that are given out of `keywords`."""
    names = (field.name for field in fields(Settings) if field.name in Common.__annotations__)
    taken = {name: keywords.pop(name, None) for name in names}
    taken["checkpoint"] = _path(taken["checkpoint"])
    return {name: value for name, value in taken.items() if value is not None}


def _path(value: PathLike | None) -> Path | None:
    return None if value is None else as_path(value)


def _request(
    problem: ProblemLike,
    keywords: dict[str, Any],
    known: Sequence[AnyOption],
    settings: Settings,
    tasks: Sequence[str],
) -> Request:
    variables, family = keywords.pop("variables", None), keywords.pop("family", None)
    with in_time("loading"), reporting_to(settings.progress):
        loaded, is_imported = as_problem(problem, variables, family), False
        if isinstance(loaded, FeynmanIntegral) and loaded.provenance is not None:
            from dmodbridge.api import imported

            loaded, is_imported = imported.with_scale_if_named(loaded, keywords), True
        change, assignments = keywords.pop("change", None), keywords.pop("set", None)
        request = Request.of(*changed(loaded, change, assignments), keywords, known)
        return imported.completed(request, tasks) if is_imported else request


@overload
def compute(task: Literal["rank"], problem: ProblemLike, **keywords: Unpack[Common]) -> Rank: ...
@overload
def compute(task: str, problem: ProblemLike, **keywords: Any) -> Any: ...
def compute(task: str, problem: ProblemLike, **keywords: Any) -> Any:
    """Run a task by the name of its command, and return the whole answer with its notes.

    >>> compute("rank", "examples/triangle.toml").to_dict()["rank"]
    4
    """
    backend, record = keywords.pop("backend", None), _path(keywords.pop("record", None))
    backends = BACKENDS if backend is None else [backend_named(backend)]
    settings = Settings(**_take_settings(keywords))
    with ending_within(settings.timeout):
        request = _request(problem, keywords, task_named(task).options, settings, [task])
        memory = problem._memory if isinstance(problem, Remembering) else None
        run = Run(task, request, [task], backends, replace(settings, memory=memory))
        return answer_run(run, record)


def script(task: str, problem: ProblemLike, *, backend: str | None = None, **keywords: Any) -> str:
    """The exact script that an engine is sent for a task. Nothing is run.

    >>> "x1" in script("rank", "examples/triangle.toml", backend="singular")
    True
    """
    settings, definition = Settings(**_take_settings(keywords)), task_named(task)
    with ending_within(settings.timeout):
        request = _request(problem, keywords, definition.options, settings, [task])
        question = request.question(definition)
    return first_script(definition.prepare(question), backend and backend_named(backend), settings)


def check(
    problem: ProblemLike,
    *,
    tasks: Names | None = None,
    backends: Names | None = None,
    record: PathLike | None = None,
    **keywords: Any,
) -> Report:
    """Put tasks to all backends and compare their answers. It takes the tasks' own options too.

    By default it runs every cheap task that applies, and gives each answer 60 seconds.

    >>> check("examples/triangle.toml", tasks="rank", backends="native,singular").verdict
    'agree'
    """
    if (single := keywords.pop("backend", None)) is not None:
        backends = [single, *names_of(backends or ())]
    settings = Settings(**_take_settings(keywords))
    chosen = (
        BACKENDS if backends is None else [*dict.fromkeys(map(backend_named, names_of(backends)))]
    )
    with ending_within(settings.timeout):
        request = _request(problem, keywords, all_options(), settings, names_of(tasks or ()))
        with in_time("preparing the questions"):
            names = cheap_tasks(request) if tasks is None else [*dict.fromkeys(names_of(tasks))]
        if not (names and chosen):
            raise InputError("--tasks and --backends each need at least one name")
        return check_run(Run("check", request, names, chosen, settings), _path(record))


def rerun(
    folder: PathLike,
    *,
    runner: str | None = None,
    timeout: float | None = None,
    record: PathLike | None = None,
    progress: Progress | None = None,
) -> Rerun:
    """Compute a recorded run again, and list each difference in answers or versions.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = compute("rank", "examples/triangle.toml", record=folder)
    ...     print(rerun(folder))
    rerun: 1 answer compared, none changed
    """
    overrides = _take_settings({"runner": runner, "timeout": timeout, "progress": progress})
    return repeat_run(as_path(folder), _path(record), **overrides)


def doctor(
    *,
    runner: str | None = None,
    timeout: float | None = None,
    record: PathLike | None = None,
    progress: Progress | None = None,
) -> Diagnosis:
    """Try a small problem on every backend, and say how to get those that are missing.

    >>> doctor().backends["native"].status
    'ok'
    """
    given = _take_settings({"runner": runner, "timeout": timeout, "progress": progress})
    settings = Settings(**given)
    with ending_within(settings.timeout):
        return diagnose(settings, _path(record))
