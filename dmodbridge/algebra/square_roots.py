"""Fields with square roots of rational functions, none of which is a product of the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from math import prod

from flint import fmpz

from dmodbridge.algebra.extensions import on_zeros, plain, polynomials_of
from dmodbridge.algebra.rational import FunctionField, RationalFunction
from dmodbridge.algebra.univariate import powers_of

# Primes up to this many bits are looked for in a number. A larger factor counts as one prime.
_SMOOTH_BITS = 32


def odd_factors(value: RationalFunction) -> frozenset[RationalFunction]:
    """The irreducible polynomials, the primes and the sign that keep it from being a square.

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
    base, found = without_roots(field), {}
    for name, polynomial in polynomials_of(field).items():
        low, _, high = powers_of(polynomial, name)
        found[name] = base(-low / high)
    return found


def without_roots(field: FunctionField) -> FunctionField:
    return plain(field).without(field.roots)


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
    new: dict[str, RationalFunction] = {}
    echelon: list[tuple[RationalFunction, frozenset[RationalFunction], frozenset[str]]] = []
    products = []
    for radicand in radicands:
        rest, used = odd_factors(radicand), frozenset[str]()
        for pivot, factors, roots in echelon:
            if pivot in rest:
                rest, used = rest ^ factors, used ^ roots
        if rest:
            new[name := next(names)] = radicand
            echelon.append((min(rest, key=str), rest, used | {name}))
            used = frozenset([name])
        products.append((exact_root(radicand / prod(new[n] for n in used)), used))
    wide = with_named_roots(field, new)
    return wide, [prod(map(wide, used), start=wide(factor)) for factor, used in products]


def with_named_roots(field: FunctionField, radicands: dict[str, RationalFunction]) -> FunctionField:
    """The field with these roots as its last parameters. No product of them may be rational."""
    wide = replace(field, parameters=(*field.parameters, *radicands))
    free = plain(wide)
    for name, radicand in radicands.items():
        relation = free(name) ** 2 - free(radicand)
        wide = on_zeros(RationalFunction(wide, relation.numerator, free.one.numerator), name)
    return wide
