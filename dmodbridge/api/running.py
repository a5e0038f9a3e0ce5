"""Running any task, checking, and repeating."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from dmodbridge.api.arguments import Assignments, Names, PathLike, Places
from dmodbridge.api.changes import changed
from dmodbridge.api.inputs import ProblemLike, Remembering, as_path, as_problem, names_of, opened
from dmodbridge.api.saving import require_room, save_evaluator, with_saved_options
from dmodbridge.engines import BACKENDS
from dmodbridge.engines.routes import Progress
from dmodbridge.errors import InputError
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.formats.progress import reporting_to
from dmodbridge.solving.attempts import first_script
from dmodbridge.solving.crosscheck import cheap_tasks
from dmodbridge.solving.deadlines import ending_within, in_time
from dmodbridge.solving.diagnosis import Diagnosis, diagnose
from dmodbridge.solving.records import Run, UnrecordedError
from dmodbridge.solving.reports import Report
from dmodbridge.solving.requests import Request, Settings, backend_named
from dmodbridge.solving.runs import Rerun, answer_run, check_run, repeat_run
from dmodbridge.tasks import all_options, task_named
from dmodbridge.tasks.options.flags import AnyOption
from dmodbridge.tasks.root_problems import with_settled_roots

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
        loaded = as_problem(problem := opened(problem), variables, family)
        if isinstance(problem, Remembering) and problem._saved:
            keywords = with_saved_options(keywords, problem._saved, loaded, tasks)
        if isinstance(loaded, AnyFamily):
            from dmodbridge.api import imported

            loaded = imported.with_scale_if_named(loaded, keywords)
        change, assignments = keywords.pop("change", None), keywords.pop("set", None)
        request = Request.of(*changed(loaded, change, assignments), keywords, known)
        if isinstance(request.problem, AnyFamily):
            request = imported.with_symbols_of_weights(imported.completed(request, tasks))
        return request


def request_and_settings(
    task: str, problem: ProblemLike, keywords: dict[str, Any]
) -> tuple[Request, Settings]:
    """What the keywords of one task ask for, and how. A family brings its memory."""
    settings = Settings(**_take_settings(keywords))
    with ending_within(settings.timeout):
        request = _request(problem, keywords, task_named(task).options, settings, [task])
    memory = problem._memory if isinstance(problem, Remembering) else None
    return request, replace(settings, memory=memory if memory and memory.is_lasting else None)


@overload
def compute(task: Literal["rank"], problem: ProblemLike, **keywords: Unpack[Common]) -> Rank: ...
@overload
def compute(task: str, problem: ProblemLike, **keywords: Any) -> Any: ...
def compute(task: str, problem: ProblemLike, **keywords: Any) -> Any:
    """Run a task by the name of its command, and return the whole answer with its notes.

    Args:
        task: The name of a command, such as "rank" or "epsilon-form".
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **keywords: The task's own options, and those of every task:
            `backend`: "native", "singular", "macaulay2" or "asir". By default they are tried in
                that order, until one answers or times out.
            `runner`: "local" or "docker", where the engines run.
            `set`: values for symbols, as "eps=1/7" or a dictionary. They are put in before
                anything is computed, and may contain the symbols that remain. A variable that an
                operator differentiates by needs `restrict` instead.
            `change`: a rational change of variables or parameters, such as "s=x^2". The other
                options use the new symbols.
            `variables`, `family`: as for `load`, if the problem is a path.
            `timeout`: the longest that the call may take, in seconds, with loading and all
                backends. By default there is no limit. A long call into FLINT finishes first.
            `seed`: the seed of all random choices, 0 by default.
            `record`: a new folder in which to record the run, for `rerun`.
            `checkpoint`: a folder that keeps samples, so that a stopped run can go on.
            `scheduler`: the address of a Dask cluster to sample on.
            `progress`: a function of a stage's name, the steps done, and their total or None.

    Returns:
        The task's own `Answer`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the question has no answer for this problem.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> compute("rank", "examples/triangle.toml").to_dict()["rank"]
    4
    """
    backend, record = keywords.pop("backend", None), _path(keywords.pop("record", None))
    backends = BACKENDS if backend is None else [backend_named(backend)]
    if save := _path(keywords.pop("save", None)) if task == "evaluate" else None:
        require_room(save, problem)
        keywords["saving"] = True
    with ending_within(Settings(timeout=keywords.get("timeout")).timeout):
        request, settings = request_and_settings(task, problem, keywords)
        answer: Any = answer_run(Run(task, request, [task], backends, settings), record)
    if save is None:
        return answer
    try:
        save_evaluator(save, request, answer._evaluator)
    except InputError as error:
        raise UnrecordedError.of(error, replace(answer, _evaluator=None)) from None
    return replace(answer, _evaluator=None)


def script(task: str, problem: ProblemLike, *, backend: str | None = None, **keywords: Any) -> str:
    """The exact script that an engine is sent for a task. Nothing is run.

    Args:
        task: The name of a command, such as "rank" or "epsilon-form".
        problem: A problem, the path of its file, or an answer that is a system of equations.
        backend: The engine. By default the first that has a script for this question.
        **keywords: As for `compute`.

    Returns:
        The text, in the engine's language.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the engine needs no script for this, or cannot do it.

    >>> "x1" in script("rank", "examples/triangle.toml", backend="singular")
    True
    """
    settings, definition = Settings(**_take_settings(keywords)), task_named(task)
    with ending_within(settings.timeout):
        request = _request(problem, keywords, definition.options, settings, [task])
        question = with_settled_roots(request.question(definition))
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

    Each answer has 60 seconds, unless `timeout` says otherwise.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        tasks: The names of the tasks. By default every cheap one that applies.
        backends: The names of the backends. By default all.
        record: A new folder in which to record the run, for `rerun`.
        **keywords: The tasks' own options, and those of `compute`.

    Returns:
        A `Report`. Its `verdict` is "agree", "disagree" or "unchecked". A disagreement
        raises nothing.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If a task does not apply to this kind of problem.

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

    A family's ε-form that came from the system of its masters is found that way again, as with
    `from_system`.

    Args:
        folder: The folder of the record.
        runner: "local" or "docker". By default as it was recorded.
        timeout: The longest that the call may take, in seconds.
        record: A new folder in which to record this run too.
        progress: A function that is told a stage's name, the steps done, and their total or None.

    Returns:
        A `Rerun` with the `verdict` and the `differences`.

    Raises:
        InputError: If the folder holds no record that this release can read.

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

    Every route gets a question with a known answer. An older engine that lacks a routine is "ok",
    with those tasks "unavailable" and the routine named.

    Args:
        runner: "local" or "docker": where the engines run.
        timeout: The longest that the call may take, in seconds.
        record: A new folder in which to record the trials.
        progress: A function that is told a stage's name, the steps done, and their total or None.

    Returns:
        A `Diagnosis`, with the `status` of each of its `backends`, and of ginsh in `tools`.

    Raises:
        InputError: If an argument is malformed. A backend that fails raises nothing.

    >>> doctor().backends["native"].status
    'ok'
    """
    given = _take_settings({"runner": runner, "timeout": timeout, "progress": progress})
    settings = Settings(**given)
    with ending_within(settings.timeout):
        return diagnose(settings, _path(record))
