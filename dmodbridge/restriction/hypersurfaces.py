"""The function field of an irreducible hypersurface."""

from __future__ import annotations

from collections.abc import Iterable
from math import prod
from random import Random

from flint import fmpz_mod_poly_ctx, fmpz_mpoly

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.restriction.loci import Point, random_point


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
            key=lambda i: (degrees[i], _split(above, i)[-1].total_degree()),
        )
        self.along = tuple(i for i, degree in enumerate(degrees) if not degree)
        self.across: tuple[int, ...] = (index,)
        self._index, self._degree = index, int(degrees[index])
        self._x = field(field.variables[index])
        self._powers = [self._x**k for k in range(self._degree)]
        self._powers.append(self._x**self._degree - field.fraction(above, _split(above, index)[-1]))
        self._inverses: dict[RationalFunction, RationalFunction] = {}
        self._factored: dict[RationalFunction, list[RationalFunction]] = {}
        self._norms: dict[RationalFunction, set[RationalFunction]] = {}

    def annuls(self, polynomial: fmpz_mpoly) -> bool:
        """Whether the polynomial vanishes everywhere on the hypersurface."""
        return bool(divmod(polynomial, self.polynomial.numerator)[1].is_zero())

    def restricted(self, value: RationalFunction) -> RationalFunction:
        if self.annuls(value.denominator):
            raise ZeroDivisionError("a pole on the hypersurface")
        # Unless x can be solved for, elimination swells less if it is reduced only afterwards.
        return self.simplified(value) if self._degree == 1 else value

    def simplified(self, value: RationalFunction) -> RationalFunction:
        """A polynomial in x, of lower degree than L, over the other symbols."""
        if self.annuls(value.numerator):
            return self.field.zero
        return self._remainder(
            self._remainder(self.field(value.numerator))
            * self._inverse(self.field(value.denominator))
        )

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
            while (cleared := self._remainder(trial * factor)).denominator.total_degree() < (
                trial.denominator.total_degree()
            ):
                trial, power = cleared, power + 1
            if set(self._factors(self.field(trial.denominator))) < poles:
                value, below = trial, below * factor**power
        return value / below

    def random_point(self, random: Random, bits: int) -> Point:
        # The prime changes too: modulo some primes x² + 1 has no zero at all.
        while True:
            values, prime = random_point(self.field, random, bits)
            parts = _split(self.polynomial.numerator, self._index)
            fibre = fmpz_mod_poly_ctx(prime)([part(*values) for part in parts])
            if roots := [int(root) for root, count in fibre.roots() if count == 1]:
                return Point(
                    [*values[: self._index], min(roots), *values[self._index + 1 :]], prime
                )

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

    def _coefficients(self, value: RationalFunction) -> list[RationalFunction]:
        parts = _split(value.numerator, self._index)
        padding = [self.field.zero] * (self._degree - len(parts))
        return [self.field.fraction(part, value.denominator) for part in parts] + padding

    def _remainder(self, value: RationalFunction) -> RationalFunction:
        """For a value whose denominator is free of x."""
        parts = _split(value.numerator, self._index)
        while len(self._powers) < len(parts):
            self._powers.append(self._remainder(self._powers[-1] * self._x))
        reduced = self.field.dot(zip(map(self.field, parts), self._powers, strict=False))
        return reduced / self.field(value.denominator)

    def _inverse(self, polynomial: RationalFunction) -> RationalFunction:
        if polynomial not in self._inverses:
            factors = [(f, k) for f, k in polynomial.factors() if f.diff(self._index)]
            inverse = prod((f**k for f, k in factors), start=polynomial.inverse())
            for factor, power in factors:
                part = self._inverse_of_irreducible(factor)
                for _ in range(power):
                    inverse = self._remainder(inverse * part)
            self._inverses[polynomial] = inverse
        return self._inverses[polynomial]

    def _inverse_of_irreducible(self, factor: RationalFunction) -> RationalFunction:
        if factor not in self._inverses:
            powers = self._powers[: self._degree]
            products = (self._coefficients(self._remainder(factor * power)) for power in powers)
            one = Matrix(self.field, [self._coefficients(self.field.one)]).transpose()
            if (solved := Matrix(self.field, products).transpose().solve(one)) is None:
                raise ZeroDivisionError("a pole on the hypersurface")
            self._inverses[factor] = self.field.dot(zip(solved.entries(), powers, strict=True))
        return self._inverses[factor]


def _split(polynomial: fmpz_mpoly, index: int) -> list[fmpz_mpoly]:
    """The coefficients of the powers of one symbol."""
    symbol, parts = polynomial.context().gen(index), []
    while not polynomial.is_zero():
        polynomial, part = divmod(polynomial, symbol)
        parts.append(part)
    return parts
