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
    """Count the independent solutions near a generic point: the holonomic rank.

    `compute("rank", problem).notes` says whether the count is proven or rests on a random point.
    The native backend gives up a proof that is slow, and then says so.

    It stops with "does not settle" if the number of independent derivatives keeps growing. It also
    stops past 200,000 derivatives, or past order 12 plus twice the sum of the operators' orders.
    Unless `backend` is given, the next engine then answers.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        The rank as an integer, or None if it is infinite.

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
    """Find where the solutions may be singular.

    For a Pfaffian system these are the poles of its matrices, and a gauge may remove some of them.
    For a Feynman integral, use `landau`.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `SingularLocus` with its `ideal` and `hypersurfaces`. Its `plot(path)` draws the real
        curves if there are two variables.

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
    """Find the characteristic ideal, and whether the system is holonomic.

    The ideal consists of the principal symbols of the operators: their terms of highest order, with
    each `dx` read as a commuting symbol.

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
    """Find the reduced Gröbner basis of the operators, and their initial ideal.

    The basis is the same on every backend. Without a weight, the order is degree reverse
    lexicographic on x₁, …, xₙ, ∂₁, …, ∂ₙ. With a weight w, that basis is homogenised with ∂x = x∂ +
    h². It is then reduced for total degree, then (−w, w), then the first order with h last, and h
    is set to 1.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        weight: A weight w, with one rational number for each variable. The variable x has weight w
            and its derivative -w, so x^a is small when w·a is large. Once their denominators are
            cleared, the entries may be up to 100,000 in size.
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
    """Find the b-function of the operators for a weight w.

    It is the monic polynomial of least degree in s = w·θ that lies in the initial ideal, where θ
    stands for the operators x·dx. If each variable scales as t^w, a series solution can begin only
    with a power of t that is one of its roots.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        weight: The weight w, with one whole number for each variable, not all 0. The default is (1,
            …, 1).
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
    """Find all operators with polynomial coefficients that vanish on the solutions.

    The rank must be finite. In one variable no engine is needed.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `WeylClosure` whose `operators` are a reduced Gröbner basis. It can be the problem of
        another task.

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
    """Find the first-order system ∂F = P·F, with one matrix P for each variable.

    F is the vector of the basis operators applied to a solution, or of a family's master integrals.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        basis: The entries of F. For operators, give any operators with rational coefficients that
            form a basis, with or without 1, such as "1,dx". The default starts with 1 and prefers
            mixed derivatives. For matrices, give combinations of their components, such as
            "F1,x*F2". For an Euler integral, give factors of the integrand. For a family, give sums
            of integrals such as "s*j(2,1)"; the default is its masters.
        masters: For a family: the master integrals. Give "auto" for our choice, "dots" for one with
            raised propagators in place of numerators, a list of index vectors, or a file of them.
        no_symmetries: For a family: whether to keep masters apart that are equal by a symmetry.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Pfaffian` with the `basis` and the `matrices`. It can be the problem of another task.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the rank is infinite, or `basis` is not a basis.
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
