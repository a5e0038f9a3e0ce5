"""Random points: modulo a prime, where roots take values too, or with rational coordinates."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

from flint import fmpz, fmpz_mod_poly_ctx, nmod_mat

from dmodbridge.algebra import FunctionField, Matrix
from dmodbridge.algebra.extensions import polynomials_of
from dmodbridge.algebra.univariate import powers_of
from dmodbridge.modular.primes import random_prime, random_primes, seeded


class ModularPoint(NamedTuple):
    """A value modulo a prime for each symbol of a field."""

    values: tuple[int, ...]
    prime: int

    def matrix(self, rows: Matrix) -> nmod_mat:
        """The matrix at this point. Raises `ZeroDivisionError` at a pole."""
        entries = [entry.modulo(*self) if entry else 0 for entry in rows.entries()]
        return nmod_mat(*rows.shape, entries, self.prime)


def point_modulo(field: FunctionField, prime: int, random: Random) -> ModularPoint:
    """A random point for this prime. Raises `ZeroDivisionError` if a root has no value there."""
    values = {name: random.randrange(prime) for name in field.symbols}
    for root, polynomial in polynomials_of(field).items():
        point = [values[name] for name in polynomial.field.symbols]
        parts = [part.modulo(point, prime) for part in powers_of(polynomial, root)]
        values[root] = zero_modulo(parts, prime)
    return ModularPoint(tuple(values.values()), prime)


def zero_modulo(coefficients: Iterable[Any], prime: int) -> int:
    """A simple zero of a polynomial. Raises `ZeroDivisionError` if there is none."""
    zeros = fmpz_mod_poly_ctx(prime)(list(map(int, coefficients))).roots()
    if not (simple := [int(zero) for zero, multiplicity in zeros if multiplicity == 1]):
        raise ZeroDivisionError("the polynomial has no root modulo this prime")
    return min(simple)


def random_point(field: FunctionField, random: Random, bits: int = 63) -> ModularPoint:
    """A point with a prime of its own, since modulo some primes x² + 1 has no zero at all."""
    while True:
        with suppress(ZeroDivisionError):
            return point_modulo(field, random_prime(random, bits), random)


def random_points(field: FunctionField, *label: object) -> Iterator[ModularPoint]:
    """Endless points with distinct primes, the same ones for the same label."""
    random = seeded(*label)
    for prime in random_primes(*label):
        with suppress(ZeroDivisionError):
            yield point_modulo(field, prime, random)


def generic_values(
    names: Sequence[str], random: Random, short: bool = False
) -> dict[str, Fraction]:
    """Fractions with distinct prime denominators, so that no small combination is an integer."""
    least, first, last, more = (11, 53, 250, 12) if short else (100, 1000, 3000, 20)
    primes = [n for n in range(first, last + more * len(names)) if fmpz(n).is_prime()]
    chosen = zip(names, random.sample(primes, len(names)), strict=True)
    return {name: Fraction(random.randrange(least, prime), prime) for name, prime in chosen}


def sample_points(variables: int, prime: int, label: str) -> Iterator[tuple[int, ...]]:
    """Endless points for one prime, with no zero coordinate. Checkpoints depend on them."""
    rng = seeded(label, prime)
    while True:
        yield tuple(rng.randrange(1, prime) for _ in range(variables))
