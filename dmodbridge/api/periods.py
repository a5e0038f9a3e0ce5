"""The Picard-Fuchs operator of a function, a system or an integral."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from dmodbridge.api.arguments import Expression, Over
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.picard_fuchs import PicardFuchs


def picard_fuchs(
    problem: ProblemLike,
    *,
    over: Over | None = None,
    by: Expression | None = None,
    integrals: Any = None,
    maximal_cut: bool = False,
    component: int | str | None = None,
    **common: Unpack[Common],
) -> PicardFuchs:
    """Find the operator of least order in one variable that kills a function or an integral.

    A note says so whenever the order may not be least. Giving the other symbols values with `set`
    is the surest way to make a large case affordable.

    Args:
        problem: A function, operators, a system, an Euler integral, or a family of integrals.
        over: The variables to integrate over first, written as for `integrate`. Those without
            limits run over closed contours. Limits need an engine.
        by: The variable of the operator. It may be left out if only one is left.
        integrals: For a family: one integral or one sum of integrals. The default has index 1 for
            every denominator. With several families it is required. The weights of a sum cannot
            hold square roots.
        maximal_cut: For a family: whether to cut every line that the integral divides by. In a sum,
            one term must have the lines of all the others.
        component: For matrices: a component by its number from 1, or a sum such as "F1 + x*F2" or
            "dx*F3". The default is 1.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        A `PicardFuchs` with the `operator` and its `order`. It can be the problem of another task,
        and the other variables are then parameters.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If there is no such operator.
        UnsupportedError: If the backend cannot do this for this kind of problem.

    >>> from dmodbridge import function
    >>> picard_fuchs(function("exp(x*y) + x", "x, y"), by="y").operator
    dy^2 - x*dy
    """
    options = {"over": over, "by": by, "integrals": integrals, "component": component}
    return compute("picard-fuchs", problem, **options, maximal_cut=maximal_cut, **common)
