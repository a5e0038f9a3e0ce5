"""Limits of a Pfaffian system, and of ideals and integrals through theirs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, Operator, PfaffianSystem
from dmodbridge.algebra.extensions import plain
from dmodbridge.algebra.matrices import Vector
from dmodbridge.connections.components import Components, NamedRows
from dmodbridge.connections.hyperplanes import Subspace
from dmodbridge.connections.normal_form import IrregularError
from dmodbridge.engines.native.restrict_ideal import EXPONENTS
from dmodbridge.engines.routes import Context, Route
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.problems import Integral
from dmodbridge.restriction.bases import chosen_basis, in_named_basis, is_basis
from dmodbridge.restriction.exponent_classes import Boundary
from dmodbridge.restriction.limits import Limit, keeps_first_holomorphic
from dmodbridge.tasks.answers.limits import HolomorphicLimit, sector_solutions, solution_entries
from dmodbridge.tasks.options.bases import chosen_components
from dmodbridge.tasks.options.flags import BASIS
from dmodbridge.tasks.options.places import ON, subspace_of
from dmodbridge.tasks.options.region_constants import CONSTANTS
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.restrict import (
    COMPONENT,
    LOG,
    ORDER,
    SYMMETRIC,
    Restriction,
    needs_connection,
)

_OF_FAMILY = "the relations hold for the family's integrals: each comes from a symmetry of its G"
_OF_EQUATIONS = (
    "the relations depend on the boundary values: the equations allow them, but they hold for "
    "your solution only if they do at one regular point"
)


def _solve(question: Question, context: Context) -> HolomorphicLimit:
    pfaffian, subspace = context.ask("pfaffian", question.problem), subspace_of(question)
    components = _components(pfaffian, subspace)
    wanted, order = _wanted(question, components, context), question.given(ORDER)
    integral = question.read(COMPONENT, components.unit_row) or components.unit_row()
    context.progress("taking the limit", 0, None)
    boundary, notes = cache(Boundary), list(pfaffian.notes)
    limit, symmetries = Limit.holomorphic(components.system, subspace, boundary), None
    if question.has(SYMMETRIC):
        limit, symmetries, more = _symmetric(question, limit, components, integral, context)
        notes += more
    limits = Limit.all(components.system, subspace, boundary) if question.has(LOG) else []
    if wanted is None or any(is_basis(each, wanted) for each in limits):
        basis = chosen_basis(limit, components, wanted)
    else:
        basis = wanted
    limit = in_named_basis(limit, basis)
    sectors = tuple(sector_solutions(each, components, wanted, order) for each in limits)
    if limit.system.rank and any(min(powers, default=0) < 0 for powers in limit.leading_powers()):
        notes.append("solutions with a pole are included; `components` says where one can be")
    if subspace.hyperplanes:
        notes.append(
            "certified: the expansion leaves no residual as far as it was used "
            "(tested modulo a 63-bit prime)"
        )
    answer = HolomorphicLimit(
        basis=basis[0],
        symmetry_relations=symmetries,
        sectors=sectors if question.has(LOG) else None,
        notes=tuple(notes),
        **solution_entries(limit, components, order),
    )
    if question.has(CONSTANTS):
        from dmodbridge.engines.native.region_constants import with_constants

        return with_constants(answer, pfaffian.system, pfaffian.basis, question, context)
    return answer


def _components(pfaffian: Pfaffian, subspace: Subspace) -> Components:
    """With the roots as further parameters, since names such as F1/(x − x0) hold them."""
    if not subspace.field.roots:
        return Components(pfaffian.system, pfaffian.basis)
    field = plain(subspace.field)
    basis = (b.substitute({}, field) if isinstance(b, Operator) else b for b in pfaffian.basis)
    return Components(PfaffianSystem(field, pfaffian.matrices, pfaffian.rank), tuple(basis))


def _wanted(question: Question, components: Components, context: Context) -> NamedRows | None:
    field, declared = components.system.field, question.declared
    if isinstance(question.problem, Integral) and question.has(BASIS):
        from dmodbridge.engines.native.integrand_rows import chosen_factors

        if found := chosen_factors(question, components.basis, context):
            return found[0], found[1].substitute({}, field)
    roots = subspace_of(question).field.roots
    declared = FunctionField(declared.variables, (*declared.parameters, *roots))
    return chosen_components(components, replace(question, declared=declared))


def _symmetric(
    question: Question, limit: Limit, components: Components, integral: Vector, context: Context
) -> tuple[Limit, tuple[Any, ...], list[str]]:
    """The solutions that obey the symmetries, the combinations that vanish on them, and notes."""
    _, rows = basis = chosen_basis(limit, components)
    limit = in_named_basis(limit, basis)
    if isinstance(question.problem, FeynmanIntegral):
        from dmodbridge.engines.native.family_symmetries import symmetry_rows

        relations, notes = symmetry_rows(question, components.basis, limit, context), [_OF_FAMILY]
    else:
        from dmodbridge.engines.native.sampling import sampling_in
        from dmodbridge.homomorphisms.summands import symmetry_relations

        (row,) = limit.values(Matrix(rows.field, [integral], rows.width))
        if not any(row) and limit.system.rank:
            raise NoAnswerError(
                "the integral vanishes in this limit; name another with --component"
            )
        with sampling_in(context) as sampling:
            summand = symmetry_relations(limit.system, row, sampling)
        relations, notes = summand.relations, [*summand.notes, _OF_EQUATIONS]
    names = components.names(relations.substitute({}, rows.field) @ rows)
    return limit.obeying(relations), names, notes


def _confirm(question: Question, context: Context) -> Restriction:
    """A second opinion on the restriction of an ideal, by the gauge route."""
    pfaffian, subspace = context.ask("pfaffian", question.problem), subspace_of(question)
    system = pfaffian.system
    try:
        limit = Limit.holomorphic(system, subspace)
        holomorphic = not limit.system.rank or keeps_first_holomorphic(system, subspace)
    except IrregularError as error:
        raise UnsupportedError(str(error)) from None
    basis = chosen_basis(limit, Components(system, pfaffian.basis))
    limit = in_named_basis(limit, basis)

    def coordinates(operators: Sequence[Operator]) -> Matrix:
        return limit.values(system.coordinates(operators))

    return Restriction(limit.system, basis[0], _coordinates=coordinates, _holomorphic=holomorphic)


def _plain_ideal(question: Question) -> str | None:
    if isinstance(question.problem, LeftIdeal) and not needs_connection(question):
        return "an ideal is restricted as a module"
    return None


def _nothing_to_confirm(question: Question) -> str | None:
    if question.has(ON) or subspace_of(question).is_curved():
        return "the gauge route needs hyperplanes"
    return needs_connection(question)


ROUTE = Route(_solve, accepts=(object,), declines=_plain_ideal)
# The restriction of an ideal takes its bound from the same exponents.
BY_GAUGE = Route(
    _confirm, declines=_nothing_to_confirm, variant="gauge", rests_on=(EXPONENTS,), checks_only=True
)
