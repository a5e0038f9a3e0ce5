"""The Pfaffian system of an ideal, by linear algebra alone (arXiv:2303.11105, section 5.1).

A run at a random point finds the basis and the few rows that matter. Those rows are then
eliminated exactly, which proves that the basis spans.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf
from random import Random

from dmodbridge.algebra import LeftIdeal, Matrix, Operator, PfaffianSystem, monomials
from dmodbridge.algebra.rational import Exponents, RationalFunction
from dmodbridge.connections.prolongation import Prolongation, Seed
from dmodbridge.errors import UnsettledError

Row = dict[Exponents, RationalFunction]


class OverBudgetError(UnsettledError):
    """The exact elimination would cost more than the caller allowed."""


def pfaffian_of_ideal(
    ideal: LeftIdeal, seed: int = 0
) -> tuple[PfaffianSystem, tuple[Operator, ...]]:
    """The system, and its basis of derivatives, which starts with 1.

    >>> from dmodbridge.algebra import FunctionField
    >>> field = FunctionField(("x",))
    >>> airy = Operator.derivative(field, "x") ** 2 - field("x")
    >>> system, basis = pfaffian_of_ideal(LeftIdeal(field, [airy]))
    >>> basis, system.matrices["x"].rows
    ((1, dx), ((0, 1), (x, 0)))
    """
    prolongation = Prolongation(ideal, Random(seed))
    return exact_system(prolongation, prolongation.settle())


def exact_system(
    prolongation: Prolongation, basis: Sequence[Exponents], budget: float = inf
) -> tuple[PfaffianSystem, tuple[Operator, ...]]:
    """The system for a settled basis. `budget` bounds the products of terms in the elimination."""
    ideal = prolongation.ideal
    field, count = ideal.field, len(ideal.field.variables)
    derived = {
        name: [monomials.times(m, monomials.unit(count, i)) for m in basis]
        for i, name in enumerate(field.variables)
    }
    targets = {(0,) * count}.union(*derived.values()) - set(basis)
    rows = _exact_rows(ideal, prolongation.seeds_for(sorted(targets)))
    reduced = _Elimination(budget).normal_forms(rows, targets)
    reduced.update({m: {m: field.one} for m in basis})
    if any(m not in reduced or not reduced[m].keys() <= set(basis) for m in targets):
        raise UnsettledError("the random point was unlucky; try another --seed")
    matrices = {
        name: Matrix(field, ([reduced[m].get(b, 0) for b in basis] for m in wanted))
        for name, wanted in derived.items()
    }
    return PfaffianSystem(field, matrices), tuple(Operator(field, {m: 1}) for m in basis)


def _exact_rows(ideal: LeftIdeal, seeds: Iterable[Seed]) -> list[Row]:
    generators = ideal.generators
    return [dict((Operator(ideal.field, {a: 1}) * generators[i]).terms) for i, a in seeds]


class _Elimination:
    """Sparse Gaussian elimination from the highest derivative down, on the smallest pivots."""

    def __init__(self, budget: float):
        self._budget = budget

    def normal_forms(self, rows: list[Row], targets: set[Exponents]) -> dict[Exponents, Row]:
        rules = self._echelon(rows)
        needed, waiting = set(), list(targets)
        while waiting:
            if (monomial := waiting.pop()) in rules and monomial not in needed:
                needed.add(monomial)
                waiting += rules[monomial]
        for monomial in sorted(needed, key=monomials.degrevlex):
            rules[monomial] = self._substitute(rules[monomial], rules)
        return {monomial: rules[monomial] for monomial in needed}

    def _echelon(self, rows: list[Row]) -> dict[Exponents, Row]:
        """For each pivot, what it equals in lower derivatives."""
        rules: dict[Exponents, Row] = {}
        for column in sorted(set().union(*rows), key=monomials.degrevlex, reverse=True):
            holding = [row for row in rows if column in row]
            if not holding:
                continue
            chosen = min(holding, key=lambda row: (row[column].size(), _size(row)))
            scale = -chosen.pop(column).inverse()
            rule = rules[column] = {m: value * scale for m, value in chosen.items()}
            chosen.clear()
            for row in holding:
                if factor := row.pop(column, None):
                    self._spend(factor.size() * _size(rule))
                    for monomial, value in rule.items():
                        if total := row.pop(monomial, 0) + factor * value:
                            row[monomial] = total
        return rules

    def _substitute(self, row: Row, rules: dict[Exponents, Row]) -> Row:
        groups: dict[Exponents, list[tuple[RationalFunction, RationalFunction]]] = {}
        for monomial, factor in row.items():
            rule = rules.get(monomial, {monomial: factor.field.one})
            self._spend(factor.size() * _size(rule))
            for lower, value in rule.items():
                groups.setdefault(lower, []).append((factor, value))
        return {m: total for m, pairs in groups.items() if (total := pairs[0][0].field.dot(pairs))}

    def _spend(self, work: int) -> None:
        self._budget -= work
        if self._budget < 0:
            raise OverBudgetError("the exact system is too large")


def _size(row: Row) -> int:
    return sum(value.size() for value in row.values())
