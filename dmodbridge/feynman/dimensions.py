"""Dimensions such as 4, where relations degenerate. The number goes into the result instead."""

from __future__ import annotations

from dmodbridge.algebra import FunctionField, Matrix
from dmodbridge.errors import NoAnswerError
from dmodbridge.feynman.propagators import FeynmanIntegral


def has_special_dimension(family: FeynmanIntegral) -> bool:
    dimension = family.dimension
    return (
        dimension.is_constant() and dimension.as_fraction().denominator <= 2 * len(family.loops) + 2
    )


class GenericDimension:
    """`family` is the given one, with a symbol for its dimension if that is special."""

    def __init__(self, family: FeynmanIntegral) -> None:
        self._given, self.family, field = family, family, family.field
        if has_special_dimension(family):
            name = field.fresh_name("dimension")
            wider = FunctionField(field.variables, (*field.parameters, name))
            self.family = family.in_dimension(wider(name))

    def specialised(self, matrix: Matrix) -> Matrix:
        if self.family is self._given:
            return matrix
        dimension = self._given.dimension
        try:
            return matrix.substitute({self.family.field.parameters[-1]: dimension}, dimension.field)
        except ZeroDivisionError:
            raise NoAnswerError(
                f"the answer for these masters has a pole at dimension {dimension}; "
                "keep eps symbolic"
            ) from None
