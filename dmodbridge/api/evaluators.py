"""An integral as a function of its point, which can be saved and loaded."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from threading import RLock
from typing import TYPE_CHECKING, Any, Unpack

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.api.arguments import Expression, Names, PathLike, PointLike, PointsLike
from dmodbridge.api.inputs import ProblemLike, Remembering, as_path, as_problem
from dmodbridge.api.running import Common, request_and_settings
from dmodbridge.api.saving import require_room, save_evaluator
from dmodbridge.engines import NATIVE
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import InputError
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.formats.evaluator_files import NothingToSaveError, is_evaluator_file
from dmodbridge.formats.expressions import located
from dmodbridge.formats.names import unknown_name
from dmodbridge.formats.point_tables import is_table, names_of_table
from dmodbridge.formats.problem_file import Problem
from dmodbridge.formats.syntax import names_in, normal_name
from dmodbridge.formats.values import as_list
from dmodbridge.modular.memory import Memory
from dmodbridge.modular.sampling import Sampling
from dmodbridge.problems import with_values
from dmodbridge.solving.attempts import Attempt, conclude, run_attempt
from dmodbridge.solving.deadlines import ending_within
from dmodbridge.solving.records import Run
from dmodbridge.solving.requests import Request, Settings
from dmodbridge.solving.runs import answer_run
from dmodbridge.tasks import task_named

if TYPE_CHECKING:
    from dmodbridge.engines.native.integral_values import PointSolver
    from dmodbridge.tasks.options.integral_points import PointReader

# A point that no hop reaches leaves its boundary value here for the next.
_KEPT_BYTES = 5 * 10**8


class Evaluator(Remembering):
    """Some integrals as a function of the point, with their equations and boundary values.

    Make one with `dmodbridge.evaluator`. Call it as `f(3, -1)`, `f(s=3, t=-1)`, `f("s=3,t=-1")` or
    `f({"s": 3, "t": -1})` for the `Evaluation` at that point. With arrays or lists in place of the
    numbers it gives an `EvaluationArrays`. With the path of a table, or a list of dictionaries, it
    gives an `Evaluation` with `points`.

    It starts from the points of earlier calls, so its last digits may differ from call to call,
    within the radii. Every function takes it as a problem. Several threads may call it, and then
    take turns.
    """

    def __init__(self, request: Request, settings: Settings) -> None:
        from dmodbridge.tasks.options.integral_points import PointReader

        super().__init__(request.problem, settings.memory or Memory(_KEPT_BYTES))
        settings = replace(settings, memory=self._memory)
        self._request, self._settings, self._lock = request, settings, RLock()
        self._saved = request.assignments, request.options
        self._solvers: dict[Hashable, tuple[PointSolver, PointReader]] = {}
        self._usual = self._solver_for({"saving": True})
        self._usual[0].open_saved(Sampling(settings.seed, memory=self._memory))
        self.variables: tuple[str, ...] = tuple(PointReader(self._usual[0].question).required)
        """The symbols that need a value at a point, in the order of positional arguments."""

    def _solver_for(self, options: Mapping[str, Any]) -> tuple[PointSolver, PointReader]:
        from dmodbridge.engines.native.integral_values import PointSolver
        from dmodbridge.tasks.options.integral_points import PointReader

        task, request = task_named("evaluate"), self._request
        asked = replace(request, options={**request.options, **options})
        question = task.prepared(asked.question(task))
        return PointSolver(question, may_save=False), PointReader(question)

    def __call__(self, /, *point: Any, **named: Any) -> Any:
        """The integrals at a point, or at each point of some arrays.

        Args:
            *point: Whatever `to` takes in `evaluate`. Or a number or an array for each of
                `variables`, one array whose last axis has their values, or an array with named
                fields.
            **named: A number or an array for each symbol. Arrays are broadcast together.

        Returns:
            An `Evaluation`, which for arrays is an `EvaluationArrays`.

        Raises:
            InputError: If an argument is malformed.
            NoAnswerError: If a single point has no value. In an array, it is NaN.
        """
        from dmodbridge.engines.native.sampling import sampling_in
        from dmodbridge.tasks.options.evaluation import order_of
        from dmodbridge.tasks.options.integral_points import notes_on_table, points_of

        text, shape = self._as_text(point, named)
        with self._lock, ending_within(self._settings.timeout):
            with located("the point"):
                solver, reader = self._solver_at(text)
                points = reader.points(text)

            def solve(question: Any, context: Context) -> Any:
                with sampling_in(context) as sampling:
                    return solver.answer(points, sampling, may_all_fail=shape is not None)

            settings = self._settings
            if len(points) == 1 and (settings.scheduler or settings.checkpoint):
                settings = replace(settings, scheduler=None, checkpoint=None)
            attempt = Attempt("evaluate", NATIVE, Route(solve))
            answer = conclude([run_attempt(attempt, solver.question, settings)])
        answer = answer._noting(*notes_on_table(solver.question, text))
        if shape is None:
            return answer
        from dmodbridge.tasks.answers.point_arrays import EvaluationArrays

        more = {"parameter": points_of(solver.question)[1], "_order": order_of(solver.question)}
        return EvaluationArrays(**vars(answer), shape=shape, **more)  # type: ignore[arg-type]

    def _as_text(self, point: tuple[Any, ...], named: dict[str, Any]) -> tuple[str, Any]:
        """The text of `--to`, and the shape of the arrays if there are any."""
        from dmodbridge.tasks.options.evaluation import TO
        from dmodbridge.tasks.options.point_rows import columns_in, table_of_columns

        field, names = self._request.problem.field, self.variables
        given = self._by_name(point, named)
        for name in map(str, given) if isinstance(given, Mapping) else ():
            if normal_name(name) not in field.symbols:
                raise InputError(unknown_name("no value can be given to", name, field.symbols))
        if (columns := columns_in(given, FunctionField(names))) is not None:
            return table_of_columns(columns, field)
        return TO.normalised(given, field), None

    def _by_name(self, point: tuple[Any, ...], named: dict[str, Any]) -> Any:
        """The arguments as a dictionary, unless they are something else that `to` takes."""
        names = self.variables
        if len(point) == 1 and not named:
            (first,) = point
            is_named = hasattr(first, "columns") or bool(
                getattr(getattr(first, "dtype", 0), "names", 0)
            )
            if is_named or isinstance(first, str | os.PathLike | Mapping):
                return first
            if getattr(first, "ndim", 0) > 1 and first.shape[-1] == len(names):
                return {name: first[..., k] for k, name in enumerate(names)}
            if getattr(first, "ndim", 0) <= 1 and (items := as_list(first)):
                if any(isinstance(item, Mapping) or "=" in str(item) for item in items[:1]):
                    return items
                if len(names) > 1:
                    rows = [as_list(item) for item in items]
                    is_grid = all(row and len(row) == len(names) for row in rows)
                    point = tuple(zip(*rows, strict=True)) if is_grid else tuple(items)
        rest = [name for name in names if name not in named]
        if point and len(point) != len(rest):
            raise InputError(
                f"expected values for {', '.join(rest) or 'nothing'}, but found {len(point)}"
            )
        return {**dict(zip(rest, point, strict=False)), **named}

    def _solver_at(self, text: str) -> tuple[PointSolver, PointReader]:
        """Values for symbols of the weights or of the dimension make another question."""
        solver, reader = self._usual
        given = names_of_table(text) if is_table(text) else names_in(text)
        if not (
            more := {*given}.intersection(solver.question.problem.field.symbols) - {*self.variables}
        ):
            return self._usual
        first = next(reader.points(text).good(), {})
        key = frozenset(more), *(first.get(name) for name in reader.open)
        if key not in self._solvers:
            from dmodbridge.tasks.options.point_rows import spelled_point

            if not first:
                return self._usual
            if len(self._solvers) > 7:
                self._solvers.clear()
            self._solvers[key] = self._solver_for({"to": spelled_point(first)})
        return self._solvers[key]

    def save(self, path: PathLike) -> None:
        """Write the evaluator to a file, with the boundary values that calls have added.

        `dmodbridge.evaluator`, `load` and `evaluate` take that file as their problem.
        """
        require_room(as_path(path))
        with self._lock:
            equations = self._usual[0].saved() or self._request.options.get("evaluator")
        if not isinstance(equations, str):
            raise NothingToSaveError(
                "these integrals go point by point, so there is nothing to save"
            )
        save_evaluator(as_path(path), self._request, equations)

    @property
    def field(self) -> FunctionField:
        """The symbols of the family, as `variables` and `parameters`."""
        return self._problem.field

    def substitute(self, values: Mapping[str, RationalFunction]) -> Problem:
        """The family with values for some symbols, as `dmodbridge.substitute` makes it."""
        return with_values(self._problem, values)

    def file_entries(self) -> dict[str, Any]:
        """The keys of the family's problem file, as `dumps` writes them."""
        return self._problem.file_entries()

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a copy starts from the boundary values that this one was made with."""
        return Evaluator, (self._request, Settings(seed=self._settings.seed))

    def __repr__(self) -> str:
        from dmodbridge.engines.native.point_answers import labels_of
        from dmodbridge.tasks.options.evaluation import digits_of

        question = self._usual[0].question
        return (
            f"an evaluator of {', '.join(labels_of(question))} in "
            f"{', '.join(self.variables) or 'no variable'}, to {digits_of(question)} digits"
        )


def evaluator(
    problem: ProblemLike,
    integrals: Any = None,
    order: int | None = None,
    digits: int | None = None,
    *,
    times: Expression | None = None,
    to: PointLike | PointsLike | None = None,
    **common: Unpack[Common],
) -> Evaluator:
    """Turn some integrals of a family into a function that is quick to call on points or arrays.

    The reduction and the boundary value are done now, unless the problem is a saved evaluator.

    Args:
        problem: A `[feynman]` or `[graph]` problem, its path, or that of a saved evaluator.
        integrals: As for `evaluate`. By default the saved ones, or the one with every index 1.
        order: The last power of eps. The default is the saved one, or 0.
        digits: How many digits to get right. The default is the saved number, or 15.
        times: A formula such as "exp(2*EulerGamma*eps)", which multiplies the result.
        to: Some points like those that will be asked for. The boundary value is taken near them,
            which makes the first calls there quicker.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        An `Evaluator`.

    Raises:
        InputError: If the problem or an argument is malformed, or the saved file is damaged.
        NoAnswerError: If the integrals have no value.

    >>> bubble = evaluator("examples/feynman_bubble.toml", digits=10)
    >>> bubble(s=[-1, 3]).expansions[0][0].real.round(6)
    array([0.03649 , 0.960686])
    """
    wanted = {"integrals": integrals, "order": order, "digits": digits, "times": times, "to": to}
    record, _ = common.pop("record", None), common.pop("backend", None)
    request, settings = request_and_settings("evaluate", problem, {**wanted, **common})
    if not isinstance(request.problem, AnyFamily):
        raise InputError("evaluator needs a [feynman] or [graph] problem, but this is another kind")
    options = {name: value for name, value in request.options.items() if name != "to"}
    is_other = any(value is not None for value in (*wanted.values(), record, common.get("set")))
    if is_other or "evaluator" not in options:
        asked = replace(request, options={**request.options, "saving": True})
        with ending_within(settings.timeout), suppress(NothingToSaveError):
            run = Run("evaluate", asked, ["evaluate"], [NATIVE], settings)
            answer: Any = answer_run(run, None if record is None else as_path(record))
            options["evaluator"] = answer._evaluator
    return Evaluator(replace(request, options=options), settings)


def load(path: PathLike, *, variables: Names | None = None, family: str | None = None) -> Problem:
    """Read a problem file, a JSON result that holds a system, a matrix file, or Kira's config.

    Args:
        path: The file or folder.
        variables: The variables of a matrix file that does not name them, or a choice among the
            invariants of a family from Kira or AMFlow.
        family: The name of one among the families in Kira's files.

    Returns:
        The problem, which every task takes. That of a saved evaluator is an `Evaluator`.

    Raises:
        InputError: If the file cannot be read. The message names the place.

    >>> load("examples/gauss_resonant.toml").field.parameters
    ('a', 'b')
    """
    if is_evaluator_file(as_path(path)):
        return evaluator(path, variables=variables, family=family)
    return as_problem(as_path(path), variables, family)
