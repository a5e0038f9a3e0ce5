"""Normal forms, limits and symmetries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.eigenring import Eigenring
    from dmodbridge.tasks.normal_form import NormalForm


def normal_form(problem: ProblemLike, *, at: Any, **common: Unpack[Common]) -> NormalForm:
    """A gauge F = G·F′ to a simple pole at a hyperplane, with no exponents an integer apart.

    >>> normal_form("examples/bhabha_box.toml", at="z1=0").exponents
    (0, 0, 0, -eps, -eps)
    """
    return compute("normal-form", problem, at=at, **common)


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
    """The equations that hold on the hyperplanes `at`, in turn, or on the hypersurface `on`.

    >>> limit = restrict("examples/bhabha_box.toml", at="z1=0", log=True)
    >>> [(sector.exponent, sector.basis, sector.log_power) for sector in limit.sectors]
    [(0, (F2, F3, F5), 0), (-eps, (F1/z1, F4), 1)]
    """
    options = {"symmetric": symmetric, "component": component, "log": log, "order": order}
    return compute("restrict", problem, at=at, on=on, basis=basis, **options, **common)


def eigenring(problem: ProblemLike, *, at: Any = None, **common: Unpack[Common]) -> Eigenring:
    """The rational matrices that map solutions to solutions; in the limit `at`, if given.

    >>> from dmodbridge import pfaffian_system
    >>> eigenring(pfaffian_system({"x": [["a/x", 0], [0, "1/x"]]}, "a")).dimension
    2
    """
    return compute("eigenring", problem, at=at, **common)
