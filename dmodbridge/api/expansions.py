"""Solutions near a point: exponents, cones of weights, and canonical series."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from dmodbridge.api.inputs import ProblemLike
from dmodbridge.api.running import Common, compute

if TYPE_CHECKING:
    from dmodbridge.tasks.indicial import Indicial


def indicial(problem: ProblemLike, *, weight: Any = None, **common: Unpack[Common]) -> Indicial:
    """The indicial ideal of a generic weight, its exponents, and its solutions x^A·g(log x).

    >>> answer = indicial("examples/triangle.toml", weight=[-1, 0, 1])
    >>> answer.exponents, answer.multiplicities, answer.solutions[1]
    (((-1, 0, 0),), (4,), (log(x2) - log(x1))/x1)
    """
    return compute("indicial", problem, weight=weight, **common)
