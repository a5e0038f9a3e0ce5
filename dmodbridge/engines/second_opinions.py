"""The libraries' own routines for tasks that our drivers do too, as further routes in `check`.

They get numbers for the parameters. A driver replies `unit` or `nonholonomic` in place of
calling a routine that would fail on that, or never end.

The drivers give the main answer because each routine lacks something. Macaulay2's take no
parameters. Those for b-functions and restrictions need a holonomic ideal. Singular's `WeylClosure`
is far slower with parameters. A pruned module no longer says which derivatives its generators are.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator
from dmodbridge.engines.reply import Reply, reading
from dmodbridge.engines.restrictions import Straightened, needs_hyperplanes
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.weyl_replies import (
    engine_weight,
    parse_weyl_closure,
    read_coefficients,
    read_generators,
)
from dmodbridge.engines.weyl_routes import Routine
from dmodbridge.errors import EngineFailedError, UnsupportedError
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.answers.partial import EquationsOfOne, RankOfSystem
from dmodbridge.tasks.b_function import BFunction, b_function_field
from dmodbridge.tasks.options.places import subspace_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.weyl_closure import WeylClosure


class NotHolonomicError(UnsupportedError):
    pass


def _run(script: str, context: Context) -> str:
    try:
        return context.run(script)
    except EngineFailedError as error:
        # Macaulay2's words for an irrational root.
        if "incorrect b-function" not in str(error):
            raise
    raise UnsupportedError("the library's routine needs a b-function with rational roots")


def _is_unit(reply: Reply) -> bool:
    """Raises if the routine was not called for another reason."""
    if reply.flag("nonholonomic"):
        raise NotHolonomicError("the library's routine needs a holonomic ideal")
    return reply.flag("unit")


def _moved_first(ideal: LeftIdeal, names: Sequence[str]) -> tuple[LeftIdeal, list[int]]:
    """The ideal with these variables first, as some routines need it, and their weight."""
    others = ideal.field.without(names).variables
    field = FunctionField((*names, *others), ideal.field.parameters)
    return LeftIdeal(field, ideal.generators), [1] * len(names) + [0] * len(others)


def eliminated(
    routine: Routine, ideal: LeftIdeal, names: Sequence[str], context: Context
) -> LeftIdeal:
    """The ideal that is left by a restriction or an integration in these variables."""
    target, (moved, weight) = ideal.field.without(names), _moved_first(ideal, names)
    with reading(_run(routine(moved, weight), context)) as reply:
        if _is_unit(reply):
            return LeftIdeal(target, [Operator.scalar(target, 1)])
        return LeftIdeal(target, read_generators(reply, moved.field).generators)


def b_function(routine: Routine) -> Route:
    def solve(question: Question, context: Context) -> BFunction:
        field = question.ideal.field
        target = b_function_field(field)
        with reading(_run(routine(question.ideal, engine_weight(question)), context)) as reply:
            unit = _is_unit(reply)
            return BFunction(target.one if unit else read_coefficients(reply, field, target))

    return Route(solve, parameters="numeric", variant="library")


def weyl_closure(routine: Routine) -> Route:
    def solve(question: Question, context: Context) -> WeylClosure:
        return parse_weyl_closure(question, _run(routine(question.ideal, None), context))

    return Route(solve, parameters="numeric", variant="library")


def restricted_rank(routine: Routine) -> Route:
    def solve(question: Question, context: Context) -> RankOfSystem:
        straight = Straightened.of(question)
        ideal = straight.ideal
        if not straight.locus.along:
            # With a variable left, the zero matrix cannot present a free module. Nothing depends
            # on this one, and no name of a user's starts with a digit.
            field = FunctionField((*ideal.field.variables, "0x"), ideal.field.parameters)
            ideal = LeftIdeal(field, [*ideal.generators, Operator.derivative(field, "0x")])
        script = routine(*_moved_first(ideal, [*straight.subspace.eliminated]))
        with reading(_run(script, context)) as reply:
            return RankOfSystem(0 if _is_unit(reply) else reply.integer("rank"))

    return _confirming(solve, "module", "the rank")


def restricted_ideal(routine: Routine) -> Route:
    def solve(question: Question, context: Context) -> EquationsOfOne:
        straight = Straightened.of(question)
        found = eliminated(routine, straight.ideal, [*straight.subspace.eliminated], context)
        return EquationsOfOne(context.ask("rank", found).rank, found)

    def declines(question: Question) -> str | None:
        if objection := needs_hyperplanes(question):
            return objection
        is_point = len(subspace_of(question).eliminated) == len(question.ideal.field.variables)
        return "no variable is left, so there is no equation to confirm" if is_point else None

    route = _confirming(solve, "ideal", "the equations of the restricted function")
    return replace(route, declines=declines)


def _confirming(solve: Callable[[Question, Context], Answer], variant: str, confirms: str) -> Route:
    return Route(
        solve,
        declines=needs_hyperplanes,
        parameters="numeric",
        variant=variant,
        confirms=confirms,
        checks_only=True,
    )
