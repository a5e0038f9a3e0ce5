"""Boundary values that depend on a parameter, carried along a path as Laurent series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from typing import Any

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.engines.native.laurent_fits import answer_of, fingerprint_of, notes_on
from dmodbridge.engines.native.pfaffian_integrals import sampling_in
from dmodbridge.engines.native.singular_ends import SingularEnd, is_singular_end
from dmodbridge.engines.routes import Context
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.numerics.arcs import Point
from dmodbridge.numerics.lines import EPS, LINE, X, on_line, pulled_back, sparse
from dmodbridge.numerics.paths import Path
from dmodbridge.tasks.answers.answer import Basis, counted
from dmodbridge.tasks.evaluate import Evaluation, value_labels
from dmodbridge.tasks.options import paths as options
from dmodbridge.tasks.questions import Question
from dmodbridge.values import laurent
from dmodbridge.values.boundaries import Formulas, line, segments
from dmodbridge.values.points import SymbolValues, point_on_line
from dmodbridge.values.regions import LogMonomial, coefficients
from dmodbridge.values.samples import samples_of
from dmodbridge.values.stages import Chain, Combinations, Stage, Together


def solve(
    question: Question, context: Context, system: PfaffianSystem, basis: Basis, function: Matrix
) -> Evaluation:
    """For an ideal, `function` is the row that gives the solution itself."""
    (parameter,), digits = system.field.parameters, options.digits_of(question)
    path, poles, end = options.path_of(question), _fixed_poles(system), None
    if is_singular_end(question, poles):
        end = SingularEnd.of(question, context, system)
        path = end.before
    if not path.avoids(poles):
        raise path.obstacle(poles)
    transport = segments(system, [_point(path, point, parameter) for point in path.points])
    names: Sequence[Any] = basis
    if end is not None:
        end.require_clear(poles)
        transport, names = transport.then(_to_coefficients(end, system, function)), end.labels
    formulas, order = options.formulas_of(question), options.order_of(question)
    if formulas and len(formulas) != system.rank:
        given = f"{counted(len(formulas), 'value')} {'was' if len(formulas) == 1 else 'were'}"
        raise InputError(f"--values: the rank is {system.rank}, but {given} given")
    texts, places = tuple(text for text, _ in formulas), range(system.rank)
    starts: list[Stage] = [Formulas(texts, options.known_values(question), parameter)]
    if not formulas:
        starts = [Combinations([{0: LINE.one} if i == k else {} for i in places]) for k in places]

    symbols = {**dict.fromkeys(path.variables, X), parameter: EPS}
    constant = (f for f, _ in system.denominator().factors() if f.free_symbols() == {parameter})
    shape = laurent.SeriesShape.of(0, sparse([[1 / factor for factor in constant]], symbols))

    def fit(firsts: Sequence[Stage], through: int, what: str) -> laurent.Fit:
        chain = Together(tuple(Chain((first, transport)) for first in firsts))
        with (
            sampling_in(context) as sampling,
            samples_of(chain, sampling, fingerprint_of(question, what)) as samples,
        ):
            return laurent.fitted(samples, shape, through, digits)

    if rests := {i: power for i, (_, power) in enumerate(formulas) if power is not None}:
        # Any values will do for the unknown rests, if they cancel nowhere.
        rows = [{0: EPS ** rests[i] * (1009 + i * i) / 997} if i in rests else {} for i in places]
        _require_known(fit([Combinations(rows)], order, "rests"), parameter)
    found = fit(starts, order, "values")
    labels = value_labels(names, len(starts), "" if formulas else "column")
    notes = (*notes_on(found, digits, parameter), *(end.notes if end else ()))
    answer = answer_of(found.coefficients, found.lowest, parameter, labels, digits, basis=basis)
    return replace(answer, notes=notes, _draw=_no_picture)


def _no_picture(path: object) -> None:
    raise InputError("--plot: to draw given values along a path, --set the parameter")


def _point(path: Path, point: Point, parameter: str) -> SymbolValues:
    return point_on_line(dict(zip(path.variables, point, strict=True)), parameter)


def _fixed_poles(system: PfaffianSystem) -> RationalFunction:
    """Those that move with the parameter are mostly apparent, and are met only by chance."""
    field = system.field.without(system.field.parameters)
    factors = (factor for factor, _ in system.denominator().factors())
    fixed = (field(f) for f in factors if f.free_symbols() <= set(field.variables))
    return prod(fixed, start=field.one)


def _require_known(rest: laurent.Fit, parameter: str) -> None:
    for power, column in enumerate(zip(*rest.coefficients, strict=True), rest.lowest):
        if not all(value.contains(0) for value in column):
            raise InputError(
                f"--values: these truncated series fix the result only below {parameter}^{power}; "
                "give more terms, or a lower --order"
            )


def _to_coefficients(end: SingularEnd, system: PfaffianSystem, function: Matrix) -> Stage:
    if len(end.centre) > 1:
        raise UnsupportedError(
            "with a parameter left, only one variable may move on the way into a singular point; "
            "put a --via point before it"
        )
    ((name, centre),), (parameter,) = end.centre.items(), system.field.parameters
    last = _point(end.before, end.before.points[-1], parameter)
    if centre is None:
        images, scale = {**last, name: last[name] / X}, 1 / last[name]
        if scale.is_constant() and scale.as_fraction() < 0:
            raise UnsupportedError("with a parameter left, infinity is not approached from below 0")
    else:
        images, scale = line({**last, name: on_line(centre)}, last), last[name] - on_line(centre)
    series, wanted = end.series(0), []
    for start, number in zip(series.starting_monomials, series.starting_components, strict=True):
        row = {number - 1: LINE.one} if series.basis else sparse(function, images)[0]
        (exponent,), (log_power,) = start.exponent, next(start.terms()).logs
        if not isinstance(exponent, RationalFunction):
            raise UnsupportedError(f"the exponent {exponent} is not rational in {parameter}")
        wanted.append(LogMonomial(exponent.substitute({parameter: EPS}, LINE), log_power, row))
    return coefficients(pulled_back(system, images), wanted, scale)
