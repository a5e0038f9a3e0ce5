"""Balls as decimal text. The printed disc contains the ball."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor
from typing import Any

from flint import acb, arb, fmpz

from dmodbridge.algebra.notation import LatexNotation, MathematicaNotation, Notation, Printable
from dmodbridge.algebra.precision import working_precision


@dataclass(frozen=True, repr=False)
class DecimalNumber(Printable):
    """The number mantissa·10^exponent."""

    mantissa: fmpz
    exponent: int

    def ball(self) -> arb:
        return self.mantissa * arb(10) ** self.exponent

    def render(self, notation: Notation) -> str:
        if not self.mantissa:
            return "0"
        digits, _, power = str(Decimal(f"{self.mantissa}e{self.exponent}")).partition("E")
        if not power:
            return digits
        if isinstance(notation, LatexNotation):
            return rf"{digits} \cdot 10^{{{int(power)}}}"
        return f"{digits}{'*^' if isinstance(notation, MathematicaNotation) else 'e'}{int(power)}"

    def to_sympy(self) -> Any:
        import sympy

        return sympy.Float(str(self), max(15, len(str(self.mantissa))))


@dataclass(frozen=True, repr=False)
class Disc(Printable):
    re: DecimalNumber
    im: DecimalNumber
    radius: DecimalNumber

    @classmethod
    def around(cls, value: acb, digits: int) -> Disc:
        with working_precision(4 * digits + 200):
            size = 0 if value.contains(0) else decade_of(abs(value).mid())
            exponent = min(size, max(0, size - 20)) - digits - 2
            if not value.rad().is_zero():
                # Digits far below the radius would be noise.
                blur = decade_of(value.rad())
                exponent = blur - 1 if value.contains(0) else max(exponent, blur - 1)
            re, im = (nearest_decimal(part, exponent) for part in (value.real, value.imag))
            distance = (value - acb(re.ball(), im.ball())).abs_upper()
            if distance.is_zero():
                return cls(re, im, DecimalNumber(fmpz(0), 0))
            scale = decade_of(distance) - 1
            return cls(re, im, DecimalNumber(nearest_decimal(distance, scale).mantissa + 1, scale))

    def render(self, notation: Notation) -> str:
        parts = [self.re.render(notation)] if self.re.mantissa else []
        if self.im.mantissa:
            parts.append(
                notation.product(
                    [self.im.render(notation), "i" if isinstance(notation, LatexNotation) else "I"]
                )
            )
        sign = r"\pm" if isinstance(notation, LatexNotation) else "±"
        return f"{notation.sum(parts)} {sign} {self.radius.render(notation)}"

    def to_sympy(self) -> Any:
        import sympy

        return self.re.to_sympy() + sympy.I * self.im.to_sympy()


def decade_of(size: arb) -> int:
    """The power of ten of a positive number's first digit."""
    return floor(float(size.log() / arb(10).log()))


def nearest_decimal(value: arb, exponent: int) -> DecimalNumber:
    """The multiple of 10^exponent that is nearest to the value."""
    if value.contains(0):
        return DecimalNumber(fmpz(0), 0)
    mantissa, shift = (value.mid() / arb(10) ** exponent + 0.5).mid().man_exp()
    return DecimalNumber(
        mantissa << int(shift) if shift >= 0 else mantissa >> int(-shift), exponent
    )


def missing_bits(values: Sequence[acb], digits: int) -> int | None:
    """Digits are significant ones, and below 10^20 also decimals. None if a ball is unbounded."""
    if not all(value.is_finite() for value in values):
        return None
    largest = max((value.abs_lower() for value in values), default=arb(0))
    missing = 0
    for value in (v for v in values if not v.rad().is_zero()):
        size = value.abs_lower()
        if size.is_zero():
            scale = min(arb(1), largest) if largest > 0 else arb(1)
        else:
            scale = min(size, max(arb(1), size / 10**20))
        excess = (4 * value.rad() * arb(10) ** digits / scale).log() / arb(2).log()
        missing = max(missing, ceil(float(excess.upper())))
    return missing
