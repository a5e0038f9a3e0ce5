"""Running one route on one question, and choosing the route."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from time import monotonic
from typing import TYPE_CHECKING, Any

from dmodbridge import __version__
from dmodbridge.algebra.square_roots import has_square_roots
from dmodbridge.engines import BACKENDS, NATIVE, program_of, routes_of
from dmodbridge.engines.routes import Route
from dmodbridge.errors import (
    CertificateError,
    DmodbridgeError,
    EngineError,
    EngineTimeoutError,
    EngineUnavailableError,
    EngineVersionError,
    InputError,
    NoAnswerError,
    UnsettledError,
    UnsupportedError,
)
from dmodbridge.functions.problem import FunctionIdeal
from dmodbridge.modular.memory import Memory
from dmodbridge.problems import AnyProblem
from dmodbridge.solving.deadlines import seconds_left
from dmodbridge.solving.interruption import time_limit
from dmodbridge.solving.requests import Request, Settings
from dmodbridge.tasks import task_named
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.options.integral_lists import integral_name
from dmodbridge.tasks.questions import Question

if TYPE_CHECKING:
    from dmodbridge.runners import Transcript

# An engine's own time-out ends it cleanly, so ours comes a little later.
_GRACE_SECONDS = 0.4
# Their answers are the same for all ideals with the same solutions, or they see to it themselves.
_NEED_ONLY_SOLUTIONS = frozenset(
    {"rank", "pfaffian", "series", "normal-form", "restrict", "eigenring", "epsilon-form"}
    | {"evaluate", "weyl-closure", "annihilator", "integrate", "rational-solutions", "solve"}
)


class DeclinedError(UnsupportedError):
    """The backend has a route for this kind of problem, but not for this question."""

    reason = ""


@dataclass
class Attempt:
    """What one route made of one question."""

    task: str
    backend: str
    route: Route | None = None
    answer: Answer | None = None
    error: DmodbridgeError | None = None
    seconds: float = 0.0
    sampled: dict[str, Fraction] = field(default_factory=dict)
    """The random values that stood in for the parameters."""
    transcripts: list[tuple[str, Transcript]] = field(default_factory=list)
    """Each script that was run, with its engine."""
    steps: set[str] = field(default_factory=set)
    """Our own steps that it took on the way, besides those that its route declares."""
    comparing: bool = False
    """Whether it is part of a cross-check."""

    @property
    def name(self) -> str:
        variant = self.route.variant if self.route else ""
        return f"{self.backend}/{variant}" if variant else self.backend

    @property
    def status(self) -> str:
        if self.error is None:
            return "ok"
        if isinstance(self.error, EngineUnavailableError):
            return "unavailable"
        if isinstance(self.error, UnsupportedError | UnsettledError):
            return "unsupported"
        return "timeout" if isinstance(self.error, EngineTimeoutError) else "error"

    @property
    def refusal(self) -> DmodbridgeError | None:
        """The error, if it finds fault with the question and not with the backend."""
        is_refusal = isinstance(self.error, InputError | NoAnswerError) and self.status == "error"
        return self.error if is_refusal else None

    @property
    def is_main(self) -> bool:
        """Whether this is how its backend answers outside `check`."""
        return self.route is not None and not (self.route.variant or self.route.checks_only)

    @property
    def sources(self) -> set[str]:
        """Whose work the answer rests on. Routes are independent if they share none."""
        own = self.name if self.backend == NATIVE else self.backend
        shared = self.route.rests_on if self.route else ()
        if self.route and self.route.examines:
            return {own, *shared}
        return {own, *shared, *self.steps, *(engine for engine, _ in self.transcripts)}

    def _last(self, attribute: str) -> str | None:
        own = [t for engine, t in self.transcripts if engine == self.backend]
        return getattr(own[-1], attribute) if own else None

    @property
    def version(self) -> str | None:
        return __version__ if self.backend == NATIVE else self._last("version")

    @property
    def image(self) -> str | None:
        return self._last("image")


class _Context:
    def __init__(self, attempt: Attempt, settings: Settings):
        self._attempt, self._settings = attempt, settings
        left = seconds_left(settings.timeout)
        self._deadline = None if left is None else monotonic() + left
        self.seed, self.timeout, self.progress = settings.seed, settings.timeout, settings.progress
        self.checkpoint, self.scheduler = settings.checkpoint, settings.scheduler
        self.memory = settings.memory or Memory()
        self._backend, self.comparing = attempt.backend, attempt.comparing

    def run(self, script: str) -> str:
        from dmodbridge.engines.reply import Reply
        from dmodbridge.runners import run_script

        left = None if self._deadline is None else max(self._deadline - monotonic(), 0.001)
        try:
            transcript = run_script(
                program_of(self._backend), script, runner=self._settings.runner, timeout=left
            )
        except EngineTimeoutError:
            raise EngineTimeoutError(_too_slow(self._backend, self._settings)) from None
        self._attempt.transcripts.append((self._backend, transcript))
        if transcript.output.startswith("lacks "):
            program, names = program_of(self._backend), Reply(transcript.output).items("lacks")
            raise EngineVersionError(
                f"{program.title} {transcript.version} lacks {', '.join(names)}; "
                "a newer release is needed for this"
            )
        return transcript.output

    def rests_on(self, step: str) -> None:
        self._attempt.steps.add(step)

    def ask(self, task: str, problem: AnyProblem, **options: Any) -> Any:
        backends = BACKENDS if self._backend == NATIVE else (self._backend,)
        return self.ask_of(backends, task, problem, **options)

    def ask_of(
        self, backends: Sequence[str], task: str, problem: AnyProblem, **options: Any
    ) -> Any:
        """The answer of the first of these backends that has one."""
        definition = task_named(task)
        request = Request.of(problem, None, options, definition.options)
        question = definition.prepare(request.question(definition))
        asker, errors = self._backend, []
        for backend in backends:
            self._backend = backend
            try:
                route = capable_routes(backend, question)[0]
                answer = _finished(route, question, self)
                self._attempt.steps.update(route.rests_on)
                if backend == NATIVE:
                    self.rests_on(f"the native `{task}`")
                return answer
            except (UnsupportedError, UnsettledError, EngineUnavailableError) as error:
                errors.append(error)
            finally:
                self._backend = asker
        raise _most_telling(errors)


def capable_routes(backend: str, question: Question, *, checking: bool = False) -> list[Route]:
    """The backend's routes for a prepared question. Raises `UnsupportedError` if there is none."""
    capable, reason = [], None
    for route in routes_of(backend, question.task):
        if not isinstance(question.problem, route.accepts):
            continue
        objection = route.declines(question)
        if backend != NATIVE and has_square_roots(question.problem.field):
            objection = "it takes no square roots"
        if route.checks_only and not checking:
            objection = objection or "it can only confirm another answer, in `check`"
        parameters = question.problem.field.parameters
        if route.parameters == "numeric" and parameters and not checking:
            objection = objection or f"give values to {', '.join(parameters)} with --set"
        if objection is None:
            capable.append(route)
        reason = reason or objection
    if not capable and reason:
        declined = DeclinedError(f"{backend} cannot do {question.task}: {reason}")
        declined.reason = reason
        raise declined
    if not capable:
        detail = " for this kind of problem" * bool(routes_of(backend, question.task))
        raise UnsupportedError(f"{backend} cannot do {question.task}{detail}")
    # Every backend has a cell under its own name, whichever of its routes apply.
    first, *further = sorted(capable, key=lambda route: (route.checks_only, bool(route.variant)))
    return [replace(first, variant=""), *further]


