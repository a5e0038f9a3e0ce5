"""Indicial ideals and their solutions x^A·g(log x) (arXiv:2303.11105, section 3.3)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from dmodbridge.algebra import FunctionField, Operator, PolynomialIdeal, RationalFunction, monomials
from dmodbridge.algebra.algebraic import conjugations, roots_in
from dmodbridge.algebra.charts import Chart
from dmodbridge.algebra.operators import falling_factorial, theta_field
from dmodbridge.algebra.rational import Exponents
from dmodbridge.algebra.series import LogPolynomial, LogTable, Series
from dmodbridge.expansions.exponents import JointEigenvalue, exponent_order, zeros_of
from dmodbridge.expansions.logarithms import ThetaPolynomial, constant_terms, theta_system


@dataclass(frozen=True)
class Solution:
    """One canonical solution: a series for each component, and its starting monomial."""

    components: tuple[Series, ...]
    start: Series
    start_component: int


@dataclass(frozen=True)
class Expansion:
    """A solution at one of a set of conjugate exponents, in local coordinates."""

    exponent: JointEigenvalue
    start_logs: Exponents
    tables: Sequence[LogTable]
    start_component: int = 0


def theta_parts(operator: Operator) -> dict[Exponents, RationalFunction]:
    """The operator as Σ x^q·f(θ): each polynomial f, by its shift q."""
    thetas = theta_field(operator.field)
    groups: dict[Exponents, list[tuple[RationalFunction, RationalFunction]]] = {}
    for powers, orders, value in operator.weyl_terms():
        # FLINT knows symbols by position, so a constant is the same polynomial in both fields.
        constant = RationalFunction(thetas, value.numerator, value.denominator)
        pair = (constant, falling_factorial(thetas, orders))
        groups.setdefault(monomials.over(powers, orders), []).append(pair)
    return {shift: thetas.dot(pairs) for shift, pairs in groups.items()}


def shifts_of(operator: Operator) -> set[Exponents]:
    """The keys of `theta_parts`."""
    count = len(operator.field.variables)
    return {
        monomials.over(tuple(map(int, powers[:count])), orders)
        for orders, value in operator.terms.items()
        for powers in value.numerator.monoms()
    }


def unfixed_element(initial: Iterable[Operator]) -> Operator | None:
    """The shortest element of a reduced basis that the torus moves. A generic weight has none."""
    moved = [operator for operator in initial if len(shifts_of(operator)) > 1]
    return min(moved, key=lambda operator: len(str(operator)), default=None)


def indicial_ideal(field: FunctionField, initial: Iterable[Operator]) -> PolynomialIdeal:
    """From generators of the initial ideal that each have a single shift."""
    parts = (part for operator in initial for part in theta_parts(operator).values())
    return PolynomialIdeal(theta_field(field), parts)


def starting_terms(
    ideal: PolynomialIdeal, weight: Sequence[Fraction | int]
) -> list[tuple[JointEigenvalue, dict[Exponents, LogPolynomial]]]:
    """For one exponent from each set of conjugates, the polynomials g by starting monomial."""
    generators, origin = list(map(constant_terms, ideal.generators)), (0,) * len(weight)
    return [
        (A, theta_system([ThetaPolynomial(f, A).at(origin) for f in generators], weight).kernel)
        for A in zeros_of(ideal)
    ]


def indicial_solutions(
    field: FunctionField, ideal: PolynomialIdeal, weight: tuple[Fraction, ...]
) -> list[Solution]:
    """The canonical basis of the solutions of an indicial ideal with finitely many zeros."""
    expansions = [
        Expansion(exponent, logs, [{(0,) * len(weight): polynomial}])
        for exponent, kernel in starting_terms(ideal, weight)
        for logs, polynomial in kernel.items()
    ]
    return all_conjugates(expansions, Chart.origin(field), weight, 0)


def all_conjugates(
    expansions: Iterable[Expansion], chart: Chart, weight: tuple[Fraction, ...], order: int
) -> list[Solution]:
    """The expansions and their conjugates, sorted by exponent and otherwise left in order."""
    solutions = []
    for expansion in expansions:
        roots = roots_in(expansion.exponent)
        start: LogTable = {(0,) * len(weight): {expansion.start_logs: fmpq(1)}}
        for conjugate in conjugations(roots):
            exponent, tables = tuple(map(conjugate, expansion.exponent)), expansion.tables
            if roots:
                tables = [
                    {p: {m: conjugate(c) for m, c in g.items()} for p, g in table.items()}
                    for table in tables
                ]
            first, *series = (Series(chart, weight, order, exponent, t) for t in (start, *tables))
            solutions.append(Solution(tuple(series), first, expansion.start_component))
    return sorted(solutions, key=lambda s: exponent_order(s.start._exponent, weight, chart.field))
