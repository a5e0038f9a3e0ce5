"""FLINT's polynomials, seen as polynomials in one of their symbols: by default the first."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpz_mpoly, fmpz_poly

from dmodbridge.algebra.rational import RationalFunction


def degree(polynomial: fmpz_mpoly, index: int = 0) -> int:
    """The degree in one symbol. That of zero is −1."""
    return int(polynomial.degrees()[index])


def top_power(polynomial: fmpz_mpoly, index: int = 0) -> fmpz_mpoly:
    return polynomial.context().gen(index) ** degree(polynomial, index)


def top_coefficient(polynomial: fmpz_mpoly, index: int = 0) -> fmpz_mpoly:
    return polynomial // top_power(polynomial, index)


def coefficients_in(polynomial: fmpz_mpoly, index: int = 0) -> Iterator[fmpz_mpoly]:
    """The coefficients of the powers of one symbol, from the constant up."""
    symbol = polynomial.context().gen(index)
    while not polynomial.is_zero():
        polynomial, part = divmod(polynomial, symbol)
        yield part


def as_dense(polynomial: fmpz_mpoly, index: int = 0) -> fmpz_poly:
    """A polynomial that holds only this symbol, as one of FLINT's in a single variable."""
    terms = {int(powers[index]): number for powers, number in polynomial.terms()}
    return fmpz_poly([terms.get(k, 0) for k in range(max(terms, default=-1) + 1)])


def powers_of(value: RationalFunction, name: str) -> list[RationalFunction]:
    """The same for a function whose denominator is free of the symbol."""
    parts = coefficients_in(value.numerator, value.field.index(name))
    return [value.field.fraction(part, value.denominator) for part in parts]


def pseudo_divide(above: fmpz_mpoly, below: fmpz_mpoly, index: int = 0) -> tuple[fmpz_mpoly, ...]:
    """The q, r and c with c·above = q·below + r, where c is free of the symbol."""
    ring, power = above.context(), top_power(below, index)
    top, tail = divmod(below, power)
    if sum(map(bool, below.degrees())) == 1:
        scale = top ** max(0, degree(above, index) - degree(below, index) + 1)
        return (*divmod(above * scale, below), scale)
    quotient, scale = ring.constant(0), ring.constant(1)
    while not (parts := divmod(above, power))[0].is_zero():
        quotient, scale = quotient * top + parts[0], scale * top
        above = parts[1] * top - parts[0] * tail
    return quotient, above, scale


def divides(factor: fmpz_mpoly, polynomial: fmpz_mpoly) -> bool:
    return divmod(polynomial, factor)[1].is_zero()


def quotient_of(above: RationalFunction, below: RationalFunction) -> RationalFunction:
    """The quotient of two polynomials in the first symbol, without the remainder."""
    quotient, _, scale = pseudo_divide(above.numerator, below.numerator)
    return above.field.fraction(quotient * below.denominator, scale * above.denominator)


def monic_scale(polynomial: RationalFunction) -> RationalFunction:
    """The inverse of the top coefficient."""
    return polynomial.field.fraction(polynomial.denominator, top_coefficient(polynomial.numerator))


def without_factor(polynomial: fmpz_mpoly, factor: fmpz_mpoly) -> tuple[fmpz_mpoly, int]:
    """What is left after dividing as often as possible, and how often that is."""
    count = 0
    while True:
        quotient, rest = divmod(polynomial, factor)
        if not rest.is_zero():
            return polynomial, count
        polynomial, count = quotient, count + 1
