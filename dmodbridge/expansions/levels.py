"""A rational function as a series in monomials, expanded one weight at a time."""

from __future__ import annotations

from collections.abc import Sequence
from operator import add
from typing import Any

from flint import fmpq, fmpz, fmpz_mpoly

from dmodbridge.algebra import FunctionField, RationalFunction, monomials
from dmodbridge.algebra.rational import Exponents
from dmodbridge.expansions.weights import Weight, dot

Coefficient = Any
"""An element of `Numbers.field`, as an `fmpq` if that field is Q."""
Pairs = list[tuple[Coefficient, Coefficient]]
Level = dict[Exponents, Coefficient]


class Arithmetic:
    """Arithmetic in a field without variables. Unlike a `Constant`, a sum is not factored."""

    def __init__(self, field: FunctionField):
        self.field = field
        self.one = self.of(field.one)

    def of(self, value: RationalFunction) -> Coefficient:
        if self.field.symbols:
            return self.field(value)
        return fmpq(*value.as_fraction().as_integer_ratio())

    def polynomial(self, terms: dict[Exponents, fmpz]) -> Coefficient:
        """The polynomial with these terms, whose exponents are those of the first symbols."""
        if not (count := len(self.field.symbols)):
            return fmpq(terms[()])
        padded = {(*e, *[0] * (count - len(e))): number for e, number in terms.items()}
        return self.field(self.field.ring.from_dict(padded))

    def dot(self, pairs: Sequence[tuple[Coefficient, Coefficient]]) -> Coefficient:
        if len(pairs) == 1:
            return pairs[0][1] if pairs[0][0] is self.one else pairs[0][0] * pairs[0][1]
        if self.field.symbols:
            return self.field.dot(pairs)
        return sum([a * b for a, b in pairs], fmpq())

    def sums(self, groups: dict[Any, Pairs]) -> dict[Any, Coefficient]:
        return {key: value for key, pairs in groups.items() if (value := self.dot(pairs))}


class Levels:
    """The lightest part of the function's denominator must be a monomial in the variables."""

    def __init__(self, function: RationalFunction, weight: Weight, numbers: Arithmetic):
        self._numbers = numbers
        self._above = _graded(function.numerator, function.field, weight)
        below = _graded(function.denominator, function.field, weight)
        self._least = min(below)
        ((self._start, first),) = below.pop(self._least).items()
        self._scale = 1 / numbers.polynomial(first)
        self._steps = {
            level - self._least: {shift: -value for shift, value in self._scaled(part).items()}
            for level, part in below.items()
        }
        self._known: list[Level] = []
        self.lowest = min(self._above) - self._least
        self.finite = None
        """For a Laurent polynomial, the weights that it has."""
        if not below:
            self.finite = [level - self._least for level in self._above]

    def _scaled(self, part: dict[Exponents, dict[Exponents, fmpz]]) -> Level:
        return {
            monomials.over(powers, self._start): self._numbers.polynomial(terms) * self._scale
            for powers, terms in part.items()
        }

    def at(self, level: int) -> Level:
        """The terms of one weight."""
        known, numbers = self._known, self._numbers
        while len(known) <= level - self.lowest:
            given = self._scaled(self._above.get(len(known) + self.lowest + self._least, {}))
            groups = {point: [(numbers.one, value)] for point, value in given.items()}
            for rise, steps in self._steps.items():
                for point, value in known[-rise].items() if rise <= len(known) else ():
                    for step, factor in steps.items():
                        groups.setdefault(tuple(map(add, point, step)), []).append((factor, value))
            known.append(numbers.sums(groups))
        return known[level - self.lowest] if level >= self.lowest else {}


def _graded(
    polynomial: fmpz_mpoly, field: FunctionField, weight: Weight
) -> dict[int, dict[Exponents, dict[Exponents, fmpz]]]:
    """The coefficients by weight, by powers of the variables, and by those of the parameters."""
    count, size = len(weight), len(field.symbols)
    parts: dict[Exponents, dict[Exponents, fmpz]] = {}
    for powers, number in polynomial.terms():
        parts.setdefault(powers[:count], {})[powers[count:size]] = number
    graded: dict[int, dict[Exponents, dict[Exponents, fmpz]]] = {}
    for powers, terms in parts.items():
        point = tuple(map(int, powers))
        graded.setdefault(dot(weight, point), {})[point] = terms
    return graded
