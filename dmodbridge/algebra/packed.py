"""Quotients as a reconstruction leaves them: lists of terms over known factors.

A long reduction has millions of terms, and most users only print them. So FLINT's polynomials are
made only when somebody computes with an entry.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from dmodbridge.algebra import FunctionField, RationalFunction
from dmodbridge.algebra._spelling import spelled_sum
from dmodbridge.algebra.notation import Notation
from dmodbridge.algebra.polynomials import factorise, simplicity, spelled_base
from dmodbridge.algebra.rational import Exponents


class Monomials:
    """Exponents that many polynomials share, and refer to by number."""

    def __init__(self, exponents: Sequence[Exponents], ring: fmpz_mpoly_ctx) -> None:
        self.exponents, self.ring = exponents, ring
        self._spelled: dict[Notation, list[bytes]] = {}

    @cached_property
    def ranks(self) -> array[int]:
        """The place of each in the order in which a field's polynomials are printed."""
        keys = [(-sum(powers), powers[::-1]) for powers in self.exponents]
        ranks = array("I", [0]) * len(keys)
        for rank, number in enumerate(sorted(range(len(keys)), key=keys.__getitem__)):
            ranks[number] = rank
        return ranks

    def spelled(self, symbols: Sequence[str], notation: Notation) -> list[bytes]:
        """Each as it follows a coefficient."""
        if notation not in self._spelled:
            columns = []
            for name, powers in zip(symbols, zip(*self.exponents, strict=True), strict=False):
                factors = (
                    notation.powers([notation.symbol(name)], [k]) for k in range(1, max(powers) + 1)
                )
                table = [b"", *(notation.product(["", *factor]).encode() for factor in factors)]
                columns.append(map(table.__getitem__, powers))
            self._spelled[notation] = list(map(b"".join, zip(*columns, strict=True))) or [b""]
        return self._spelled[notation]


class SharedFactor:
    """A primitive polynomial that leads positive, and divides many denominators."""

    def __init__(self, polynomial: fmpz_mpoly) -> None:
        self.polynomial = polynomial
        self._spelled: dict[Notation, list[tuple[Any, str, int]]] = {}

    def spelled(self, symbols: Sequence[str], notation: Notation) -> list[tuple[Any, str, int]]:
        """For each irreducible factor, a key to sort by, its text and its power."""
        if notation not in self._spelled:
            self._spelled[notation] = [
                (simplicity(part), spelled_base(part, symbols, notation), int(power))
                for part, power in factorise(self.polynomial)[1]
            ]
        return self._spelled[notation]


@dataclass(eq=False)
class PackedQuotient:
    """The terms over `divisor` times the factors to their powers, in lowest terms."""

    monomials: Monomials
    numbers: array[int]
    coefficients: Sequence[int]
    divisor: int
    """Its sign stands for that of the whole quotient."""
    factors: tuple[tuple[SharedFactor, int], ...]

    def polynomials(self) -> tuple[fmpz_mpoly, fmpz_mpoly]:
        """The numerator and the denominator."""
        ring, exponents = (
            self.monomials.ring,
            map(self.monomials.exponents.__getitem__, self.numbers),
        )
        top = ring.from_dict(dict(zip(exponents, self.coefficients, strict=True)))
        powers = (factor.polynomial**power for factor, power in self.factors)
        bottom = prod(powers, start=ring.constant(abs(self.divisor)))
        return -top if self.divisor < 0 else top, bottom


class PackedFunction(RationalFunction):
    """A rational function that is spelled with its numerator multiplied out."""

    __slots__ = ("_packed", "_text")

    def __init__(self, field: FunctionField, packed: PackedQuotient) -> None:
        self.field, self._packed = field, packed
        self._text: tuple[Notation, str] | None = None

    def __getattr__(self, name: str) -> fmpz_mpoly:
        if name not in ("numerator", "denominator"):
            raise AttributeError(name)
        self.numerator, self.denominator = self._packed.polynomials()
        return self.numerator if name == "numerator" else self.denominator

    def __bool__(self) -> bool:
        return bool(self._packed.numbers)

    def sides(self, notation: Notation) -> tuple[str, list[str]]:
        """The numerator as a sum, and the factors of the denominator."""
        return self._above(notation), self._below(notation)

    def _above(self, notation: Notation) -> str:
        packed, sign = self._packed, -1 if self._packed.divisor < 0 else 1
        texts, ranks = (
            packed.monomials.spelled(self.field.symbols, notation),
            packed.monomials.ranks,
        )
        return spelled_sum(packed.coefficients, packed.numbers, ranks, texts, sign)

    def _below(self, notation: Notation) -> list[str]:
        parts = sorted(
            (key, text, power * times)
            for factor, times in self._packed.factors
            for key, text, power in factor.spelled(self.field.symbols, notation)
        )
        number = [str(fmpz(abs(self._packed.divisor)))] * (abs(self._packed.divisor) > 1)
        return number + notation.powers([part[1] for part in parts], [part[2] for part in parts])

    def _is_polynomial(self) -> bool:
        return not self._packed.factors and abs(self._packed.divisor) == 1

    def render(self, notation: Notation) -> str:
        # Many entries of a matrix are this one object.
        if self._text is None or self._text[0] is not notation:
            above, below = self.sides(notation)
            if below and len(self._packed.numbers) > 1:
                above = notation.quotient([notation.group(above)], below)
            elif below:
                above = "-" * (above[0] == "-") + notation.quotient([above.lstrip("-")], below)
            self._text = notation, above
        return self._text[1]

    def render_product(self, notation: Notation, times: Sequence[str] = ()) -> str:
        text = self.render(notation)
        if times and text in ("1", "-1"):
            return text[:-1] + notation.product(times)
        is_sum = self._is_polynomial() and len(self._packed.numbers) > 1
        return notation.product([notation.group(text) if is_sum else text, *times])
