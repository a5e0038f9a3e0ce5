"""Mass dimensions, and dimensions of space such as 4, where relations degenerate."""

from __future__ import annotations

from math import gcd, lcm
from typing import Generic, TypeVar, cast

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.errors import NoAnswerError
from dmodbridge.feynman.family_sets import AnyFamily
from dmodbridge.feynman.propagators import FeynmanIntegral

OneOrSeveral = TypeVar("OneOrSeveral", bound=AnyFamily)


def is_special_dimension(dimension: RationalFunction, loops: int) -> bool:
    return dimension.is_constant() and dimension.as_fraction().denominator <= 2 * loops + 2


def has_special_dimension(family: AnyFamily) -> bool:
    return is_special_dimension(family.dimension, len(family.loops))


class GenericDimension(Generic[OneOrSeveral]):
    """`family` is the given one, with a symbol for a special dimension. Results get its value."""

    def __init__(self, family: OneOrSeveral) -> None:
        self._given: OneOrSeveral = family
        self.family: OneOrSeveral = family
        field = family.field
        if has_special_dimension(family):
            name = field.fresh_name("dimension")
            wider = FunctionField(field.variables, (*field.parameters, name))
            self.family = cast(OneOrSeveral, family.in_dimension(wider(name)))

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


def mass_dimensions(family: FeynmanIntegral) -> tuple[int, ...]:
    """Whole weights for the symbols under which U and F are homogeneous, or none."""
    count, loops = len(family.field.symbols), len(family.loops)
    # For each term: the weights of its numerator, less those of its denominator, are 0 or 1.
    rows = {
        (*(int(a - b) for a, b in zip(top[:count], bottom, strict=False)), sum(powers) - loops)
        for powers, value in family.terms.items()
        for top in value.numerator.monoms()
        for bottom in value.denominator.monoms()
    }
    reduced, pivots = Matrix(FunctionField(()), rows, count + 1).rref()
    if count in pivots:
        return ()
    weights = {pivot: row[-1].as_fraction() for pivot, row in zip(pivots, reduced, strict=False)}
    scale = lcm(*(weight.denominator for weight in weights.values()))
    whole = [int(weights.get(place, 0) * scale) for place in range(count)]
    return tuple(weight // (gcd(*whole) or 1) for weight in whole)
