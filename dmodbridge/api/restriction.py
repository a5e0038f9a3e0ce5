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
    """Find a gauge F = G·F′ that leaves a simple pole, with no exponents an integer apart.

    The matrices of the other variables are then finite along the hyperplane. For operators or an
    integral, F is the basis of the system that `pfaffian` gives. An exponent is shifted by at most
    1000.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        at: The hyperplane, as in "x=0", "x=infinity" or "x^2+1=0".
        masters: For a family: the master integrals. Give "auto" for our choice, "dots" for one with
            raised propagators in place of numerators, a list of index vectors, or a file of them.
        no_symmetries: For a family: whether to keep masters apart that are equal by a symmetry.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `NormalForm` with the `gauge`, the new `matrices`, the `residue` and its `exponents`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the singularity is irregular. The message gives the lowest pole order that
            a rational gauge can reach.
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
    """Find the equations that hold in a limit, or on a hypersurface.

    For matrices or an integral, this is the limit of the Pfaffian system: it keeps the solutions
    with integer powers and no logarithms, poles included. For operators it is the restriction of
    their ideal, which keeps only holomorphic solutions, unless `log`, `order`, `symmetric` or a
    limit at infinity asks for the system's limit.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        at: The limit, such as "x=0", "x=y+1", "x^2+1=0" or "x=infinity", or a list of limits. A
            system is taken to them one after the other, and an ideal to their intersection.
        on: For operators of finite rank: a polynomial, irreducible over Q(parameters), on whose
            zeros the equations shall hold. All variables are kept.
        basis: The basis of the restricted system. For an ideal, give operators such as "1,theta_y",
            whose coefficients have no pole there. For the limit of a system, give components
            ("F2,F3" or "2,3"), combinations ("F1/x + F4", "F5*dy"), or operators, which act on the
            basis element 1, or else on F1. For an integral, factors of the integrand and index
            vectors of its masters will do too. With `log`, it is used in each sector for which it
            is a basis.
        symmetric: Whether to impose the symmetries that a family has in the limit. For any other
            problem: whether to keep only the smallest direct summand that holds `component`. It
            works without `at`, but not with `log`.
        component: For `symmetric`, if the problem is not a family: the component that is your
            integral, counted from 1. The default is the basis element 1, or else the first.
        log: Whether to give the solutions of every exponent, with their logarithms, as `sectors`.
        order: The last power of the local coordinate in the expansion of the solutions, which is
            then given as `terms`.
        masters: For a family: the master integrals. Give "auto" for our choice, "dots" for one with
            raised propagators in place of numerators, a list of index vectors, or a file of them.
        no_symmetries: For a family: whether to keep masters apart that are equal by a symmetry.
        constants: With `log`, for a family: whether to find the numerical values of each sector's
            basis.
        to: For `constants`: the values of the other variables. If it also gives the small variable
            a value, and `order` is given, `approximation` is the sum of the expansion there.
        eps_order: The last power of ε in the constants. The default is 0.
        digits: How many digits of the constants to get right. The default is 15.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Restriction` with the `basis` and the `matrices`. The limit of a Pfaffian system is its
        subclass `HolomorphicLimit`, which also gives the original components in that basis.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If a system is irregular in the limit, if the restriction has infinite rank,
            or if `basis` is not a basis there.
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
    """Find all rational matrices T that map the solutions of a system to solutions.

    They obey ∂T = P·T − T·P for each variable, where P is a matrix of the system that `pfaffian`
    gives. Parameters are generic, and values from `set` can make the eigenring larger. The rank may
    be up to 64, or 16 if a singularity is irregular, and the bounds may allow numerators up to
    degree 2000. Past these caps there is an error, never a shorter list.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        at: A limit such as "x=0". The system is then the one that `restrict` gives there.
        masters: For a family: the master integrals. Give "auto" for our choice, "dots" for one with
            raised propagators in place of numerators, a list of index vectors, or a file of them.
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
