"""Factoring and spelling FLINT's integer polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_mpoly

from dmodbridge.algebra.notation import Notation

# Factoring is for the eye only, so it must not cost more than the computation did.
_MOST_TERMS_FACTORED = 300


def factorise(polynomial: fmpz_mpoly) -> tuple[fmpz, list[tuple[fmpz_mpoly, int]]]:
    """The content and the irreducible factors. Use this in place of FLINT's method."""
    if polynomial.is_constant():
        return polynomial.leading_coefficient(), []
    # fmpz_mpoly.factor overflows while it sorts factors that differ only in large coefficients.
    content, factors = fmpq_mpoly(polynomial).factor()
    ring = polynomial.context()
    return content.p, [(ring.from_dict({m: c.p for m, c in f.terms()}), k) for f, k in factors]


def simplicity(polynomial: fmpz_mpoly) -> tuple[Any, ...]:
    """A sort key that puts short polynomials first."""
    terms = [([-e for e in exponents], number) for exponents, number in polynomial.terms()]
    return len(polynomial), polynomial.total_degree(), terms


def spelled_terms(
    polynomial: fmpz_mpoly, divisor: int | fmpz, symbols: Sequence[str], notation: Notation
) -> list[str]:
    """The signed terms of polynomial/divisor."""
    names = [notation.symbol(name) for name in symbols] or [""]
    return [
        spelled_quotient(fmpq(number, divisor), notation.powers(names, exponents), [], notation)
        for exponents, number in polynomial.terms()
    ]


def spelled_factors(
    polynomial: fmpz_mpoly, symbols: Sequence[str], notation: Notation
) -> tuple[fmpz, list[str]]:
    """The content, and the factors with their powers."""
    short = len(polynomial) <= _MOST_TERMS_FACTORED
    content, factors = factorise(polynomial) if short else (fmpz(1), [(polynomial, 1)])
    factors.sort(key=lambda pair: simplicity(pair[0]))
    sums = (spelled_terms(factor, 1, symbols, notation) for factor, _ in factors)
    bases = [notation.group(notation.sum(terms)) if terms[1:] else terms[0] for terms in sums]
    return content, notation.powers(bases, (power for _, power in factors))


def spelled_quotient(
    number: fmpq, above: Sequence[str], below: Sequence[str], notation: Notation
) -> str:
    top = [] if abs(number.p) == 1 else [str(abs(number.p))]
    bottom = [] if number.q == 1 else [str(number.q)]
    return ("-" if number < 0 else "") + notation.quotient([*top, *above], [*bottom, *below])
