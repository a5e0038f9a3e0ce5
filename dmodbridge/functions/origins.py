"""Where special functions come from: the facts from which their independence is proven."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

from dmodbridge.functions.normal_forms import Elementary

_MOST_CONJUGATES = 10_000


@dataclass(frozen=True)
class EquationOrigin:
    """One solution of an ordinary differential equation, at an algebraic argument z."""

    name: str
    parameters: tuple[Elementary, ...]
    argument: Elementary
    order: int = 2
    is_large: bool = True
    """Whether the equation is known to stay irreducible over all algebraic functions."""
    phase: Elementary | None = None
    """At order 2, (dg/dz)² if the quotient of two solutions grows like exp(g). None if regular."""


@dataclass(frozen=True)
class ExponentialOrigin:
    """An integral of z^(power − 1)·exp(−z) that is not elementary."""

    argument: Elementary
    power: Elementary


@dataclass(frozen=True)
class PolylogOrigin:
    """A polylogarithm of z, by log(z) and log(1 − z)."""

    first: Elementary
    second: Elementary


@dataclass(frozen=True)
class EllipticOrigin:
    """An incomplete elliptic integral, or one of the third kind."""

    sine: Elementary
    modulus: Elementary
    characteristic: Elementary | None


def is_integer(value: Elementary) -> bool:
    number = value.number()
    return number is not None and number.denominator == 1


def has_large_group(upper: Sequence[Elementary], lower: Sequence[Elementary]) -> bool:
    """True only if a hypergeometric equation is irreducible over all algebraic functions.

    `lower` includes 1. An irreducible equation is so unless it is induced from a cover of the line,
    or has algebraic solutions (Beukers and Heckman; Katz).
    """
    if any(is_integer(a - b) for a in upper for b in lower):
        return False
    is_balanced = len(upper) == len(lower)
    is_half = is_balanced and is_integer(sum(upper, -sum(lower, lower[0] * 0)) + Fraction(1, 2))
    for degree in range(2, len(lower) + 1):
        periodic = [_is_periodic(side, degree) for side in (upper, lower)]
        if all(periodic) or (is_half and any(periodic)):
            return False
    tops, bottoms = ([n for a in side if (n := a.number()) is not None] for side in (upper, lower))
    if not is_balanced or len(tops) + len(bottoms) < 2 * len(lower):
        return True
    modulus = lcm(*(number.denominator for number in (*tops, *bottoms)))
    conjugates = (k for k in range(1, min(modulus, _MOST_CONJUGATES)) if gcd(k, modulus) == 1)
    return not all(_interlace(tops, bottoms, k) for k in conjugates)


def _is_periodic(values: Sequence[Elementary], degree: int) -> bool:
    """Whether adding 1/degree only permutes the values, modulo the integers."""

    def count(value: Elementary) -> int:
        return sum(is_integer(value - other) for other in values)

    return all(count(value) == count(value + Fraction(1, degree)) for value in values)


def _interlace(first: Sequence[Fraction], second: Sequence[Fraction], k: int) -> bool:
    """Whether the multiples by k take turns on the circle."""
    marked = sorted((k * n % 1, side) for side, part in enumerate((first, second)) for n in part)
    return all(marked[j][1] != marked[j - 1][1] for j in range(len(marked)))
