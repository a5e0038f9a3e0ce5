"""What the symmetries of a family say about its limit."""

from __future__ import annotations

from typing import Any

from dmodbridge.algebra import Matrix
from dmodbridge.connections.components import derived_span
from dmodbridge.engines.native.integrand_rows import factor_rows, integral_rows
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.engines.routes import Context
from dmodbridge.feynman.ibp.limit_symmetries import vanishing_factors, vanishing_sums
from dmodbridge.restriction.limits import Limit
from dmodbridge.tasks.kinds import family_of
from dmodbridge.tasks.options.places import subspace_of
from dmodbridge.tasks.questions import Question


def symmetry_rows(
    question: Question, basis: tuple[Any, ...], limit: Limit, context: Context
) -> Matrix:
    """Rows for the limit's components that vanish on the integrals, closed under derivatives."""
    family, subspace = family_of(question), subspace_of(question)
    if family.has_integer_indices:
        with sampling_in(context) as sampling:
            sums = vanishing_sums(family, subspace, sampling)
        rows = integral_rows(question, sums, context) if sums else None
    else:
        factors = vanishing_factors(family, subspace, basis)
        rows = factor_rows(question, basis, factors, context) if factors else None
    return derived_span(limit.system, () if rows is None else limit.values(rows)).rref()[0]
