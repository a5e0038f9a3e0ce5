"""The Picard-Fuchs operator of an integral over closed contours."""

from __future__ import annotations

from dmodbridge.algebra import LeftIdeal, PfaffianSystem
from dmodbridge.engines.native.picard_fuchs import system_and_row
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.formats.documents import brief, in_line
from dmodbridge.functions.problem import Function
from dmodbridge.ideals.least_operators import least_operator
from dmodbridge.periods.integrands import Integrand
from dmodbridge.periods.reduction import period_system
from dmodbridge.tasks.integrate import CONTOURS
from dmodbridge.tasks.options.over import OVER, domain_of
from dmodbridge.tasks.picard_fuchs import PicardFuchs, by_of, integrated_of
from dmodbridge.tasks.questions import Question


def _solve(question: Question, context: Context) -> PicardFuchs:
    (system, row, notes), by = system_and_row(question, context), by_of(question)
    integrand = Integrand.of(system, row, integrated_of(question), by)
    with sampling_in(context) as sampling:
        period = period_system(integrand, sampling)
    answer = PicardFuchs.of(least_operator(period.system, period.row, by), by, notes)
    if not answer.order:
        answer = answer._noting("the integrand is a total derivative: only boundary terms remain")
    answer = answer._noting(CONTOURS)
    if integrand.poles and len(integrand.field.variables) > 1:
        poles = brief(in_line(*integrand.poles), 300)
        answer = answer._noting(f"a contour must keep off the zeros of {poles}")
    certainty = "the reduction rests on random points modulo primes"
    if answer.order:
        certainty += f"; the order is least among relations with poles up to order {period.level}"
    return answer._noting(certainty)


def _declines(question: Question) -> str | None:
    if not question.has(OVER):
        return "this route needs --over"
    return "limits of integration need an engine" if domain_of(question).ranges else None


ROUTE = Route(_solve, accepts=(Function, LeftIdeal, PfaffianSystem), declines=_declines)
