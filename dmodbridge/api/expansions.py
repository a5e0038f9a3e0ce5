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
    """The indicial ideal of a generic weight, its exponents, and its solutions x^A·g(log x).

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        weight: A weight w, with one number for each variable. It stands for (-w, w).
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
    """The small Gröbner fan. Its `plot(path)` draws it.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `Fan` with its `cones`.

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
    """A basis of canonical series, with the terms up to weight `order` above each one's start.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        weight: A generic weight, with one number for each variable. By default we choose one.
        order: The weight above each start up to which terms are kept. The default is 5.
        method: "sst" or "wasow". By default, whichever is quick.
        at: The point of expansion, as in "x=1" or "x^2+1=0". By default the origin.
        formal: In one variable: whether to allow exponentials and fractional steps, as an
            irregular point needs. The series are then `FormalSeries`.
        masters: For a family: "auto" for our choice of masters, a list of index vectors, or a file
            of them.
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
