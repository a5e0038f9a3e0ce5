"""The certificate of a series: its equations leave no residual below its order.

The test is made at a random point for the parameters modulo a 63-bit prime, where a whole series
is one FLINT polynomial. It shares no step with the recurrences.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from math import prod
from random import Random
from typing import Any

from flint import fmpq, nmod, nmod_mpoly_ctx, nmod_poly

from dmodbridge.algebra import LeftIdeal, Operator, PfaffianSystem, monomials
from dmodbridge.algebra.algebraic import Constant, Root, image, roots_in
from dmodbridge.algebra.factored import Irreducible, Rational, as_constant
from dmodbridge.algebra.rational import Exponents, common_denominator
from dmodbridge.algebra.series import Series, whole_weight
from dmodbridge.expansions.weights import dot
from dmodbridge.modular.primes import random_primes

Equation = list[tuple[int, Exponents, Exponents, Constant]]
"""Terms c·x^a·∂^b on one component, as (component, a, b, c)."""


def equations_of(problem: LeftIdeal | PfaffianSystem) -> list[Equation]:
    if isinstance(problem, LeftIdeal):
        return [list(_terms(0, generator)) for generator in problem.generators]
    equations, field = [], problem.field
    for name, matrix in problem.matrices.items():
        for number, row in enumerate(matrix):
            below = common_denominator(field, row)
            equation = list(_terms(number, below * Operator.derivative(field, name)))
            for component, entry in enumerate(row):
                equation += _terms(component, Operator.scalar(field, -entry * below))
            equations.append(equation)
    return equations


def _terms(
    component: int, operator: Operator
) -> Iterator[tuple[int, Exponents, Exponents, Constant]]:
    return ((component, a, b, as_constant(value)) for a, b, value in operator.weyl_terms())


def leaves_residual(equations: Sequence[Equation], components: Sequence[Series]) -> bool:
    """Whether some equation does, below the order. The components share their exponent."""
    first, primes = components[0], random_primes("series")
    parameters, roots = len(first.field.parameters), roots_in(first._exponent)
    while True:
        with suppress(ZeroDivisionError):
            reduction = _Reduction(next(primes), parameters, roots)
            return _Image(components, reduction).leaves_residual(equations)


class _Reduction:
    """A ring map to a prime field. Where there is none, it raises `ZeroDivisionError`."""

    def __init__(self, prime: int, parameters: int, roots: Sequence[Root]):
        self.prime, chance = prime, Random(prime)
        self._point = [chance.randrange(prime) for _ in range(parameters)]
        self._factors: dict[Irreducible, nmod] = {}
        self._roots = {root: self._root(root) for root in roots}

    def __call__(self, value: Constant) -> Any:
        if type(value) is fmpq:
            return self._rational(value)
        return image(value, self._rational, self._roots.__getitem__)

    def _rational(self, value: Rational) -> nmod:
        if isinstance(value, fmpq):
            return nmod(value, self.prime)
        factors = (self._factor(factor) ** power for factor, power in value.powers.items())
        return prod(factors, start=self._rational(value.number))

    def _factor(self, factor: Irreducible) -> nmod:
        if factor not in self._factors:
            self._factors[factor] = nmod(factor.value.modulo(self._point, self.prime), self.prime)
        return self._factors[factor]

    def _root(self, root: Root) -> nmod:
        polynomial: Any = nmod_poly([*(-self._rational(c) for c in root.rule), 1], self.prime)
        if not (found := polynomial.roots()):
            raise ZeroDivisionError("the polynomial has no root modulo this prime")
        return found[0][0]


class _Image:
    """Series as polynomials in t (for the weight), the variables and their logarithms."""

    def __init__(self, components: Sequence[Series], reduce: _Reduction):
        first = components[0]
        self._reduce, self._count = reduce, len(first.weight)
        self._weight, scale = whole_weight(first.weight)
        self._most = first.order * scale
        self._ring: Any = nmod_mpoly_ctx.get(
            ("s", 2 * self._count + 1), ordering="lex", modulus=reduce.prime
        )
        corner = _corner([shift for series in components for shift in series._table], self._count)
        self._exponent = [reduce(a) + k for a, k in zip(first._exponent, corner, strict=True)]
        self._series = []
        for series in components:
            terms = {}
            for shift, polynomial in series._table.items():
                head = (dot(self._weight, shift), *monomials.over(shift, corner))
                for logs, value in polynomial.items():
                    terms[head + logs] = int(reduce(value))
            self._series.append(self._ring.from_dict(terms))

    def leaves_residual(self, equations: Sequence[Equation]) -> bool:
        @cache
        def derived(component: int, orders: Exponents) -> Any:
            """x^b·∂^b, which is a product of factors θ − k, on a component."""
            if not any(orders):
                return self._series[component]
            i, lower = monomials.lowered(orders)
            series = derived(component, lower)
            return (
                series.derivative(1 + i) * self._ring.gen(1 + i)
                + series.derivative(1 + self._count + i)
                + series * int(self._exponent[i] - lower[i])
            )

        for equation in equations:
            shifts = [monomials.over(a, b) for _, a, b, _ in equation]
            corner = _corner(shifts, self._count)
            least = min(dot(self._weight, shift) for shift in shifts)
            factors: dict[tuple[int, Exponents], dict[Exponents, int]] = {}
            for (component, _, orders, value), shift in zip(equation, shifts, strict=True):
                if (rise := dot(self._weight, shift) - least) <= self._most:
                    powers = (rise, *monomials.over(shift, corner), *[0] * self._count)
                    factors.setdefault((component, orders), {})[powers] = int(self._reduce(value))
            residual = self._ring.constant(0)
            for key, terms in factors.items():
                residual += self._ring.from_dict(terms) * derived(*key)
            if len(residual) and residual.monomial(len(residual) - 1)[0] <= self._most:
                return True
        return False


def _corner(points: Sequence[Exponents], count: int) -> Exponents:
    return tuple(min((point[i] for point in points), default=0) for i in range(count))
