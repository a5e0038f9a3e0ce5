"""The places that an ideal is restricted to, each with its function field and random points."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Protocol

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.rational import Exponents
from dmodbridge.modular.points import ModularPoint, random_point


class Locus(Protocol):
    """An irreducible subvariety of the space of the variables of `field`."""

    field: FunctionField
    target: FunctionField
    """The field of the restricted system. Each of its variables gets a matrix."""
    along: tuple[int, ...]
    """The positions of the variables whose derivatives are tangent everywhere."""
    across: tuple[int, ...]
    """The positions of as many variables as the codimension, which lead away from it."""

    def restricted(self, value: RationalFunction) -> RationalFunction:
        """The value there, over `target`. A pole divides by zero."""

    def simplified(self, value: RationalFunction) -> RationalFunction:
        """One representative for all restricted values that are equal there."""

    def random_point(self, random: Random, bits: int) -> ModularPoint: ...


class CoordinateSubspace:
    """The subspace where the variables `eliminated` are 0."""

    def __init__(self, field: FunctionField, eliminated: Sequence[str]):
        self.field, self.target = field, field.without(eliminated)
        self.along = tuple(map(field.index, self.target.variables))
        self.across = tuple(sorted(map(field.index, eliminated)))
        self._zeros = dict.fromkeys(eliminated, 0)

    @property
    def weight(self) -> tuple[int, ...]:
        """The weight whose b-function has the orders of vanishing here among its roots."""
        return tuple(int(i in self.across) for i in range(len(self.field.variables)))

    def restricted(self, value: RationalFunction) -> RationalFunction:
        return value.substitute(self._zeros, self.target)

    def simplified(self, value: RationalFunction) -> RationalFunction:
        return value

    def random_point(self, random: Random, bits: int) -> ModularPoint:
        values, prime = random_point(self.field, random, bits)
        return ModularPoint(tuple(v * (i not in self.across) for i, v in enumerate(values)), prime)


def order_in(positions: Sequence[int], orders: Exponents) -> int:
    """How often a derivative differentiates by these variables."""
    return sum(orders[i] for i in positions)
