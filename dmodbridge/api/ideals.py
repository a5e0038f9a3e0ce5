"""The basic questions about a system of equations."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from dmodbridge.api.arguments import Expressions, Integrals
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.b_function import BFunction
    from dmodbridge.tasks.characteristic import Characteristic
    from dmodbridge.tasks.groebner import GroebnerBasis
    from dmodbridge.tasks.pfaffian import Pfaffian
    from dmodbridge.tasks.singular_locus import SingularLocus
    from dmodbridge.tasks.weyl_closure import WeylClosure


def rank(problem: ProblemLike, **common: Unpack[Common]) -> int | None:
    """The number of independent solutions; None if it is infinite.

    `compute("rank", problem).notes` says whether it is proven or rests on a random point.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        The rank as an integer, or None.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> rank("examples/triangle.toml")
    4
    """
    return compute("rank", problem, **common).rank


def singular_locus(problem: ProblemLike, **common: Unpack[Common]) -> SingularLocus:
    """Where solutions may be singular.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `SingularLocus` with its `ideal` and `hypersurfaces`.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> singular_locus("examples/gauss_resonant.toml").hypersurfaces
    (x, x - 1)
    """
    return compute("singular-locus", problem, **common)


def characteristic(problem: ProblemLike, **common: Unpack[Common]) -> Characteristic:
    """The ideal of principal symbols, and the dimension of its variety.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Characteristic` with the `ideal`, its `dimension`, and whether it is `holonomic`.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> characteristic("examples/gauss_resonant.toml").ideal
    [x^3*dx^2 - x^2*dx^2]
    """
    return compute("characteristic", problem, **common)


def groebner(
    problem: ProblemLike, *, weight: Expressions | None = None, **common: Unpack[Common]
) -> GroebnerBasis:
    """A Gröbner basis for the weight (-w, w), or for degrevlex if there is none.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        weight: A weight w, with one number for each variable. It stands for (-w, w).
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `GroebnerBasis` with the `basis` and the `initial` ideal.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> groebner("examples/gauss_resonant.toml", weight=[1]).initial
    (x^2*dx^2 - 2*x*dx,)
    """
    return compute("groebner", problem, weight=weight, **common)


def b_function(
    problem: ProblemLike, *, weight: Expressions | None = None, **common: Unpack[Common]
) -> BFunction:
    """The least polynomial in s = w·θ in the initial ideal. By default w = (1, …, 1).

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        weight: A weight w, with one number for each variable. It stands for (-w, w).
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `BFunction` with the `polynomial`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If there is no b-function for this weight.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> b_function("examples/gauss_resonant.toml").polynomial
    s^2 - 3*s
    """
    return compute("b-function", problem, weight=weight, **common)


def weyl_closure(problem: ProblemLike, **common: Unpack[Common]) -> WeylClosure:
    """All operators with polynomial coefficients that vanish on the solutions.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `WeylClosure` with the `operators`. It is a problem in turn.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the rank is infinite.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> from dmodbridge import ideal
    >>> weyl_closure(ideal("x*dx", "x")).operators
    (dx,)
    """
    return compute("weyl-closure", problem, **common)


def pfaffian(
    problem: ProblemLike,
    *,
    basis: Expressions | None = None,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> Pfaffian:
    """The system ∂F = P·F, where F is the basis applied to a solution.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        basis: The basis to use: operators such as "1,dx", factors of an integrand, or sums of
            integrals such as "s*j(2,1)". By default we choose one, or take a family's masters.
        masters: For a family: "auto" for our choice of masters, a list of index vectors, or a file
            of them.
        no_symmetries: For a family: whether to keep masters apart that are equal by a symmetry.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Pfaffian` with the `basis` and the `matrices`. It is a problem in turn.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the rank is infinite, or the basis is none.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> from dmodbridge import ideal
    >>> pfaffian(ideal("theta_x^2 - x", "x"), basis="1,theta_x").matrices["x"]
    [[0, 1/x],
     [1, 0]]
    """
    return compute(
        "pfaffian", problem, basis=basis, masters=masters, no_symmetries=no_symmetries, **common
    )
