"""Polynomials in one variable over Q(i). The constant ones are our exact complex numbers.

An `ExtensionField` could hold them, but each Taylor step needs the two parts as FLINT's own.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, cast

from flint import acb, fmpq, fmpq_poly, fmpz


@dataclass(frozen=True)
class Gaussian:
    re: fmpq_poly
    im: fmpq_poly

    @classmethod
    def of(cls, re: Any, im: Any = 0) -> Gaussian:
        """From rational numbers, or lists of coefficients from the constant one up."""
        return cls(fmpq_poly(re), fmpq_poly(im))

    def __reduce__(self) -> tuple[Any, ...]:
        return Gaussian.of, (self.re.coeffs(), self.im.coeffs())

    def __hash__(self) -> int:
        return hash((tuple(self.re.coeffs()), tuple(self.im.coeffs())))

    def __bool__(self) -> bool:
        return bool(self.re or self.im)

    @property
    def degree(self) -> int:
        return max(self.re.degree(), self.im.degree())

    def __getitem__(self, power: int) -> Gaussian:
        return Gaussian.of(self.re[power], self.im[power])

    def __add__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.re + other.re, self.im + other.im)

    def __sub__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.re - other.re, self.im - other.im)

    def __mul__(self, other: Gaussian | int | fmpz | fmpq | fmpq_poly) -> Gaussian:
        if not isinstance(other, Gaussian):
            return Gaussian(self.re * other, self.im * other)
        return Gaussian(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )

    def conjugate(self) -> Gaussian:
        return Gaussian(self.re, -self.im)

    def norm(self) -> fmpq_poly:
        """|p(s)|² for real s."""
        return self.re * self.re + self.im * self.im

    def zeros(self) -> list[tuple[acb, int]]:
        """The zeros and their mirror images, with their multiplicities as zeros of the norm."""
        return cast("list[tuple[acb, int]]", self.norm().complex_roots())

    def __floordiv__(self, other: Gaussian) -> Gaussian:
        scaled, norm = self * other.conjugate(), other.norm()
        return Gaussian(scaled.re // norm, scaled.im // norm)

    def gcd(self, other: Gaussian) -> Gaussian:
        first, second = self, other
        while second:
            second = second // second[second.degree]
            first, second = second, first - first // second * second
        return first

    def derivative(self) -> Gaussian:
        return Gaussian(self.re.derivative(), self.im.derivative())

    def composed(self, inner: fmpq_poly) -> Gaussian:
        return Gaussian(self.re(inner), self.im(inner))

    def at(self, value: fmpq) -> Gaussian:
        return Gaussian.of(self.re(value), self.im(value))

    def denominator(self) -> fmpz:
        return self.re.denom().lcm(self.im.denom())

    def ball(self, power: int = 0) -> acb:
        """A coefficient at FLINT's current precision; exact if it is a Gaussian integer."""
        re, im = self.re[power], self.im[power]
        return acb(re.p, im.p) if re.q == im.q == 1 else acb(re, im)

    def __str__(self) -> str:
        """The constant coefficient, in the input syntax."""
        re, im = self.re[0], self.im[0]
        if not im:
            return str(re)
        top = "I" if abs(im.p) == 1 else f"{abs(im.p)}*I"
        sign = "-" if im < 0 else "+" if re else ""
        return f"{re or ''}{sign}{top}" + (f"/{im.q}" if im.q != 1 else "")


ZERO, ONE = Gaussian.of(0), Gaussian.of(1)
