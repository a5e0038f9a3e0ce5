"""The two methods for canonical series, as routes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from random import Random

from dmodbridge.algebra import LeftIdeal, Operator, PfaffianSystem
from dmodbridge.algebra.charts import Chart
from dmodbridge.algebra.series import whole_weight
from dmodbridge.algebra.weyl_groebner import GLANCE, TooMuchWorkError
from dmodbridge.engines.deformations import DeformSource, native_bases
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import NoAnswerError, UnsettledError, UnsupportedError
from dmodbridge.expansions.canonical import (
    CanonicalBasis,
    NoSeriesError,
    SeriesRequest,
    by_sst,
    by_wasow,
)
from dmodbridge.expansions.frames import Frame
from dmodbridge.expansions.weights import generic_deformation
from dmodbridge.ideals.macaulay import exact_system
from dmodbridge.ideals.prolongation import Prolongation
from dmodbridge.tasks.answers.answer import Answer
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.series import SeriesBasis, chart_of, is_formal, method_of, order_of

SST = "the recursion of SST"
# Products of terms in the elimination: under a second.
_PFAFFIAN_BUDGET = 5_000_000


def sst_route(source: DeformSource) -> Route:
    def solve(question: Question, context: Context) -> SeriesBasis:
        try:
            return _sst(question, context, source)
        except TooMuchWorkError as error:
            raise UnsettledError(f"{error}, and --method wasow needs no such basis") from None

    return Route(
        _at_regular_points(solve),
        declines=lambda question: _other_method(question, "sst"),
        rests_on=(SST,),
    )


def _at_regular_points(
    solve: Callable[[Question, Context], SeriesBasis],
) -> Callable[[Question, Context], SeriesBasis]:
    """With `--formal`, an irregular point has an answer, but not from these methods."""

    def guarded(question: Question, context: Context) -> SeriesBasis:
        try:
            return solve(question, context)
        except NoSeriesError:
            if is_formal(question):
                reason = "the point is irregular, which only the native backend's main route takes"
                raise UnsupportedError(reason) from None
            raise

    return guarded


def _sst(question: Question, context: Context, source: DeformSource) -> SeriesBasis:
    request = _request(question, context)
    deform = source(request.chart.moved_ideal(question.ideal), context)
    basis = by_sst(request, deform, lambda: context.ask("rank", question.ideal).rank)
    return _answer(request, "sst", basis)


def quickest(patient: Route) -> Route:
    """SST if its Gröbner basis comes soon; else Wasow on a small system; else SST at length."""

    def solve(question: Question, context: Context) -> Answer:
        if not context.comparing and method_of(question) is None:
            # The more terms there are, the more SST's cheaper recursion repays the wait.
            terms = max(1, order_of(question) / 10) ** len(question.ideal.field.variables)
            with suppress(TooMuchWorkError):
                return _sst(question, context, partial(native_bases, share=min(1, GLANCE * terms)))
            with suppress(UnsettledError):
                if answer := _by_small_system(question, context):
                    return answer
        return patient.solve(question, context)

    def declines(question: Question) -> str | None:
        return (
            "--formal has a route of its own" if is_formal(question) else patient.declines(question)
        )

    return replace(patient, solve=solve, declines=declines)


def _by_small_system(question: Question, context: Context) -> SeriesBasis | None:
    """None if the matrices may have poles, and so walls, that the solutions lack."""
    request, frame = _request(question, context), None
    try:
        frame = _frame_of_ideal(question.ideal, request.chart, context, _PFAFFIAN_BUDGET)
        return _answer(request, "wasow", by_wasow(request, frame))
    except NoSeriesError:
        if request.weight or len(request.chart.centres) == 1:
            raise
    except NoAnswerError:
        if frame and request.weight and frame.meets_singularity(whole_weight(request.weight)[0]):
            raise
    return None


def _wasow(question: Question, context: Context) -> SeriesBasis:
    request, groebner = _request(question, context), tuple[Operator, ...]()
    if not isinstance(question.problem, LeftIdeal):
        found = context.ask("pfaffian", question.problem)
        frame = Frame.of_system(request.chart.moved_system(found.system))
        return _answer(request, "wasow", by_wasow(request, frame), found)._noting(*found.notes)
    frame = _frame_of_ideal(question.ideal, request.chart, context)
    # The system alone cannot see every wall of the fan. Where the fan is within reach, it is
    # asked too, so that both methods choose and refuse the same weights.
    if not request.chart.field.roots:
        with suppress(UnsettledError):
            ideal = request.chart.moved_ideal(question.ideal)
            deform = native_bases(ideal, context, share=1 if context.comparing else GLANCE)
            weight, deformation = generic_deformation(
                deform, request.weight, len(ideal.field.variables)
            )
            request, groebner = replace(request, weight=weight), deformation.deciding
    return _answer(request, "wasow", replace(by_wasow(request, frame), groebner=groebner))


def _frame_of_ideal(ideal: LeftIdeal, chart: Chart, context: Context, budget: float = inf) -> Frame:
    rational, to_roots = chart.in_two_steps(ideal.field)
    prolongation = Prolongation(rational.moved_ideal(ideal), Random(context.seed))
    system, basis = exact_system(prolongation, prolongation.settle(), budget)
    return Frame.of_ideal(to_roots.moved_system(system), basis)


def _request(question: Question, context: Context) -> SeriesRequest:
    return SeriesRequest(chart_of(question), question.weight, order_of(question), context.progress)


def _answer(
    request: SeriesRequest, method: str, basis: CanonicalBasis, expanded: Pfaffian | None = None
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
    if method == "sst" and chart_of(question).field.roots:
        return "the roots of a polynomial are for Wasow's method, on the native backend"
    return None if asked in (None, method) else "--method wasow is for the native backend"


WASOW = Route(
    _at_regular_points(_wasow),
    accepts=(object,),
    declines=lambda question: _other_method(question, "wasow"),
    variant="wasow",
)
