"""The least operator of a function, an ideal, a component or an Euler integral."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from random import Random

from dmodbridge.algebra import LeftIdeal, PfaffianSystem
from dmodbridge.algebra.matrices import Vector
from dmodbridge.connections.components import Components
from dmodbridge.engines.operator_checks import AT_A_POINT, OperatorAtPoint
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import CertificateError, NoAnswerError, UnsettledError
from dmodbridge.euler.integrals import EulerIntegral
from dmodbridge.functions.problem import Function
from dmodbridge.ideals.least_operators import field_for, least_operator
from dmodbridge.ideals.macaulay import operator_in_one_variable
from dmodbridge.ideals.prolongation import InfiniteRankError, Prolongation
from dmodbridge.tasks.integrate import integrand_of
from dmodbridge.tasks.options.one_component import component_of
from dmodbridge.tasks.picard_fuchs import PicardFuchs, by_of, integrates
from dmodbridge.tasks.questions import Question

_MAY_HAVE_RELATIONS = (
    "the order may not be least: the parts of the function are taken to be independent, which is "
    "not proven"
)
_OF_FUNCTION = "certified: the operator kills the function"
_OF_SYSTEM = "certified: the operator kills it for all solutions, and none of lower order does"


def system_and_row(
    question: Question, context: Context
) -> tuple[PfaffianSystem, Vector, tuple[str, ...]]:
    """A rational system, the row that gives the question's function from a solution, and notes."""
    problem = question.problem
    if isinstance(problem, Function):
        system, rows = problem.connection()
        doubts = [_MAY_HAVE_RELATIONS] * problem.may_have_relations
        return system, rows.rows[0], (*problem.notes, *doubts)
    if isinstance(problem, PfaffianSystem):
        return (*component_of(question), ())
    found = context.ask("pfaffian", problem)
    if found.rank and 1 not in found.basis:
        raise UnsettledError("the function itself is not in the basis of its system")
    return found.system, Components(found.system, found.basis).unit_row(), found.notes


def _of_function(question: Question, context: Context) -> PicardFuchs:
    function, by = question.problem, by_of(question)
    assert isinstance(function, Function)
    system, row, notes = system_and_row(question, context)
    operator = least_operator(system, row, by)
    if not function.is_killed_by(operator):
        raise CertificateError("the operator does not kill the function")
    proof = _OF_FUNCTION + ", and none of lower order does" * (not function.may_have_relations)
    return PicardFuchs.of(operator, by, (*notes, proof))


def _of_system(question: Question, context: Context) -> PicardFuchs:
    by = by_of(question)
    return PicardFuchs.of(least_operator(*component_of(question), by), by, [_OF_SYSTEM])


def _of_ideal(question: Question, context: Context) -> PicardFuchs:
    by, prolongation = by_of(question), Prolongation(question.ideal, Random(context.seed))
    # Where the rank does not settle here, an engine may find it.
    with suppress(UnsettledError):
        try:
            prolongation.settle()
        except InfiniteRankError:
            return _of_infinite_rank(prolongation, by)
    system, row, notes = system_and_row(question, context)
    return PicardFuchs.of(least_operator(system, row, by), by, notes)


def _of_infinite_rank(prolongation: Prolongation, by: str) -> PicardFuchs:
    if (operator := operator_in_one_variable(prolongation, by)) is None:
        raise NoAnswerError(
            f"the rank is infinite, and the ideal has no operator in {by} alone of an order below "
            f"{prolongation.settled_order}, the limit of the search"
        )
    note = (
        "the rank is infinite. The operator follows exactly from the generators; that none of "
        "lower order does rests on a random point modulo a prime"
    )
    return PicardFuchs.of(operator, by, [note])


def _of_euler_integral(question: Question, context: Context) -> PicardFuchs:
    integral, by = question.problem, by_of(question)
    assert isinstance(integral, EulerIntegral)
    # The matrices of the other variables are not needed.
    alone = replace(integral.substitute({}, field_for(integral.field, by)), advice=integral.advice)
    try:
        system, row, notes = system_and_row(question.about(alone), context)
    except NoAnswerError as error:
        # A family has its own advice, since its contour has a boundary.
        if integral.advice or "resonant" not in str(error):
            raise
        note = "the exponents are resonant, so this is the answer of --over for the integrand"
        return _of_integrand(question, context)._noting(note)
    return PicardFuchs.of(least_operator(system, row, by), by, notes)


def _of_integrand(question: Question, context: Context) -> PicardFuchs:
    integral = question.problem
    assert isinstance(integral, EulerIntegral)
    over, by = ",".join(integral.over), by_of(question)
    answer = context.ask("picard-fuchs", integrand_of(integral), over=over, by=by)
    return replace(answer, ideal=answer.ideal.substitute({}, field_for(integral.field, by)))


def _at_a_point(question: Question, context: Context) -> OperatorAtPoint:
    system, row, _ = system_and_row(question, context)
    return OperatorAtPoint.of(system, row, by_of(question), context.seed)


FUNCTION = Route(_of_function, (Function,), integrates)
IDEAL = Route(_of_ideal, (LeftIdeal,), integrates)
SYSTEM = Route(_of_system, (PfaffianSystem,), integrates)
EULER = Route(_of_euler_integral, (EulerIntegral,), integrates)
INTEGRAND = Route(_of_integrand, (EulerIntegral,), integrates, "slow", variant="integrand")
TAYLOR = Route(
    _at_a_point,
    (Function, PfaffianSystem),
    integrates,
    variant="taylor",
    confirms=AT_A_POINT,
    checks_only=True,
)
