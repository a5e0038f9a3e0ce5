"""Euler integrals ∫ g^β₀ x^(−β) dx/x, and the factors by which their integrands are multiplied."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from functools import cached_property
from operator import add, sub
from typing import Any

from dmodbridge.algebra import FunctionField, LeftIdeal, Operator, RationalFunction
from dmodbridge.algebra.notation import TEXT
from dmodbridge.errors import InputError, NoAnswerError
from dmodbridge.euler.gkz import GKZSystem
from dmodbridge.euler.lattices import Configuration, IntegerVector

Summands = dict[IntegerVector, RationalFunction]
"""A factor of the integrand: the coefficient of x^m/g^k for each point (k, m)."""


def numbered_names(stems: str, count: int, taken: Collection[str]) -> tuple[str, ...]:
    """Names such as x1, x2, ... with the first of the stems for which none is taken."""
    for padding in range(len(taken) + 1):
        for stem in stems:
            names = tuple(f"{stem}{'_' * padding}{number}" for number in range(1, count + 1))
            if not any(name in taken or f"d{name}" in taken for name in names):
                return names
    raise InputError("no names are left for new symbols")


def laurent_terms(value: RationalFunction, field: FunctionField) -> Summands | None:
    """The coefficients, in `field`, of a Laurent polynomial in its own field's variables."""
    count = len(value.field.variables)
    shift = tuple(map(int, value.denominator.degrees()[:count]))
    cleared = value * value.field.monomial(shift)
    if not cleared.is_polynomial():
        return None
    return {tuple(map(sub, m, shift)): field(c) for m, c in cleared.coefficients().items()}


def accumulate(total: Summands, point: IntegerVector, value: RationalFunction) -> None:
    if point in total:
        value += total.pop(point)
    if value:
        total[point] = value


