"""The least operator of a Feynman integral or of its cut, for any dimension or at one.

Integrals are reduced in Feynman parameters. Those relations need no numerators, and integrals that
are equal by a symmetry share a column. Only the masters that the derivatives reach are kept, and
they are accepted once one more dot in the seeds changes nothing. An uncut integral with few scalar
products, in a general dimension, takes momentum space, which also knows relations from higher
sectors. Each method stands in for the other where that fails.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from dmodbridge.algebra import FunctionField, Matrix, Operator, PfaffianSystem
from dmodbridge.algebra.matrices import Vector
from dmodbridge.engines.native.families import IN_PARAMETERS
from dmodbridge.engines.native.pfaffian_integrals import RECONSTRUCTED
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.operator_checks import AT_A_POINT, OperatorAtPoint
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import UnsettledError, UnsupportedError
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.feynman.ibp.finite_bases import first_coefficient, order_at
from dmodbridge.feynman.ibp.parametric_spans import ParametricSpan
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.ibp.relations import FROM_ABOVE
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.power_counting import PoleBounds, has_euclidean_point
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.functions.problem import Function
from dmodbridge.ideals.least_operators import SystemAndRow, least_operator, system_with_row
from dmodbridge.ideals.operator_values import operator_at_point
from dmodbridge.modular.points import random_points
from dmodbridge.modular.sampling import Sampling
from dmodbridge.tasks.kinds import has_integer_indices
from dmodbridge.tasks.options.one_integral import OneIntegral, integral_of_family
from dmodbridge.tasks.picard_fuchs import PicardFuchs, by_of, integrates
from dmodbridge.tasks.questions import Question

_Method = Callable[[OneIntegral, str, Sampling], SystemAndRow]
_IN_MOMENTA = "the identities in momentum space"
_LEAST = (
    "no lower order follows from the identities and symmetries of its sectors; that rests on a "
    "random point, and on seeds that brought no change"
)


def _in_parameters(integral: OneIntegral, by: str, sampling: Sampling) -> SystemAndRow:
    if isinstance(integral.family, FamilySet):
        raise UnsupportedError("only momentum space relates several families")
    span = ParametricSpan(integral.family, integral.summands, by, sampling)
    return span.system(span.masters)


def _in_momenta(integral: OneIntegral, by: str, sampling: Sampling) -> SystemAndRow:
    family = integral.family.with_masters("auto")
    with reducer_of(family, sampling) as reducer:
        if not (masters := reducer.elements()):
            return system_with_row(Matrix(family.field, [[]]), by)
        first = len(masters) * family.field.index(by)
        slopes = reducer.relations.derivatives(masters)[first : first + len(masters)]
        rows = reducer.reduce([*slopes, integral.summands])
    return system_with_row(rows, by)


def _methods(question: Question) -> Sequence[tuple[str, _Method]]:
    """Both kinds of relation, the better one first.

    Momentum space knows relations from higher sectors, but is slow with many scalar products.
    """
    family = integral_of_family(question).family
    methods = [(_IN_MOMENTA, _in_momenta), (IN_PARAMETERS, _in_parameters)]
    if isinstance(family, FamilySet):
        return methods
    is_parametric = family.cuts or question.late or _has_many_products(family)
    return methods[::-1] if is_parametric else methods


def _has_many_products(family: FeynmanIntegral) -> bool:
    loops = len(family.loops)
    return loops * (loops + 1) // 2 + loops * len(family.externals) > 2 * len(family.denominators)


def _equations(question: Question, context: Context, sampling: Sampling) -> SystemAndRow:
    integral, by = integral_of_family(question), by_of(question)
    (step, method), (other_step, other) = _methods(question)
    try:
        found = method(integral, by, sampling)
    except (MissingProductError, UnsettledError):
        if isinstance(integral.family, FamilySet):
            raise
        step, found = other_step, other(integral, by, sampling)
    context.rests_on(step)
    return found


def _solve(question: Question, context: Context) -> PicardFuchs:
    integral, by = integral_of_family(question), by_of(question)
    answer = None
    if not integral.summands:
        field = question.problem.field.without(dict(question.late))
        answer = PicardFuchs.of(Operator.scalar(field, 1), by)
        return answer._noting("the integral is 0: it is scaleless, or lacks a cut line")
    with sampling_in(context) as sampling:
        if question.late and _has_finite_basis(question):
            with suppress(UnsettledError):
                answer = _in_finite_basis(question, sampling)
                context.rests_on(IN_PARAMETERS)
        if answer is None:
            system, row = _equations(question, context, sampling)
            answer = _from_equations(question, system, row)
    if not answer.order:
        cut = " on this cut" * any(f.cuts for f in members_of(integral.family).values())
        return answer._noting(f"the integral reduces to 0{cut}")
    if any(f.cuts and f.symmetries for f in members_of(integral.family).values()):
        # The corner of a maximal cut is symmetric, and so are its derivatives.
        is_corner = all({*indices} <= {0, 1} for indices in integral.summands)
        if not (integral.is_maximal_cut and is_corner):
            answer = answer._noting(
                "symmetries may exchange cut lines, whatever the sign of their energies"
            )
    return answer._noting(RECONSTRUCTED)


def _dimension_at(question: Question) -> Fraction:
    family = integral_of_family(question).family
    return family.dimension.substitute(dict(question.late)).as_fraction()


def _has_finite_basis(question: Question) -> bool:
    """Whether we can tell which integrals are finite, and this one may be among them."""
    integral, dimension = integral_of_family(question), _dimension_at(question)
    if isinstance(family := integral.family, FamilySet) or dimension <= 0:
        return False
    if family.cuts:
        return integral.is_maximal_cut
    first, *others = integral.summands
    if not others and min(first) >= 0 and PoleBounds(family).of(first, dimension):
        return False
    return has_euclidean_point(family)


def _from_equations(question: Question, system: PfaffianSystem, row: Vector) -> PicardFuchs:
    """The operator for any dimension, with the value put in if there is one."""
    operator, by = least_operator(system, row, by_of(question), quick=True), by_of(question)
    if not question.late:
        return PicardFuchs.of(operator, by, [_LEAST] * (operator.order > 1))
    values = dict(question.late)
    operator = operator.substitute(values, operator.field.without(values))
    doubt = (
        "the order may not be least: it is that of the limit of the operator for any dimension, "
        "and the coefficient alone may obey a shorter one"
    )
    notes = [_kills_first_coefficient(question), *[doubt] * (operator.order > 1)]
    return replace(
        PicardFuchs.of(operator, by, notes * bool(operator.order)), _may_be_multiple=True
    )


def _kills_first_coefficient(question: Question) -> str:
    return (
        f"the operator kills the first Laurent coefficient at dimension {_dimension_at(question)} "
        "that is not 0: the value if the integral is finite, and else that of its highest pole"
    )


def _in_finite_basis(question: Question, sampling: Sampling) -> PicardFuchs:
    integral, by, [(name, value)] = integral_of_family(question), by_of(question), question.late
    family, is_cut = integral.family, integral.is_maximal_cut
    assert isinstance(family, FeynmanIntegral)
    span = ParametricSpan(family, integral.summands, by, sampling, two_dimensions=True)
    system, row, power = first_coefficient(span, name, value, is_cut)
    distance = family.field(name) - value
    if not is_cut and power < min(order_at(w, distance) for w in integral.summands.values()):
        return _from_equations(question, system, row)
    limit = system.substitute({name: value})
    start = tuple(entry.substitute({name: value}, limit.field) for entry in row)
    operator = least_operator(limit, start, by, quick=True)
    point = next(random_points(system.field, "generic order", sampling.seed))
    usual = len(operator_at_point(system, row, by, point)) - 1
    dimension = _dimension_at(question)
    what = f"the coefficient of (d - {dimension})^{power}" if power else "the value"
    if operator.order == usual:
        notes = [_kills_first_coefficient(question)] * bool(usual)
    elif is_cut:
        notes = [
            f"the order is {usual} for a general dimension d. This operator kills {what} at "
            f"d = {dimension} on each contour on which all integrals of the sector are finite, in "
            "d and in d + 2. On other contours it need not"
        ]
    else:
        notes = [
            f"the order is {usual} for a general dimension d. This operator kills {what} at "
            f"d = {dimension}; power counting shows that no higher pole occurs"
        ]
    if operator.order > 1:
        tried = "integrals" if is_cut else "integrals that power counting shows finite,"
        notes.append(
            f"no lower order follows from the {tried} with a few dots in the dimensions "
            f"{dimension} and {dimension + 2}; that there is none is not proven"
        )
    return PicardFuchs.of(operator, by, notes)


def _second(question: Question, context: Context) -> OperatorAtPoint:
    integral, by = integral_of_family(question), by_of(question)
    if not integral.summands:
        raise UnsupportedError("there is no equation to confirm")
    step, method = _methods(question)[1]
    context.rests_on(step)
    try:
        system, row = method(integral, by, Sampling(context.seed, progress=context.progress))
    except MissingProductError:
        raise UnsupportedError("momentum space lacks a scalar product") from None
    answer = OperatorAtPoint.of(system, row, by, context.seed, question.late)
    if step == IN_PARAMETERS and _may_use_higher_sectors(integral.family, context):
        return replace(answer, is_multiple=True)
    return answer


def _may_use_higher_sectors(family: AnyFamily, context: Context) -> bool:
    """Feynman parameters do not see those relations, and so may give a higher order."""
    with suppress(MissingProductError), reducer_of(family, Sampling(context.seed)) as reducer:
        return reducer.fullest == FROM_ABOVE
    return False


def _as_period(question: Question, context: Context) -> PicardFuchs:
    """The corner of a maximal cut is the integral of G^(−d/2) over closed contours."""
    family, by = integral_of_family(question).family, by_of(question)
    assert isinstance(family, FeynmanIntegral)
    alone, field = family.with_lines(family.propagators, family.denominators), family.field
    over = alone.parametric_field.variables
    symbols = FunctionField((*over, *field.variables), field.parameters)
    integrand = Function(symbols, f"({alone.G})^({-family.dimension / 2})")
    return replace(context.ask("picard-fuchs", integrand, over=",".join(over), by=by), notes=())


def _declines_period(question: Question) -> str | None:
    if reason := _declines(question):
        return reason
    integral = integral_of_family(question)
    family, weights = integral.family, list(integral.summands.values())
    is_corner = weights == [1] and {*next(iter(integral.summands))} <= {0, 1}
    if question.late or not (integral.is_maximal_cut and is_corner):
        return "it is for the corner of a maximal cut, in a general dimension"
    assert isinstance(family, FeynmanIntegral)
    return None if _has_many_products(family) else "momentum space is quick here"


def _declines(question: Question) -> str | None:
    return integrates(question) if has_integer_indices(question) else "the indices have a regulator"


def _declines_second(is_limit: bool, question: Question) -> str | None:
    if reason := _declines(question):
        return reason
    if isinstance(integral_of_family(question).family, FamilySet):
        return "only momentum space relates several families"
    return None if bool(question.late) == is_limit else "it is for another kind of dimension"


_FAMILIES = (FeynmanIntegral, FamilySet)
_second_route = partial(Route, _second, _FAMILIES, variant="other-identities", checks_only=True)
ROUTE = Route(_solve, _FAMILIES, _declines)
PERIOD = Route(_as_period, _FAMILIES, _declines_period, "slow", variant="period")
SECOND = _second_route(declines=partial(_declines_second, False), confirms=AT_A_POINT)
SECOND_AT_A_DIMENSION = _second_route(
    declines=partial(_declines_second, True),
    confirms="that the operator divides the limit of that for any dimension, at one random point",
)
