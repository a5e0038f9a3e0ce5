"""The formal solutions exp(Q)·u^A·Σ c·u^p·log(u)^k at a point, in one variable.

Each side of the Newton polygon gives one term of Q, which is taken out before the next is sought.
The row operations that give the polygon also give a recurrence with a regular leading matrix.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce
from math import ceil, floor
from typing import Any

from flint import fmpq

from dmodbridge.algebra import LeftIdeal, Operator, PfaffianSystem, RationalFunction
from dmodbridge.algebra.algebraic import Constant, conjugations
from dmodbridge.algebra.charts import Chart
from dmodbridge.algebra.echelon import Sparse
from dmodbridge.algebra.extensions import irreducible_factors
from dmodbridge.algebra.factored import as_constant
from dmodbridge.algebra.formal_series import FormalSeries
from dmodbridge.algebra.rational import Exponents, common_denominator
from dmodbridge.errors import NoAnswerError
from dmodbridge.expansions.exponents import NamedRoots, exponent_order
from dmodbridge.expansions.indicial import Solution
from dmodbridge.expansions.lattice import LatticeWalk, StepReport
from dmodbridge.expansions.logarithms import (
    LocalSystem,
    Polynomial,
    ThetaPolynomial,
    derivatives_of,
    summed,
)
from dmodbridge.expansions.newton_polygons import (
    PolygonSide,
    ThetaRow,
    ThetaSystem,
    exponential_parts,
)

VectorTable = dict[int, Sparse]
"""For each step of a series, its coefficients by the power of the logarithm and the component."""


@dataclass(frozen=True)
class FormalRequest:
    """Where to expand, and how far. The weight must not be zero."""

    chart: Chart
    weight: Fraction
    order: int
    progress: Callable[[str, int, int | None], None] = lambda stage, done, total: None


def formal_solutions(
    problem: LeftIdeal | PfaffianSystem, request: FormalRequest
) -> tuple[Solution, ...]:
    """The canonical basis. Each series goes as far past the order as its certificate needs."""
    if not (operators := _square_system(problem, request.chart)):
        return ()
    system = ThetaSystem.of(operators, 1 if request.weight > 0 else -1)
    solutions = [
        solution
        for side in exponential_parts(system)
        for solution in _solutions_beside(side, request)
    ]
    return tuple(sorted(solutions, key=_place))


def _square_system(problem: LeftIdeal | PfaffianSystem, chart: Chart) -> list[list[Operator]]:
    """Rows of operators in the local coordinate, with polynomial coefficients."""
    field = chart.field
    if isinstance(problem, LeftIdeal):
        if not problem.generators:
            raise NoAnswerError("the rank is infinite, so there is no finite basis of series")
        least = LeftIdeal(problem.field, [reduce(_right_divisor, problem.generators)])
        return [list(chart.moved_ideal(least).generators)]
    (matrix,) = chart.moved_system(problem).matrices.values()
    rows = []
    for number, row in enumerate(matrix):
        below = common_denominator(field, row)
        rows.append([Operator.scalar(field, -below * entry) for entry in row])
        rows[-1][number] += Operator(field, {(1,): below})
    return rows


def _right_divisor(first: Operator, second: Operator) -> Operator:
    """The greatest common one, by Euclid's method."""
    while second:
        second = second.terms[second.order,].inverse() * second
        while first.order >= second.order:
            gap, top = first.order - second.order, first.terms[first.order,]
            first -= Operator(first.field, {(gap,): top}) * second
        first, second = second, first
    return first


def _solutions_beside(side: PolygonSide, request: FormalRequest) -> Iterator[Solution]:
    """The solutions with the exponential of a side of slope 0, and their conjugates."""
    chart, sign, count = request.chart, side.system.sign, len(side.system.rows)
    reduced, step = side.reduced, Fraction(sign, side.system.ramification)
    order = request.order + ceil(side.delay * abs(request.weight))
    most = floor(order / (request.weight * step))
    base = chart.field.without(chart.field.variables)

    def report(level: int) -> None:
        request.progress("expanding", level, most)

    for factor in irreducible_factors(side.polynomial):
        system, root = reduced.with_root(factor)
        named = NamedRoots(base, system.field)
        # Factors keep long products of parameters short. Other roots are quicker in their field.
        in_field = bool(base.roots or (system.field.roots and not base.parameters))
        entering, leaving = (_same, named) if in_field else (named, _same)
        recurrence = _VectorRecurrence(system.rows, step, root, entering)
        argument = [(power, named(value)) for power, value in system.argument]
        for (logs, component), steps in recurrence.lift(most, report).items():
            tables: list[dict[Any, Any]] = [{} for _ in range(count)]
            for number, vector in steps.items():
                shift = (_whole_if_possible(number * step),)
                for (power, column), value in vector.items():
                    tables[column].setdefault(shift, {})[power,] = leaving(value)
            for conjugate in conjugations(named.roots):
                exponent = (conjugate(named(root)),)
                series = partial(FormalSeries, chart, (request.weight,), order, exponent)
                terms = tuple((power, conjugate(value)) for power, value in argument)
                moved = (
                    {p: {m: conjugate(c) for m, c in g.items()} for p, g in table.items()}
                    for table in tables
                )
                start = series({(0,): {(logs,): fmpq(1)}})
                yield Solution(tuple(series(table, terms) for table in moved), start, component)


