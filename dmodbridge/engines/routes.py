"""A route is one way in which a backend answers a task."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol

from dmodbridge.algebra import LeftIdeal
from dmodbridge.formats.problem_file import Problem
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.questions import Question

Progress = Callable[[str, int, int | None], None]
"""Told what is being done, how many steps are finished, and of how many if that is known."""


class Context(Protocol):
    """What a route may use besides its question."""

    seed: int
    timeout: float | None
    progress: Progress
    checkpoint: Path | None
    scheduler: str | None
    comparing: bool
    """True in `check`, where a route keeps to its own method even if another is quicker."""

    def run(self, script: str) -> str:
        """Run a script on the route's engine, and return its reply."""

    def ask(self, task: str, problem: Problem, **options: Any) -> Any:
        """The answer to another task: from the route's engine, or the best one if it is native.

        The route then rests on that answer's route, and on all that this rests on.
        """

    def rests_on(self, step: str) -> None:
        """Like `Route.rests_on`, for a step that only some questions reach."""


@dataclass(frozen=True)
class Route:
    solve: Callable[[Question, Context], Answer]
    accepts: tuple[type, ...] = (LeftIdeal,)
    """The kinds of problem, as the task's `prepare` leaves them."""
    declines: Callable[[Question], str | None] = lambda question: None
    """The reason why this question is not for it, such as an option that it lacks."""
    parameters: Literal["symbolic", "slow", "numeric"] = "symbolic"
    """`check` gives random values to a "slow" or "numeric" route. Only "numeric" needs them."""
    variant: str = ""
    """Tells a backend's further routes from its first, as in `native/wasow`."""
    rests_on: tuple[str, ...] = ()
    """Steps of our own that another route may take too, in words: "the walk of the fan".

    Routes that name one step cannot confirm each other, and the report of `check` says so.
    """
    confirms: str = ""
    """What a match with its answer shows, if less than the whole: "the rank"."""
    checks_only: bool = False
    """For a route whose answer confirms another's but is no use alone, such as one at a point."""


def script_route(
    render: Callable[[Question], str], parse: Callable[[Question, str], Answer], **traits: Any
) -> Route:
    """The usual route of an external engine: two pure functions around one script."""
    return Route(lambda question, context: parse(question, context.run(render(question))), **traits)
