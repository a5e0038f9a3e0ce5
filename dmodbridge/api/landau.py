"""The singularities of an integral."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from dmodbridge.api.arguments import Integrals
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.landau import Landau


def landau(
    problem: ProblemLike,
    *,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> Landau:
    """The hypersurfaces on which an integral may be singular, in its own variables.

    >>> landau("examples/feynman_double_box.toml").hypersurfaces
    (z, z + 1)
    """
    return compute("landau", problem, masters=masters, no_symmetries=no_symmetries, **common)
