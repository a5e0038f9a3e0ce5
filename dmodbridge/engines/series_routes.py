"""The two methods for canonical series, as routes."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from dmodbridge.algebra import LeftIdeal, Operator, PfaffianSystem
from dmodbridge.algebra.weyl_groebner import TooMuchWorkError
from dmodbridge.engines.deformations import Source, native_bases
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import UnsettledError
from dmodbridge.expansions.canonical import Basis, Request, by_sst, by_wasow
from dmodbridge.expansions.frames import Frame
from dmodbridge.expansions.weights import generic_deformation
from dmodbridge.ideals.macaulay import pfaffian_of_ideal
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.series import SeriesBasis, chart_of, method_of, order_of


def sst_route(source: Source) -> Route:
    def solve(question: Question, context: Context) -> SeriesBasis:
        request = _request(question, context)
        deform = source(request.chart.moved_ideal(question.ideal), context)
        try:
            basis = by_sst(request, deform, lambda: context.ask("rank", question.ideal).rank)
        except TooMuchWorkError as error:
            raise UnsettledError(f"{error}, and --method wasow needs no such basis") from None
        return _answer(request, "sst", basis)

    return Route(solve, declines=lambda question: _other_method(question, "sst"))


def _wasow(question: Question, context: Context) -> SeriesBasis:
    request, groebner = _request(question, context), tuple[Operator, ...]()
    if not isinstance(question.problem, LeftIdeal):
        found = context.ask("pfaffian", question.problem)
        frame = Frame.of_system(request.chart.moved_system(found.system))
        return _answer(request, "wasow", by_wasow(request, frame), found)._noting(*found.notes)
    ideal = request.chart.moved_ideal(question.ideal)
    frame = Frame.of_ideal(*pfaffian_of_ideal(ideal, context.seed))
    # The system alone cannot see every wall of the fan. Where the fan is within reach, it is
    # asked too, so that both methods choose and refuse the same weights.
    with suppress(UnsettledError):
        deform, size = native_bases(ideal, context), len(ideal.field.variables)
        weight, deformation = generic_deformation(deform, request.weight, size)
        request, groebner = replace(request, weight=weight), deformation.deciding
    return _answer(request, "wasow", replace(by_wasow(request, frame), groebner=groebner))


def _request(question: Question, context: Context) -> Request:
    return Request(chart_of(question), question.weight, order_of(question), context.progress)


def _answer(
    request: Request, method: str, basis: Basis, expanded: Pfaffian | None = None
) -> SeriesBasis:
    return SeriesBasis(
        basis.weight,
        request.order,
        method,
        request.chart,
        basis.solutions,
        expanded,
        basis.groebner,
    )


def _other_method(question: Question, method: str) -> str | None:
    asked = method_of(question)
    if asked == "sst" and isinstance(question.problem, PfaffianSystem):
        return "--method sst needs operators, but the problem has matrices"
    return None if asked in (None, method) else "--method wasow is for the native backend"


WASOW = Route(
    _wasow,
    accepts=(object,),
    declines=lambda question: _other_method(question, "wasow"),
    variant="wasow",
)
