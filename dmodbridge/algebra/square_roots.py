"""Fields with named square roots of rational functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress, count
from math import prod
from typing import Any, NamedTuple

from flint import fmpz

from dmodbridge.algebra.extensions import on_zeros, plain, polynomials_of
from dmodbridge.algebra.rational import FunctionField, RationalFunction
from dmodbridge.algebra.univariate import powers_of

# Primes up to this many bits are looked for in a number. A larger factor counts as one prime.
_SMOOTH_BITS = 32

RootProduct = frozenset[str]
"""A product of distinct roots, by their names."""


class SquareRootSymbols(FunctionField):
    """The symbols of r² − radicand. It marks r as a square root, and not just any root."""

    def __reduce__(self) -> tuple[Any, ...]:
        return SquareRootSymbols, (self.variables, self.parameters)


class RootRelation(NamedTuple):
    """A rational factor times a product of named roots."""

    factor: RationalFunction
    roots: tuple[str, ...]

    def value(self, field: FunctionField) -> RationalFunction:
        return prod(map(field, self.roots), start=field(self.factor))


def has_square_roots(field: FunctionField) -> bool:
    """Whether the field has roots, and all come from `with_named_roots`."""
    polynomials = polynomials_of(field).values() if field.roots else ()
    return {type(polynomial.field) for polynomial in polynomials} == {SquareRootSymbols}


def odd_factors(value: RationalFunction) -> frozenset[RationalFunction]:
    """The irreducible polynomials, the primes and the sign that keep a value from being a square.

    >>> x = FunctionField(("x",))("x")
    >>> sorted(map(str, odd_factors(-12 * x**2 / (x - 1))))
    ['-1', '3', 'x - 1']
    """
    field, factors = value.field, value.factors()
    number = (value / prod((f**k for f, k in factors), start=field.one)).as_fmpq()
    primes = fmpz(abs(number.p * number.q)).factor_smooth(_SMOOTH_BITS)
    odd = [field(p) for p, power in primes if power % 2 and not p.is_square()]
    return frozenset([*(f for f, power in factors if power % 2), *odd, *[field(-1)] * (number < 0)])


def exact_root(square: RationalFunction) -> RationalFunction:
    """The root of a square whose leading coefficients are positive."""
    return square.field.fraction(square.numerator.sqrt(), square.denominator.sqrt())


def radicands_of(field: FunctionField) -> dict[str, RationalFunction]:
    """The square of each root, by its name, in the field without the roots."""
    return dict(_radicands(field))


@lru_cache(maxsize=64)
def _radicands(field: FunctionField) -> dict[str, RationalFunction]:
    base, found = without_roots(field), {}
    for name, polynomial in polynomials_of(field).items():
        low, _, high = powers_of(polynomial, name)
        found[name] = base(-low / high)
    return found


def without_roots(field: FunctionField) -> FunctionField:
    return plain(field).without(field.roots)


def free_field(field: FunctionField) -> FunctionField:
    """The symbols that a user declares, which are all but the square roots."""
    return without_roots(field) if has_square_roots(field) else field


def square_roots_of(field: FunctionField) -> dict[str, RationalFunction]:
    """As `radicands_of`, but empty where the roots are those of other polynomials."""
    return radicands_of(field) if has_square_roots(field) else {}


def root_parts(value: RationalFunction) -> dict[RootProduct, RationalFunction]:
    """The coefficient of each product of roots, in the field without the roots.

    >>> base = FunctionField(("s",))
    >>> field = with_named_roots(base, {"r": base("s")})
    >>> root_parts(1 / (1 + field("r")))
    {frozenset(): -1/(s - 1), frozenset({'r'}): 1/(s - 1)}
    """
    field, base = value.field, without_roots(value.field)
    if not (field.roots and value):
        return {RootProduct(): value} if value else {}
    places, kept = list(map(field.index, field.roots)), list(map(field.index, base.symbols))

    def split(polynomial: Any) -> dict[tuple[int, ...], Any]:
        groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpz]] = {}
        for powers, number in polynomial.terms():
            group = groups.setdefault(tuple(powers[i] for i in reversed(places)), {})
            group[tuple(powers[i] for i in kept) or (0,)] = number
        return {key: base.ring.from_dict(groups[key]) for key in sorted(groups)}

    (below,) = split(value.denominator).values()
    return {
        RootProduct(compress(reversed(field.roots), key)): base.fraction(above, below)
        for key, above in split(value.numerator).items()
    }


def with_square_roots(
    field: FunctionField, radicands: Sequence[RationalFunction], taken: Iterable[str] = ()
) -> tuple[FunctionField, list[RationalFunction]]:
    """A field in which these are squares, and a root of each. New roots are r1, r2 and so on.

    A radicand gets a new root unless the earlier ones give it. Then its sign is arbitrary.

    >>> base = FunctionField(("s", "t"))
    >>> s, t = map(base, "st")
    >>> field, roots = with_square_roots(base, [s, t, 4 * t / s, s**2])
    >>> roots, radicands_of(field)
    ([r1, r2, 2*r1*r2/s, s], {'r1': s, 'r2': t})
    """
    barred = {*field.symbols, *taken}
    names = (name for number in count(1) if (name := f"r{number}") not in barred)
    numbered = {str(number): radicand for number, radicand in enumerate(radicands)}
    relations = root_relations(numbered)
    new = {key: next(names) for key in numbered if key not in relations}
    wide = with_named_roots(field, {name: numbered[key] for key, name in new.items()})
    found = (relations.get(key, (field.one, (key,))) for key in numbered)
    return wide, [prod((wide(new[key]) for key in keys), start=wide(f)) for f, keys in found]


def root_relations(radicands: Mapping[str, RationalFunction]) -> dict[str, RootRelation]:
    """Each root that is, up to its sign, a rational function times a product of earlier ones."""
    echelon: list[tuple[RationalFunction, frozenset[RationalFunction], RootProduct]] = []
    found = {}
    for name, radicand in radicands.items():
        rest, used = odd_factors(radicand), RootProduct()
        for pivot, factors, roots in echelon:
            if pivot in rest:
                rest, used = rest ^ factors, used ^ roots
        if rest:
            echelon.append((min(rest, key=str), rest, used | {name}))
        else:
            factor = exact_root(radicand / prod(radicands[other] for other in used))
            found[name] = RootRelation(factor, tuple(n for n in radicands if n in used))
    return found


def with_named_roots(field: FunctionField, radicands: dict[str, RationalFunction]) -> FunctionField:
    """The field with these roots as its last parameters.

    If a product of them is rational, the result is a ring that stands for every choice of signs.
    """
    wide = replace(field, parameters=(*field.parameters, *radicands))
    free = plain(wide)
    for name, radicand in radicands.items():
        relation = free(name) ** 2 - free(radicand)
        polynomial = RationalFunction(wide, relation.numerator, free.one.numerator)
        wide = on_zeros(polynomial, name, SquareRootSymbols)
    return wide
