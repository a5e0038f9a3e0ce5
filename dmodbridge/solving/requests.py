"""What a user asked for, in a form that can be run and recorded."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dmodbridge.engines import BACKENDS
from dmodbridge.engines.routes import Progress
from dmodbridge.errors import InputError
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.systems import NotedSystem
from dmodbridge.formats.values import parse_values, place_text, whole_number
from dmodbridge.modular.memory import Memory
from dmodbridge.problems import AnyProblem, with_values
from dmodbridge.runners import RUNNERS
from dmodbridge.tasks.options.flags import AnyOption, OptionValue
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.task import Task

_LONGEST_TIMEOUT = 10**8


def _silence(stage: str, done: int, total: int | None) -> None:
    pass


@dataclass(frozen=True)
class Settings:
    """How to compute, as opposed to what."""

    runner: str = "local"
    timeout: float | None = None
    seed: int = 0
    checkpoint: Path | None = None
    scheduler: str | None = None
    progress: Progress = _silence
    memory: Memory | None = None
    """That of a `Family`. No keyword sets it."""

    def __post_init__(self) -> None:
        if self.runner not in RUNNERS:
            raise InputError(unknown_name("unknown runner", str(self.runner), RUNNERS))
        if self.timeout is not None:
            object.__setattr__(self, "timeout", _seconds(self.timeout))
        with located("--seed"):
            object.__setattr__(self, "seed", whole_number(self.seed))
        if not isinstance(self.scheduler, str | None):
            raise InputError(f"--scheduler: expected an address, not {self.scheduler!r}")
        if not callable(self.progress):
            raise InputError(f"progress: expected a function, not {self.progress!r}")


def _seconds(value: Any) -> float:
    try:
        seconds = float(value)
    except (TypeError, ValueError, OverflowError):
        seconds = 0
    if isinstance(value, bool) or not 0 < seconds <= _LONGEST_TIMEOUT:
        raise InputError(f"--timeout: expected seconds, above 0 and up to {_LONGEST_TIMEOUT:,}")
    return seconds


@dataclass(frozen=True)
class Request:
    """A problem with the text of `--set` and of the tasks' options."""

    problem: AnyProblem
    assignments: str
    options: Mapping[str, OptionValue]

    @classmethod
    def of(
        cls,
        problem: AnyProblem,
        assignments: Any,
        given: Mapping[str, Any],
        known: Iterable[AnyOption],
    ) -> Request:
        """A request from Python values. None and False mean that an option is not given."""
        by_name = {option.name: option for option in known}
        options = {}
        for name, value in given.items():
            if name not in by_name:
                raise InputError(unknown_name("unknown option", name, by_name))
            if value is not None and value is not False:
                with located(by_name[name].flag):
                    options[name] = by_name[name].normalised(value, problem.field)
        with located("--set"):
            text = "" if assignments is None else place_text(assignments, problem.field)
        return cls(problem, text, {name: value for name, value in options.items() if value != ()})

    def question(self, task: Task) -> Question:
        """The question for one task, not yet prepared."""
        field = self.problem.field
        options = {o.name: self.options[o.name] for o in task.options if o.name in self.options}
        with located("--set"):
            values = parse_values(self.assignments, field)
            problem = with_values(self.problem, values)
        notes = _reading_notes(problem) or _reading_notes(self.problem)
        return Question(task.name, problem, options, field, values, notes, self.problem)


def _reading_notes(problem: AnyProblem) -> tuple[str, ...]:
    """What was assumed in reading another program's files."""
    return problem.reading_notes if isinstance(problem, AnyFamily | NotedSystem) else ()


def backend_named(name: Any) -> str:
    if str(name).lower() not in BACKENDS:
        raise InputError(unknown_name("unknown backend", str(name), BACKENDS))
    return str(name).lower()
