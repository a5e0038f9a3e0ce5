"""Pieces of a path, and a Pfaffian system along one as an ordinary differential equation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb_mat, arb, fmpq, fmpq_poly

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.lines import LINE, X, gaussian, number_of, on_line, straight

Point = tuple[Gaussian, ...]
"""One number for each variable."""


@dataclass(frozen=True)
class Arc:
    """A function over `LINE` for each variable, whose x runs from 0 to 1."""

    coordinates: tuple[RationalFunction, ...]
    is_ray: bool = False

    @classmethod
    def segment(cls, first: Point, last: Point) -> Arc:
        return cls(tuple(map(straight, map(on_line, first), map(on_line, last))))

    @classmethod
    def ray(cls, centre: Point, last: Point, powers: Sequence[int]) -> Arc:
        """centre + x^powers·(last − centre). It keeps the argument of each difference."""
        ends = zip(centre, last, powers, strict=True)
        return cls(tuple(on_line(c) + X**k * on_line(p - c) for c, p, k in ends), is_ray=True)

    def at(self, s: fmpq) -> Point:
        return tuple(number_of(x.substitute({"x": s})) for x in self.coordinates)

    def images(self, field: FunctionField) -> dict[str, RationalFunction]:
        return dict(zip(field.variables, self.coordinates, strict=True))

    def pull_back(self, polynomial: RationalFunction) -> Gaussian:
        """The polynomial along the arc, up to a factor that has no zero but x = 0."""
        return gaussian(polynomial.substitute(self.images(polynomial.field), LINE).numerator)

    def zeros(self, polynomial: RationalFunction) -> list[arb] | None:
        """Where the polynomial vanishes on the arc, in order; None if it does all along.

        The test is exact. The centre of a ray, s = 0, does not count.
        """
        if not (along := self.pull_back(polynomial)):
            return None
        found = []
        for factor, _ in along.re.gcd(along.im).factor()[1]:
            if factor.degree() == 1:
                root = -factor[0] / factor[1]
                if 0 <= root <= 1 and (root or not self.is_ray):
                    found.append(arb(root))
            else:
                found += _irrational_roots(factor)
        return sorted(found, key=lambda root: root.mid())


def real_roots(polynomial: fmpq_poly) -> list[arb]:
    return [root.real for root, _ in Gaussian.of(polynomial).zeros() if root.imag.is_zero()]


def _irrational_roots(factor: fmpq_poly) -> list[arb]:
    precision = 64
    while True:
        with working_precision(precision):
            real = real_roots(factor)
            if not any((root - end).contains(0) for root in real for end in (0, 1)):
                return [root for root in real if 0 < root < 1]
        precision *= 2


def vanishes(polynomial: RationalFunction, point: Point) -> bool:
    return not Arc.segment(point, point).pull_back(polynomial)


def value_at(matrix: Matrix, point: Point) -> acb_mat:
    """The matrix at a point, as balls. Raises `ZeroDivisionError` at a pole."""
    values = dict(zip(matrix.field.variables, map(on_line, point), strict=True))
    balls = [number_of(e.substitute(values, LINE)).ball() if e else 0 for e in matrix.entries()]
    return acb_mat(*matrix.shape, balls)