@dataclass(frozen=True)
class EulerIntegral:
    """The integral ∫ g^β₀ x^(−β) dx/x. The variables of the polynomial's field are the x."""

    field: FunctionField
    polynomial: RationalFunction
    """The polynomial g, which may have negative powers of the x."""
    beta: tuple[RationalFunction, ...]
    """β₀, and then an exponent for each x."""
    advice: str = dataclass_field(default="", compare=False, repr=False)
    """What to do about a resonance, if more is known than for any integral."""

    @property
    def over(self) -> tuple[str, ...]:
        """The names of the variables x of integration."""
        return self.polynomial.field.variables

    @cached_property
    def terms(self) -> Summands:
        """g's coefficient for each column (1, α) of A, by degree and then lexicographically."""
        terms = laurent_terms(self.polynomial, self.field)
        if terms is None:
            raise InputError(f"this is not a Laurent polynomial in {', '.join(self.over)}")
        order = sorted(terms, key=lambda m: (sum(m), [-e for e in m]))
        return {(1, *m): terms[m] for m in order}

    @property
    def A(self) -> tuple[IntegerVector, ...]:
        """The matrix of the GKZ system, with a column (1, α) for each term x^α of g."""
        return tuple(zip(*self.terms, strict=True))

    @cached_property
    def configuration(self) -> Configuration:
        """The columns of A. A scaleless integral has too few of them, and is refused."""
        if not self.terms:
            raise NoAnswerError("the integral is scaleless: its polynomial is 0")
        configuration = Configuration(self.terms)
        if form := configuration.annihilator():
            scalings = ", ".join(
                f"{x} by {TEXT.power('t', str(weight)) if weight != 1 else 't'}"
                for x, weight in zip(
                    self.over, max(form[1:], tuple(-e for e in form[1:])), strict=True
                )
                if weight
            )
            raise NoAnswerError(
                "the integral is scaleless, so it is zero and has no differential equation: "
                f"multiplying {scalings} only multiplies its polynomial by a power of t"
            )
        return configuration

    def require_generic(self) -> None:
        """Refuse a scaleless integral or a resonant β."""
        names = FunctionField(tuple(f"beta{i}" for i in range(len(self.beta))))
        found = self.configuration.resonance(self.beta)
        first = self.beta[0]
        if first.is_constant() and first.denominator.is_one() and first.as_fraction() >= 0:
            found = (1,) + (0,) * len(self.over), first
        if found:
            form = sum(n * names(name) for n, name in zip(found[0], names.variables, strict=True))
            raise self.resonant(f"{form} = {found[1]} is an integer")

    def resonant(self, cause: str) -> NoAnswerError:
        advice = self.advice or (
            "Keep the exponents generic with a regulator such as delta, and take the limit in the "
            "result"
        )
        beta = ", ".join(map(str, self.beta))
        return NoAnswerError(f"beta = ({beta}) is resonant: {cause}. {advice}")

    @cached_property
    def factor_field(self) -> FunctionField:
        """The field of factors of the integrand. Its variables are a name for g, and the x."""
        taken = FunctionField(self.over, self.field.symbols)
        name = next((n for n in "gG" if n not in taken.symbols), taken.fresh_name("g_"))
        return FunctionField((name, *self.over), self.field.symbols)

    def factor(self, point: IntegerVector) -> RationalFunction:
        """x^m/g^k for the point (k, m)."""
        return self.factor_field.monomial((-point[0], *point[1:]))

    def combination(self, element: RationalFunction | Operator) -> Summands:
        """A factor of the integrand, or an operator applied to the integral, by its points."""
        total: Summands = {}
        if isinstance(element, Operator):
            for orders, coefficient in element.terms.items():
                derived = {(0,) * len(self.beta): self.field.one}
                for variable, order in zip(self.field.variables, orders, strict=True):
                    for _ in range(order):
                        derived = self.derivative(derived, variable)
                for point, value in derived.items():
                    accumulate(total, point, coefficient * value)
            return total
        terms = laurent_terms(self.factor_field(element), self.field)
        if terms is None:
            names = ", ".join(self.factor_field.variables)
            raise InputError(f"{element} may have only powers of {names} in its denominator")
        return {(-m[0], *m[1:]): value for m, value in terms.items()}

    @cached_property
    def _slopes(self) -> dict[str, Summands]:
        return {
            name: {column: slope for column, c in self.terms.items() if (slope := c.diff(name))}
            for name in self.field.variables
        }

    def derivative(self, combination: Summands, variable: str) -> Summands:
        """The factor for the derivative of the integral with this factor."""
        total: Summands = {}
        for point, value in combination.items():
            accumulate(total, point, value.diff(variable))
            scale = value * (self.beta[0] - point[0])
            for column, slope in self._slopes[variable].items():
                accumulate(total, tuple(map(add, point, column)), scale * slope)
        return total

    def euler_integral(self) -> EulerIntegral:
        return self

    def gkz(self) -> GKZSystem:
        """The GKZ system of the integral with a free coefficient for each term of g."""
        names = numbered_names("zcw", len(self.configuration.columns), self.field.parameters)
        field = FunctionField(names, self.field.parameters)
        return GKZSystem(field, self.A, tuple(map(field, self.beta)))

    def simplex(self) -> list[int]:
        """Independent columns of A, with coefficients that are 1, or constant, if possible."""
        values, variables = list(self.terms.values()), set(self.field.variables)
        order = sorted(
            range(len(values)),
            key=lambda j: (values[j] != 1, bool(values[j].free_symbols() & variables)),
        )
        return sorted(self.configuration.independent(order))

    def ideal(self) -> LeftIdeal:
        """The GKZ ideal, with the coefficients of a simplex rescaled to 1 if others remain."""
        system, simplex = self.gkz(), self.simplex()
        if len(simplex) == len(self.terms):
            return system.ideal()
        return system.rescaled({system.field.variables[j]: 1 for j in simplex}).ideal()

    def substitute(
        self, values: Mapping[str, RationalFunction], target: FunctionField | None = None
    ) -> EulerIntegral:
        field = target or self.field.without(values)
        polynomial = self.polynomial.substitute(values, FunctionField(self.over, field.symbols))
        beta = tuple(entry.substitute(values, field) for entry in self.beta)
        return EulerIntegral(field, polynomial, beta)

    def file_entries(self) -> dict[str, Any]:
        beta = list(map(str, self.beta))
        return {"euler": {"over": [*self.over], "polynomial": str(self.polynomial), "beta": beta}}
