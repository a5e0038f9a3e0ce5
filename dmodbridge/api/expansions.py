"""Solutions near a point: exponents, cones of weights, and canonical series."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Unpack

from dmodbridge.api.arguments import Expressions, Integrals, Places
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.fan import Fan
    from dmodbridge.tasks.indicial import Indicial
    from dmodbridge.tasks.series import SeriesBasis


def indicial(
    problem: ProblemLike, *, weight: Expressions | None = None, **common: Unpack[Common]
) -> Indicial:
    """Find how the series solutions start: the indicial ideal, its zeros and its solutions.

    The zeros are the exponents A, and the solutions have the form x^A·g(log x) for polynomials g.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        weight: A weight w, with one rational number for each variable. The variable x has weight w
            and its derivative -w, so x^a is small when w·a is large. It is required, and must lie
            inside a cone of the `fan`.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        An `Indicial` with the `ideal`, `exponents`, `multiplicities` and `solutions`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the weight is not generic.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> answer = indicial("examples/triangle.toml", weight=[-1, 0, 1])
    >>> answer.exponents, answer.multiplicities, answer.solutions[1]
    (((-1, 0, 0),), (4,), (log(x2) - log(x1))/x1)
    """
    return compute("indicial", problem, weight=weight, **common)


def fan(problem: ProblemLike, **common: Unpack[Common]) -> Fan:
    """Find the small Gröbner fan: the cones of weights that share an initial ideal.

    All weights inside one cone lead to the same series solutions. Each initial ideal has one cone,
    unless its weights are not a convex set, as for the operators x − 1 and y − 1. They are then
    listed in pieces, with a note.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Fan` with its `cones`. Its `plot(path)` draws it.

    Raises:
        InputError: If the problem or an argument is malformed.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> [cone.weight for cone in fan("examples/triangle.toml").cones]
    [(-2, 1, 1), (1, -2, 1), (1, 1, -2)]
    """
    return compute("fan", problem, **common)


def series(
    problem: ProblemLike,
    *,
    weight: Expressions | None = None,
    order: int | None = None,
    method: Literal["sst", "wasow"] | None = None,
    at: Places | None = None,
    formal: bool = False,
    masters: Integrals | None = None,
    no_symmetries: bool = False,
    **common: Unpack[Common],
) -> SeriesBasis:
    """Find a basis of series solutions at a point, with powers and logarithms.

    The basis is canonical: each series has a starting monomial x^A·log(x)^B with coefficient 1, and
    holds no other series' starting monomial. So it does not depend on the method.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        weight: How small each local coordinate is: x behaves as t^w for small t. Give one rational
            number for each variable, inside a cone of the `fan`. The default is the first such
            weight among (1, …, 1), (1, 2, …, n) and a fixed list of other small positive ones.
        order: Terms are kept up to this weight above each series' own starting monomial. The
            default is 5.
        method: "sst" is the Gröbner deformation of Saito, Sturmfels and Takayama, for operators;
            `backend` chooses who finds its Gröbner basis. "wasow" is Wasow's recursion on the
            native Pfaffian system, and the default for integrals and matrices. For operators, the
            default is "sst" if its Gröbner basis comes soon, else "wasow" if the Pfaffian system is
            small, else "sst" at length and then on the engines. The higher the order, the longer
            "sst" is waited for, since its recursion is the cheaper one.
        at: The point of expansion, as in "x=1", "x=infinity" or "x^2+1=0". A value may hold
            parameters. Variables that are not named stay at 0.
        formal: In one variable: whether to allow exponentials and fractional steps, as an
            irregular point needs. The series are then `FormalSeries`.
        masters: For a family: the master integrals. Give "auto" for our choice, "dots" for one with
            raised propagators in place of numerators, a list of index vectors, or a file of them.
        no_symmetries: For a family: whether to keep masters apart that are equal by a symmetry.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `SeriesBasis`, whose `solutions` are as many as the rank.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the point is irregular without `formal`, or the weight is not generic.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> series("examples/triangle.toml", weight=[-1, 0, 1], order=2).solutions[0]
    1/x1 + x2/x1^2 + x2^2/x1^3 + x3/x1^2
    """
    options = {"method": method, "at": at, "masters": masters, "no_symmetries": no_symmetries}
    return compute(
        "series", problem, weight=weight, order=order, formal=formal, **options, **common
    )
