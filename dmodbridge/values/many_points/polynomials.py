"""Polynomials at exact points and on the segments between them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import inf, log2
from typing import Any, NamedTuple, cast

from flint import acb, fmpq, fmpq_mpoly_ctx, fmpq_poly

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.values.positivity import RationalVector

NOUGHT = fmpq()
_SEGMENT = fmpq_mpoly_ctx.get(("x", "eps", "i"), "lex")
_X, _EPS, _I = _SEGMENT.gens()


class ExactPoint(NamedTuple):
    """The real and the imaginary parts of some coordinates."""

    re: RationalVector
    im: RationalVector

    @classmethod
    def real(cls, coordinates: Sequence[fmpq]) -> ExactPoint:
        return cls(tuple(coordinates), (NOUGHT,) * len(coordinates))

    @property
    def is_real(self) -> bool:
        return not any(self.im)

    def first(self, count: int) -> ExactPoint:
        """The point with only so many coordinates."""
        return ExactPoint(self.re[:count], self.im[:count])

    def towards(self, other: ExactPoint, share: fmpq) -> ExactPoint:
        """The point at this share of the way to the other."""
        re, im = (
            tuple(a + (b - a) * share for a, b in zip(ours, theirs, strict=True))
            for ours, theirs in zip(self, other, strict=True)
        )
        return ExactPoint(re, im)


class PointPolynomial:
    """A polynomial in the variables of its field, and in ε if that has a parameter."""

    def __init__(self, function: RationalFunction) -> None:
        self.function, count = function, len(function.field.variables)
        ring = fmpq_mpoly_ctx.get(("u", count + 1), "lex")
        terms = {(*m, 0)[: count + 1]: c for m, c in function.numerator.terms()}
        self._polynomial = ring.from_dict(terms)
        self._absolute = ring.from_dict({m: abs(c) for m, c in terms.items()})
        self.is_linear = self._polynomial.total_degree() <= 1

    def __reduce__(self) -> tuple[Any, ...]:
        return PointPolynomial, (self.function,)

    def at(self, point: ExactPoint) -> tuple[fmpq, fmpq]:
        """The real and imaginary parts of the value at ε = 0."""
        if point.is_real:
            return self._polynomial(*point.re, NOUGHT), NOUGHT
        value = self.along(point, point)
        return value.re[0], value.im[0]

    def bound_at(self, point: ExactPoint) -> fmpq:
        """About the sum of the sizes of the terms."""
        return self._absolute(*(abs(a) + abs(b) for a, b in zip(*point, strict=True)), NOUGHT)

    @cached_property
    def _slopes(self) -> list[Any]:
        count = len(self.function.field.variables)
        return [self._polynomial.derivative(k) for k in range(count)]

    def gradient_at(self, point: ExactPoint) -> list[fmpq]:
        """The gradient at a real point."""
        return [slope(*point.re, NOUGHT) for slope in self._slopes]

    def along(self, start: ExactPoint, end: ExactPoint) -> Gaussian:
        """The polynomial at ε = 0 on the line that has `start` at x = 0 and `end` at x = 1."""
        return self.powers_along(start, end)[0]

    def powers_along(self, start: ExactPoint, end: ExactPoint) -> list[Gaussian]:
        """The same for the coefficient of each power of ε."""
        images = [a + _X * (b - a) for a, b in zip(start.re, end.re, strict=True)]
        if not (start.is_real and end.is_real):
            parts = zip(images, start.im, end.im, strict=True)
            images = [re + _I * (a + _X * (b - a)) for re, a, b in parts]
        moved = self._polynomial.compose(*images, _EPS, ctx=_SEGMENT)
        length, height, _ = (max(int(degree), 0) + 1 for degree in moved.degrees())
        table = [([NOUGHT] * length, [NOUGHT] * length) for _ in range(height)]
        for (x, eps, i), value in moved.terms():
            table[eps][i & 1][x] += -value if i & 2 else value
        return [Gaussian(fmpq_poly(re), fmpq_poly(im)) for re, im in table]


def roots_of(polynomial: fmpq_poly) -> list[tuple[acb, int]]:
    """The zeros to 96 bits, with their multiplicities. A real one has no imaginary part at all."""
    with working_precision(96):
        return cast("list[tuple[acb, int]]", polynomial.complex_roots())


def binary_size(value: fmpq) -> float:
    """The binary logarithm of the absolute value, however large that is."""
    return log2(abs(int(value.p))) - log2(int(value.q)) if value else -inf


def as_double(value: fmpq) -> float:
    """The nearest double, or a huge one of the right sign."""
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return 1e300 if value > 0 else -1e300
