"""The restriction of an ideal to hyperplanes or a hypersurface, by its Macaulay matrix."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from random import Random

from dmodbridge.connections.hyperplanes import Hyperplane
from dmodbridge.engines.restrictions import Straightened
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import (
    UnsettledError,
)
from dmodbridge.ideals.annihilators import made_holonomic
from dmodbridge.ideals.indicial_polynomial import indicial_polynomial
from dmodbridge.ideals.macaulay import exact_system
from dmodbridge.ideals.prolongation import Prolongation, require_finite_rank
from dmodbridge.modular.points import generic_values
from dmodbridge.restriction.hypersurfaces import Hypersurface
from dmodbridge.restriction.loci import CoordinateSubspace
from dmodbridge.restriction.macaulay import RestrictedMacaulay
from dmodbridge.restriction.on_hypersurfaces import system_on
from dmodbridge.restriction.rank import (
    Extent,
    extent_by_b_function,
    extent_by_exponents,
)
from dmodbridge.tasks.options.places import hypersurface_of, subspace_of
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.restrict import Restriction, needs_connection

# Products of terms, a few seconds' worth. In higher codimension the b-function may be cheaper.
_PFAFFIAN_BUDGET = 30_000_000
EXPONENTS = "the exponents of the Pfaffian system"
_BY_EXPONENTS = (
    "the rank follows from the exponents of the Pfaffian system, "
    "and rests on a random point modulo a large prime"
)
_BY_B_FUNCTION = (
    "the rank follows from the b-function, and rests on a random point modulo a large prime"
)
_EXACT = "certified: the matrices are exact consequences of the operators"


def _solve(question: Question, context: Context) -> Restriction:
    require_finite_rank(question.ideal)
    random = Random(context.seed)
    context.progress("finding the rank of the restriction", 0, None)
    if (polynomial := hypersurface_of(question)) is not None:
        return _on_hypersurface(question, Hypersurface(polynomial), context)
    if (subspace := subspace_of(question)).is_curved():
        return _along(question, subspace.hyperplanes[0], context)
    straight = Straightened.of(question)
    extent, note = _extent(question, straight, context, random)
    if not extent.rank:
        return straight.zero(note)
    context.progress("reducing the Macaulay matrix", 0, None)
    macaulay = RestrictedMacaulay(straight.locus, straight.ideal.generators, extent.order, random)
    basis = macaulay.basis(extent.rank)
    notes = [note, _EXACT] if straight.locus.along else [note]
    return straight.answer(macaulay.system(basis), basis, context.seed, *notes)


def _extent(
    question: Question, straight: Straightened, context: Context, random: Random
) -> tuple[Extent, str]:
    system = None
    with suppress(UnsettledError):
        # The user's coordinates are usually the sparser ones.
        prolongation = Prolongation(question.ideal, random)
        budget = inf if len(straight.locus.across) == 1 else _PFAFFIAN_BUDGET
        given, basis = exact_system(prolongation, prolongation.settle(), budget)
        system = given.substitute(straight.subspace.images(), given.field)
        if extent := extent_by_exponents(system, basis, straight.locus, random):
            context.rests_on(EXPONENTS)
            return extent, _BY_EXPONENTS
    values = generic_values(straight.ideal.field.parameters, random)
    ideal = straight.ideal.substitute(values)
    if system is not None:
        ideal = made_holonomic(
            ideal, system.substitute(values), lambda i: context.ask("groebner", i)._basis.generators
        )
    locus = CoordinateSubspace(ideal.field, straight.subspace.eliminated)
    groebner = context.ask("groebner", ideal, weight=locus.weight)
    b_function = indicial_polynomial(ideal.field, groebner._initial.generators, locus.weight)
    context.rests_on("the largest integer root of the b-function")
    note = _BY_B_FUNCTION + " and on random values of the parameters" * bool(values)
    return extent_by_b_function(groebner._basis.generators, b_function, locus, random), note


def _along(question: Question, plane: Hyperplane, context: Context) -> Restriction:
    """On one sheet of a hypersurface, with the other variables as its coordinates."""
    found = _on_hypersurface(
        question, Hypersurface(question.ideal.field(plane.polynomial)), context
    )
    value = plane.remaining(plane.value or 0)
    system = found.system.substitute({plane.variable: value}, plane.remaining)
    return replace(found, system=system, hypersurface=None)


def _on_hypersurface(question: Question, surface: Hypersurface, context: Context) -> Restriction:
    context.rests_on(EXPONENTS)
    report = partial(context.progress, "reducing the Macaulay matrix", 0, None)
    system, basis = system_on(
        surface, question.ideal, question.operator_basis, context.seed, report
    )
    notes = (_BY_EXPONENTS, f"{_EXACT}, modulo the polynomial")
    return Restriction(system, basis, surface.polynomial, notes=notes[: 1 + bool(basis)])


ROUTE = Route(
    _solve,
    declines=needs_connection,
    rests_on=("our elimination on the restricted Macaulay matrix",),
)
