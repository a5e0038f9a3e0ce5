"""The formulas for the solutions of operators or matrices, certified against their transport."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from flint import acb

from dmodbridge.algebra import LeftIdeal, PfaffianSystem
from dmodbridge.algebra.homogeneity import scaling_weights
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.square_roots import free_field, square_roots_of
from dmodbridge.closed_forms.default_points import falling_point
from dmodbridge.closed_forms.digits import values_at, values_with_bits
from dmodbridge.closed_forms.dlog_systems import RationalForm, singular_functions
from dmodbridge.closed_forms.real_points import RealPoint, generic_near
from dmodbridge.closed_forms.system_formulas import SystemFormulas
from dmodbridge.engines.native.fresh_points import (
    DIGITS,
    SeriesValues,
    at_fresh_point,
    notes_on_point,
    require_equal,
    spelled_point,
)
from dmodbridge.engines.routes import Context
from dmodbridge.errors import NoAnswerError
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.problems import inner_names, with_values
from dmodbridge.tasks.answers.formulas import Formulas
from dmodbridge.tasks.epsilon_form import EpsilonForm
from dmodbridge.tasks.options.evaluation import order_of
from dmodbridge.tasks.options.solving import SYMBOL, expansion_parameter, moving_symbols, near_point
from dmodbridge.tasks.questions import Question

_OTHER_WAYS = "So there is no formula in polylogarithms to give; see `series` and `evaluate`"
_GENERAL = "this is the general solution of the integral's system, and not the integral itself"


def _form(question: Question, context: Context) -> EpsilonForm:
    parameter = expansion_parameter(question)
    try:
        return context.ask("epsilon-form", question.problem, roots=True, parameter=parameter)
    except NoAnswerError as error:
        raise type(error)(f"{error}. {_OTHER_WAYS}") from None


def _transition(
    system: PfaffianSystem, ends: tuple[RealPoint, RealPoint], order: int | None, context: Context
) -> list[list[Mapping[int, acb]]]:
    """The matrix that `evaluate` gives between two points, at the second one's parameters."""
    field = free_field(system.field)
    fixed = {name: ends[1][name] for name in field.parameters if name in ends[1]}
    start, end = (spelled_point({name: p[name] for name in field.variables}) for p in ends)
    problem = with_values(system, {name: field.without(fixed)(x) for name, x in fixed.items()})
    found = context.ask("evaluate", problem, start=start, to=end, order=order, digits=DIGITS + 6)
    entries = [{0: value} for value in found.values] if order is None else found.expansions
    return [list(entries[i :: system.rank]) for i in range(system.rank)]


def _carried(matrix: Sequence[Sequence[Mapping[int, acb]]], values: SeriesValues) -> SeriesValues:
    """The matrix times each solution, whose components follow each other."""
    found: list[dict[int, acb]] = []
    for start in range(0, len(values), len(matrix)):
        for row in matrix:
            found.append(total := dict[int, acb]())
            for entry, value in zip(row, values[start:], strict=False):
                for (m, a), (n, b) in ((x, y) for x in entry.items() for y in value.items()):
                    total[m + n] = total.get(m + n, 0) + a * b
    return found


def _certificate(formulas: SystemFormulas, system: PfaffianSystem, context: Context) -> str:
    order, whole = formulas.order, formulas.solved(system.rank)
    point, _ = at_fresh_point(whole, lambda moved: values_with_bits(whole, moved, 32))
    start = {**point, **{name: whole.near[name] for name in free_field(system.field).variables}}
    lowest = min(min(series) for series in whole.series)
    matrix = _transition(
        system, (start, point), max(0, order - lowest) if formulas.parameter else None, context
    )
    if poles := -min([0, *(min(entry) for row in matrix for entry in row)]):
        whole = replace(formulas, order=order + poles).solved(system.rank)
    ones = dict.fromkeys(whole.free_constants, Fraction(1))
    before, after = (values_at(whole, {**ones, **p}, DIGITS + 6) for p in (start, point))
    with working_precision(16 * DIGITS):
        carried = _carried(matrix, before)
    return require_equal(after, carried, {n: point[n] for n in whole.near}, order)


def solved_system(question: Question, context: Context) -> Formulas:
    """The answer for operators, matrices or an Euler integral."""
    form, given = _form(question, context), near_point(question)
    field = free_field(question.problem.field)
    assert form.gauge is not None and form._original is not None
    walls = [*singular_functions(form.letters, field), *map(field, form.roots.values())]
    names = moving_symbols(question)
    usual = falling_point(names, len(names) > 1 and bool(scaling_weights(walls, names)))
    near = generic_near(given or usual, walls)
    residues = dict(zip(form.letters, form.residues, strict=True))
    rational = RationalForm.of(form.rank, form.gauge.field, residues, field, near)
    taken = {*free_field(question.declared).symbols, *inner_names(question.problem)}
    # The user's own roots mean their principal values, which jump where a radicand changes sign.
    written = [*map(field, square_roots_of(question.problem.field).values())]
    place = field, form.parameter, order_of(question), near
    formulas = SystemFormulas(rational, form.gauge, *place, taken, written)
    is_scalar = isinstance(question.problem, LeftIdeal)
    solved = formulas.solved(1 if is_scalar else form.rank, question.has(SYMBOL))
    notes = notes_on_point(solved, given)
    notes += [_GENERAL] * isinstance(question.problem, EulerIntegral)
    notes += [*solved.notes, _certificate(formulas, form._original, context)]
    return Formulas(
        solved, basis=form.original_basis[: 1 if is_scalar else None], notes=tuple(notes)
    )
