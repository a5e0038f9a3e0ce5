"""Solutions in closed form."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.rational_solutions import RationalSolutions


def rational_solutions(problem: ProblemLike, **common: Unpack[Common]) -> RationalSolutions:
    """Find a basis, over Q(parameters), of the solutions that are rational functions.

    The problem may be of any kind, and may have irregular singularities, but its rank must be
    finite. Parameters are generic, and values from `set` can add solutions. The native backend
    takes numerators up to degree 2,000 once their common factor is taken out, and powers up to
    2,000 in that factor.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `RationalSolutions` with the `solutions` and their `dimension`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the rank is infinite.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> from dmodbridge import ideal
    >>> rational_solutions(ideal("x*(x - a)*dx^2 + (4*x - 2*a)*dx + 2", "x", "a")).solutions
    (1/(x*(x - a)), 1/(x - a))
    """
    return compute("rational-solutions", problem, **common)
