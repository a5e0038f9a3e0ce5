"""Integration by the engines' libraries, and the route from an integrand to its equations.

The integral is the restriction of the Fourier transform. Limits add a Gröbner basis for a weight on
each face of the domain, and at infinity.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from random import Random
from typing import Literal, cast

from dmodbridge.algebra import LeftIdeal, Operator, RationalFunction
from dmodbridge.algebra.coordinates import drop_variables
from dmodbridge.algebra.ideals import canonical_generators
from dmodbridge.engines.annihilators import Annihilators
from dmodbridge.engines.integrals import INTEGRALS
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.second_opinions import NotHolonomicError, eliminated, weyl_closure
from dmodbridge.engines.weyl_routes import Routine
from dmodbridge.errors import NoAnswerError, UnsettledError
from dmodbridge.formats.documents import in_line
from dmodbridge.functions.powers import PowerProduct
from dmodbridge.functions.problem import Function, FunctionIdeal
from dmodbridge.ideals.boundaries import lost_boundaries
from dmodbridge.ideals.closures import weyl_closure_basis
from dmodbridge.ideals.least_operators import primitive
from dmodbridge.integration.cut_off import cut_along, integrated_to_infinity
from dmodbridge.integration.divergences import possible_jumps, without_face_powers
from dmodbridge.integration.domains import IntegrationDomain
from dmodbridge.integration.interiors import avoided, is_fixed
from dmodbridge.modular.sampling import Sampling
from dmodbridge.tasks.answers.partial import EquationsOfOne
from dmodbridge.tasks.integrate import Integration, integrand_of, kept_outside
from dmodbridge.tasks.kinds import has_integer_indices, integral_of
from dmodbridge.tasks.options.over import domain_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.weyl_closure import WeylClosure

# Past these, Gröbner bases take minutes where the native route takes a second.
_MOST_VARIABLES, _MOST_TERMS, _MOST_DEGREE = 3, 6, 4
_SPECIALISED = (
    "the integrand's operators are those for free exponents, so at resonant ones the integral may "
    "obey more equations than these"
)
_OUTSIDE = (
    "they hold where these have no zero inside the region, and for the analytic continuation from "
    "there: "
)
_CLOSED = (
    "the ideal is not holonomic, so its Weyl closure was integrated; that leaves out solutions "
    "that live on a hypersurface, such as delta functions"
)


def integration_routes(
    routine: Routine, annihilators: Annihilators, parameters: Literal["symbolic", "slow", "numeric"]
) -> list[Route]:
    """An engine's route, and one for `check` that takes the Weyl closure from its library."""

    def solve(question: Question, context: Context) -> Integration:
        work = _Integrator(routine, context)

        def annihilator(function: Function) -> LeftIdeal:
            specialised = annihilators.specialised(function, context)
            work.notes += [_SPECIALISED] if specialised else []
            return specialised or context.ask("annihilator", function).ideal

        return work.answer(question, annihilator)

    if (closure := annihilators.closure) is None:
        return [Route(solve, parameters=parameters)]

    def by_library(question: Question, context: Context) -> Integration:
        def annihilator(function: Function) -> LeftIdeal:
            closed = weyl_closure(closure).solve(question.about(function.ideal()), context)
            return cast(WeylClosure, closed).ideal

        return _Integrator(routine, context).answer(question, annihilator)

    return [
        Route(solve, parameters=parameters),
        Route(by_library, declines=_needs_no_closure, parameters="numeric", variant="library"),
    ]


def _needs_no_closure(question: Question) -> str | None:
    ideal = question.ideal
    if not domain_of(question).ranges or not isinstance(ideal, FunctionIdeal):
        return "it is for a function between limits"
    return "the library answers already" if PowerProduct.of(ideal.function.value) else None


def _in_one_variable(function: Function, context: Context) -> LeftIdeal | None:
    """The annihilator of a function that holds one variable, which is far quicker natively."""
    field, operators = function.field, function.ideal()
    if context.comparing or PowerProduct.of(function.value):
        return None
    idle = [x for x in field.variables if function.is_killed_by(Operator.derivative(field, x))]
    if len(idle) != len(field.variables) - 1:
        return None
    line = field.without(idle)
    moved = [op for g in operators.generators if (op := drop_variables(g, line))]
    with suppress(UnsettledError):
        closed = weyl_closure_basis(moved, Sampling(context.seed))
        return LeftIdeal(field, [*closed, *(Operator.derivative(field, x) for x in idle)])
    return None


