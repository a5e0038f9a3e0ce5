"""The poles of functions of one variable: the roots of an irreducible polynomial, or infinity.

A value at the roots of L is a polynomial of lower degree than L, so no number leaves Q. Functions
here stand for one-forms f·dt, and t is the one variable of their field.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpz_mpoly

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.polynomials import factorise, simplicity

Row = list[RationalFunction]


def degree(polynomial: fmpz_mpoly) -> int:
    """In the first symbol; −1 for zero."""
    return int(polynomial.degrees()[0])


def top_coefficient(polynomial: fmpz_mpoly) -> fmpz_mpoly:
    return polynomial // polynomial.context().gen(0) ** degree(polynomial)


def pseudo_divide(above: fmpz_mpoly, below: fmpz_mpoly) -> tuple[fmpz_mpoly, ...]:
    """q, r and c with c·above = q·below + r, where c is free of the variable."""
    ring, span, top = above.context(), degree(below), top_coefficient(below)
    if not any(below.degrees()[1:]):
        scale = top ** max(0, degree(above) - span + 1)
        return (*divmod(above * scale, below), scale)
    quotient, scale = ring.constant(0), ring.constant(1)
    while (excess := degree(above) - span) >= 0:
        term = top_coefficient(above) * ring.gen(0) ** excess
        quotient, above, scale = quotient * top + term, above * top - term * below, scale * top
    return quotient, above, scale


def quotient_of(above: RationalFunction, below: RationalFunction) -> RationalFunction:
    """Of two polynomials in the variable, without the remainder."""
    quotient, _, scale = pseudo_divide(above.numerator, below.numerator)
    return above.field.fraction(quotient * below.denominator, scale * above.denominator)


def monic_scale(polynomial: RationalFunction) -> RationalFunction:
    """The inverse of the top coefficient."""
    return polynomial.field.fraction(polynomial.denominator, top_coefficient(polynomial.numerator))


def taylor(polynomial: RationalFunction, base: int, count: int) -> list[fmpz_mpoly]:
    """The first coefficients of a polynomial over the integers, around a value of the variable."""
    step, rest, found = polynomial.field.ring.gen(0) - base, polynomial.numerator, []
    for _ in range(count):
        found.append(rest.subs({0: base}))
        rest = (rest - found[-1]) / step
    return found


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


def without_factor(polynomial: fmpz_mpoly, factor: fmpz_mpoly) -> tuple[fmpz_mpoly, int]:
    """What is left after dividing as often as possible, and how often that is."""
    count = 0
    while True:
        quotient, rest = divmod(polynomial, factor)
        if not rest.is_zero():
            return polynomial, count
        polynomial, count = quotient, count + 1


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
        if self.excess(form) < excess:
            return self.field.zero
        return -self.field.fraction(*map(top_coefficient, (form.numerator, form.denominator)))

    def value(self, function: RationalFunction) -> RationalFunction:
        """Of an expression in values, which here are constants."""
        return function


class Roots:
    """The roots of an irreducible polynomial, with linear algebra over the values there.

    >>> field = FunctionField(("t",))
    >>> t = field("t")
    >>> Roots(t**2 + 1).leading(1 / (t**2 + 1))
    -t/2
    """

    def __init__(self, vanishing: RationalFunction):
        self.field, self.vanishing = vanishing.field, vanishing
        self._modulus = vanishing.numerator
        self.degree = degree(self._modulus)
        self._inverses: dict[str, RationalFunction] = {}

    def excess(self, form: RationalFunction) -> int:
        """By how much the pole is worse than simple. It is negative where there is none."""
        return without_factor(form.denominator, self._modulus)[1] - 1

    def leading(self, form: RationalFunction, excess: int = 0) -> RationalFunction:
        """The coefficient of du/u^(1 + excess), if no higher pole is there. u is `vanishing`."""
        unit, rest = divmod(form.denominator, self._modulus ** (excess + 1))
        if not rest.is_zero():
            return self.field.zero
        return self._quotient(form.numerator, unit * self._modulus.derivative(0))

    def value(self, function: RationalFunction) -> RationalFunction:
        if degree(function.denominator) == 0 and degree(function.numerator) < self.degree:
            return function
        return self._quotient(function.numerator, function.denominator)

    def _remainder(self, polynomial: fmpz_mpoly) -> RationalFunction:
        return self.field.fraction(*pseudo_divide(polynomial, self._modulus)[1:])

    def _quotient(self, above: fmpz_mpoly, below: fmpz_mpoly) -> RationalFunction:
        top, bottom = self._remainder(above), self._remainder(below)
        if not top or degree(bottom.numerator) == 0:
            return top / bottom
        scale = monic_scale(bottom)
        bottom *= scale
        if (key := str(bottom.numerator)) not in self._inverses:
            self._inverses[key] = self._inverse(bottom)
        return self.value(top * self._inverses[key]) * scale

    def _inverse(self, monic: RationalFunction) -> RationalFunction:
        previous, current, low, high = self.vanishing, monic, self.field.zero, self.field.one
        while degree(current.numerator) > 0:
            quotient = quotient_of(previous, current)
            rest = previous - quotient * current
            scale = monic_scale(rest)
            previous, current = current, rest * scale
            low, high = high, (low - quotient * high) * scale
        return high

    def product(self, left: Matrix, right: Matrix) -> Matrix:
        return (left @ right).map(self.value)

    def echelon(self, rows: Iterable[Sequence[RationalFunction]]) -> dict[int, Row]:
        """The nonzero rows of a reduced echelon form, by their pivot columns."""
        done: dict[int, Row] = {}
        for given in rows:
            row = list(given)
            for pivot, other in done.items():
                row = self._cleared(row, other, pivot)
            if any(row):
                column = min((entry.size(), j) for j, entry in enumerate(row) if entry)[1]
                scale = self.value(row[column].inverse())
                row = [self.value(entry * scale) for entry in row]
                done = {pivot: self._cleared(other, row, column) for pivot, other in done.items()}
                done[column] = row
        return done

    def _cleared(self, row: Row, by: Row, pivot: int) -> Row:
        if not (factor := row[pivot]):
            return row
        return [self.value(a - factor * b) if b else a for a, b in zip(row, by, strict=True)]


Place = Roots | Infinity
