"""Canonical series by Gröbner deformation (arXiv:2303.11105, procedure 3.18)."""

from __future__ import annotations

from collections.abc import Sequence
from operator import sub

from dmodbridge.algebra import Operator, monomials
from dmodbridge.algebra.algebraic import Constant, total
from dmodbridge.algebra.rational import Exponents
from dmodbridge.algebra.series import LogPolynomial
from dmodbridge.expansions.exponents import JointEigenvalue
from dmodbridge.expansions.indicial import Expansion, theta_parts
from dmodbridge.expansions.lattice import LatticeWalk, StepReport
from dmodbridge.expansions.logarithms import (
    Action,
    Polynomial,
    ThetaPolynomial,
    constant_terms,
    derivatives_of,
    summed,
    theta_system,
)
from dmodbridge.expansions.weights import Deformation, Weight, dot

Groups = dict[Exponents, list[Constant]]
LogRows = dict[Exponents, LogPolynomial]


class Recurrences:
    """Elements of a Gröbner basis as f(θ) + Σ x^q·h(θ), where the steps q raise the weight."""

    def __init__(self, deformation: Deformation, weight: Weight):
        """The deformation must have no ties, and touch the generic `weight`."""
        self._weight, self._tie_break = weight, deformation.weight
        self._parts = sorted(map(self._split, deformation.deciding), key=_cost)

    def _split(self, operator: Operator) -> dict[Exponents, Polynomial]:
        parts = theta_parts(operator)
        lightest = min(parts, key=lambda shift: dot(self._tie_break, shift))
        return {monomials.over(q, lightest): constant_terms(part) for q, part in parts.items()}

    def lift(
        self,
        exponent: JointEigenvalue,
        starts: dict[Exponents, LogPolynomial],
        most: int,
        report: StepReport,
    ) -> list[Expansion]:
        """The series that begin with these solutions of the indicial ideal, up to weight `most`."""
        origin = (0,) * len(exponent)
        equations = [_Equation(parts, exponent) for parts in self._parts]
        tables = [{origin: start} for start in starts.values()]
        steps = (step for equation in equations for step, _ in equation.tail)
        walk = LatticeWalk(steps, self._weight, self._tie_break, most, report)
        for point in walk:
            # The series exists, so any one equation that is invertible here decides the term.
            for equation in equations:
                head = equation.head.at(point)
                if head[origin]:
                    scale = -1 / head[origin]
                    found = [_divided(head, scale, g) for g in equation.known(tables, point)]
                    break
            else:
                found = self._resonant(equations, tables, point)
            for table, polynomial in zip(tables, found, strict=True):
                if polynomial:
                    table[point] = polynomial
            if any(found):
                walk.occupied()
        return [Expansion(exponent, logs, [t]) for logs, t in zip(starts, tables, strict=True)]

    def _resonant(
        self, equations: Sequence[_Equation], tables: Sequence[LogRows], point: Exponents
    ) -> list[LogPolynomial]:
        """Step 5: at another exponent, the term is the one without starting monomials."""
        system = theta_system([equation.head.at(point) for equation in equations], self._weight)
        found = []
        for known in zip(*(equation.known(tables, point) for equation in equations), strict=True):
            right = {
                (number, logs): -value
                for number, groups in enumerate(known)
                for logs, value in summed(groups).items()
            }
            found.append(system.solve(right, max((sum(logs) for _, logs in right), default=0)))
        return found


def _cost(parts: dict[Exponents, Polynomial]) -> tuple[int, int]:
    """Equations with few steps go first: they need few sums, which keeps coefficients factored."""
    return len(parts), sum(map(len, parts.values()))


class _Equation:
    def __init__(self, parts: dict[Exponents, Polynomial], exponent: JointEigenvalue):
        moved = {step: ThetaPolynomial(terms, exponent) for step, terms in parts.items()}
        self.head = moved.pop((0,) * len(exponent))
        self.tail = list(moved.items())

    def known(self, tables: Sequence[LogRows], point: Exponents) -> list[Groups]:
        """For each series, what its lighter terms contribute at the point."""
        contributions: list[Groups] = [{} for _ in tables]
        for step, polynomial in self.tail:
            source = tuple(map(sub, point, step))
            action = polynomial.at(source)
            for table, groups in zip(tables, contributions, strict=True):
                if source in table:
                    action.spread(table[source], groups)
        return contributions


def _divided(head: Action, scale: Constant, groups: Groups) -> LogPolynomial:
    """The g with head·g + Σ groups = 0. `scale` is −1 over the constant term of `head`."""
    found: LogPolynomial = {}
    while groups:
        logs = max(groups)
        if value := total(groups.pop(logs)):
            value = found[logs] = value * scale
            for orders, lower, ways in derivatives_of(logs)[1:]:
                if factor := head[orders]:
                    groups.setdefault(lower, []).append(value * (factor * ways))
    return found
