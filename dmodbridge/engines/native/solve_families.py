"""The formulas of a family's integrals, certified against their digits."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.algebra.square_roots import free_field
from dmodbridge.canonical_bases.certificate import root_and_sum
from dmodbridge.closed_forms.basis_sums import MemberForm
from dmodbridge.closed_forms.family_formulas import FamilyFormulas
from dmodbridge.closed_forms.member_sums import member_sums, with_imaginary_units
from dmodbridge.closed_forms.results import Solved
from dmodbridge.engines.native import epsilon_form
from dmodbridge.engines.native.formula_digits import certified_family
from dmodbridge.engines.native.fresh_points import notes_on_point
from dmodbridge.engines.native.point_answers import names_of
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context
from dmodbridge.errors import CertificateError, NoAnswerError
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.sampling import Sampling
from dmodbridge.polylogs.terms import ClosedForm
from dmodbridge.problems import inner_names
from dmodbridge.tasks import epsilon_form as epsilon_task
from dmodbridge.tasks.answers.formulas import Formulas
from dmodbridge.tasks.kinds import any_family
from dmodbridge.tasks.options.evaluation import order_of
from dmodbridge.tasks.options.flags import OptionValue
from dmodbridge.tasks.options.integral_points import imaginary_units, sums_of
from dmodbridge.tasks.options.solving import SYMBOL, expansion_parameter, moving_symbols, near_point
from dmodbridge.tasks.options.times import formula_of
from dmodbridge.tasks.questions import Question

_STILL_DIGITS = "So `solve` has no formula to give, but `evaluate` gives the digits"


def _member_form(
    family: FeynmanIntegral, context: Context, sampling: Sampling
) -> MemberForm | None:
    with reducer_of(family, sampling) as reducer:
        if not reducer.masters:
            return None
    options: dict[str, OptionValue] = {"roots": True, "parameter": family.field.parameters[0]}
    question = Question("epsilon-form", family, options, family.field, {})
    try:
        form = epsilon_form.form_of(question, context, with_gauge=False)
    except NoAnswerError as error:
        raise type(error)(f"{error}. {_STILL_DIGITS}") from None
    epsilon_task.TASK.finish(question, form)
    elements = [root_and_sum(each) for each in form.basis if isinstance(each, IntegralSum)]
    roots, sums = zip(*elements, strict=True)
    return MemberForm(sums, roots, dict(zip(form.letters, form.residues, strict=True)))


def _results(question: Question, context: Context, sampling: Sampling) -> Iterator[Solved]:
    family, order, units = any_family(question), order_of(question), imaginary_units(question)
    parameter, field = str(expansion_parameter(question)), family.field.without(units)
    sums, given = with_imaginary_units(sums_of(question), units), near_point(question)
    if not (
        members := member_sums(family, sums, moving_symbols(question), field, parameter, sampling)
    ):
        zeros = tuple({order: ClosedForm.of(0)} for _ in sums)
        point = given or dict.fromkeys(field.without([parameter]).symbols, Fraction(1))
        return iter([Solved(field, parameter, ClosedForm.of(1), zeros, point)])
    times, known = formula_of(question), question.values
    values = {n: known[n] if n in known else field(n) for n in times.symbols} if times else {}
    taken = {*free_field(question.declared).symbols, *inner_names(family)}
    form_of = partial(_member_form, context=context, sampling=sampling)
    formulas = FamilyFormulas(
        members, len(sums), field, order, given, times, values, form_of, sampling, taken
    )
    return formulas.results(question.has(SYMBOL))


def solved_family(question: Question, context: Context) -> Formulas:
    """The answer for the sums of `--integrals`."""
    with sampling_in(context) as sampling:
        # Conditions on a wrong sheet would show only here. The next result does without them.
        for solved in _results(question, context, sampling):
            try:
                notes = certified_family(solved, question, context)
            except CertificateError as error:
                failure = error
                continue
            notes += notes_on_point(solved, near_point(question))
            return Formulas(solved, names_of(question), notes=tuple(notes))
    raise failure
