"""Normal forms, limits and symmetries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Unpack, overload

from dmodbridge.api.arguments import Expression, Expressions, Integrals, Places, PointLike
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.algebra import PfaffianSystem
    from dmodbridge.tasks.answers.limits import HolomorphicLimit
    from dmodbridge.tasks.eigenring import Eigenring
    from dmodbridge.tasks.normal_form import NormalForm
    from dmodbridge.tasks.restrict import Restriction


def normal_form(
    problem: ProblemLike,
    *,
    at: Places,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> NormalForm:
    """A gauge F = G·F′ to a simple pole at a hyperplane, with no exponents an integer apart.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        at: The hyperplane, as in "x=0", "x=infinity" or "x^2+1=0".
        masters: For a family: "auto" for our choice of masters, a list of index vectors, or a file
            of them.
        no_symmetries: For a family: whether to keep masters apart that are equal by a symmetry.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `NormalForm` with the `gauge`, the new `matrices`, the `residue` and its `exponents`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the singularity is irregular.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> normal_form("examples/bhabha_box.toml", at="z1=0").exponents
    (0, 0, 0, -eps, -eps)
    """
    return compute(
        "normal-form", problem, at=at, masters=masters, no_symmetries=no_symmetries, **common
    )


class _Choices(Common, total=False):
    at: Places | None
    basis: Expressions | None
    component: int | None
    order: int | None
    masters: Integrals | None
    no_symmetries: bool
    constants: bool
    to: PointLike | None
    eps_order: int | None
    digits: int | None


@overload
def restrict(
    problem: ProblemLike, *, log: Literal[True], symmetric: bool = ..., **options: Unpack[_Choices]
) -> HolomorphicLimit: ...
@overload
def restrict(
    problem: ProblemLike, *, symmetric: Literal[True], log: bool = ..., **options: Unpack[_Choices]
) -> HolomorphicLimit: ...
@overload
def restrict(
    problem: PfaffianSystem, *, symmetric: bool = ..., log: bool = ..., **options: Unpack[_Choices]
) -> HolomorphicLimit: ...
@overload
def restrict(
    problem: ProblemLike,
    *,
    on: Expression | None = ...,
    symmetric: bool = ...,
    log: bool = ...,
    **options: Unpack[_Choices],
) -> Restriction: ...
def restrict(
    problem: ProblemLike,
    *,
    at: Places | None = None,
    on: Expression | None = None,
    basis: Expressions | None = None,
    symmetric: bool = False,
    component: int | None = None,
    log: bool = False,
    order: int | None = None,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    constants: bool = False,
    to: PointLike | None = None,
    eps_order: int | None = None,
    digits: int | None = None,
    **common: Unpack[Common],
) -> Restriction:
    """The equations that hold on the hyperplanes `at`, in turn, or on the hypersurface `on`.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        at: Places such as "x=0" or "x=y+1", which are taken in turn.
        on: The polynomial of an irreducible hypersurface.
        basis: The basis of the restricted system. By default we choose one.
        symmetric: Whether to impose a family's symmetries, or else keep the summand of one
            component.
        component: For `symmetric` without a family: that component, counted from 1.
        log: Whether to give the solutions of every exponent, with their logarithms, as `sectors`.
        order: The order up to which the solutions are expanded, as `terms`.
        masters: For a family: "auto" for our choice of masters, a list of index vectors, or a file
            of them.
        no_symmetries: For a family: whether to keep masters apart that are equal by a symmetry.
        constants: With `log`, for a family: whether to find each sector's numbers.
        to: The point at which the constants are taken.
        eps_order: The last power of ε in the constants. The default is 0.
        digits: How many digits of the constants to get right. The default is 15.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Restriction` with the `basis` and the `matrices`. The limit of a Pfaffian system is a
        `HolomorphicLimit`, which also leads back to the components.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the place is irregular, or the basis is none there.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> limit = restrict("examples/bhabha_box.toml", at="z1=0", log=True)
    >>> [(sector.exponent, sector.basis, sector.log_power) for sector in limit.sectors]
    [(0, (F2, F3, F5), 0), (-eps, (F1/z1, F4), 1)]
    """
    options = {"symmetric": symmetric, "component": component, "log": log, "order": order}
    family = {"masters": masters, "no_symmetries": no_symmetries}
    numbers = {"constants": constants, "to": to, "eps_order": eps_order, "digits": digits}
    return compute(
        "restrict", problem, at=at, on=on, basis=basis, **options, **family, **numbers, **common
    )


def eigenring(
    problem: ProblemLike,
    *,
    at: Places | None = None,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> Eigenring:
    """The rational matrices that map solutions to solutions; in the limit `at`, if given.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        at: Places such as "x=0" to restrict to first.
        masters: For a family: "auto" for our choice of masters, a list of index vectors, or a file
            of them.
        no_symmetries: For a family: whether to keep masters apart that are equal by a symmetry.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        An `Eigenring` with a `basis` of the matrices, and its `dimension`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the rank is infinite.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> from dmodbridge import pfaffian_system
    >>> eigenring(pfaffian_system({"x": [["a/x", 0], [0, "1/x"]]}, "a")).dimension
    2
    """
    return compute(
        "eigenring", problem, at=at, masters=masters, no_symmetries=no_symmetries, **common
    )
