"""Solutions in closed form."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.rational_solutions import RationalSolutions


def rational_solutions(problem: ProblemLike, **common: Unpack[Common]) -> RationalSolutions:
    """A basis of the solutions that are rational functions; vectors if the problem has matrices.

    >>> from dmodbridge import ideal
    >>> rational_solutions(ideal("x*(x - a)*dx^2 + (4*x - 2*a)*dx + 2", "x", "a")).solutions
    (1/(x*(x - a)), 1/(x - a))
    """
    return compute("rational-solutions", problem, **common)