def _same(value: Any) -> Any:
    return value


def _whole_if_possible(number: Fraction) -> Fraction | int:
    return number.numerator if number.denominator == 1 else number


class _VectorRecurrence:
    """Rows Σ u^(n·step)·Rₙ(θ) with a regular R₀, at one root of its determinant."""

    def __init__(
        self,
        rows: Sequence[ThetaRow],
        step: Fraction,
        exponent: RationalFunction,
        convert: Callable[[RationalFunction], Constant],
    ):
        self._step, self._count = as_constant(step), len(rows)
        parts: dict[tuple[int, int, int], Polynomial] = {}
        for number, row in enumerate(rows):
            for (j, i, column), value in row.items():
                parts.setdefault((abs(j), column, number), {})[i,] = convert(value)
        start = [convert(exponent)]
        self._parts: dict[int, dict[int, list[tuple[int, ThetaPolynomial]]]] = {}
        """For each n and each column, the entries of Rₙ with their rows."""
        for (n, column, number), terms in parts.items():
            entries = self._parts.setdefault(n, {}).setdefault(column, [])
            entries.append((number, ThetaPolynomial(terms, start)))
        self._head = self._parts.pop(0)

    def _system(self, point: int) -> LocalSystem:
        shift = (self._step * point,)
        actions = {c: [(row, f.at(shift)) for row, f in part] for c, part in self._head.items()}

        def image(unknown: tuple[int, int]) -> Sparse:
            return {
                (row, lower): action[orders] * ways
                for orders, lower, ways in derivatives_of(unknown[:1])
                for row, action in actions[unknown[1]]
            }

        return LocalSystem(lambda logs: [(logs, column) for column in range(self._count)], image)

    def lift(self, most: int, report: StepReport) -> dict[tuple[int, int], VectorTable]:
        """Each series up to a step, by the logarithm and the component with which it starts."""
        tables = {start: {0: vector} for start, vector in self._system(0).kernel.items()}
        walk = LatticeWalk(((n,) for n in self._parts), (1,), (1,), most, report)
        for (point,) in walk:
            if not any(sides := self._right_sides(list(tables.values()), point)):
                continue
            system = self._system(point)
            for table, right in zip(tables.values(), sides, strict=True):
                if right:
                    table[point] = system.solve(right, max(logs for _, (logs,) in right))
            walk.occupied()
        return tables

    def _right_sides(self, tables: Sequence[VectorTable], point: int) -> list[Sparse]:
        """For each series, minus what its lighter terms contribute at the point."""
        groups: list[dict[int, dict[Exponents, list[Constant]]]] = [{} for _ in tables]
        for n, columns in self._parts.items():
            if not any(point - n in table for table in tables):
                continue
            shift = (self._step * (point - n),)
            actions = {c: [(row, f.at(shift)) for row, f in part] for c, part in columns.items()}
            for table, rows in zip(tables, groups, strict=True):
                for (logs, column), value in table.get(point - n, {}).items():
                    for row, action in actions.get(column, ()):
                        action.spread({(logs,): value}, rows.setdefault(row, {}))
        return [
            {(row, logs): -c for row, group in rows.items() for logs, c in summed(group).items()}
            for rows in groups
        ]


def _place(solution: Solution) -> Any:
    """Solutions are sorted by their exponentials, the mildest first, and then by exponent."""
    series = FormalSeries.of(solution.components[0])
    terms = [
        (abs(power), exponent_order((value,), [Fraction(1)], series.field))
        for power, value in series._argument
    ]
    return terms, exponent_order(series._exponent, series.weight, series.field)
