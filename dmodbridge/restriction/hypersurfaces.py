"""The function field of an irreducible hypersurface."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.extensions import on_zeros
from dmodbridge.algebra.univariate import divides, top_coefficient
from dmodbridge.modular.points import ModularPoint, random_point


class Hypersurface:
    """The zeros of L. Values are reduced in the variable x in which L has the least degree.

    >>> from dmodbridge.algebra import FunctionField
    >>> x, y = map(FunctionField(("x", "y")), "xy")
    >>> circle = Hypersurface(x**2 + y**2 - 1)
    >>> circle.simplified(1 / (x - 1))
    -(x + 1)/y^2
    >>> circle.with_few_poles(-(x + 1) / y**2, [x - 1])
    1/(x - 1)
    """

    def __init__(self, polynomial: RationalFunction):
        self.polynomial = polynomial
        self.field = self.target = field = polynomial.field
        above = polynomial.numerator
        degrees = above.degrees()[: len(field.variables)]
        index = min(
            (i for i, degree in enumerate(degrees) if degree),
            key=lambda i: (degrees[i], top_coefficient(above, i).total_degree()),
        )
        self.along = tuple(i for i, degree in enumerate(degrees) if not degree)
        self.across: tuple[int, ...] = (index,)
        self._index, self._degree = index, int(degrees[index])
        self._x = field(field.variables[index])
        self._functions = on_zeros(polynomial, field.variables[index])
        self._factored: dict[RationalFunction, list[RationalFunction]] = {}
        self._norms: dict[RationalFunction, set[RationalFunction]] = {}

    def restricted(self, value: RationalFunction) -> RationalFunction:
        if divides(self.polynomial.numerator, value.denominator):
            raise ZeroDivisionError("a pole on the hypersurface")
        # Unless x can be solved for, elimination swells less if it is reduced only afterwards.
        return self.simplified(value) if self._degree == 1 else value

    def simplified(self, value: RationalFunction) -> RationalFunction:
        """A polynomial in x, of lower degree than L, over the other symbols."""
        return self._functions.reduced(value)

    def with_few_poles(
        self, value: RationalFunction, factors: Iterable[RationalFunction]
    ) -> RationalFunction:
        """The simplified value, over a denominator with fewer zeros on the hypersurface.

        A denominator free of x vanishes on every sheet above a pole. So its factors are traded for
        those given, the variables and the slopes of L, wherever that adds no zero.
        """
        if self._degree == 1:
            return value
        slopes = (f for v in self.field.variables for f in self._factors(self.polynomial.diff(v)))
        # Where both of two sheets meet, there is no other sheet to spare.
        exact = self._norm(self.polynomial.diff(self._index)) if self._degree == 2 else set()
        below = self.field.one
        for factor in dict.fromkeys([self._x, *factors, *slopes]):
            poles = set(self._factors(self.field(value.denominator)))
            if not (poles - exact and factor.diff(self._index)):
                continue
            if self._norm(factor) <= exact or not self._norm(factor) <= poles:
                continue
            trial, power = value, 0
            while (cleared := self.simplified(trial * factor)).denominator.total_degree() < (
                trial.denominator.total_degree()
            ):
                trial, power = cleared, power + 1
            if set(self._factors(self.field(trial.denominator))) < poles:
                value, below = trial, below * factor**power
        return value / below

    def random_point(self, random: Random, bits: int) -> ModularPoint:
        return random_point(self._functions, random, bits)

    def _factors(self, polynomial: RationalFunction) -> list[RationalFunction]:
        if polynomial not in self._factored:
            variables = set(self.field.variables)
            factors = (factor for factor, _ in polynomial.factors())
            self._factored[polynomial] = [f for f in factors if f.free_symbols() & variables]
        return self._factored[polynomial]

    def _norm(self, factor: RationalFunction) -> set[RationalFunction]:
        """The factors, free of x, above whose zeros this one has a zero."""
        if factor not in self._norms:
            norm = self.polynomial.numerator.resultant(factor.numerator, self._index)
            self._norms[factor] = set(self._factors(self.field(norm)))
        return self._norms[factor]
