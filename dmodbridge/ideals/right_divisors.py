"""Euclid's algorithm for operators in one variable, over the rational functions."""

from __future__ import annotations

from collections.abc import Iterable

from dmodbridge.algebra import Operator
from dmodbridge.ideals.least_operators import primitive


def right_remainder(operator: Operator, divisor: Operator) -> Operator:
    """The operator of lower order than the divisor that differs by a left multiple of it."""
    slope = Operator.derivative(divisor.field, *divisor.field.variables)
    while operator and operator.order >= divisor.order:
        raised = slope ** (operator.order - divisor.order) * divisor
        operator -= operator.terms[operator.order,] / raised.terms[operator.order,] * raised
    return operator


def greatest_right_divisor(operators: Iterable[Operator]) -> Operator:
    """The operator whose solutions are the common ones of these. None of them may be zero.

    >>> from dmodbridge.algebra import FunctionField
    >>> dx = Operator.derivative(FunctionField(("x",)), "x")
    >>> greatest_right_divisor([dx**2 - 1, dx**3 - dx**2])
    dx - 1
    """
    found, *others = sorted(operators, key=lambda operator: operator.order)
    for other in others:
        while rest := right_remainder(other, found):
            found, other = primitive(rest), found
    return primitive(found)
