"""The least operator of a function, an ideal or a component, from its Pfaffian system."""

from __future__ import annotations

from dmodbridge.engines.routes import Context, Route
from dmodbridge.ideals.functions import Function
from dmodbridge.ideals.least_operators import least_operator
from dmodbridge.tasks.picard_fuchs import PicardFuchs, by_of, integrates
from dmodbridge.tasks.questions import Question


def _of_function(question: Question, context: Context) -> PicardFuchs:
    assert isinstance(question.problem, Function)
    (system, rows), by = question.problem.connection(), by_of(question)
    return PicardFuchs.of(least_operator(system, rows.rows[0], by), by)


def _of_ideal(question: Question, context: Context) -> PicardFuchs:
    system, by = context.ask("pfaffian", question.problem).system, by_of(question)
    row = tuple(system.field(int(not j)) for j in range(system.rank))
    return PicardFuchs.of(least_operator(system, row, by), by)


IDEAL = Route(_of_ideal, declines=integrates)
FUNCTION = Route(_of_function, accepts=(Function,), declines=integrates)
