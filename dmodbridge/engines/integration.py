"""Integration by the engines' libraries, and the route from an integrand to its equations."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Literal

from dmodbridge.algebra import LeftIdeal
from dmodbridge.engines.annihilators import Annihilators
from dmodbridge.engines.integrals import INTEGRALS
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.second_opinions import NotHolonomicError, eliminated
from dmodbridge.engines.weyl_routes import Routine
from dmodbridge.errors import NoAnswerError
from dmodbridge.formats.documents import in_line
from dmodbridge.ideals.boundaries import lost_boundaries
from dmodbridge.ideals.functions import FunctionIdeal
from dmodbridge.tasks.answers.partial import EquationsOfOne
from dmodbridge.tasks.integrate import Integration, integrand_of, over_of
from dmodbridge.tasks.kinds import has_integer_indices, integral_of
from dmodbridge.tasks.questions import Question

# Past these, Gröbner bases take minutes where the native route takes a second.
_MOST_VARIABLES, _MOST_TERMS, _MOST_DEGREE = 3, 6, 4
_SPECIALISED = (
    "the integrand's operators are those for free exponents, so at resonant ones the integral may "
    "obey more equations than these"
)
_CLOSED = (
    "the ideal is not holonomic, so its Weyl closure was integrated; that leaves out solutions "
    "that live on a hypersurface, such as delta functions"
)


def integration_route(
    routine: Routine, annihilators: Annihilators, parameters: Literal["symbolic", "slow", "numeric"]
) -> Route:
    def solve(question: Question, context: Context) -> Integration:
        ideal, over, notes = question.ideal, over_of(question), tuple[str, ...]()
        if isinstance(ideal, FunctionIdeal):
            specialised = annihilators.specialised(ideal.function, context)
            ideal = specialised or context.ask("annihilator", ideal.function).ideal
            notes = (_SPECIALISED,) if specialised else ()
        try:
            found = eliminated(routine, ideal, over, context)
        except NotHolonomicError:
            found = eliminated(routine, _closure(ideal, over, context), over, context)
            notes = (_CLOSED,)
        basis = context.ask("groebner", found)._problem()
        return Integration(basis, context.ask("rank", basis).rank, notes=notes)

    return Route(solve, parameters=parameters)


def _closure(ideal: LeftIdeal, over: Sequence[str], context: Context) -> LeftIdeal:
    try:
        closure: LeftIdeal = context.ask("weyl-closure", ideal).ideal
    except NoAnswerError:
        raise NoAnswerError(
            "the ideal has infinite rank, so it is not holonomic and cannot be integrated"
        ) from None
    given, closed = (context.ask("characteristic", each).ideal for each in (ideal, closure))
    surfaces = context.ask("singular-locus", ideal).hypersurfaces
    crossed = [surface for surface in surfaces if surface.free_symbols() & {*over}]
    if lost := lost_boundaries(given, closed, crossed, Random(context.seed)):
        raise NoAnswerError(
            "the ideal is not holonomic, and its Weyl closure would forget that the integrand may "
            f"end where these vanish: {in_line(*lost)}. For a region, add the operators that are "
            "tangent to its boundary, until `characteristic` says holonomic; for a contour without "
            "boundary, integrate the result of `weyl-closure`"
        )
    return closure


def _from_integrand(question: Question, context: Context) -> EquationsOfOne:
    """Section 2.1 of arXiv:2305.01585."""
    integral = integral_of(question)
    found = context.ask("integrate", integrand_of(integral), over=",".join(integral.over))
    return EquationsOfOne(found.rank, found.ideal)


def _declines(question: Question) -> str | None:
    if has_integer_indices(question):
        return "it can only confirm integrals with generic exponents"
    integral = integral_of(question)
    if not (variables := integral.field.variables):
        return "there is no variable, so there is no matrix to confirm"
    degree = max((sum(map(abs, column[1:])) for column in integral.terms), default=0)
    count = len(integral.over) + 2 * (len(variables) - 1)
    if count > _MOST_VARIABLES or len(integral.terms) > _MOST_TERMS or degree > _MOST_DEGREE:
        return "it can only confirm a small integral, by `integrate`"
    return None


FROM_INTEGRAND = Route(
    _from_integrand,
    accepts=INTEGRALS,
    declines=_declines,
    parameters="slow",
    variant="integrate",
    checks_only=True,
    confirms="the equations of the integral itself",
)