def _with_annihilator(question: Question, context: _Context) -> Question:
    """A function stands for all its operators, which in several variables only an engine finds."""
    if not isinstance(question.problem, FunctionIdeal) or question.task in _NEED_ONLY_SOLUTIONS:
        return question
    function = question.problem.function
    if len(function.field.variables) == 1 and not context.comparing:
        with suppress(UnsettledError):
            return question.about(context.ask_of([NATIVE], "annihilator", function)._problem())
    return question.about(context.ask("annihilator", function)._problem())


def _finished(route: Route, question: Question, context: _Context) -> Answer:
    question = _with_annihilator(question, context)
    answer = route.solve(question, context)
    if not route.checks_only:
        answer = task_named(question.task).finish(question, answer)
    if name := integral_name(question):
        answer = replace(answer, _integral_name=name)
    return answer._noting(*question.notes)


def _too_slow(backend: str, settings: Settings) -> str:
    return f"{backend} gave no answer within {settings.timeout or 0:g} s; raise --timeout"


def run_attempt(attempt: Attempt, question: Question, settings: Settings) -> Attempt:
    """Fill in the answer or the error."""
    assert attempt.route is not None
    limit = seconds_left(settings.timeout)
    if limit is not None and attempt.backend != NATIVE:
        limit += _GRACE_SECONDS
    start = monotonic()
    try:
        with time_limit(limit, _too_slow(attempt.backend, settings)):
            question = question.at(attempt.sampled) if attempt.sampled else question
            answer = _finished(attempt.route, question, _Context(attempt, settings))
        attempt.answer = _credited(attempt, answer)
    except CertificateError as error:
        attempt.error = CertificateError(f"the answer of {attempt.name} is wrong: {error}")
    except EngineTimeoutError as error:
        # The notes tell when a question is far larger than the user may think.
        attempt.error = EngineTimeoutError("; ".join([str(error), *question.notes]))
    except DmodbridgeError as error:
        attempt.error = error if settings.runner == "local" else _for_images(error)
    attempt.seconds = monotonic() - start
    return attempt


