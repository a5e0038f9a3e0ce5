"""Function fields in which some parameters are roots of irreducible polynomials."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import count
from random import Random
from typing import Any

from flint import fmpz_mpoly, nmod_poly

from dmodbridge.algebra.rational import FunctionField, RationalFunction, Scalar
from dmodbridge.errors import InputError

Monic = tuple[RationalFunction, ...]
"""A monic polynomial by its coefficients from the constant up, without the leading 1."""


@dataclass(frozen=True)
class ExtensionField(FunctionField):
    """Numerators are reduced and denominators hold no root, so equal values look the same.

    A root may depend on the variables, and derivatives follow it.

    >>> base = FunctionField(("y",))
    >>> field = adjoined(base, "r", (-base("y"), base.zero))
    >>> 1 / (field("r") + 1), field("r").diff("y")
    ((r - 1)/(y - 1), r/(2*y))
    """

    polynomials: tuple[RationalFunction, ...] = ()
    """Each has its root as its one variable, and is irreducible over the roots before it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _extension, (self.variables, self.parameters, self.polynomials)

    @cached_property
    def roots(self) -> tuple[str, ...]:
        return tuple(polynomial.field.variables[0] for polynomial in self.polynomials)

    @cached_property
    def _rules(self) -> list[_Rule]:
        pairs = zip(self.roots, self.polynomials, strict=True)
        return [_Rule.of(plain(self)(q).numerator, self.index(root)) for root, q in pairs]

    def __call__(self, value: Scalar | fmpz_mpoly | str) -> RationalFunction:
        if isinstance(value, fmpz_mpoly):
            return self.fraction(value, self.one.numerator)
        return super().__call__(value)

    def fraction(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> RationalFunction:
        for number, rule in reversed(list(enumerate(self._rules))):
            if denominator.degrees()[rule.index] > 0:
                denominator, scale = _reduced(denominator, self._rules[: number + 1])
                cofactor, denominator = _cofactor(denominator, rule, self._rules[:number])
                numerator = numerator * scale * cofactor
        numerator, scale = _reduced(numerator, self._rules)
        return super().fraction(numerator, denominator * scale)

    def without(self, names: Iterable[str]) -> FunctionField:
        rest = plain(self).without(names)
        for root, polynomial in zip(self.roots, self.polynomials, strict=True):
            if lost := sorted(polynomial.free_symbols() - set(rest.symbols)):
                raise InputError(f"{lost[0]} cannot be fixed, since {root} solves {polynomial} = 0")
        return _extension(rest.variables, rest.parameters, self.polynomials)

    def root_slopes(self, index: int) -> list[tuple[int, RationalFunction]]:
        if index not in self._slopes:
            slopes = [(index, self.one)]
            for rule in self._rules:
                whole = rule.polynomial
                if rise := self.dot((self(whole.derivative(i)), slope) for i, slope in slopes):
                    slopes.append((rule.index, -rise / self(whole.derivative(rule.index))))
            self._slopes[index] = slopes[1:]
        return self._slopes[index]

    @cached_property
    def _slopes(self) -> dict[int, list[tuple[int, RationalFunction]]]:
        return {}


@lru_cache(maxsize=256)
def _extension(
    variables: tuple[str, ...],
    parameters: tuple[str, ...],
    polynomials: tuple[RationalFunction, ...],
) -> FunctionField:
    """Equal fields are one object, which knows its rules."""
    if not polynomials:
        return FunctionField(variables, parameters)
    return ExtensionField(variables, parameters, polynomials)


def plain(field: FunctionField) -> FunctionField:
    """The field in which the roots are parameters like any other."""
    return FunctionField(field.variables, field.parameters) if field.roots else field


def polynomials_of(field: FunctionField) -> dict[str, RationalFunction]:
    """The polynomial of each root, by its name."""
    given = field.polynomials if isinstance(field, ExtensionField) else ()
    return dict(zip(field.roots, given, strict=True))


def adjoined(field: FunctionField, name: str, lower: Monic) -> FunctionField:
    """The field with one more parameter: a root of a polynomial that is irreducible over it."""
    whole = _polynomial(FunctionField((name,), field.symbols), lower)
    whole = whole.field(whole.numerator)
    used = tuple(symbol for symbol in field.symbols if symbol in whole.free_symbols())
    polynomials = (*polynomials_of(field).values(), FunctionField((name,), used)(whole))
    return _extension(field.variables, (*field.parameters, name), polynomials)


def with_roots(field: FunctionField, other: FunctionField) -> FunctionField:
    """The field with all the roots of another, among which are its own."""
    parameters = (*(name for name in field.parameters if name not in other.roots), *other.roots)
    return _extension(field.variables, parameters, tuple(polynomials_of(other).values()))


def bound_symbols(field: FunctionField) -> set[str]:
    """The roots and what they depend on. None of these can be given a value of its own."""
    return {name for q in polynomials_of(field).values() for name in q.free_symbols()}


def powers_of(value: RationalFunction, name: str) -> list[RationalFunction]:
    """The coefficients of a polynomial in one symbol, from the constant up."""
    field, rest, parts = value.field, value.numerator, []
    while not rest.is_zero():
        rest, part = divmod(rest, field(name).numerator)
        parts.append(field.fraction(part, value.denominator))
    return parts


def point_modulo(field: FunctionField, prime: int, chance: Random) -> list[int]:
    """A random value for each symbol. Raises `ZeroDivisionError` if a root has none there."""
    values = {name: chance.randrange(prime) for name in field.symbols}
    for root, polynomial in polynomials_of(field).items():
        point = [values[name] for name in polynomial.field.symbols]
        values[root] = zero_modulo(
            [c.modulo(point, prime) for c in powers_of(polynomial, root)], prime
        )
    return list(values.values())


def zero_modulo(coefficients: list[Any], prime: int) -> int:
    """One zero of a polynomial. Raises `ZeroDivisionError` if there is none."""
    polynomial: Any = nmod_poly(coefficients, prime)
    if not (found := polynomial.roots()):
        raise ZeroDivisionError("the polynomial has no root modulo this prime")
    return int(found[0][0])


def irreducible_factors(lower: Monic) -> dict[Monic, int]:
    """Those of a polynomial over the field of its coefficients, with their powers.

    >>> base = FunctionField(())
    >>> field = adjoined(base, "i", (base(1), base(0)))
    >>> sorted(irreducible_factors((field(4), field(0))), key=str)
    [(-2*i,), (2*i,)]
    """
    if len(lower) == 1:
        return {lower: 1}
    field, found = lower[0].field, Counter[Monic]()
    name = field.fresh_name("s")
    for factor, power in _polynomial(FunctionField((name,), field.symbols), lower).factors():
        if name in factor.free_symbols():
            part = _monic([field(number) for number in powers_of(factor, name)])
            for smaller, more in _by_norms(part) if field.roots and part[1:] else [(part, 1)]:
                found[smaller] += power * more
    return dict(found)


def _by_norms(lower: Monic) -> Iterator[tuple[Monic, int]]:
    """Trager's method: shift by the last root until the factors of the norm tell ours apart."""
    field = lower[0].field
    *earlier, (root, rule) = polynomials_of(field).items()
    below = _extension(field.variables, field.parameters, tuple(q for _, q in earlier))
    name, degree = field.fresh_name("s"), int(rule.numerator.degrees()[0])
    free = FunctionField((name,), field.symbols)
    wide = replace(field, variables=(name, *field.variables))
    for shift in count():
        moved = _polynomial(free, lower).substitute({name: free(name) - shift * free(root)})
        norm = free(rule).numerator.resultant(moved.numerator, free.index(root))
        parts = irreducible_factors(_monic([below(c) for c in powers_of(free(norm), name)]))
        back, found = {name: wide(name) + shift * wide(root)}, []
        for part, power in parts.items():
            there = powers_of(_polynomial(wide, part).substitute(back), name)
            factor = _gcd([*lower, field.one], [field(number) for number in there])
            if len(factor) > 1 and len(factor) * degree != len(part):
                break
            found.append((factor, power * len(part) // (degree * len(factor))))
        else:
            yield from found
            return


def _polynomial(field: FunctionField, lower: Monic) -> RationalFunction:
    """In the field's first variable."""
    total = field.one
    for number in reversed(lower):
        total = total * field(field.variables[0]) + field(number)
    return total


def _monic(ascending: Sequence[RationalFunction]) -> Monic:
    scale = ascending[-1].inverse()
    return tuple(number * scale for number in ascending[:-1])


def _gcd(first: list[RationalFunction], second: list[RationalFunction]) -> Monic:
    while second:
        divisor = _monic(second)
        while len(first) > len(divisor) or (first and not first[-1]):
            if top := first.pop():
                for k, number in enumerate(divisor, len(first) - len(divisor)):
                    first[k] -= top * number
        first, second = second, first
    return _monic(first)


@dataclass(frozen=True)
class _Rule:
    """polynomial = lead·power + tail, where `power` is one of the root and `lead` holds no root."""

    index: int
    polynomial: fmpz_mpoly
    power: fmpz_mpoly
    lead: fmpz_mpoly
    tail: fmpz_mpoly

    @classmethod
    def of(cls, polynomial: fmpz_mpoly, index: int) -> _Rule:
        power = _top_power(polynomial, index)
        return cls(index, polynomial, power, *divmod(polynomial, power))


def _top_power(polynomial: fmpz_mpoly, index: int) -> fmpz_mpoly:
    return polynomial.context().gen(index) ** polynomial.degrees()[index]


def _reduced(polynomial: fmpz_mpoly, rules: Sequence[_Rule]) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """A reduced numerator, and a denominator without roots."""
    below = polynomial.context().constant(1)
    for rule in reversed(rules):
        while not (parts := divmod(polynomial, rule.power))[0].is_zero():
            polynomial, below = parts[1] * rule.lead - parts[0] * rule.tail, below * rule.lead
    return polynomial, below


def _cofactor(
    polynomial: fmpz_mpoly, rule: _Rule, earlier: Sequence[_Rule]
) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """A factor, and its product with a reduced polynomial, which is free of the rule's root."""
    index, one = rule.index, polynomial.context().constant(1)
    (a, u), (b, v) = (rule.polynomial, 0 * one), (polynomial, one)
    while (degree := b.degrees()[index]) > 0:
        power = _top_power(b, index)
        lead = divmod(b, power)[0]
        while a.degrees()[index] >= degree:
            top = _top_power(a, index)
            factor = divmod(a, top)[0] * (top / power)
            a, scale = _reduced(a * lead - b * factor, earlier)
            u = (u * lead - v * factor) * scale
        common = a.gcd(u)
        (a, u), (b, v) = (b, v), (a / common, u / common)
    return v, b
