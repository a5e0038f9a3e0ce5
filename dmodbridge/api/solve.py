"""Integrals and solutions as formulas."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from dmodbridge.api.arguments import Expression, PointLike
from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.answers.formulas import Formulas


def solve(
    problem: ProblemLike,
    *,
    integrals: Any = None,
    order: int | None = None,
    near: PointLike | None = None,
    symbol: bool = False,
    times: Expression | None = None,
    parameter: Expression | None = None,
    **common: Unpack[Common],
) -> Formulas:
    """Write integrals, or the solutions of a system, as formulas in polylogarithms.

    Args:
        problem: A problem, the path of its file, or an answer that is a system of equations.
        integrals: For a family: index vectors, a file of them, or sums such as
            "eps*j(2,1) - j(1,1)". Symbols that only the weights have, such as `Nc`, stay in the
            formulas. By default every propagator has the index 1. For several families the
            default is their common masters.
        order: The last power of ε, at most 40. The default is 0.
        near: A real point such as "s=10,t=-1". The formulas hold in the region around it. The
            default is a Euclidean point if there is one.
        symbol: Whether to give the symbol of each coefficient too.
        times: For a family: a formula such as "exp(2*EulerGamma*eps)", which multiplies the
            integrals before they are expanded. A part of it that has no series with exact
            constants stays in the prefactor.
        parameter: For operators or matrices: the name of ε. The default is eps, if there is one.
        **common: The keywords of every task, such as `set` and `timeout`. `compute` explains them.

    Returns:
        `Formulas` with a `prefactor` and `expansions`, or without ε with `solutions`. They hold in
        the `region`, and use the names in `where`. Its method `evaluate` gives their digits.

    Raises:
        InputError: If the problem or an argument is malformed.
        NoAnswerError: If there is no ε-form, as for an elliptic integral, or none was found.
        UnsupportedError: If the backend cannot do this for this kind of problem.
        EngineError: If no backend that can do it is installed, or the one chosen fails or times
            out.

    >>> (bubble,) = solve("examples/feynman_bubble.toml").evaluate({"s": -1})
    >>> {power: value.real.str(6, radius=False) for power, value in bubble.items()}
    {-1: '1.00000', 0: '0.0364900'}
    """
    wanted = {"integrals": integrals, "order": order, "symbol": symbol, "times": times}
    return compute("solve", problem, near=near, parameter=parameter, **wanted, **common)