def _credited(attempt: Attempt, answer: Answer) -> Answer:
    """An answer that its engine had no part in is ours, and is no second opinion."""
    if attempt.backend in (NATIVE, *(engine for engine, _ in attempt.transcripts)):
        return answer
    idle = f"{attempt.backend} never ran, since this question leaves it nothing to compute"
    if attempt.comparing:
        raise UnsupportedError(idle)
    return answer._noting(idle)


def _for_images(error: DmodbridgeError) -> DmodbridgeError:
    """The error, without advice on local programs."""
    for program in (program_of(name) for name in BACKENDS if name != NATIVE):
        if isinstance(error, EngineError) and program.install_hint in str(error):
            return type(error)(str(error).replace(program.install_hint, program.image_hint))
    return error


def attempts_in_turn(
    question: Question, backends: Sequence[str], settings: Settings
) -> Iterator[Attempt]:
    """Try the backends until one answers, or shows that there is no answer."""
    for name in backends:
        try:
            attempt = Attempt(question.task, name, capable_routes(name, question)[0])
        except UnsupportedError as error:
            yield Attempt(question.task, name, error=error)
            continue
        yield run_attempt(attempt, question, settings)
        passes_on = isinstance(attempt.error, UnsupportedError | UnsettledError | EngineError)
        if not passes_on or attempt.status == "timeout":
            return


def conclude(attempts: list[Attempt]) -> Answer:
    """The last attempt's answer, with a word on engines that broke; else the most useful error."""
    *earlier, last = attempts
    if last.answer is None:
        raise _most_telling([attempt.error for attempt in attempts if attempt.error])
    broken = [attempt for attempt in earlier if attempt.status == "error"]
    return last.answer._noting(*(f"{last.name} answered, since {a.error}" for a in broken))


def _most_telling(errors: Sequence[DmodbridgeError]) -> DmodbridgeError:
    def kind(error: DmodbridgeError) -> int:
        ranking = (UnsupportedError, EngineUnavailableError, UnsettledError, EngineError)
        return next((i for i, cls in enumerate(ranking) if isinstance(error, cls)), len(ranking))

    best = max(errors, key=kind)
    alike = [str(error) for error in errors if kind(error) == kind(best)]
    return best if len(alike) == 1 else type(best)("\n".join(alike))


class _ScriptReady(BaseException):
    pass


class _DryContext(_Context):
    def run(self, script: str) -> str:
        raise _ScriptReady(script)


def first_script(question: Question, backend: str | None, settings: Settings) -> str:
    """The script that an engine would be sent. The engine need not be installed."""
    if backend == NATIVE:
        raise UnsupportedError("native runs no script; name another --backend")
    errors: list[DmodbridgeError] = []
    for name in (backend,) if backend else (b for b in BACKENDS if b != NATIVE):
        try:
            route = capable_routes(name, question, checking=True)[0]
            _finished(route, question, _DryContext(Attempt(question.task, name), settings))
            raise UnsupportedError(f"{name} needs no script for this question")
        except _ScriptReady as ready:
            return str(ready.args[0])
        except UnsupportedError as error:
            errors.append(error)
    raise _most_telling(errors)
