"""Canonical series from a Pfaffian system, by Wasow's method (arXiv:2303.11105, section 5.3).

The recursion (5.46) is applied to the columns of U·x^C, one power of x at a time. Where the
residue is resonant it leaves a choice, which the equations in the other directions narrow down.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import sub

from flint import fmpq, fmpq_mat

from dmodbridge.algebra import Matrix, monomials
from dmodbridge.algebra.algebraic import Constant, total
from dmodbridge.algebra.echelon import Echelon, Sparse
from dmodbridge.algebra.factored import as_constant, expanded
from dmodbridge.algebra.matrices import Vector
from dmodbridge.algebra.rational import Exponents, common_denominator
from dmodbridge.algebra.series import LogPolynomial
from dmodbridge.expansions.exponents import JointEigenvalue, joint_eigenvalues
from dmodbridge.expansions.frames import Frame
from dmodbridge.expansions.indicial import Expansion
from dmodbridge.expansions.lattice import LatticeWalk, StepReport
from dmodbridge.expansions.logarithms import LocalSystem, constant_terms, log_monomials, summed
from dmodbridge.expansions.packed import PackedMap
from dmodbridge.expansions.weights import Weight, dot

Column = list[LogPolynomial]
"""The coefficient of one power of x in a vector of series."""
ShiftGroups = dict[Exponents, list[Constant]]


class _Row:
    """Z = row·G as d·Z = n·G, where the polynomial d starts with 1."""

    def __init__(self, row: Vector, weight: Weight):
        field = row[0].field
        below = common_denominator(field, row)
        start, scale = min(below.coefficients().items(), key=lambda term: dot(weight, term[0]))
        self.steps: dict[Exponents, tuple[Constant, Sparse]] = {
            monomials.over(powers, start): (-value, {})
            for powers, value in constant_terms(below / scale).items()
        }
        for column, entry in enumerate(row):
            for powers, value in constant_terms(entry * below / scale).items():
                step = monomials.over(powers, start)
                self.steps.setdefault(step, (fmpq(), {}))[1][column] = value
        self.limit = self.steps.pop((0,) * len(weight))[1]
        """The row at t = 0."""

    def lighter_terms(self, number: int) -> dict[tuple[Exponents, bool, int], Constant]:
        """The factors by the step, whether they belong to Z or to G, and the component."""
        terms = {(step, True, number): below for step, (below, _) in self.steps.items() if below}
        for step, (_, above) in self.steps.items():
            terms |= {(step, False, column): value for column, value in above.items()}
        return terms


class _Equations:
    """Z = M·G, as a recurrence. Z is a derivative of G, or the unknown functions."""

    def __init__(self, matrix: Matrix, weight: Weight):
        self.rows = [_Row(row, weight) for row in matrix]
        self.steps = {step for row in self.rows for step in row.steps}
        self._packed = PackedMap.of([row.lighter_terms(k) for k, row in enumerate(self.rows)])
        self._places: dict[Exponents, list[tuple[bool, int, int]]] = {}
        for (step, of_z, k), place in self._packed.places.items() if self._packed else ():
            self._places.setdefault(step, []).append((of_z, k, place))

    def known(
        self, point: Exponents, g: dict[Exponents, Column], z: dict[Exponents, Column]
    ) -> list[ShiftGroups]:
        """Z − M(t = 0)·G at the point, from the lighter terms of G and Z."""
        column = (
            (place, (z if of_z else g)[source][k])
            for step, places in self._places.items()
            if (source := tuple(map(sub, point, step))) in z
            for of_z, k, place in places
        )
        if self._packed and (image := self._packed(column)) is not None:
            return [{logs: [value] for logs, value in entry.items()} for entry in image]
        found: list[ShiftGroups] = [{} for _ in self.rows]
        for step in self.steps:
            source = tuple(map(sub, point, step))
            if source not in z:
                continue
            for row, groups, earlier in zip(self.rows, found, z[source], strict=True):
                if step in row.steps:
                    below, above = row.steps[step]
                    _spread(below, earlier, groups)
                    for k, value in above.items():
                        _spread(value, g[source][k], groups)
        return found


def _spread(factor: Constant, polynomial: LogPolynomial, groups: ShiftGroups) -> None:
    if factor:
        for logs, value in polynomial.items():
            groups.setdefault(logs, []).append(factor * value)


def _derived(polynomial: LogPolynomial, power: Constant, direction: Weight) -> LogPolynomial:
    """The action of direction·θ on the coefficient of a power of x, on which it gives `power`."""
    groups: ShiftGroups = {}
    _spread(power, polynomial, groups)
    for logs, value in polynomial.items():
        for lower, ways in _lowerings(logs, direction):
            groups.setdefault(lower, []).append(value * ways)
    return summed(groups)


def _lowerings(logs: Exponents, direction: Weight) -> Iterator[tuple[Exponents, int]]:
    for i, (power, slope) in enumerate(zip(logs, direction, strict=True)):
        if power and slope:
            yield (*logs[:i], power - 1, *logs[i + 1 :]), power * slope


class _Solution:
    """The terms of G, of t·∂G/∂t and of the unknown functions F."""

    def __init__(self) -> None:
        self.g: dict[Exponents, Column] = {}
        self.slope: dict[Exponents, Column] = {}
        self.f: dict[Exponents, Column] = {}


class Wasow:
    """The recursion in a frame that is constant at t = 0, where x → t^direction·x.

    The direction is the weight, or one close to it that breaks its ties.
    """

    def __init__(self, frame: Frame, weight: Weight, direction: Weight):
        self._weight, self._direction = weight, direction
        self._rank, self._field = frame.system.rank, frame.system.field
        self._along = _Equations(frame.along(direction), direction)
        self._thetas = [_Equations(matrix, direction) for matrix in frame.thetas]
        self._unknowns = _Equations(frame.unknowns, direction)

    def exponents(self) -> list[JointEigenvalue]:
        """One from each set of conjugates."""
        field, span = self._field, range(self._rank)
        limits = (
            [[expanded(row.limit.get(k, fmpq()), field) for k in span] for row in theta.rows]
            for theta in self._thetas
        )
        return joint_eigenvalues([Matrix(field, rows) for rows in limits])

    def lift(self, exponent: JointEigenvalue, most: int, report: StepReport) -> list[Expansion]:
        """The canonical series that start at the exponent, up to weight `most`."""
        origin = (0,) * len(exponent)
        height = total([entry * w for entry, w in zip(exponent, self._direction, strict=True)])
        starts = self._local_system(exponent).kernel
        solutions = [_Solution() for _ in starts]
        for solution, start in zip(solutions, starts.values(), strict=True):
            self._record(solution, origin, height, self._column(start))
        steps = self._unknowns.steps.union(*(theta.steps for theta in self._thetas))
        walk = LatticeWalk(steps | self._along.steps, self._weight, self._direction, most, report)
        level, power, inverse = None, height, None
        for point in walk:
            if level != (level := dot(self._direction, point)):
                power = height + level
                inverse = self._resolvent(power)
            if inverse is None:
                columns = self._resonant(solutions, exponent, point)
            else:
                columns = [self._regular(solution, point, inverse) for solution in solutions]
            for solution, column in zip(solutions, columns, strict=True):
                self._record(solution, point, power, column)
            if any(point in solution.g for solution in solutions):
                walk.occupied()
        span = range(len(self._unknowns.rows))
        return [
            Expansion(
                exponent,
                logs,
                [{p: column[k] for p, column in solution.f.items() if column[k]} for k in span],
                component - self._rank,
            )
            for (component, logs), solution in zip(starts, solutions, strict=True)
        ]

    def _record(self, solution: _Solution, point: Exponents, power: Constant, g: Column) -> None:
        known = self._unknowns.known(point, solution.g, solution.f)
        for row, groups in zip(self._unknowns.rows, known, strict=True):
            for column, value in row.limit.items():
                _spread(value, g[column], groups)
        f = list(map(summed, known))
        if any(g) or any(f):
            solution.g[point], solution.f[point] = g, f
            solution.slope[point] = [_derived(entry, power, self._direction) for entry in g]

    def _resolvent(self, power: Constant) -> list[Sparse] | None:
        """The columns of (power − residue)⁻¹, or None if the power is an eigenvalue."""
        columns, rows = Echelon(), self._along.rows
        if type(power) is fmpq and all(type(c) is fmpq for row in rows for c in row.limit.values()):
            span = range(self._rank)
            shifted = [[power * int(j == k) - rows[j].limit.get(k, 0) for j in span] for k in span]
            try:
                inverse = fmpq_mat(shifted).inv().tolist()
            except ZeroDivisionError:
                return None
            return [{k: entry for k, entry in enumerate(column) if entry} for column in inverse]
        for k in range(self._rank):
            column = {j: -row.limit[k] for j, row in enumerate(rows) if k in row.limit}
            column[k] = column.get(k, fmpq()) + power
            if columns.add(k, column) is not None:
                return None
        return [columns.express({j: fmpq(1)}) or {} for j in range(self._rank)]

    def _regular(self, solution: _Solution, point: Exponents, inverse: Sequence[Sparse]) -> Column:
        """Equation (5.46), from the highest power of the logarithms down."""
        known = self._along.known(point, solution.g, solution.slope)
        found: Column = [{} for _ in known]
        while any(known):
            logs = max(max(groups) for groups in known if groups)
            sums: dict[int, list[Constant]] = {}
            for groups, column in zip(known, inverse, strict=True):
                if right := total(groups.pop(logs, [])):
                    for k, entry in column.items():
                        sums.setdefault(k, []).append(entry * right)
            for k, value in summed(sums).items():
                found[k][logs] = value
                for lower, ways in _lowerings(logs, self._direction):
                    known[k].setdefault(lower, []).append(value * -ways)
        return found

    def _resonant(
        self, solutions: Sequence[_Solution], exponent: JointEigenvalue, point: Exponents
    ) -> list[Column]:
        """The terms that obey the equations of every θ, and put no starting monomial into F."""
        system = self._local_system([a + p for a, p in zip(exponent, point, strict=True)])
        columns = []
        for solution in solutions:
            blocks = []
            for i, theta in enumerate(self._thetas):
                sources = {tuple(map(sub, point, step)) for step in theta.steps} & solution.g.keys()
                unit = monomials.unit(len(point), i)
                derived = {
                    p: [_derived(entry, exponent[i] + p[i], unit) for entry in solution.g[p]]
                    for p in sources
                }
                blocks.append(theta.known(point, solution.g, derived))
            blocks.append(self._unknowns.known(point, solution.g, solution.f))
            right = {
                (block, number, logs): value
                for block, known in enumerate(blocks)
                for number, groups in enumerate(known)
                for logs, value in summed(groups).items()
            }
            degree = max((sum(logs) for *_, logs in right), default=0)
            columns.append(self._column(system.solve(right, degree)))
        return columns

    def _local_system(self, power: Sequence[Constant]) -> LocalSystem:
        """The equations at t = 0 for the coefficients of x^power in G and F, numbered in turn.

        F comes after G in each degree, so that the starting monomials are those of F.
        """
        rank, count, blocks = self._rank, len(power), [*self._thetas, self._unknowns]

        def unknowns(degree: int) -> Iterator[tuple[int, Exponents]]:
            rising = log_monomials(self._weight, degree)
            for components in (range(rank), range(rank, rank + len(self._unknowns.rows))):
                yield from ((k, logs) for logs in rising for k in components)

        def image(unknown: tuple[int, Exponents]) -> Sparse:
            k, logs = unknown
            if k >= rank:
                return {(count, k - rank, logs): fmpq(1)}
            groups: dict[tuple[int, int, Exponents], list[Constant]] = {
                (block, number, logs): [-row.limit[k]]
                for block, equations in enumerate(blocks)
                for number, row in enumerate(equations.rows)
                if k in row.limit
            }
            for i, entry in enumerate(power):
                derived = _derived({logs: as_constant(1)}, entry, monomials.unit(count, i))
                for lower, value in derived.items():
                    groups.setdefault((i, k, lower), []).append(value)
            return summed(groups)

        return LocalSystem(unknowns, image)

    def _column(self, solution: Sparse) -> Column:
        """The part of a local solution that belongs to G."""
        return [{m: c for (j, m), c in solution.items() if j == k} for k in range(self._rank)]
