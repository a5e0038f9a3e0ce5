"""Values along a path, by Taylor steps in ball arithmetic."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial
from itertools import count
from math import gcd
from typing import Any

from flint import acb, fmpq

from dmodbridge.algebra import LeftIdeal
from dmodbridge.engines.native.pfaffian_integrals import named_basis
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.formats.problem_file import Problem
from dmodbridge.ideals.bases import require_basis
from dmodbridge.numerics import courses
from dmodbridge.numerics.continuation import Course, to_digits
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.paths import Ray
from dmodbridge.numerics.pictures import draw_solutions
from dmodbridge.numerics.sheets import Sheets, approximately, is_close
from dmodbridge.tasks import evaluation_options as task
from dmodbridge.tasks.evaluate import Evaluation, value_labels
from dmodbridge.tasks.places import ON, hypersurface_of
from dmodbridge.tasks.questions import BASIS, WEIGHT, Question, is_integral
from dmodbridge.tasks.series import chart_of

Plan = tuple[Course, tuple[Any, ...]]
"""A course, and the basis in which its result is."""


def _solve(question: Question, context: Context) -> Evaluation:
    given, digits = question.options.keys(), task.digits_of(question)
    of_series, on_surface = WEIGHT.name in given, ON.name in given
    plan = _from_series if of_series else _on_hypersurface if on_surface else _from_values
    course, basis = plan(question, context)
    steps = count(1)
    result, met = to_digits(
        replace(course, tick=lambda: context.progress("Taylor steps", next(steps), None)).at_end,
        digits,
    )
    rows = result.tolist()
    notes = [
        "the radii are estimates: the series' tails are judged by comparing two starting points"
        if of_series
        else "certified: each radius is a proven bound, truncation included"
    ]
    if on_surface:
        notes.append(_arrival(question, rows.pop()[0]))
    if not met:
        notes.append(f"{digits} digits were not reached: more working precision does not help")
    is_matrix = not of_series and task.VALUES.name not in given
    what = "solution" if of_series else "column" if is_matrix else ""
    labels = value_labels(basis, result.ncols(), what)
    drawn = replace(course, readout=course.readout.select(range(len(rows))))
    draw = partial(draw_solutions, drawn, labels)
    columns = tuple(zip(*rows, strict=True))
    return Evaluation(
        columns, labels, digits, not of_series, basis, is_matrix, draw, notes=tuple(notes)
    )


def _with_solutions(answer: Any) -> Any:
    if not answer.rank:
        raise NoAnswerError("the rank is 0, so there is nothing to evaluate")
    return answer


def _values(question: Question) -> courses.Values:
    return partial(task.values_of, question) if task.VALUES.name in question.options else None


def _named_basis(question: Question) -> dict[str, Any]:
    """--basis for another task, with the values of --set put in."""
    if BASIS.name not in question.options:
        return {}
    if isinstance(question.problem, LeftIdeal):
        return {BASIS.name: question.operator_basis}
    if is_integral(question.problem) and not getattr(question.problem, "masters", None):
        return {BASIS.name: named_basis(question)}
    return {BASIS.name: question.options[BASIS.name]}


def _from_values(question: Question, context: Context) -> Plan:
    path, values = task.path_of(question), _values(question)
    if not isinstance(question.problem, LeftIdeal):
        found = _with_solutions(context.ask("pfaffian", question.problem, **_named_basis(question)))
        return courses.from_values((found.system, None), path, values), found.basis
    found = _with_solutions(context.ask("pfaffian", question.problem))
    if (wanted := question.operator_basis) is not None:
        require_basis(found.system.coordinates(wanted), wanted)
    course = courses.from_values((found.system, found.basis), path, values, wanted)
    return course, wanted or found.basis


def _from_series(question: Question, context: Context) -> Plan:
    found = _with_solutions(context.ask("pfaffian", question.problem))
    is_ideal = isinstance(question.problem, LeftIdeal)
    expanded: Problem = question.problem if is_ideal else found.system
    scaled = question.integer_weight or ()
    weight = [entry // (gcd(*scaled) or 1) for entry in scaled]
    chart = chart_of(question)
    at = [
        f"{name}={'infinity' if centre is None else centre}"
        for name, centre in zip(chart.field.variables, chart.centres, strict=True)
    ]

    @cache
    def series_to(order: int) -> Any:
        return context.ask("series", expanded, weight=weight, order=order, at=at).solutions

    # A weight that is not generic, or an irregular point, is the first thing to be told.
    series_to(0)
    numbers = (centre.as_fraction() if centre else 0 for centre in chart.centres)
    centre = tuple(Gaussian.of(fmpq(x.numerator, x.denominator)) for x in numbers)
    ray = Ray(centre, tuple(w * sign for w, sign in zip(weight, chart.signs, strict=True)))
    path = replace(task.path_of(question), ray=ray)
    course = courses.from_series((found.system, found.basis if is_ideal else None), path, series_to)
    return course, () if is_ideal else found.basis


def _on_hypersurface(question: Question, context: Context) -> Plan:
    surface, dependent = hypersurface_of(question), task.dependent_variable(question)
    assert surface is not None and dependent is not None
    found = context.ask("restrict", question.problem, on=surface, **_named_basis(question))

    def guess() -> acb:
        value = task.dependent_value(question, task.START)
        assert value is not None
        return value

    system, sheets = _with_solutions(found).system, Sheets(surface, dependent)
    course = courses.on_hypersurface(
        system, sheets, task.path_of(question), _values(question), guess
    )
    return course, found.basis


def _arrival(question: Question, reached: acb) -> str:
    arrival = f"the path ends at {task.dependent_variable(question)}={approximately(reached)}"
    wanted = task.dependent_value(question, task.TO)
    if wanted is not None and not is_close(reached, wanted):
        raise InputError(f"--to: {arrival}; go round a branch point with --via to change sheets")
    return arrival


def _declines(question: Question) -> str | None:
    return "it needs --from or --weight" if task.is_from_nothing(question) else None


ROUTE = Route(_solve, accepts=(object,), declines=_declines)
