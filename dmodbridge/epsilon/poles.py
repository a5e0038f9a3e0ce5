"""The poles of functions of one variable: the roots of an irreducible polynomial, or infinity.

A value at the roots of L is a polynomial of lower degree than L, so no number leaves Q. Functions
here stand for one-forms f·dt, and t is the one variable of their field.
"""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpz_mpoly

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra.extensions import on_zeros
from dmodbridge.algebra.polynomials import factorise, simplicity
from dmodbridge.algebra.univariate import degree, top_coefficient, without_factor

DenseRow = list[RationalFunction]


def pole_factors(field: FunctionField, values: Iterable[RationalFunction]) -> list[fmpz_mpoly]:
    """The irreducible factors of denominators that hold a variable, simplest first."""
    found: list[fmpz_mpoly] = []
    for value in values:
        rest = value.denominator
        for factor in found:
            rest = without_factor(rest, factor)[0]
        if has_variable(field, rest):
            found += [factor for factor, _ in factorise(rest)[1] if has_variable(field, factor)]
    return sorted(found, key=simplicity)


def has_variable(field: FunctionField, polynomial: fmpz_mpoly) -> bool:
    return any(power > 0 for power in polynomial.degrees()[: len(field.variables)])


class Infinity:
    """The place where 1/t vanishes."""

    def __init__(self, field: FunctionField):
        self.field = field
        self.vanishing = field(field.variables[0]).inverse()

    def excess(self, form: RationalFunction) -> int:
        """By how much the pole is worse than simple. It is negative where there is none."""
        return degree(form.numerator) - degree(form.denominator) + 1 if form else -1

    def leading(self, form: RationalFunction, excess: int = 0) -> RationalFunction:
        """The coefficient of du/u^(1 + excess), if no higher pole is there. u is `vanishing`."""
        if not form or self.excess(form) < excess:
            return self.field.zero
        return -self.field.fraction(*map(top_coefficient, (form.numerator, form.denominator)))

    def value(self, function: RationalFunction) -> RationalFunction:
        """The value of an expression in leading coefficients, which are constants here."""
        return function


class Roots:
    """The roots of an irreducible polynomial.

    >>> field = FunctionField(("t",))
    >>> t = field("t")
    >>> Roots(t**2 + 1).leading(1 / (t**2 + 1))
    -t/2
    """

    def __init__(self, vanishing: RationalFunction):
        self.field, self.vanishing = vanishing.field, vanishing
        self._modulus = vanishing.numerator
        self.degree = degree(self._modulus)
        self._extension = on_zeros(vanishing, self.field.variables[0])
        #: The field for linear algebra on values. Those at a single root are free of the variable.
        self.values = self._extension if self.degree > 1 else self.field

    def excess(self, form: RationalFunction) -> int:
        """By how much the pole is worse than simple. It is negative where there is none."""
        return without_factor(form.denominator, self._modulus)[1] - 1

    def leading(self, form: RationalFunction, excess: int = 0) -> RationalFunction:
        """The coefficient of du/u^(1 + excess), if no higher pole is there. u is `vanishing`."""
        unit, rest = divmod(form.denominator, self._modulus ** (excess + 1))
        if not rest.is_zero():
            return self.field.zero
        slope = unit * self._modulus.derivative(0)
        return self.value(RationalFunction(self.field, form.numerator, slope))

    def value(self, function: RationalFunction) -> RationalFunction:
        return self._extension.reduced(function)


PolePlace = Roots | Infinity
