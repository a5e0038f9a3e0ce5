"""Bounds on an eigenring or on rational solutions, from one line at values of the parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod
from random import Random

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mpoly, nmod_mat, nmod_poly

from dmodbridge.algebra import FunctionField, PfaffianSystem, RationalFunction
from dmodbridge.errors import LimitError
from dmodbridge.homomorphisms.line_solver import LineSolver
from dmodbridge.homomorphisms.pole_bounds import LineSystem, pole_bound, vector_pole_bound
from dmodbridge.homomorphisms.residue_field import ZERO
from dmodbridge.modular.primes import random_primes

MOST_DEGREE = 2000


@dataclass(frozen=True)
class Bounds:
    """The order of the pole on each hypersurface, and of the growth at infinity."""

    poles: Mapping[RationalFunction, int]
    growth: int


class GenericLine:
    """A line through a regular point, with rational values of the parameters."""

    def __init__(self, field: FunctionField, origin: Mapping[str, int], chance: Random):
        self._prime = next(random_primes("line", chance.random()))
        self._chance = chance
        self._direction = {
            name: chance.randint(2, 999) if number else 1
            for number, name in enumerate(field.variables)
        }
        self._ring = fmpq_mpoly_ctx.get(field.ring.names(), "degrevlex")
        self._target = fmpq_mpoly_ctx.get(("t",), "lex")
        t = self._target.gen(0)
        self._images = [origin[name] + slope * t for name, slope in self._direction.items()]
        self._values: dict[str | int, fmpq] = {
            len(field.variables) + number: self._generic_number()
            for number in range(len(field.parameters))
        }
        self._images += [t * 0] * len(self._values)
        self._surfaces: dict[RationalFunction, fmpq_poly] = {}

    @classmethod
    def transversal(
        cls,
        denominator: RationalFunction,
        surfaces: Sequence[RationalFunction],
        origin: Mapping[str, int],
        chance: Random,
    ) -> GenericLine:
        """One that meets the hypersurfaces in as many different points as any line does."""
        while True:
            line = cls(denominator.field, origin, chance)
            line._surfaces = {h: line._restricted(h.numerator) for h in surfaces}
            points = prod(line._surfaces.values(), start=fmpq_poly([1]))
            if (
                line._restricted(denominator.numerator)[0]
                and points.degree() == sum(max(map(sum, h.coefficients())) for h in surfaces)
                and points.gcd(points.derivative()).degree() == 0
            ):
                return line

    def _generic_number(self) -> fmpq:
        """A large prime below keeps exponents from differing by integers."""
        while not fmpz(below := self._chance.randrange(500, 5000)).is_prime():
            pass
        return fmpq(self._chance.randrange(100, below), below)

    def _restricted(self, polynomial: fmpz_mpoly) -> fmpq_poly:
        numeric = fmpq_mpoly(polynomial, self._ring).subs(self._values)
        image = numeric.compose(*self._images, ctx=self._target)
        return fmpq_poly([image[k,] for k in range(image.total_degree() + 1)])

    def system(self, system: PfaffianSystem, denominator: RationalFunction) -> LineSystem:
        common = self._restricted(denominator.numerator)
        rows = [[ZERO] * system.rank for _ in range(system.rank)]
        for name, matrix in system.matrices.items():
            for place, entry in enumerate(matrix.entries()):
                if entry:
                    i, j = divmod(place, system.rank)
                    missing = common // self._restricted(entry.denominator)
                    rows[i][j] += (
                        self._direction[name] * missing * self._restricted(entry.numerator)
                    )
        return LineSystem(common, rows)

    def bounds(self, system: LineSystem) -> Bounds:
        poles = {
            h: max(pole_bound(system, factor, f"{h} = 0") for factor, _ in points.factor()[1])
            for h, points in self._surfaces.items()
        }
        return Bounds(poles, pole_bound(system.at_infinity(), fmpq_poly([0, 1]), "infinity"))

    def vector_bounds(self, system: LineSystem) -> Bounds | None:
        """Those of rational solutions, where a zero is a negative pole. None if there are none."""
        growth = vector_pole_bound(system.at_infinity(), fmpq_poly([0, 1]))
        if growth is None:
            return None
        poles = {}
        for h, points in sorted(self._surfaces.items(), key=lambda pair: pair[1].degree()):
            orders = [vector_pole_bound(system, factor) for factor, _ in points.factor()[1]]
            if None in orders:
                return None
            poles[h] = max(order for order in orders if order is not None)
        return Bounds(poles, growth)

    def numerator_degree(self, bounds: Bounds) -> int:
        return bounds.growth + sum(self._surfaces[h].degree() * k for h, k in bounds.poles.items())

    def count(
        self, system: LineSystem, bounds: Bounds, vectors: bool = False
    ) -> tuple[int, Bounds]:
        """An upper bound on the dimension, and the orders that the solutions reach."""
        if (degree := self.numerator_degree(bounds)) > MOST_DEGREE:
            raise LimitError(
                f"the exponents allow numerators of degree {degree}"
                f"{'' if vectors else ' in the eigenring'}, but the limit is {MOST_DEGREE}"
            )
        prime, size = self._prime, len(system.numerators)
        entries = [self._modular(entry) for row in system.numerators for entry in row]
        length = max(1, *map(len, entries))
        parts = [nmod_mat(size, size, [e[k] for e in entries], prime) for k in range(length)]
        factors = {h: self._modular(points) for h, points in self._surfaces.items()}
        below = prod(
            (factors[h] ** k for h, k in bounds.poles.items()), start=nmod_poly([1], prime)
        )
        right = [nmod_mat(1, 1, prime)] if vectors else parts
        basis = LineSolver(
            self._modular(system.denominator), parts, right, below, degree
        ).solutions()
        if not basis.nrows():
            return 0, bounds

        weights = [self._chance.randrange(prime) for _ in range(basis.nrows())]
        mixed = (nmod_mat([weights], prime) * basis).entries()
        count = size if vectors else size**2
        numerators = [nmod_poly(mixed[place::count], prime) for place in range(count)]
        common, poles = reduce(nmod_poly.gcd, numerators), dict(bounds.poles)
        for h, factor in factors.items():
            while common and not common % factor:
                common, poles[h] = common // factor, poles[h] - 1
        return basis.nrows(), Bounds(poles, max(n.degree() for n in numerators) - below.degree())

    def _modular(self, polynomial: fmpq_poly) -> nmod_poly:
        scale = pow(int(polynomial.denom()), -1, self._prime)
        return nmod_poly(polynomial.numer().coeffs(), self._prime) * scale
