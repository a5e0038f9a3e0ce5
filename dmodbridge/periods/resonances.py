"""How high a pole of a primitive may be, although its derivative has a lower one.

That happens only where a row with a pole has the derivative zero. So it is read from the integer
exponents of the dual system, on a curve that crosses the hypersurface at a random place.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from random import Random

from flint import fmpq_poly

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.algebra.univariate import as_dense
from dmodbridge.homomorphisms.pole_bounds import LineSystem, vector_pole_bound
from dmodbridge.modular.points import generic_values
from dmodbridge.periods.integrands import Integrand

_LINE = FunctionField(("z",))
_Z = _LINE("z")


class Resonances:
    """The orders of such poles, for one integrand."""

    def __init__(self, integrand: Integrand, random: Random) -> None:
        self._integrand, self._random = integrand, random
        values = generic_values(integrand.field.parameters, random)
        self._values = {name: _LINE(value) for name, value in values.items()}
        self._is_rational = all(matrix.is_zero() for matrix in integrand.slopes[:-1])

    def at_infinity(self, direction: Sequence[int]) -> int:
        """The order in z, where each variable is a number times z to its entry of `direction`."""
        if self._is_rational:
            return 0
        system = self._dual_system([self._number() * _Z**power for power in direction])
        return max(0, vector_pole_bound(system, fmpq_poly([0, 1])) or 0)

    def at_denominator(self) -> int:
        """The highest order at any factor of Q."""
        if self._is_rational:
            return 0
        line = [self._number() + self._number() * _Z for _ in self._integrand.field.variables]
        crossings = self._integrand.denominator.substitute(self._point(line), _LINE).factors()
        system = self._dual_system(line)
        return max([0, *(vector_pole_bound(system, _dense(f)) or 0 for f, _ in crossings)])

    def _number(self) -> int:
        return self._random.randrange(100, 10_000)

    def _point(self, curve: Sequence[RationalFunction]) -> Mapping[str, RationalFunction]:
        return self._values | dict(zip(self._integrand.field.variables, curve, strict=True))

    def _dual_system(self, curve: Sequence[RationalFunction]) -> LineSystem:
        point, size = self._point(curve), len(self._integrand.row)
        total = Matrix.zeros(_LINE, size, size)
        for coordinate, matrix in zip(curve, self._integrand.slopes, strict=False):
            total -= matrix.substitute(point, _LINE) * coordinate.diff(0)
        below = common_denominator(_LINE, total.entries())
        rows = [list(map(_dense, row)) for row in (total * below).transpose()]
        return LineSystem(_dense(below), rows)


def _dense(polynomial: RationalFunction) -> fmpq_poly:
    return fmpq_poly(as_dense(polynomial.numerator)) / polynomial.denominator.leading_coefficient()
