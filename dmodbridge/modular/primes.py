"""Word-size primes, and the way back from residues to rational numbers."""

from __future__ import annotations

import random
from collections.abc import Iterator
from fractions import Fraction

from flint import fmpz

# A fraction is believed only if it is this many bits shorter than the modulus.
_SPARE_BITS = 18


def seeded(*label: object) -> random.Random:
    """A generator that depends on the label alone, not on what was drawn before."""
    return random.Random(repr(label))


def random_prime(rng: random.Random, bits: int = 63) -> int:
    while not fmpz(prime := rng.randrange(2 ** (bits - 1), 2**bits) | 1).is_probable_prime():
        pass
    return prime


def random_primes(*label: object, bits: int = 63) -> Iterator[int]:
    """Distinct primes of so many bits, the same ones for the same label."""
    rng, seen = seeded("primes", *label), set()
    while True:
        if (prime := random_prime(rng, bits)) not in seen:
            seen.add(prime)
            yield prime


def rational_number(residue: int, modulus: int) -> Fraction | None:
    """The conspicuously short fraction with this residue, if there is one.

    >>> rational_number(-22 * pow(7, -1, 2**61 - 1), 2**61 - 1)
    Fraction(-22, 7)
    """
    previous, current, low, high = modulus, residue % modulus, 0, 1
    if current == 0:
        return Fraction(0)
    # The bar rises with the length, as a long expansion has more chances to meet it by accident.
    best, answer = max(1, modulus.bit_length() // 62) ** 2 << _SPARE_BITS, None
    while current and previous > best:
        quotient, rest = divmod(previous, current)
        if quotient > best:
            best, answer = quotient, (current, high)
        previous, current, low, high = current, rest, high, low - quotient * high
    return Fraction(*answer) if answer else None
