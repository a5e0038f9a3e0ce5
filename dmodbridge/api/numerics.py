"""Solutions as numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from dmodbridge.api.arguments import Expression, Expressions, Numbers, Places, Point, Points
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute
from dmodbridge.errors import InputError

if TYPE_CHECKING:
    from flint import acb_mat

    from dmodbridge.tasks.evaluate import Evaluation


def evaluate(
    problem: ProblemLike,
    *,
    to: Point,
    start: Point | None = None,
    values: Numbers | None = None,
    via: Points = (),
    basis: Expressions | None = None,
    weight: Expressions | None = None,
    at: Places = (),
    on: Expression | None = None,
    digits: int | None = None,
    **common: Unpack[Common],
) -> Evaluation:
    """Carry `values` from `start` (the flag `--from`), or the series of `weight`, to a point.

    >>> from dmodbridge import ideal
    >>> print(evaluate(ideal("dx - 1", "x"), start=0, values=[1], to=1).values[0].str(12))
    [2.71828182846 +/- 9.55e-13]
    """
    path = {"start": start, "via": via, "to": to, "on": on}
    source = {"values": values, "basis": basis, "weight": weight, "at": at}
    return compute("evaluate", problem, digits=digits, **path, **source, **common)


def transition_matrix(
    problem: ProblemLike,
    *,
    start: Point,
    to: Point,
    via: Points = (),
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
