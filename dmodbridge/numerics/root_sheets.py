"""Square roots along a path. Each is its principal value times a sign, which is found exactly."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

from flint import acb, fmpq, fmpq_poly

from dmodbridge.algebra import RationalFunction
from dmodbridge.numerics.arcs import Arc, Point
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.lines import LINE, number_of, on_line
from dmodbridge.numerics.paths import Path


class SignedRoot(NamedTuple):
    """The principal root of a number, times a sign. For a negative number it is sign·i·|…|."""

    square: Gaussian
    sign: int = 1

    def ball(self) -> acb:
        """The root at FLINT's current precision."""
        return self.sign * self.square.ball().sqrt()


def product_of(roots: Iterable[SignedRoot]) -> acb:
    return prod((root.ball() for root in roots), start=acb(1))


def number_at_point(function: RationalFunction, point: Point) -> Gaussian:
    """A function of the variables alone. Raises `ZeroDivisionError` at a pole."""
    values = dict(zip(function.field.variables, map(on_line, point), strict=True))
    return number_of(function.substitute(values, LINE))


def branch_locus(radicand: RationalFunction) -> RationalFunction:
    """The zeros and poles of a radicand as a polynomial in the variables."""
    field = radicand.field
    return field.without(field.parameters)(field(radicand.numerator * radicand.denominator))


@dataclass(frozen=True)
class RootSheets:
    """Roots on a path of segments, which meets no zero or pole of their radicands."""

    radicands: Mapping[str, RationalFunction]
    path: Path
    signs: Mapping[str, int]
    """Those at the start."""

    def at(self, position: fmpq | int) -> dict[str, SignedRoot]:
        """The roots after so many segments, of which the last may be a part."""
        point, signs = self.path.points[0], dict(self.signs)
        for index, arc in enumerate(self.path.arcs):
            if (share := min(fmpq(position) - index, fmpq(1))) > 0:
                point = arc.at(share)
                for name, radicand in self.radicands.items():
                    signs[name] *= _sign_change(radicand, arc, share)
        return {
            n: SignedRoot(number_at_point(r, point), signs[n]) for n, r in self.radicands.items()
        }

    def at_end(self) -> dict[str, SignedRoot]:
        return self.at(len(self.path.points) - 1)


def _sign_change(radicand: RationalFunction, arc: Arc, share: fmpq) -> int:
    """It is −1 if the radicand crosses the negative axis, which counts as above, oddly often."""
    field = radicand.field.without(radicand.field.parameters)
    above, below = (field(radicand.field(p)) for p in (radicand.numerator, radicand.denominator))
    # This polynomial has the argument of the radicand.
    whole = arc.pull_back(above) * arc.pull_back(below).conjugate()
    sign, waiting = 1, [whole.composed(fmpq_poly([0, share]))]
    half = fmpq(1, 2)
    while waiting:
        piece = waiting.pop()
        change = sum(map(abs, (*piece.re.coeffs()[1:], *piece.im.coeffs()[1:])))
        if change >= max(abs(piece.re[0]), abs(piece.im[0])):
            waiting += [piece.composed(fmpq_poly([start, half])) for start in (0, half)]
        # The piece turns by less than a right angle, so its ends tell on which side it crosses.
        elif (piece.im[0] >= 0) != (piece.im(1) >= 0) and piece.re[0] < 0:
            sign = -sign
    return sign
