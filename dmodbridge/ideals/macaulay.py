"""The Pfaffian system of an ideal, by linear algebra alone (arXiv:2303.11105, section 5.1).

A run at a random point finds the basis and the few rows that matter. Those rows are then
eliminated exactly, which proves that the basis spans.

The certificate proves that the basis is independent: the system is integrable, reproduces its basis
and kills the operators.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf
from random import Random

from dmodbridge.algebra import FunctionField, LeftIdeal, Matrix, Operator, PfaffianSystem, monomials
from dmodbridge.algebra.echelon import eliminate, row_size
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.rational import Exponents, RationalFunction
from dmodbridge.algebra.rows import ScaledRow, row_sum
from dmodbridge.errors import UnsettledError
from dmodbridge.ideals.prolongation import Prolongation, Seed, require_finite_rank

OperatorRow = dict[Exponents, RationalFunction]
# Work is counted in products of terms. A sum of fractions needs gcds, and costs as much as this.
_PER_FRACTION, _PER_TERM = 100, 4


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
    require_finite_rank(ideal)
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
    rows = _exact_rows(ideal, prolongation.seeds_for(sorted(targets), basis))
    reduced = Elimination(field, basis, budget).normal_forms(rows, targets)
    matrices = {name: Matrix(field, map(reduced.__getitem__, ms)) for name, ms in derived.items()}
    return PfaffianSystem(field, matrices), tuple(Operator(field, {m: 1}) for m in basis)


def operator_in_one_variable(prolongation: Prolongation, variable: str) -> Operator | None:
    """The least such operator in an ideal of any rank, or None if none is within the limit."""
    ideal = prolongation.ideal
    if (found := prolongation.pure_derivatives(ideal.field.index(variable))) is None:
        return None
    *basis, highest = found
    rows = _exact_rows(ideal, prolongation.seeds_for([highest], basis))
    lower = Elimination(ideal.field, basis, inf).normal_forms(rows, {highest})[highest]
    return Operator(ideal.field, {**dict(zip(basis, lower, strict=True)), highest: -1})


def _exact_rows(ideal: LeftIdeal, seeds: Iterable[Seed]) -> list[OperatorRow]:
    generators = ideal.generators
    return [dict((Operator(ideal.field, {a: 1}) * generators[i]).terms) for i, a in seeds]


class Elimination:
    """Sparse Gaussian elimination from the highest derivative down, on the smallest pivots."""

    def __init__(self, field: FunctionField, basis: Sequence[Exponents], budget: float):
        self._field = field
        self._basis = basis
        self._budget = budget

    def normal_forms(
        self, rows: list[OperatorRow], targets: set[Exponents]
    ) -> dict[Exponents, Vector]:
        def spend(factor: RationalFunction, rule: OperatorRow) -> None:
            self._spend(_PER_FRACTION * len(rule) + _PER_TERM * factor.size() * row_size(rule))

        columns = set().union(*rows) - set(self._basis)
        rules = eliminate(rows, sorted(columns, key=monomials.degrevlex, reverse=True), spend)
        needed, waiting = set(), list(targets)
        while waiting:
            if (monomial := waiting.pop()) not in needed and monomial not in self._basis:
                needed.add(monomial)
                waiting += rules.get(monomial, ())
        # Derivatives without a rule get columns too. They cancel unless the point was unlucky.
        free, rank = [*self._basis, *sorted(needed - rules.keys())], len(self._basis)
        reduced = dict(zip(free, Matrix.identity(self._field, len(free)).rows, strict=True))
        scaled = {m: ScaledRow.of(self._field, row) for m, row in reduced.items()}
        zero = ScaledRow.of(self._field, [self._field.zero] * len(free))
        for monomial in sorted(needed & rules.keys(), key=monomials.degrevlex):
            parts = [zero]
            for lower, factor in rules[monomial].items():
                self._spend(factor.size() * sum(map(len, scaled[lower].numerators)))
                parts.append(scaled[lower].times(factor.numerator, factor.denominator))
            # Bringing the parts over one denominator multiplies each by about the largest.
            terms = sum(len(numerator) for part in parts for numerator in part.numerators)
            self._spend(terms * max(len(part.denominator) for part in parts) // _PER_TERM)
            reduced[monomial] = tuple(row_sum(parts).entries(self._field))
            scaled[monomial] = ScaledRow.of(self._field, reduced[monomial])
        if any(any(reduced[target][rank:]) for target in targets):
            raise UnsettledError("the random point was unlucky; try another --seed")
        return {monomial: row[:rank] for monomial, row in reduced.items()}

    def _spend(self, work: int) -> None:
        self._budget -= work
        if self._budget < 0:
            raise OverBudgetError("the exact system is too large")
