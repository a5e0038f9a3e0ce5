"""Pieces of a path, and a Pfaffian system along one as an ordinary differential equation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from flint import acb, acb_mat, arb, fmpq, fmpq_poly, fmpz_mpoly

from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.rational import common_denominator
from dmodbridge.numerics.gaussian import ONE, ZERO, Gaussian

Point = tuple[Gaussian, ...]
"""One number for each variable."""


@dataclass(frozen=True)
class Arc:
    """x(s) = coordinates(s)/s^pole, for s from `start` to `stop`."""

    coordinates: tuple[Gaussian, ...]
    start: fmpq
    stop: fmpq
    pole: int = 0
    is_ray: bool = False

    @classmethod
    def segment(cls, first: Point, last: Point) -> Arc:
        slope = fmpq_poly([0, 1])
        line = tuple(a + (b - a) * slope for a, b in zip(first, last, strict=True))
        return cls(line, fmpq(0), fmpq(1))

    @classmethod
    def ray(cls, centre: Point, last: Point, powers: Sequence[int]) -> Arc:
        """centre + s^powers·(last − centre). It keeps the argument of each difference."""
        pole = max(0, -min(powers))
        coordinates = tuple(
            c * _power(pole) + (p - c) * _power(pole + k)
            for c, p, k in zip(centre, last, powers, strict=True)
        )
        return cls(coordinates, fmpq(0), fmpq(1), pole, is_ray=True)

    def at(self, s: fmpq) -> Point:
        return tuple(x.at(s) * (1 / s**self.pole) for x in self.coordinates)

    def pull_back(self, polynomials: Iterable[fmpz_mpoly]) -> list[Gaussian]:
        """The polynomials along the arc, all times the same power of s."""
        given = list(polynomials)
        top = max(int(polynomial.total_degree()) for polynomial in given)
        known = {(0,) * len(self.coordinates): ONE}

        def monomial(exponents: tuple[int, ...]) -> Gaussian:
            lower, value = [0] * len(exponents), ONE
            for i, exponent in enumerate(exponents):
                for lower[i] in range(1, exponent + 1):
                    if (key := tuple(lower)) not in known:
                        known[key] = value * self.coordinates[i]
                    value = known[key]
            return value * _power(self.pole * (top - sum(exponents))) if self.pole else value

        count = len(self.coordinates)
        return [
            sum((monomial(tuple(map(int, e[:count]))) * c for e, c in polynomial.terms()), ZERO)
            for polynomial in given
        ]

    def zeros(self, polynomial: fmpz_mpoly) -> list[arb] | None:
        """Where the polynomial vanishes on the arc, in order; None if it does all along.

        The test is exact. The centre of a ray, s = 0, does not count.
        """
        (along,) = self.pull_back([polynomial])
        if not along:
            return None
        found = []
        for factor, _ in along.re.gcd(along.im).factor()[1]:
            if factor.degree() == 1:
                root = -factor[0] / factor[1]
                if self.start <= root <= self.stop and (root or not self.is_ray):
                    found.append(arb(root))
            else:
                found += _irrational_roots(factor, self.start, self.stop)
        return sorted(found, key=lambda root: root.mid())


def _roots(polynomial: fmpq_poly) -> list[tuple[acb, int]]:
    # python-flint's type stub leaves out the multiplicities.
    return cast("list[tuple[acb, int]]", polynomial.complex_roots())


def real_roots(polynomial: fmpq_poly) -> list[arb]:
    return [root.real for root, _ in _roots(polynomial) if root.imag.is_zero()]


def _irrational_roots(factor: fmpq_poly, low: fmpq, high: fmpq) -> list[arb]:
    precision = 64
    while True:
        with working_precision(precision):
            real = real_roots(factor)
            if not any((root - end).contains(0) for root in real for end in (low, high)):
                return [root for root in real if low < root < high]
        precision *= 2


def _power(exponent: int) -> fmpq_poly:
    return fmpq_poly([0, 1]) ** exponent


def vanishes(polynomial: fmpz_mpoly, point: Point) -> bool:
    return not Arc(point, fmpq(0), fmpq(0)).pull_back([polynomial])[0]


def value_at(matrix: Matrix, point: Point) -> acb_mat:
    """The matrix at a point, as balls. Raises `ZeroDivisionError` at a pole."""
    parts = [part for entry in matrix.entries() for part in (entry.numerator, entry.denominator)]
    values = Arc(point, fmpq(0), fmpq(0)).pull_back(parts) if parts else []
    balls = [(a // b).ball() for a, b in zip(values[::2], values[1::2], strict=True)]
    return acb_mat(*matrix.shape, balls)


@dataclass(frozen=True)
class Equation:
    """q(s)·F′ = N(s)·F, in lowest terms."""

    rank: int
    numerators: Sequence[Gaussian]
    """The entries of N, row by row."""
    denominator: Gaussian

    @classmethod
    def along(cls, system: PfaffianSystem, arc: Arc) -> Equation:
        s = _power(1 if arc.pole else 0)
        speeds = [x.derivative() * s - x * arc.pole for x in arc.coordinates]
        moving = [(m, v) for m, v in zip(system.matrices.values(), speeds, strict=True) if v]
        entries = [entry for matrix, _ in moving for entry in matrix.entries()]
        below = common_denominator(system.field, entries).numerator
        *above, q = arc.pull_back(
            [*(e.numerator * (below / e.denominator) for e in entries), below]
        )
        size = system.rank**2
        numerators = [
            sum((above[i * size + k] * speed for i, (_, speed) in enumerate(moving)), ZERO)
            for k in range(size)
        ]
        common = q = q * s * _power(arc.pole)
        for numerator in numerators:
            if numerator and common.degree > 0:
                common = common.gcd(numerator)
        return cls(system.rank, [numerator // common for numerator in numerators], q // common)

    @cached_property
    def _norm(self) -> fmpq_poly:
        return self.denominator.norm()

    def singular_points(self) -> list[tuple[acb, int]]:
        """The zeros of |q|², with multiplicities: those of q, and their mirror images."""
        return _roots(self._norm)

    def least_denominator(self, roots: Sequence[tuple[acb, int]], low: fmpq, high: fmpq) -> arb:
        """A lower bound for |q| between two real points."""
        square = arb(self._norm.leading_coefficient())
        for root, multiplicity in roots:
            aside = max((root.real - high).lower(), (low - root.real).lower(), arb(0))
            square *= acb(aside, root.imag.abs_lower()).abs_lower() ** multiplicity
        return square.sqrt().lower()
