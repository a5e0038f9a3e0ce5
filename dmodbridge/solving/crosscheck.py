"""The same questions to every backend at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from random import Random

from dmodbridge.algebra.square_roots import has_square_roots
from dmodbridge.engines import NATIVE, program_of
from dmodbridge.errors import (
    EngineFailedError,
    EngineUnavailableError,
    InputError,
    UnsupportedError,
)
from dmodbridge.feynman.family_sets import FamilySet
from dmodbridge.modular.points import generic_values
from dmodbridge.solving.attempts import Attempt, capable_routes, run_attempt
from dmodbridge.solving.deadlines import in_time
from dmodbridge.solving.queues import run_side_by_side
from dmodbridge.solving.reports import Report, TaskReport
from dmodbridge.solving.requests import Request, Settings
from dmodbridge.solving.verdicts import assumptions
from dmodbridge.tasks import SUMMARIES, all_options, task_named
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.root_problems import takes_roots

DEFAULT_TIMEOUT = 60.0


def cheap_tasks(request: Request) -> list[str]:
    is_several = isinstance(request.problem, FamilySet)
    tasks = (t for t in map(task_named, SUMMARIES) if t.takes_families or not is_several)
    if has_square_roots(request.problem.field):
        tasks = (t for t in tasks if takes_roots(t.name))
    return [t.name for t in tasks if t.cheap(replace(request.question(t), options=request.options))]


def crosscheck(
    request: Request, tasks: Sequence[str], backends: Sequence[str], settings: Settings
) -> Report:
    """Each backend works through its tasks in a thread of its own, with a time-out for each."""
    settings = replace(settings, timeout=settings.timeout or DEFAULT_TIMEOUT)
    definitions = [task_named(name) for name in tasks]
    used = {option.name for task in definitions for option in task.options}
    for option in all_options():
        if option.name in request.options.keys() - used:
            raise InputError(
                f"{option.flag} applies to none of the tasks ({', '.join(tasks)}); "
                "--tasks chooses others"
            )
    with in_time("preparing the questions"):
        asked = [request.question(task) for task in definitions]
        questions = [task.prepared(raw) for task, raw in zip(definitions, asked, strict=True)]
    jobs = {
        backend: [(a, q) for q in questions for a in _plan(backend, q, settings)]
        for backend in backends
    }
    # A backend's further routes come last, so that a slow one holds up none of its first answers.
    waiting = ([job for job in queue if job[0].error is None] for queue in jobs.values())
    ordered = (sorted(queue, key=lambda job: not job[0].is_main) for queue in waiting)
    calls = [[partial(_run_guarded, *job, settings) for job in queue] for queue in ordered]
    run_side_by_side(calls, settings.progress)
    attempts = [attempt for queue in jobs.values() for attempt, _ in queue]
    reports = {
        q.task: TaskReport.of([a for a in attempts if a.task == q.task], [*assumptions(raw, q)])
        for raw, q in zip(asked, questions, strict=True)
    }
    return Report(
        reports,
        frozenset(q.task for q in asked if q.options and task_named(q.task).second_to not in tasks),
        settings.runner,
    )


def _plan(backend: str, question: Question, settings: Settings) -> list[Attempt]:
    try:
        routes = capable_routes(backend, question, checking=True)
        if backend != NATIVE:
            from dmodbridge.runners import locate

            locate(program_of(backend), runner=settings.runner)
    except (UnsupportedError, EngineUnavailableError) as error:
        return [Attempt(question.task, backend, error=error)]
    values = random_values(question.problem.field.parameters, settings.seed)
    planned = partial(Attempt, question.task, backend, comparing=True)
    return [planned(r, sampled={} if r.parameters == "symbolic" else values) for r in routes]


def random_values(parameters: Sequence[str], seed: int) -> dict[str, Fraction]:
    """The values that stand in for the parameters where a route cannot keep them."""
    return generic_values(parameters, Random(seed), short=True)


def _run_guarded(attempt: Attempt, question: Question, settings: Settings) -> None:
    try:
        run_attempt(attempt, question, settings)
    except Exception as fault:  # A fault of ours in one route must not cost the other cells.
        attempt.error = EngineFailedError(f"internal error in {attempt.name}: {fault!r}")
