"""Normal forms, limits and symmetries."""

from __future__ import annotations

from typing import Any, Unpack

from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute


def restrict(
    problem: ProblemLike,
    *,
    at: Any = None,
    on: Any = None,
    basis: Any = None,
    symmetric: bool = False,
    component: int | None = None,
    log: bool = False,
    order: int | None = None,
    **common: Unpack[Common],
) -> Any:
    """The equations that hold on the hyperplanes `at`, in turn, or on the hypersurface `on`."""
    options = {"symmetric": symmetric, "component": component, "log": log, "order": order}
    return compute("restrict", problem, at=at, on=on, basis=basis, **options, **common)


def eigenring(problem: ProblemLike, *, at: Any = None, **common: Unpack[Common]) -> Any:
    """The rational matrices that map solutions to solutions; in the limit `at`, if given."""
    return compute("eigenring", problem, at=at, **common)
