"""Bases of a limit that a user can read: components of the system, where they will do."""

from __future__ import annotations

from dmodbridge.algebra import Matrix
from dmodbridge.connections.components import Components, NamedRows
from dmodbridge.ideals.bases import require_basis
from dmodbridge.restriction.limits import Limit, independent_rows


def chosen_basis(
    limit: Limit, components: Components, preferred: NamedRows | None = None
) -> NamedRows:
    """The first independent ones of: those preferred, the components, later coefficients."""
    field, rank = components.system.field, limit.system.rank
    names, rows = preferred or ((), Matrix.zeros(field, 0, components.system.rank))
    for candidates in (limit.leading, limit.spanning):
        more = candidates()
        names, rows = (*names, *components.names(more)), Matrix(field, (*rows, *more), rows.width)
        kept = independent_rows(limit.values(rows))
        names, rows = tuple(names[i] for i in kept), rows.select(kept)
        if len(kept) == rank:
            break
    return names, rows


def is_basis(limit: Limit, basis: NamedRows | None) -> bool:
    rank = limit.system.rank
    return basis is not None and len(basis[0]) == rank == limit.values(basis[1]).rank()


def in_named_basis(limit: Limit, basis: NamedRows) -> Limit:
    names, rows = basis
    require_basis(values := limit.values(rows), names)
    return limit.in_basis(values)
