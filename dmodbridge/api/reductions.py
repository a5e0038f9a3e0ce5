"""Masters and reductions of a family of Feynman integrals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from dmodbridge.api.arguments import Integrals
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.masters import Masters
    from dmodbridge.tasks.reduce import Reduction


def masters(
    problem: ProblemLike, *, no_symmetries: bool = False, **common: Unpack[Common]
) -> Masters:
    """Our choice of masters, whatever list the family has.

    >>> masters("examples/feynman_double_box.toml").count
    8
    """
    return compute("masters", problem, no_symmetries=no_symmetries, **common)


def reduce(
    problem: ProblemLike,
    integrals: Integrals | None = None,
    *,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> Reduction:
    """The integrals in terms of masters: the family's own, these, or "auto".

    An AMFlow script needs no `integrals`, since it names its own.

    >>> reduce("examples/feynman_bubble.toml", [(2, 0)]).coefficients
    [[-eps + 1, 0]]
    """
    options = {"masters": masters, "no_symmetries": no_symmetries}
    return compute("reduce", problem, integrals=integrals, **options, **common)
