"""Rational functions of the parameters, kept as products of irreducible polynomials.

The coefficients of a series are mostly long products of linear factors. Multiplied out, those of
Appell's F2 have hundreds of thousands of terms by degree 20.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import Any

from flint import fmpq, fmpz, fmpz_mpoly

from dmodbridge.algebra.notation import Notation
from dmodbridge.algebra.polynomials import factorise
from dmodbridge.algebra.rational import FunctionField, RationalFunction, Scalar


class Irreducible(str):
    """An irreducible polynomial with a positive leading coefficient, known by its spelling."""

    value: RationalFunction

    def __reduce__(self) -> tuple[Any, ...]:
        return _irreducible, (self.value,)


def _irreducible(value: RationalFunction) -> Irreducible:
    factor = Irreducible(f"{value.numerator} in {value.field.parameters}")
    factor.value = value
    return factor


class Factored:
    """A number times powers of irreducibles. Results without any factor come back as `fmpq`.

    >>> a = factored(FunctionField((), ("a",))("a"))
    >>> a * a - 1, (a + 1) / a - 1 / a
    (a^2 - 1, 1)
    """

    __slots__ = ("number", "powers")

    def __init__(self, number: fmpq, powers: Mapping[Irreducible, int]):
        self.number = number
        self.powers = powers

    @property
    def field(self) -> FunctionField:
        return next(iter(self.powers)).value.field

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Factored):
            return False
        return self.number == other.number and self.powers == other.powers

    def __hash__(self) -> int:
        return hash((self.number, frozenset(self.powers.items())))

    def __repr__(self) -> str:
        return str(expanded(self))

    def __neg__(self) -> Factored:
        return Factored(-self.number, self.powers)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, fmpq | int | fmpz):
            return Factored(self.number * other, self.powers) if other else fmpq()
        if not isinstance(other, Factored):
            return self * as_constant(other) if isinstance(other, Scalar) else NotImplemented
        powers = dict(self.powers)
        for factor, power in other.powers.items():
            if total := powers.pop(factor, 0) + power:
                powers[factor] = total
        return _product(self.number * other.number, powers)

    __rmul__ = __mul__

    def __rtruediv__(self, other: Any) -> Any:
        return Factored(1 / self.number, {f: -power for f, power in self.powers.items()}) * other

    def __truediv__(self, other: Any) -> Any:
        return self * (1 / as_constant(other))

    def __add__(self, other: Any) -> Any:
        other = as_constant(other)
        return rational_sum([self, other]) if isinstance(other, Rational) else NotImplemented

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def render_factors(self, notation: Notation) -> tuple[list[str], list[str]]:
        """The factors above the line and below it, without the number."""
        ordered = sorted((_spelling(f, notation), power) for f, power in self.powers.items())
        bases = [text for (_, text), _ in ordered]
        return (
            notation.powers(bases, (max(power, 0) for _, power in ordered)),
            notation.powers(bases, (max(-power, 0) for _, power in ordered)),
        )


Rational = fmpq | Factored
"""An element of Q(parameters)."""


def factored(value: RationalFunction) -> Rational:
    """A function that is free of the variables, in factors."""
    if value.is_constant():
        return value.as_fmpq()
    field = FunctionField((), value.field.parameters)
    value = field(value)
    return _factor(field, value.numerator) / _factor(field, value.denominator)


def as_constant(value: Any) -> Any:
    """A number or a rational function as a `Rational`. Anything else stays as it is."""
    if isinstance(value, RationalFunction):
        return factored(value)
    if isinstance(value, int | fmpz | Fraction):
        return fmpq(value.numerator, value.denominator)
    return value


def expanded(value: Rational, field: FunctionField | None = None) -> RationalFunction:
    """The value multiplied out, in `field` or else in the field of its parameters."""
    if isinstance(value, fmpq):
        return (field or FunctionField(()))(value)
    whole = prod(
        (factor.value**power for factor, power in value.powers.items()),
        start=value.field(value.number),
    )
    return field(whole) if field else whole


def rational_sum(values: Iterable[Rational]) -> Rational:
    """A sum in which only the factors that the terms do not share are multiplied out."""
    terms = [
        (v.number, v.powers) if isinstance(v, Factored) else (v, _NO_POWERS) for v in values if v
    ]
    factors = {factor for _, powers in terms for factor in powers}
    shared = {f: min(powers.get(f, 0) for _, powers in terms) for f in factors}
    if all(powers == terms[0][1] for _, powers in terms):
        return _product(sum((number for number, _ in terms), fmpq()), shared)
    field = next(iter(factors)).value.field
    below = fmpz(1)
    for number, _ in terms:
        below = below.lcm(number.q)
    rest = field.ring.constant(0)
    for number, powers in terms:
        term = field.ring.constant((number * below).p)
        for factor, least in shared.items():
            if extra := powers.get(factor, 0) - least:
                term = term * factor.value.numerator**extra
        rest = rest + term
    common = _product(fmpq(1, below), {f: power for f, power in shared.items() if power})
    return common * _factor(field, rest)


_NO_POWERS: Mapping[Irreducible, int] = {}


def _product(number: fmpq, powers: Mapping[Irreducible, int]) -> Rational:
    return Factored(number, powers) if number and powers else number


def _factor(field: FunctionField, polynomial: fmpz_mpoly) -> Rational:
    if polynomial.is_constant():
        return fmpq(polynomial.leading_coefficient())
    content, factors = factorise(polynomial)
    return Factored(fmpq(content), {_irreducible(field(f)): int(power) for f, power in factors})


@lru_cache(maxsize=4096)
def _spelling(factor: Irreducible, notation: Notation) -> tuple[tuple[Any, ...], str]:
    """A key that sorts a, a + 1, a + 2, ..., b, b + 1, and the factor as part of a product."""
    polynomial, text = factor.value.numerator, factor.value.render(notation)
    symbolic = [([-e for e in m], number) for m, number in polynomial.terms() if any(m)]
    key = (len(symbolic), symbolic, polynomial(*[0] * polynomial.context().nvars()))
    return key, notation.group(text) if len(polynomial) > 1 else text
