"""A sector's candidates modulo a prime: along ε, along a line of the variables, and anywhere."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from flint import nmod_mat, nmod_poly

from dmodbridge.algebra import RationalFunction
from dmodbridge.canonical_bases.cut_forms import CutForm
from dmodbridge.modular._interpolation import Lagrange
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.samples import SampleBlock, SamplePoint
from dmodbridge.modular.univariate import fitted, polynomial_of

_NODES_IN_EPSILON, _NODES_ON_A_LINE = 48, 32


class Quotient(NamedTuple):
    above: nmod_poly
    below: nmod_poly


class SampledRows:
    """The candidates' rows at some points."""

    def __init__(self, cut: CutForm, points: Sequence[SamplePoint], prime: int):
        self.prime, self._points, self._matrices = prime, points, cut.at(points, prime)
        self.rows: list[list[list[Any]]] = [matrix.tolist() for matrix in self._matrices]

    def divide(self, factors: Sequence[RationalFunction]) -> None:
        """Pass to the components times these factors."""
        self.rows, scale = [], nmod_mat(len(factors), len(factors), self.prime)
        for point, matrix in zip(self._points, self._matrices, strict=True):
            for j, factor in enumerate(factors):
                scale[j, j] = pow(factor.modulo(point, self.prime), -1, self.prime)
            self.rows.append((matrix * scale).tolist())


class SampledLine(SampledRows):
    def __init__(self, cut: CutForm, nodes: list[int], points: Sequence[SamplePoint], prime: int):
        super().__init__(cut, points, prime)
        self.nodes = nodes
        self._lagrange = Lagrange(nodes, prime)

    def quotient(self, values: Iterable[Any]) -> Quotient | None:
        """The function with these values, or None if its degree is too high."""
        numbers = list(map(int, values))
        if not (fits := fitted(self.nodes, SampleBlock.of([[n] for n in numbers]), self.prime)):
            return None
        below = polynomial_of(fits[0][1], self.prime)
        cleared = [int(below(t) * n) for t, n in zip(self.nodes, numbers, strict=True)]
        return Quotient(nmod_poly(self._lagrange.interpolate(cleared), self.prime), below)


class CutSamples:
    def __init__(self, cut: CutForm, parameter: str, seed: int):
        self.prime = prime = next(random_primes("candidates", seed))
        rng, symbols = seeded("candidates", seed), cut.field.symbols
        place, count = cut.field.index(parameter), len(cut.field.variables)

        def numbers(how_many: int) -> list[int]:
            return [rng.randrange(1, prime) for _ in range(how_many)]

        def line(direction: Sequence[int], nodes: list[int]) -> SampledLine:
            steps = list(zip(base, direction, strict=True))
            points = [tuple((b + t * v) % prime for b, v in steps) for t in nodes]
            return SampledLine(cut, nodes, points, prime)

        base = numbers(len(symbols))
        self.along_x = line(
            [*numbers(count), *[0] * (len(base) - count)], numbers(_NODES_ON_A_LINE)
        )
        base[place] = 0
        self.along_eps = line(
            [int(k == place) for k in range(len(base))], numbers(_NODES_IN_EPSILON)
        )
        points = [tuple(numbers(len(symbols))) for _ in range(cut.size + 2)]
        self.anywhere = SampledRows(cut, points, prime)

    def divide(self, factors: Sequence[RationalFunction]) -> None:
        for samples in (self.along_x, self.along_eps, self.anywhere):
            samples.divide(factors)
