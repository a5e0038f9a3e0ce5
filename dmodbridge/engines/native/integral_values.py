"""An integral's digits with no boundary values, and the same again by other equations."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from flint import acb, fmpq

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude
from dmodbridge.algebra.precision import working_precision
from dmodbridge.engines.native.laurent_fits import answer_of, fingerprint_of, notes_on
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import (
    DmodbridgeError,
    InputError,
    LimitError,
    NoAnswerError,
    UnsupportedError,
)
from dmodbridge.feynman.family_sets import AnyFamily, members_of
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.feynman.propagators import FeynmanIntegral, completion_note
from dmodbridge.feynman.remarks import squared_mass
from dmodbridge.feynman.squares import Squared
from dmodbridge.formats.documents import in_line
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.floats import to_ball
from dmodbridge.numerics.lines import IMAGINARY, LINE
from dmodbridge.tasks.answers.laurent_series import NoValue, PointList
from dmodbridge.tasks.answers.root_values import RootValue
from dmodbridge.tasks.answers.symbolic_values import SymbolicValues
from dmodbridge.tasks.evaluate import Evaluation
from dmodbridge.tasks.kinds import any_family, integral_of
from dmodbridge.tasks.options import evaluation as options
from dmodbridge.tasks.options.evaluation import Assignment
from dmodbridge.tasks.options.integral_points import (
    imaginary_units,
    kept_symbols,
    points_of,
    sums_of,
)
from dmodbridge.tasks.options.sums import has_root_weights, weight_roots
from dmodbridge.tasks.options.times import formula_at, times_notes
from dmodbridge.tasks.questions import Question
from dmodbridge.values import laurent
from dmodbridge.values.amplitudes import short_sums
from dmodbridge.values.anchors import uses_anchors, without_anchors
from dmodbridge.values.isolation import each_or_its_error
from dmodbridge.values.plans import Plan, euler_plan, family_plan
from dmodbridge.values.points import SymbolValues, parts_at, point_on_line
from dmodbridge.values.products import RootTerms, fitted_product, lowest_power, summed
from dmodbridge.values.root_sums import RootSums, principal_roots
from dmodbridge.values.samples import samples_of

_STATIONS = 80
_PLOT_DIGITS = 4
_PRINCIPAL = (
    "each square root has its principal value at each point: positive, or for a negative radicand "
    "a positive multiple of I"
)


class _FittedSums(NamedTuple):
    fit: laurent.Fit
    notes: tuple[str, ...]
    factors: Sequence[Sequence[RationalFunction]]
    """For each integral, the factors that its parts in the fit are multiplied by."""


def names_of(question: Question) -> tuple[Any, ...]:
    """Each integral by its indices, or as the sum that it is."""
    if not isinstance(question.problem, AnyFamily):
        return ()
    return tuple(
        each if isinstance(each, Amplitude) else each.simplest for each in sums_of(question)
    )


def _labels(question: Question) -> list[str]:
    return list(map(in_line, names_of(question))) or ["integral"]


def _part_labels(
    labels: Sequence[str], factors: Sequence[Sequence[RationalFunction]]
) -> Sequence[str]:
    pairs = zip(labels, factors, strict=False)
    return [f"{label}, coefficient of {factor}" for label, own in pairs for factor in own] or labels


def _spelled(point: Assignment) -> str:
    return ",".join(f"{name}={value}" for name, value in point.items())


def _on_line(
    question: Question, given: Sequence[Assignment], parameter: str | None
) -> list[SymbolValues]:
    """With the limits of `--set`, and with some value for a symbol that needs none."""
    symbols = question.problem.field.symbols
    rest = {name: LINE(Fraction(1009, 2003 + 2 * k)) for k, name in enumerate(symbols)}
    rest |= {name: LINE(value) for name, value in question.late}
    rest |= dict.fromkeys(imaginary_units(question), IMAGINARY)
    return [{**rest, **point_on_line(point, parameter)} for point in given]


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
) -> tuple[Plan, Sequence[Sequence[RationalFunction]], Sequence[RootTerms] | None]:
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
    points = _on_line(question, *points_of(question))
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
    points = _on_line(question, given, parameter)
    times = [formula_at(question, point, parameter) for point in given]
    factors: Sequence[Sequence[RationalFunction]] = ()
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
    limits += [str(plan.perturbation)] * bool(plan.perturbation)
    fingerprint = fingerprint_of(question, list(map(_spelled, given)), second, *limits)
    with samples_of(plan.chain, sampling, fingerprint) as samples:
        rows = partial(laurent.fitted, samples, plan.shape, steady=uses_anchors(sampling))
        fit = fitted_product(rows, times, order, digits, terms)
    notes = (*plan.chain.notes, *times_notes(times))
    return _FittedSums(fit, notes, factors if kept_symbols(question) else ())


def _roots_at(question: Question, point: SymbolValues) -> tuple[RootValue, ...]:
    radicands = weight_roots(question).radicands if has_root_weights(question) else {}
    values = principal_roots(radicands, point)
    return tuple(RootValue(name, r, None, values[name]) for name, r in radicands.items())


def _require_finite(rows: Sequence[Sequence[acb]], lowest: int, labels: Sequence[str]) -> None:
    for label, row in zip(labels, rows, strict=True):
        for power, value in enumerate(row[:-1], lowest):
            if not value.contains(0):
                raise NoAnswerError(
                    f"{label} diverges here, with a pole of order {-power} "
                    "in the regulator; keep a parameter such as eps for its Laurent series"
                )


def _solve(question: Question, context: Context, second: bool = False) -> Evaluation:
    (points, parameter), digits = points_of(question), options.digits_of(question)
    labels, names, notes = _labels(question), names_of(question), list[str]()
    empty = ((), tuple(labels), digits, False, (), False)

    def answers_at(some: Sequence[Assignment]) -> Iterator[Evaluation | DmodbridgeError]:
        fit, more, factors = _fit(question, some, parameter, digits, sampling, second)
        parts = _part_labels(labels, factors)
        notes.extend((*notes_on(fit, digits, parameter), *more))
        places = _on_line(question, some, parameter)
        for rows, place in zip(_by_point(fit, len(parts)), places, strict=True):
            try:
                if parameter is None:
                    _require_finite(rows, fit.lowest, parts)
                answer = answer_of(rows, fit.lowest, parameter, parts, digits, integrals=names)
                if factors:
                    kept = {"factors": tuple(map(tuple, factors)), "_parts": answer}
                    answer = SymbolicValues(*empty, None, integrals=names, **kept)  # type: ignore[arg-type]
                yield replace(answer, _roots=_roots_at(question, place))
            except NoAnswerError as error:
                yield error

    with sampling_in(context) as sampling:
        found = each_or_its_error(answers_at, points)
    notes += family_notes(question)
    if len(found) == 1 and isinstance(found[0], Evaluation):
        notes += [root.note() for root in found[0]._roots]
    elif has_root_weights(question):
        notes.append(_PRINCIPAL)
    shared: dict[str, Any] = {"integrals": names, "notes": tuple(dict.fromkeys(notes))}
    draw = partial(_draw, question, Sampling(context.seed))
    if len(found) == 1 and isinstance(found[0], Evaluation):
        return replace(found[0], _draw=draw, **shared)
    answers = (
        each if isinstance(each, Evaluation) else NoValue(*empty, None, error=str(each))
        for each in found
    )
    places = tuple(map(_spelled, points))
    return PointList(*empty, draw, _places=places, _answers=tuple(answers), **shared)._noting_gaps()


def _by_point(fit: laurent.Fit, count: int) -> list[list[list[acb]]]:
    return [fit.coefficients[k : k + count] for k in range(0, len(fit.coefficients), count)]


def family_notes(question: Question) -> Iterator[str]:
    """How the weights, the indices and the lines were understood."""
    points = _on_line(question, *points_of(question))
    yield from (
        f"{name} in the weights is the imaginary unit" for name in imaginary_units(question)
    )
    if isinstance(family := question.problem, FeynmanIntegral):
        width = max(len(nu) for each in sums_of(question) for _, nu in each.terms)
        if width > len(family.propagators + family.auxiliary):
            yield completion_note(family.momenta.completion)
    if isinstance(family, AnyFamily):
        for member in members_of(family).values():
            yield from _line_notes(member, points)


def _line_notes(family: FeynmanIntegral, points: Sequence[SymbolValues]) -> Iterator[str]:
    lines = [family.propagators[j] for j in family.denominators]
    if family.i0 is None and -1 in Prescriptions(family).signs:
        yield "a propagator that is written m^2 - q^2 has Feynman's i0, as m^2 - q^2 - i0"
    for line in lines:
        if (mass := squared_mass(family, line)) and any(_is_negative(mass, p) for p in points):
            yield (
                f"{Squared(line)} has a negative squared mass here, since the metric is (+,-,-,-); "
                "a Euclidean line is written as -k^2 + m^2, and a Euclidean invariant with its "
                "sign reversed"
            )


def _is_negative(value: RationalFunction, point: SymbolValues) -> bool:
    with suppress(InputError):
        return bool(parts_at(value, point)[0] < 0)
    return False


def _draw(question: Question, sampling: Sampling, path: str | os.PathLike[str]) -> None:
    from dmodbridge.values.pictures import draw_coefficients

    corners, parameter = points_of(question)
    if len(corners) < 2:
        raise InputError("--plot needs a path: give --to two points or more, as in 's=1;s=9'")
    # Such odd fractions of the way hardly ever hit a threshold.
    count = max(2, _STATIONS // (len(corners) - 1))
    shares = [fmpq(101 * k + 50, 101 * count) for k in range(count)]
    stations = [
        {name: a[name] + (b[name] - a[name]) * share for name in a}
        for a, b in pairwise(corners)
        for share in shares
    ]
    fit, _, factors = _fit(question, stations, parameter, _PLOT_DIGITS, sampling, False)
    labels = _part_labels(_labels(question), factors)
    for rows in _by_point(fit, len(labels)) if parameter is None else ():
        _require_finite(rows, fit.lowest, labels)
    by_point, curves = _by_point(fit, len(labels)), dict[str, dict[str, list[complex]]]()
    last = len(fit.coefficients[0]) - 1
    for k in range(last + 1):
        if curves or any(not row[k].contains(0) for row in fit.coefficients) or k == last:
            curves[f"{parameter}^{fit.lowest + k}" if parameter else "value"] = {
                label: [complex(rows[n][k].mid()) for rows in by_point]
                for n, label in enumerate(labels)
            }
    moving = [name for name, x in corners[0].items() if any(c[name] != x for c in corners)]
    if len(moving) == 1 and not any(corner[moving[0]].im for corner in corners):
        draw_coefficients([float(s[moving[0]].re[0]) for s in stations], curves, moving[0], path)
    else:
        positions = [n + float(share) for n in range(len(corners) - 1) for share in shares]
        draw_coefficients(positions, curves, list(map(_spelled, corners)), path)


def _declines(question: Question) -> str | None:
    return None if options.is_from_nothing(question) else "it takes no boundary values"


ROUTE = Route(_solve, accepts=(object,), declines=_declines)
SECOND = replace(ROUTE, solve=partial(_solve, second=True), variant="detour")
