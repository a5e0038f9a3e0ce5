"""What the symmetries of a family say about its limit."""

from __future__ import annotations

from typing import Any

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.connections.hyperplanes import Subspace
from dmodbridge.engines.native.integrand_rows import factor_rows, integral_rows
from dmodbridge.engines.native.pfaffian_integrals import sampling_in
from dmodbridge.engines.routes import Context
from dmodbridge.feynman.dimensions import GenericDimension, has_special_dimension
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.ibp.symmetries import automorphisms
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.restriction.limits import Limit
from dmodbridge.tasks.options.integral_lists import family_of
from dmodbridge.tasks.options.places import subspace_of
from dmodbridge.tasks.questions import Question


def symmetry_rows(
    question: Question, basis: tuple[Any, ...], limit: Limit, context: Context
) -> Matrix:
    """Rows for the limit's components that vanish on the integrals, closed under derivatives."""
    family = family_of(question)
    there, one = _in_limit(family, subspace_of(question)), family.field.one
    if family.has_integer_indices:
        with sampling_in(context) as sampling:
            pairs = Relations(GenericDimension(there).family, sampling).equalities
        count = len(family.propagators)
        sums = [IntegralSum(((one, a[:count]), (-sign * one, b[:count]))) for a, b, sign in pairs]
        rows = integral_rows(question, sums, context) if sums else None
    else:
        integral, exponents = family.euler_integral(), there.euler_integral().beta[1:]
        field, x = integral.factor_field, integral.over
        labels = list(there.terms.values())
        terms = {powers: labels.index(c) for powers, c in there.terms.items()}
        # At generic indices a sign would be a phase, so a symmetry keeps each line's i0 too.
        lines = Prescriptions(there)
        pairs_of = zip(exponents, there.denominators, strict=True)
        kinds = [(exponent, lines.colours[j], lines.signs[j]) for exponent, j in pairs_of]
        differences = dict.fromkeys(
            factor - factor.substitute({x[a]: field(x[b]) for a, b in renaming.items()})
            for renaming in automorphisms(terms, list(map(kinds.index, kinds)))
            for factor in basis
        )
        factors = tuple(filter(None, differences))
        rows = factor_rows(question, basis, factors, context) if factors else None
    if rows is None:
        return Matrix(limit.system.field, [], limit.system.rank)
    return _closed(limit.values(rows), limit.system)


def _in_limit(family: FeynmanIntegral, subspace: Subspace) -> FeynmanIntegral:
    """The family on the hyperplanes, as far as the holomorphic limit is that family's integral."""
    for plane in subspace.hyperplanes:
        if plane.value is None:
            break
        try:
            values = {plane.variable: plane.remaining(plane.value)}
            smaller = family.in_field(plane.remaining, values)
            is_degenerate = smaller.terms.keys() != family.terms.keys()
        except ZeroDivisionError:
            break
        # At such a dimension, other regions than the hard one have whole exponents too.
        if is_degenerate and has_special_dimension(family):
            break
        family = smaller
    return family


def _closed(rows: Matrix, system: PfaffianSystem) -> Matrix:
    rank = -1
    while True:
        reduced, pivots = rows.rref()
        rows = reduced.select(range(len(pivots)))
        if len(pivots) == rank:
            return rows
        rank = len(pivots)
        slopes = [row for name, p in system.matrices.items() for row in rows.diff(name) + rows @ p]
        rows = Matrix(system.field, [*rows, *slopes], system.rank)
