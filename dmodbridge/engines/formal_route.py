"""The route of `series --formal`."""

from __future__ import annotations

from dmodbridge.algebra import LeftIdeal
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.series_routes import SST
from dmodbridge.expansions.formal import FormalRequest, formal_solutions
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.series import SeriesBasis, chart_of, formal_weight, is_formal, order_of


def _solve(question: Question, context: Context) -> SeriesBasis:
    weight, order, chart = formal_weight(question), order_of(question), chart_of(question)
    is_ideal = isinstance(question.problem, LeftIdeal)
    found = None if is_ideal else context.ask("pfaffian", question.problem)
    request = FormalRequest(chart, weight, order, context.progress)
    solutions = formal_solutions(found.system if found else question.ideal, request)
    answer = SeriesBasis((weight,), order, "newton", chart, solutions, found)
    return answer._noting(*(found.notes if found else ()))


FORMAL = Route(
    _solve,
    accepts=(object,),
    # Without the flag it gives no reason, so that those of the other routes are shown.
    declines=lambda question: None if is_formal(question) else "",
    # At a regular point, its recurrence for an operator is that of SST.
    rests_on=(SST,),
)
