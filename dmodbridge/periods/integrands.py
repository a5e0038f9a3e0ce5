"""An integrand as polynomials over the powers of one denominator Q.

The integrand is row·F, for a column F that solves a Pfaffian system. Monomials are counted against
the measure dt/t, so that t·∂ₜ keeps their exponents.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import prod
from operator import sub

from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.rational import Exponents, common_denominator

LaurentTerms = dict[Exponents, RationalFunction]
MatrixTerms = dict[tuple[int, int, Exponents], RationalFunction]
"""The coefficients of a matrix of Laurent polynomials, by row, column and exponents."""


@dataclass(frozen=True)
class Integrand:
    """row·F, to be integrated over the variables of `field`. Its first parameter is x."""

    field: FunctionField
    slopes: Sequence[Matrix]
    """The matrices of F for each variable of `field`, and then for x."""
    row: Vector

    @classmethod
    def of(cls, system: PfaffianSystem, row: Vector, over: Sequence[str], by: str) -> Integrand:
        others = (name for name in system.field.symbols if name != by and name not in over)
        field = FunctionField(tuple(over), (by, *others))
        slopes = [system.matrices[name].substitute({}, field) for name in (*over, by)]
        return cls(field, slopes, tuple(map(field, row)))

    @cached_property
    def base(self) -> FunctionField:
        """The field of the integral, whose only variable is x."""
        return FunctionField(self.field.parameters[:1], self.field.parameters[1:])

    @cached_property
    def poles(self) -> list[RationalFunction]:
        """The irreducible polynomials in the integration variables that a contour must avoid."""
        return [*self._pole_orders([*self.row, *self._entries()])]

    @cached_property
    def is_entire(self) -> list[bool]:
        """For each variable, whether a contour may cross its zero."""
        return [self.field(name) not in self.poles for name in self.field.variables]

    @cached_property
    def denominator(self) -> RationalFunction:
        """Q: it clears the matrices but for monomials, and has every other pole of the row."""
        orders = self._pole_orders(self._entries())
        axes = set(map(self.field, self.field.variables))
        factors = (pole ** orders.get(pole, 1) for pole in self.poles if pole not in axes)
        return prod(factors, start=self.field.one)

    @cached_property
    def level(self) -> int:
        """The least power of Q that clears the row, but for monomials."""
        ours = dict(self.denominator.factors())
        orders = self._pole_orders(self.row)
        return max((-(-k // ours[pole]) for pole, k in orders.items() if pole in ours), default=0)

    @cached_property
    def denominator_terms(self) -> LaurentTerms:
        return self._terms(self.denominator)

    @cached_property
    def numerator_terms(self) -> dict[tuple[int, Exponents], RationalFunction]:
        """The coefficients of the integrand times Q^level, by component and exponents."""
        scale = self.denominator**self.level * prod(map(self.field, self.field.variables))
        return {
            (component, exponents): value
            for component, entry in enumerate(self.row)
            for exponents, value in self._terms(entry * scale).items()
        }

    @cached_property
    def slope_terms(self) -> list[MatrixTerms]:
        """Q times the matrix of each t·∂ₜ, and then of ∂ₓ."""
        scales = [*map(self.field, self.field.variables), self.field.one]
        return [
            {
                (i, j, exponents): value
                for i, row in enumerate(matrix)
                for j, entry in enumerate(row)
                for exponents, value in self._terms(entry * scale * self.denominator).items()
            }
            for scale, matrix in zip(scales, self.slopes, strict=True)
        ]

    @cached_property
    def steps(self) -> list[Exponents]:
        """The exponents by which a monomial moves when its pole at Q rises by one."""
        moves = (exponents for terms in self.slope_terms for _, _, exponents in terms)
        return sorted({*self.denominator_terms, *moves})

    @cached_property
    def alike_variables(self) -> list[list[int]]:
        """The classes of two or more variables that can be permuted without any change."""
        classes = [[i] for i in range(len(self.field.variables))]
        for first, second in combinations(classes, 2):
            if first and second and self._is_symmetric(first[0], second[0]):
                first += second
                second.clear()
        return [members for members in classes if len(members) > 1]

    def _is_symmetric(self, i: int, j: int) -> bool:
        first, second = self.field.variables[i], self.field.variables[j]
        swap = {first: self.field(second), second: self.field(first)}
        if any(value.substitute(swap) != value for value in (self.denominator, *self.row)):
            return False
        swapped = [matrix.substitute(swap, self.field) for matrix in self.slopes]
        swapped[i], swapped[j] = swapped[j], swapped[i]
        return swapped == list(self.slopes)

    def _entries(self) -> list[RationalFunction]:
        return [entry for matrix in self.slopes for entry in matrix.entries()]

    def _pole_orders(self, values: Iterable[RationalFunction]) -> dict[RationalFunction, int]:
        factors = common_denominator(self.field, values).factors()
        return {f: order for f, order in factors if f.free_symbols() & {*self.field.variables}}

    def _terms(self, value: RationalFunction) -> LaurentTerms:
        """The terms of a value whose only poles in the variables are monomials."""
        shift = [int(k) for k in value.denominator.degrees()[: len(self.field.variables)]]
        return {
            tuple(map(sub, exponents, shift)): self.base(coefficient)
            for exponents, coefficient in (value * self.field.monomial(shift))
            .coefficients()
            .items()
        }