class _Integrator:
    """The steps of one integration on one engine, with the notes that they leave."""

    def __init__(self, routine: Routine, context: Context):
        self._routine, self._context = routine, context
        self.notes: list[str] = []

    def answer(
        self, question: Question, annihilator: Callable[[Function], LeftIdeal]
    ) -> Integration:
        """The equations. `annihilator` gives a holonomic ideal that kills a function."""
        ideal, domain = question.ideal, domain_of(question)
        jumps, powers = list[RationalFunction](), dict[RationalFunction, int]()
        if isinstance(ideal, FunctionIdeal):
            function = ideal.function
            if domain.ranges:
                jumps = possible_jumps(function, domain)
                function, powers = without_face_powers(function, domain)
            native = _in_one_variable(function, self._context) if domain.ranges else None
            ideal = native or annihilator(function)
        elif domain.ranges and not self._is_holonomic(ideal):
            ideal = self._closure(ideal, domain.names, domain.faces)
        # A contour comes first, unless its variable stands in an end.
        outer = [x for x in domain.unlimited if any(x in each.symbols for each in domain.ranges)]
        inner = [x for x in domain.unlimited if x not in outer]
        ideal = self._over_contours(ideal, inner)
        if domain.ranges:
            jumps = [jump for jump in jumps if jump.free_symbols().isdisjoint(inner)]
            walls = self._walls(ideal, domain, jumps, kept_outside(question))
            ideal = self._between_limits(ideal, domain, walls, powers)
            ideal = self._without_left_factors(self._over_contours(ideal, outer))
        basis = self._context.ask("groebner", ideal)._problem()
        rank = self._context.ask("rank", basis).rank
        return Integration(basis, rank, notes=tuple(dict.fromkeys(self.notes)))

    def _over_contours(self, ideal: LeftIdeal, names: Sequence[str]) -> LeftIdeal:
        """The integral without boundary terms."""
        if not names:
            return ideal
        try:
            return eliminated(self._routine, ideal, names, self._context)
        except NotHolonomicError:
            return eliminated(self._routine, self._closure(ideal, names), names, self._context)

    def _walls(
        self,
        ideal: LeftIdeal,
        domain: IntegrationDomain,
        jumps: Sequence[RationalFunction],
        outside: Sequence[RationalFunction],
    ) -> list[RationalFunction]:
        """The hypersurfaces inside the region, across which the operators may fail."""
        if len(domain.ranges) > 1:
            # A path can go round a singular point, but a region cannot go round every singularity.
            jumps = [*jumps, *self._context.ask("singular-locus", ideal).hypersurfaces]
        known = {f for surface in (*domain.faces, *outside) for f in domain.factors_of(surface)}
        field = ideal.field
        known = {field(f) for f in known if f.free_symbols() <= set(field.symbols)}
        found = (f for jump in jumps for f in domain.factors_of(field(jump)))
        surfaces = [surface for surface in dict.fromkeys(found) if surface not in known]
        missed = avoided(domain, surfaces)
        if moving := [surface for surface in missed if not is_fixed(domain, surface)]:
            self.notes.append(_OUTSIDE + in_line(*moving))
        return [surface for surface in surfaces if surface not in missed]

    def _between_limits(
        self,
        ideal: LeftIdeal,
        domain: IntegrationDomain,
        walls: Sequence[RationalFunction],
        powers: Mapping[RationalFunction, int],
    ) -> LeftIdeal:
        """The integral of a holonomic ideal's solution, times these powers of the faces."""
        for face in domain.faces:
            ideal = cut_along(ideal, ideal.field(face), self._weight_basis, powers.get(face, 0))
        for wall in walls:
            ideal = cut_along(ideal, wall, self._weight_basis)
        if bounded := [name for name in domain.limited if name not in domain.unbounded]:
            ideal = eliminated(self._routine, ideal, bounded, self._context)
        if domain.unbounded:
            ideal = integrated_to_infinity(ideal, domain.unbounded, self._weight_basis)
        return ideal

    def _weight_basis(self, ideal: LeftIdeal, weight: Sequence[int]) -> Sequence[Operator]:
        return self._context.ask("groebner", ideal, weight=weight).basis

    def _without_left_factors(self, ideal: LeftIdeal) -> LeftIdeal:
        """A left factor only allows for a jump where ends meet, so the function does without it."""
        while True:
            basis = self._context.ask("groebner", ideal).basis
            ideal = LeftIdeal(ideal.field, map(primitive, basis))
            if canonical_generators(ideal.generators) == basis:
                return ideal

    def _is_holonomic(self, ideal: LeftIdeal) -> bool:
        return self._context.ask("characteristic", ideal).dimension <= len(ideal.field.variables)

    def _closure(
        self, ideal: LeftIdeal, over: Sequence[str], faces: Sequence[RationalFunction] = ()
    ) -> LeftIdeal:
        """The Weyl closure, unless it loses a boundary other than these faces."""
        context = self._context
        self.notes.append(_CLOSED)
        try:
            closure: LeftIdeal = context.ask("weyl-closure", ideal).ideal
        except NoAnswerError:
            raise NoAnswerError(
                "the ideal has infinite rank, so it is not holonomic and cannot be integrated"
            ) from None
        given, closed = (context.ask("characteristic", each).ideal for each in (ideal, closure))
        surfaces = context.ask("singular-locus", ideal).hypersurfaces
        crossed = [surface for surface in surfaces if surface.free_symbols() & {*over}]
        crossed = [s for s in crossed if not any((s / face).is_constant() for face in faces)]
        if lost := lost_boundaries(given, closed, crossed, Random(context.seed)):
            raise NoAnswerError(
                "the ideal is not holonomic, and its Weyl closure would forget that the integrand "
                f"may end where these vanish: {in_line(*lost)}. For a region, give its limits in "
                "--over, or add the operators that are tangent to its boundary, until "
                "`characteristic` says holonomic; for a contour without boundary, integrate the "
                "result of `weyl-closure`"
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
