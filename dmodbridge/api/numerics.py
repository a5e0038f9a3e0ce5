"""Solutions as numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from dmodbridge.api.arguments import Expression, Expressions, Numbers, Places, PointLike, PointsLike
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute
from dmodbridge.errors import InputError

if TYPE_CHECKING:
    from flint import acb_mat

    from dmodbridge.tasks.evaluate import Evaluation


def evaluate(
    problem: ProblemLike,
    *,
    to: PointLike | PointsLike | None = None,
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
    **common: Unpack[Common],
) -> Evaluation:
    """An integral's value or Laurent series at a point, or at each of a list of points.

    With `start` (the flag `--from`) it carries `values` there, and with `weight` the series.

    >>> from dmodbridge import ideal
    >>> (bubble,) = evaluate("examples/feynman_bubble.toml", to={"s": -1}).expansions
    >>> {power: value.real.str(6, radius=False) for power, value in bubble.items()}
    {-1: '1.00000', 0: '0.0364900'}
    >>> print(evaluate(ideal("dx - 1", "x"), start=0, values=[1], to=1).values[0].str(12))
    [2.71828182846 +/- 9.55e-13]
    """
    path = {"start": start, "via": via, "to": to, "on": on}
    source = {"values": values, "basis": basis, "weight": weight, "at": at}
    wanted = {"integrals": integrals, "order": order, "digits": digits}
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
