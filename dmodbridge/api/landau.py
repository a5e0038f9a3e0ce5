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
    """Find the hypersurfaces on which an integral may be singular, on any sheet.

    Args:
        problem: A `[feynman]`, `[graph]` or `[euler]` problem, or its path.
        masters: For a family: "auto", a list of index vectors, or a file of them. It asks for
            integer indices even if the file has a regulator `delta`. The answer does not depend
            on which masters these are.
        no_symmetries: For a family: whether to count the singularities of the solutions that a
            symmetry excludes too.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Landau` whose `hypersurfaces` are polynomials in the symbols of the problem.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> landau("examples/feynman_double_box.toml").hypersurfaces
    (z, z + 1)
    """
    return compute("landau", problem, masters=masters, no_symmetries=no_symmetries, **common)
