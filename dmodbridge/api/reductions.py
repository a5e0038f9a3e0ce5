"""Masters and reductions of a family of Feynman integrals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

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

    Args:
        problem: A family: a `[feynman]` or `[graph]` problem, its path, or a `Family`.
        no_symmetries: Whether to keep masters apart that are equal by a symmetry.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Masters` with the index vectors, simplest first. It is a problem in turn.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If integer indices have no meaning in this family.
        UnsupportedError: If the problem is no family.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> masters("examples/feynman_double_box.toml").count
    8
    """
    return compute("masters", problem, no_symmetries=no_symmetries, **common)


def reduce(
    problem: ProblemLike,
    integrals: Integrals | None = None,
    *,
    masters: Integrals | None = None,
    basis: Any = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> Reduction:
    """The integrals in terms of masters: the family's own, these, or "auto".

    Args:
        problem: A family: a `[feynman]` or `[graph]` problem, its path, or a `Family`.
        integrals: Index vectors, their text such as "1,1,-1;2,1,0", sums of integrals, or a file
            of these. An AMFlow script names its own.
        masters: "auto" for our choice, "dots" for ours without numerators, a list of index vectors,
            or a file of them. By default the family's own.
        basis: Sums of integrals to take the place of the masters, or their text.
        no_symmetries: Whether to keep masters apart that are equal by a symmetry.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Reduction` with a row of `coefficients` for each integral.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the masters are no basis, or an integral has no value.
        UnsupportedError: If the problem is no family.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> reduce("examples/feynman_bubble.toml", [(2, 0)]).coefficients
    [[-eps + 1, 0]]
    """
    options = {"masters": masters, "basis": basis, "no_symmetries": no_symmetries}
    return compute("reduce", problem, integrals=integrals, **options, **common)
