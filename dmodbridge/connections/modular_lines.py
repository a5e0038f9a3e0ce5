"""Laurent expansions on a line, modulo a prime."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from flint import fmpz_mpoly, nmod, nmod_poly

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.extensions import ExtensionField, on_zeros


def hypersurface_field(polynomial: RationalFunction) -> ExtensionField:
    """The functions on its zeros. The root is the first variable that leads off them."""
    variables = polynomial.field.variables
    return on_zeros(polynomial, next(x for x in variables if x in polynomial.free_symbols()))


class ModularLine:
    """One variable moves from a point, by t."""

    def __init__(self, variable: int, point: Sequence[int], prime: int):
        self.prime, self._variable = prime, variable
        self._others = {i: value for i, value in enumerate(point) if i != variable}
        self._moved = nmod_poly([point[variable], 1], prime)

    def expansion(self, function: RationalFunction, stop: int) -> dict[int, nmod]:
        """The nonzero coefficients of the powers below `stop`.

        Raises `ZeroDivisionError` if the line lies in a pole.
        """
        order, below = self._unit(function.denominator)
        if not below:
            raise ZeroDivisionError("the line lies in a pole")
        if (length := stop + order) <= 0:
            return {}
        series = self._along(function.numerator).mul_low(below.inverse_series_trunc(length), length)
        return {k - order: value for k, value in enumerate(series.coeffs()) if value}

    def _along(self, polynomial: fmpz_mpoly) -> nmod_poly:
        found = nmod_poly([], self.prime)
        for powers, number in polynomial.subs(self._others).terms():  # type: ignore[arg-type]
            found[int(powers[self._variable])] = nmod(number, self.prime)
        return found(self._moved)

    def _unit(self, polynomial: fmpz_mpoly) -> tuple[int, nmod_poly]:
        found = self._along(polynomial)
        order = next(k for k in count() if found[k] or not found)
        return order, found.right_shift(order)
