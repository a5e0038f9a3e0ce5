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
    """Find a basis of master integrals for a family.

    The basis is always chosen by the program, even if the family has its own list of masters.

    Args:
        problem: A family: a `[feynman]` or `[graph]` problem, its path, or a `Family`.
        no_symmetries: Whether to keep masters apart that are equal by a symmetry.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Masters` with the index vectors, simplest first. Other functions take it as a problem,
        and it then stands for the family with this list of masters.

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
    """Write integrals, or sums of integrals, as linear combinations of master integrals.

    Args:
        problem: A family: a `[feynman]` or `[graph]` problem, its path, or a `Family`.
        integrals: What to reduce: index vectors, their text such as "1,1,-1;2,1,0", sums such as
            "s*j(2,1) - j(1,1)", or a file of these. Indices past the end of the family's
            propagators may be left out. For an AMFlow script the default is the integrals of its
            `SolveIntegrals`.
        masters: "auto" for the program's choice, "dots" for its choice without numerators, a list
            of index vectors, or a file of them. A text that ends in ";..." is completed to a
            basis. The default is the family's own list, or else "auto".
        basis: Sums of integrals to take the place of the masters, such as
            "eps*j(2,0), s*j(2,1) - j(1,1)". Their weights may hold scalar products and square
            roots. An undeclared `d` is the dimension.
        no_symmetries: Whether to keep masters apart that are equal by a symmetry. Otherwise those
            in the family's list that a symmetry makes redundant are left out.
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
