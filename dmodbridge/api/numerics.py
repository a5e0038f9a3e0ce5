"""Solutions as numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from dmodbridge.api.arguments import (
    Expression,
    Expressions,
    Numbers,
    PathLike,
    Places,
    PointLike,
    PointsLike,
)
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute
from dmodbridge.errors import InputError

if TYPE_CHECKING:
    from flint import acb_mat

    from dmodbridge.tasks.evaluate import Evaluation


def evaluate(
    problem: ProblemLike,
    *,
    to: PointLike | PointsLike | PathLike | None = None,
    integrals: Any = None,
    order: int | None = None,
    start: PointLike | None = None,
    values: Numbers | None = None,
    via: PointsLike = (),
    basis: Expressions | None = None,
    weight: Expressions | None = None,
    at: Places = (),
    on: Expression | None = None,
    digits: int | None = None,
    times: Expression | None = None,
    save: PathLike | None = None,
    **common: Unpack[Common],
) -> Evaluation:
    """Compute the Laurent series or the value of an integral, at a point or at many points.

    With `start` (the flag `--from`), it carries known `values` of a system's basis from there to
    `to` instead. With `weight`, it sums the canonical series solutions at `to`.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        to: The point, as "s=3,t=-1" or a dictionary, in rational numbers and `I`. It may give
            parameters their values too. A symbol that the family does not depend on needs none.
            For an integral it may be a list of points, a CSV file, or a dictionary of arrays.
        integrals: For a family: index vectors, a file of them, or sums such as
            "eps*j(2,1) - j(1,1)". An index that is not whole is a `Fraction`, a string such as
            "1+eps", or a SymPy expression. By default every propagator has the index 1. For
            several families the default is their common masters.
        order: The last power of the parameter that has no value, at most 100. The default is 0.
            For a family, that parameter is in the dimension or in the indices.
        start: The point where `values` are known. Square roots have their principal values
            there, unless it says otherwise, as in "s=-1,r1=-", "r1=-sqrt(5)" or "r1=-2.236".
        values: The basis at `start`. Without them the result is the transition matrix.
        via: Waypoints of the path, which may be complex.
        basis: What the values are of, as for `pfaffian`. For a family without `start`, it takes
            short sums of integrals in place of `integrals`.
        weight: A weight whose canonical series are summed at `to`, in place of `start`.
        at: With `weight`: the point of expansion. By default the origin.
        on: The polynomial of a hypersurface on which the path stays.
        digits: How many significant digits to get right, and for an integral below 10²⁰ as many
            decimals. The default is 15.
        times: A formula such as "exp(2*EulerGamma*eps)", which multiplies the result at `to`
            before it is expanded, so `order` is that of the product. It may use the problem's
            symbols, `pi`, `EulerGamma`, `E`, `I`, any powers, and `exp`, `log`, `sqrt`, `gamma`,
            `sin`, `cos` and `zeta`, also in Mathematica's spelling. The `*` is required. It does
            not multiply the given `values`.
        save: For a family: a file in which to store an evaluator. Given as the problem, it spares
            later calls the reduction and the boundary value. It serves all values of the variables
            that `set` leaves, and `to` only says where to put the boundary values.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        An `Evaluation`. It has `expansions` if a parameter is left, and else `values`. For several
        points it has `points` instead, and each of those has either numbers or an `error`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the path meets a singularity, or no point has a value.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> from dmodbridge import ideal
    >>> (bubble,) = evaluate("examples/feynman_bubble.toml", to={"s": -1}).expansions
    >>> {power: value.real.str(6, radius=False) for power, value in bubble.items()}
    {-1: '1.00000', 0: '0.0364900'}
    >>> print(evaluate(ideal("dx - 1", "x"), start=0, values=[1], to=1).values[0].str(12))
    [2.71828182846 +/- 9.55e-13]
    """
    path = {"start": start, "via": via, "to": to, "on": on}
    source = {"values": values, "basis": basis, "weight": weight, "at": at}
    wanted = {"integrals": integrals, "order": order, "digits": digits, "times": times}
    wanted["save"] = save
    return compute("evaluate", problem, **wanted, **path, **source, **common)


def transition_matrix(
    problem: ProblemLike,
    *,
    start: PointLike,
    to: PointLike,
    via: PointsLike = (),
    basis: Expressions | None = None,
    on: Expression | None = None,
    digits: int | None = None,
    **common: Unpack[Common],
) -> acb_mat:
    """T with F(to) = T·F(start), in proven balls. A closed path gives the monodromy.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        start: The first point of the path.
        to: Its last point.
        via: Waypoints of the path, which may be complex.
        basis: The components of F, as for `pfaffian`.
        on: The polynomial of a hypersurface on which the path stays.
        digits: How many digits to get right. The default is 15.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        The matrix, as python-flint's `acb_mat`.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If the path meets a singularity.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> from dmodbridge import ideal
    >>> root = ideal("2*x*dx - 1", "x")
    >>> transition_matrix(root, start=1, via=["I", -1, "-I"], to=1)[0, 0].contains(-1)
    True
    """
    if "values" in common:
        raise InputError("transition_matrix takes no values; `evaluate` does")
    return evaluate(
        problem, start=start, to=to, via=via, basis=basis, on=on, digits=digits, **common
    ).matrix
