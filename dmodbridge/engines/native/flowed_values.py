"""An integral's digits at a few points, each on its own line from one Euclidean point."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from flint import acb

from dmodbridge.algebra.precision import working_precision
from dmodbridge.engines.native.laurent_fits import fingerprint_of, notes_on
from dmodbridge.engines.native.point_answers import SumFactors, all_values, answer_at
from dmodbridge.errors import (
    DmodbridgeError,
    LimitError,
    NoAnswerError,
    UnsupportedError,
)
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.floats import to_ball
from dmodbridge.tasks.evaluate import Evaluation
from dmodbridge.tasks.kinds import any_family, integral_of
from dmodbridge.tasks.options import evaluation as options
from dmodbridge.tasks.options.evaluation import Assignment
from dmodbridge.tasks.options.integral_points import (
    kept_symbols,
    points_of,
    sums_of,
)
from dmodbridge.tasks.options.point_rows import spelled_point
from dmodbridge.tasks.options.sums import weight_roots
from dmodbridge.tasks.options.times import formula_at, times_notes
from dmodbridge.tasks.questions import Question
from dmodbridge.values import laurent
from dmodbridge.values.amplitudes import short_sums
from dmodbridge.values.anchors import uses_anchors, without_anchors
from dmodbridge.values.plans import Plan, euler_plan, family_plan
from dmodbridge.values.points import SymbolValues
from dmodbridge.values.products import RootTerms, fitted_product, lowest_power, summed
from dmodbridge.values.root_sums import RootSums, principal_roots
from dmodbridge.values.samples import samples_of


class _FittedSums(NamedTuple):
    fit: laurent.Fit
    notes: tuple[str, ...]
    factors: SumFactors
    """For each integral, the factors that its parts in the fit are multiplied by."""


def _fit(
    question: Question,
    given: Sequence[Assignment],
    parameter: str | None,
    digits: int,
    sampling: Sampling,
    second: bool,
) -> _FittedSums:
    """The numbers at these points, and notes on them."""
    attempt = partial(_fit_once, question, given, parameter, digits, second)
    if uses_anchors(sampling) and not second:
        # A way from a kept point may fail where the usual one does not.
        with suppress(NoAnswerError, UnsupportedError, LimitError):
            if (found := attempt(sampling))[0].met:
                return found
    return attempt(without_anchors(sampling))


def _family_plan(
    question: Question,
    points: Sequence[SymbolValues],
    sampling: Sampling,
    second: bool,
    order: int | None = None,
) -> tuple[Plan, SumFactors, Sequence[RootTerms] | None]:
    """The plan for the parts of the sums, their factors, and how roots add them up if any do."""
    sums, terms = RootSums.of(sums_of(question)), None
    short = short_sums(any_family(question), sums.parts, points, kept_symbols(question), sampling)
    plan = family_plan(short.family, short.parts, short.points, sampling, second, order)
    if radicands := weight_roots(question).radicands:
        terms = sums.terms(short.factors, [principal_roots(radicands, p) for p in points])
    return plan, sums.factors(short.factors), terms


def sums_at_small_parameter(
    question: Question, sampling: Sampling, halvings: int, precisions: Iterable[int]
) -> Iterator[list[acb]]:
    """A family's sums at ε = 2^−halvings, without `--times`, worked out with so many bits in turn.

    That is one sample of the many that a series takes. Its rounding is not estimated.
    """
    points = [all_values(question, point) for point in points_of(question)[0]]
    plan, _, terms = _family_plan(question, points, without_anchors(sampling), False)
    with samples_of(plan.chain, sampling, fingerprint_of(question, "one sample")) as samples:
        for bits in precisions:
            with suppress(ArithmeticError):
                (sample,) = samples([(1, halvings, bits)])
                with working_precision(bits):
                    rows = [[to_ball(value)] for value in sample]
                    rows = rows if terms is None else [summed(own, rows) for own in terms]
                yield [value for (value,) in rows]


def _fit_once(
    question: Question,
    given: Sequence[Assignment],
    parameter: str | None,
    digits: int,
    second: bool,
    sampling: Sampling,
) -> _FittedSums:
    problem, order = question.problem, options.order_of(question)
    points = [all_values(question, point) for point in given]
    times = [formula_at(question, point, parameter) for point in given]
    factors: SumFactors = ()
    terms: Sequence[RootTerms] | None = None
    if isinstance(problem, AnyFamily):
        plan, factors, terms = _family_plan(
            question, points, sampling, second, order - lowest_power(times)
        )
    else:
        plan = euler_plan(
            integral_of(question), points, order - lowest_power(times), sampling, second
        )
    limits = [plan.regulator, question.late] if plan.regulator or question.late else []
    if not isinstance(problem, AnyFamily) and any(times):
        limits.append(str(lowest_power(times)))
    fingerprint = fingerprint_of(question, list(map(spelled_point, given)), second, *limits)
    with samples_of(plan.chain, sampling, fingerprint, plan.perturbation) as samples:
        rows = partial(laurent.fitted, samples, plan.shape, steady=uses_anchors(sampling))
        fit = fitted_product(rows, times, order, digits, terms)
    notes = (*plan.chain.notes, *times_notes(times))
    return _FittedSums(fit, notes, factors if kept_symbols(question) else ())


def answers_at(
    question: Question,
    sampling: Sampling,
    second: bool,
    notes: dict[str, None],
    points: Sequence[Assignment],
) -> Iterator[Evaluation | DmodbridgeError]:
    """The answer at each point, from one boundary value for all. It adds to the `notes`."""
    parameter, digits = points_of(question)[1], options.digits_of(question)
    fit, more, factors = _fit(question, points, parameter, digits, sampling, second)
    notes.update(dict.fromkeys((*notes_on(fit, digits, parameter), *more)))
    count = len(fit.coefficients) // len(points)
    for k, point in enumerate(points):
        rows = fit.coefficients[k * count : (k + 1) * count]
        yield answer_at(question, point, rows, fit.lowest, factors)
