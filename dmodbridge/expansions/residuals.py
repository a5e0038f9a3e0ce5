"""The certificate of a series: its equations leave no residual below its order.

The test is made at a random point for the parameters modulo a 63-bit prime, where a whole series
is one FLINT polynomial. It shares no step with the recurrences.

If a Gröbner basis was found, enough of it is added to the equations to fix every term.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from math import prod
from typing import Any

from flint import fmpq, nmod, nmod_mpoly_ctx

from dmodbridge.algebra import FunctionField, LeftIdeal, PfaffianSystem, RationalFunction, monomials
from dmodbridge.algebra.algebraic import Constant, Root, image
from dmodbridge.algebra.factored import Irreducible, Rational
from dmodbridge.algebra.rational import Exponents
from dmodbridge.algebra.rows import ScaledRow
from dmodbridge.algebra.series import Series, whole_weight
from dmodbridge.expansions.weights import dot
from dmodbridge.modular.points import ModularPoint, random_point, zero_modulo
from dmodbridge.modular.primes import seeded

OperatorEquation = list[tuple[int, Exponents, RationalFunction]]
"""Terms c·∂^b on one component, as (component, b, c). Each c is a polynomial in the variables."""


def equations_of(problem: LeftIdeal | PfaffianSystem) -> list[OperatorEquation]:
    if isinstance(problem, LeftIdeal):
        return [[(0, *term) for term in operator.terms.items()] for operator in problem.generators]
    equations, field = [], problem.field
    count = len(field.variables)
    for i, matrix in enumerate(problem.matrices.values()):
        for number, row in enumerate(matrix):
            above, below = ScaledRow.of(field, row)
            equation = [(k, (0,) * count, field(-entry)) for k, entry in enumerate(above) if entry]
            equations.append([(number, monomials.unit(count, i), field(below)), *equation])
    return equations


def leaves_residual(equations: Sequence[OperatorEquation], components: Sequence[Series]) -> bool:
    """Whether some equation does, below the order. The components share their exponent."""
    return Residuals(equations).are_left_by(components)


class Residuals:
    """The test of many solutions, for which the equations are reduced only once."""

    def __init__(self, equations: Sequence[OperatorEquation]):
        self._equations, self._random = equations, seeded("series")
        self._reduction: PrimeFieldMap | None = None
        self._reduced: list[list[_Term]] = []

    def are_left_by(self, components: Sequence[Series]) -> bool:
        first = components[0]
        while True:
            with suppress(ZeroDivisionError):
                if self._reduction is None:
                    self._reduction = PrimeFieldMap(
                        random_point(first.field, self._random), first.field
                    )
                    self._reduced = list(map(self._reduction.terms, self._equations))
                return _Image(components, self._reduction).leaves_residual(self._reduced)
            self._reduction = None


_Term = tuple[int, Exponents, Exponents, int]
"""c·x^shift·x^b·∂^b on one component, as (component, b, shift, c)."""


class PrimeFieldMap:
    """A ring map to a prime field. Where there is none, it raises `ZeroDivisionError`."""

    def __init__(self, point: ModularPoint, field: FunctionField):
        self.prime, self._field = point.prime, field
        self._point = point.values[len(field.variables) :]
        self._factors: dict[Irreducible, nmod] = {}
        self._roots: dict[Root, nmod] = {}

    def terms(self, equation: OperatorEquation) -> list[_Term]:
        count, found = len(self._field.variables), []
        values: Any = dict(enumerate(self._point, count))
        for component, orders, value in equation:
            scale = 1 / nmod(value.denominator.subs(values).leading_coefficient(), self.prime)
            found += [
                (
                    component,
                    orders,
                    monomials.over(tuple(map(int, a[:count])), orders),
                    int(scale * c),
                )
                for a, c in value.numerator.subs(values).terms()
            ]
        return found

    def __call__(self, value: Constant) -> Any:
        if type(value) is fmpq:
            return self._rational(value)
        return image(value, self._rational, self._root)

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
        if root not in self._roots:
            coefficients = [*(-self._rational(c) for c in root.rule), 1]
            self._roots[root] = nmod(zero_modulo(coefficients, self.prime), self.prime)
        return self._roots[root]


class _Image:
    """Series as polynomials in t (for the weight), the variables and their logarithms."""

    def __init__(self, components: Sequence[Series], reduce: PrimeFieldMap):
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

    def leaves_residual(self, equations: Sequence[Sequence[_Term]]) -> bool:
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
            shifts = [shift for _, _, shift, _ in equation]
            corner = _corner(shifts, self._count)
            least = min(dot(self._weight, shift) for shift in shifts)
            factors: dict[tuple[int, Exponents], dict[Exponents, int]] = {}
            for component, orders, shift, value in equation:
                if (rise := dot(self._weight, shift) - least) <= self._most:
                    powers = (rise, *monomials.over(shift, corner), *[0] * self._count)
                    factors.setdefault((component, orders), {})[powers] = value
            residual = self._ring.constant(0)
            for key, terms in factors.items():
                residual += self._ring.from_dict(terms) * derived(*key)
            if len(residual) and residual.monomial(len(residual) - 1)[0] <= self._most:
                return True
        return False


def _corner(points: Sequence[Exponents], count: int) -> Exponents:
    return tuple(min((point[i] for point in points), default=0) for i in range(count))
