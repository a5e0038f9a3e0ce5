"""A route is one way in which a backend answers a task."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol, overload

from dmodbridge.algebra import LeftIdeal
from dmodbridge.modular.memory import Memory
from dmodbridge.problems import AnyProblem
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.questions import Question

if TYPE_CHECKING:
    from dmodbridge.tasks.annihilator import Annihilator
    from dmodbridge.tasks.bernstein_sato import BernsteinSato
    from dmodbridge.tasks.characteristic import Characteristic
    from dmodbridge.tasks.epsilon_form import EpsilonForm
    from dmodbridge.tasks.evaluate import Evaluation
    from dmodbridge.tasks.groebner import GroebnerBasis
    from dmodbridge.tasks.integrate import Integration
    from dmodbridge.tasks.pfaffian import Pfaffian
    from dmodbridge.tasks.picard_fuchs import PicardFuchs
    from dmodbridge.tasks.rank import Rank
    from dmodbridge.tasks.reduce import Reduction
    from dmodbridge.tasks.restrict import Restriction
    from dmodbridge.tasks.series import SeriesBasis
    from dmodbridge.tasks.singular_locus import SingularLocus
    from dmodbridge.tasks.weyl_closure import WeylClosure

Progress = Callable[[str, int, int | None], None]
"""Told what is being done, how many steps are finished, and of how many if that is known."""


class Context(Protocol):
    """What a route may use besides its question."""

    seed: int
    timeout: float | None
    progress: Progress
    checkpoint: Path | None
    scheduler: str | None
    memory: Memory
    """That of the family which the user gave as the problem, or else one for this attempt."""
    comparing: bool
    """True in `check`, where a route keeps to its own method even if another is quicker."""

    def run(self, script: str) -> str:
        """Run a script on the route's engine, and return its reply."""

    @overload
    def ask(
        self, task: Literal["annihilator"], problem: AnyProblem, **options: Any
    ) -> Annihilator: ...
    @overload
    def ask(
        self, task: Literal["bernstein-sato"], problem: AnyProblem, **options: Any
    ) -> BernsteinSato: ...
    @overload
    def ask(
        self, task: Literal["characteristic"], problem: AnyProblem, **options: Any
    ) -> Characteristic: ...
    @overload
    def ask(
        self, task: Literal["epsilon-form"], problem: AnyProblem, **options: Any
    ) -> EpsilonForm: ...
    @overload
    def ask(self, task: Literal["evaluate"], problem: AnyProblem, **options: Any) -> Evaluation: ...
    @overload
    def ask(
        self, task: Literal["groebner"], problem: AnyProblem, **options: Any
    ) -> GroebnerBasis: ...
    @overload
    def ask(
        self, task: Literal["integrate"], problem: AnyProblem, **options: Any
    ) -> Integration: ...
    @overload
    def ask(self, task: Literal["pfaffian"], problem: AnyProblem, **options: Any) -> Pfaffian: ...
    @overload
    def ask(
        self, task: Literal["picard-fuchs"], problem: AnyProblem, **options: Any
    ) -> PicardFuchs: ...
    @overload
    def ask(self, task: Literal["rank"], problem: AnyProblem, **options: Any) -> Rank: ...
    @overload
    def ask(self, task: Literal["reduce"], problem: AnyProblem, **options: Any) -> Reduction: ...
    @overload
    def ask(
        self, task: Literal["restrict"], problem: AnyProblem, **options: Any
    ) -> Restriction: ...
    @overload
    def ask(self, task: Literal["series"], problem: AnyProblem, **options: Any) -> SeriesBasis: ...
    @overload
    def ask(
        self, task: Literal["singular-locus"], problem: AnyProblem, **options: Any
    ) -> SingularLocus: ...
    @overload
    def ask(
        self, task: Literal["weyl-closure"], problem: AnyProblem, **options: Any
    ) -> WeylClosure: ...
    def ask(self, task: str, problem: AnyProblem, **options: Any) -> Answer:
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
    examines: bool = False
    """For a route that repeats the main one only to get the answer that it then tests.

    The steps of that repetition are what it tests, so they do not count as shared.
    """


def script_route(
    render: Callable[[Question], str], parse: Callable[[Question, str], Answer], **traits: Any
) -> Route:
    """The usual route of an external engine: two pure functions around one script."""
    return Route(lambda question, context: parse(question, context.run(render(question))), **traits)
