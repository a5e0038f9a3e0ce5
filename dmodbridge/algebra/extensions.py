"""Function fields in which some symbols are roots of irreducible polynomials.

All exact arithmetic with a root is done here: at an irrational point, on a hypersurface, and at the
poles of a function of one variable.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import count
from math import prod
from typing import Any

from flint import fmpz_mpoly

from dmodbridge.algebra.rational import FunctionField, RationalFunction, Scalar
from dmodbridge.algebra.univariate import degree, powers_of, pseudo_divide
from dmodbridge.errors import InputError

Monic = tuple[RationalFunction, ...]
"""A monic polynomial by its coefficients from the constant up, without the leading 1."""
_Rule = tuple[fmpz_mpoly, int]
"""A polynomial that vanishes, and the position of its root among the symbols."""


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
        return [(plain(self)(q).numerator, self.index(root)) for root, q in pairs]

    def __call__(self, value: Scalar | fmpz_mpoly | str) -> RationalFunction:
        if isinstance(value, fmpz_mpoly):
            return self.fraction(value, self.one.numerator)
        return super().__call__(value)

    def fraction(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> RationalFunction:
        for number, (rule, root) in reversed(list(enumerate(self._rules))):
            if degree(denominator, root) > 0:
                if degree(rule, root) > 2:
                    above, denominator = _inverse_by_factors(self, number, plain(self)(denominator))
                else:
                    above, denominator = _inverse(denominator, self._rules[: number + 1])
                numerator = numerator * above
        numerator, scale = _reduced(numerator, self._rules)
        return super().fraction(numerator, denominator * scale)

    def reduced(self, value: RationalFunction) -> RationalFunction:
        """The form that a function of the same symbols has here, as an element of its own field."""
        found = self.fraction(value.numerator, value.denominator)
        return RationalFunction(value.field, found.numerator, found.denominator)

    def without(self, names: Iterable[str]) -> FunctionField:
        rest = plain(self).without(names)
        for root, polynomial in zip(self.roots, self.polynomials, strict=True):
            if lost := sorted(polynomial.free_symbols() - set(rest.symbols)):
                raise InputError(f"{lost[0]} cannot be fixed, since {root} solves {polynomial} = 0")
        return _extension(rest.variables, rest.parameters, self.polynomials)

    def root_slopes(self, index: int) -> list[tuple[int, RationalFunction]]:
        if index not in self._slopes:
            slopes = [(index, self.one)]
            for whole, root in self._rules:
                if rise := self.dot((self(whole.derivative(i)), slope) for i, slope in slopes):
                    slopes.append((root, -rise / self(whole.derivative(root))))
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
) -> Any:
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


def on_zeros(
    polynomial: RationalFunction, name: str, kind: type[FunctionField] = FunctionField
) -> ExtensionField:
    """The functions on the zeros of an irreducible polynomial, where the symbol `name` is a root.

    The polynomial is kept in a field of this `kind`, by which square roots are known.

    >>> x, y = map(FunctionField(("x", "y")), "xy")
    >>> on_zeros(x**2 + y**2 - 1, "x").reduced(1 / (x - 1))
    -(x + 1)/y^2
    """
    field, present = polynomial.field, polynomial.free_symbols() - {name}
    own = kind((name,), tuple(symbol for symbol in field.symbols if symbol in present))
    polynomials = (*polynomials_of(field).values(), own(plain(field)(polynomial.numerator)))
    return _extension(field.variables, field.parameters, polynomials)


def adjoined(field: FunctionField, name: str, lower: Monic) -> ExtensionField:
    """The field with one more parameter: a root of a polynomial that is irreducible over it."""
    wider = replace(field, parameters=(*field.parameters, name))
    return on_zeros(_polynomial(wider, name, lower), name)


def with_roots(field: FunctionField, other: FunctionField) -> FunctionField:
    """The field with all the roots of another, among which are its own."""
    parameters = (*(name for name in field.parameters if name not in other.roots), *other.roots)
    return _extension(field.variables, parameters, tuple(polynomials_of(other).values()))


def bound_symbols(field: FunctionField) -> set[str]:
    """The roots and what they depend on. None of these can be given a value of its own."""
    return {name for q in polynomials_of(field).values() for name in q.free_symbols()}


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
    for factor, power in _polynomial(FunctionField((name,), field.symbols), name, lower).factors():
        if name in factor.free_symbols():
            part = _monic([field(number) for number in powers_of(factor, name)])
            for smaller, more in _by_norms(part) if field.roots and part[1:] else [(part, 1)]:
                found[smaller] += power * more
    return dict(found)


def shifted(lower: Monic, amount: Scalar) -> Monic:
    """The polynomial whose roots are larger by `amount`."""
    moved = [*lower, lower[0].field.one]
    for start in range(len(lower)):
        for k in reversed(range(start, len(lower))):
            moved[k] -= amount * moved[k + 1]
    return tuple(moved[:-1])


def norm(lower: Monic) -> Monic:
    """The product of the conjugates under the last root, over the field without that root."""
    field = lower[0].field
    *earlier, (root, rule) = polynomials_of(field).items()
    below = _extension(field.variables, field.parameters, tuple(q for _, q in earlier))
    name = field.fresh_name("s")
    free = FunctionField((name,), field.symbols)
    whole = _polynomial(free, name, lower).numerator
    product = free(free(rule).numerator.resultant(whole, free.index(root)))
    return _monic([below(number) for number in powers_of(product, name)])


def _by_norms(lower: Monic) -> Iterator[tuple[Monic, int]]:
    """Trager's method: shift by the last root until the factors of the norm tell ours apart."""
    field = lower[0].field
    *_, (root, rule) = polynomials_of(field).items()
    sheets = degree(rule.numerator)
    for shift in (field(root) * k for k in count()):
        found = []
        for part, power in irreducible_factors(norm(shifted(lower, shift))).items():
            back = shifted(tuple(map(field, part)), -shift)
            factor = _gcd([*lower, field.one], [*back, field.one])
            if len(factor) > 1 and len(factor) * sheets != len(part):
                break
            found.append((factor, power * len(part) // (sheets * len(factor))))
        else:
            yield from found
            return


def _polynomial(field: FunctionField, name: str, lower: Monic) -> RationalFunction:
    total = field.one
    for number in reversed(lower):
        total = total * field(name) + field(number)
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


def _reduced(polynomial: fmpz_mpoly, rules: Sequence[_Rule]) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """A reduced numerator, and a denominator without roots."""
    below = polynomial.context().constant(1)
    for rule, index in reversed(rules):
        if degree(polynomial, index) >= degree(rule, index):
            _, polynomial, scale = pseudo_divide(polynomial, rule, index)
            below *= scale
    return polynomial, below


@lru_cache(maxsize=512)
def _inverse_by_factors(
    field: ExtensionField, number: int, polynomial: RationalFunction
) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """`_inverse` for a root of high degree, where it is dear and the same factors keep coming."""
    rules, factors = field._rules[: number + 1], polynomial.factors()
    if [power for _, power in factors] == [1]:
        return _inverse(polynomial.numerator, rules)
    above = field.one.numerator
    below = (polynomial / prod(factor**power for factor, power in factors)).numerator
    for factor, power in factors:
        top, bottom = _inverse_by_factors(field, number, factor)
        above, scale = _reduced(above * top**power, rules)
        below *= bottom**power * scale
    return above, below


def _inverse(polynomial: fmpz_mpoly, rules: Sequence[_Rule]) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """The inverse as a quotient whose denominator is free of the last root, by Euclid's method."""
    *earlier, (a, index) = rules
    b, v = _reduced(polynomial, rules)
    u = 0 * v
    while degree(b, index) > 0:
        quotient, a, scale = pseudo_divide(a, b, index)
        a, more = _reduced(a, earlier)
        u = (u * scale - v * quotient) * more
        common = a.gcd(u)
        (a, u), (b, v) = (b, v), (a / common, u / common)
    return v, b
