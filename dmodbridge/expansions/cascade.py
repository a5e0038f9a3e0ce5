"""Solutions of a block triangular system, block after block, each only as far as is needed.

In a block this is the recursion (5.46) of arXiv:2303.11105, with the earlier blocks as a source.

The rows of the system may come in any order. The couplings keep their poles, and row reduction at
the end gives the canonical basis.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from operator import add

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.echelon import Echelon, Sparse
from dmodbridge.algebra.rational import Exponents, common_denominator
from dmodbridge.expansions.blocks import Block, ExponentGroup
from dmodbridge.expansions.lattice import require_few_points
from dmodbridge.expansions.levels import Arithmetic, Coefficient, Level, Levels, Pairs
from dmodbridge.expansions.logarithms import LocalSystem, log_monomials
from dmodbridge.expansions.weights import Weight, dot

NumberPolynomial = dict[Exponents, Coefficient]
"""In the logarithms."""
PartsByWeight = dict[int, list[tuple[Exponents, NumberPolynomial]]]
"""A series, by weight."""
Known = dict[Exponents, dict[tuple[int, int], dict[Exponents, Pairs]]]
"""Products still to be summed: by point, by direction and row, and by powers of the logarithms."""

# A cleared denominator makes the recursion short, but a long one makes every numerator longer.
_LONGEST_DENOMINATOR = 60
_OWN = -1


class BlockEquations:
    """The rows d·θᵢGᵣ = Σ n·G of one block, where each polynomial d starts with 1."""

    def __init__(self, block: Block, weight: Weight, numbers: Arithmetic):
        self.block, self._weight, self._numbers = block, weight, numbers
        self.size = block.frame.system.rank
        self.sources: list[tuple[tuple[int, int], int, int, Levels]] = []
        """The direction and row, the block (or `_OWN`), its component, and n."""
        self.denominators: list[tuple[tuple[int, int], Levels]] = []
        for i, theta in enumerate(block.frame.thetas):
            matrices = {_OWN: theta, **{b: parts[i] for b, parts in block.couplings.items()}}
            for r in range(self.size):
                entries = [
                    (b, k, e) for b, m in matrices.items() for k, e in enumerate(m.rows[r]) if e
                ]
                self._add_row((i, r), entries)
        self.unknowns = [
            (component, k, numbers.one if entry == 1 else Levels(entry, weight, numbers))
            for component, row in zip(block.components, block.frame.unknowns, strict=True)
            for k, entry in enumerate(row)
            if entry
        ]
        self.lags: dict[int, int] = {}
        """For each earlier block, the least weight that it gains on its way here."""
        for _, source, _, levels in self.sources:
            if source != _OWN:
                self.lags[source] = min(levels.lowest, self.lags.get(source, levels.lowest))
        self._residues = [self._columns(residue) for residue in block.residues]
        self._resolvents: dict[tuple[int, Coefficient], list[Sparse] | None] = {}
        self._systems: dict[tuple[Coefficient, ...], LocalSystem] = {}

    def _add_row(
        self, place: tuple[int, int], entries: Sequence[tuple[int, int, RationalFunction]]
    ) -> None:
        field, weight = self.block.frame.system.field, self._weight
        parts = common_denominator(field, (entry for *_, entry in entries))
        below = field.one
        if len(weight) == 1 or len(parts.numerator) <= _LONGEST_DENOMINATOR:
            start, scale = min(parts.coefficients().items(), key=lambda t: dot(weight, t[0]))
            below = parts / (scale * field.monomial(start))
        if below != 1:
            self.denominators.append((place, Levels(1 - below, weight, self._numbers)))
        for source, k, entry in entries:
            self.sources.append((place, source, k, Levels(entry * below, weight, self._numbers)))

    def _columns(self, matrix: Matrix) -> list[Sparse]:
        return [
            {r: self._numbers.of(entry) for r, entry in enumerate(column) if entry}
            for column in matrix.transpose()
        ]

    def solve(
        self, power: Sequence[Coefficient], known: dict[tuple[int, int], dict[Exponents, Pairs]]
    ) -> list[NumberPolynomial]:
        """A coefficient of x^power. One direction decides it, unless it is resonant in all."""
        for i, entry in enumerate(power):
            if (inverse := self._resolvent(i, entry)) is not None:
                return self._regular(i, inverse, [known.get((i, r), {}) for r in range(self.size)])
        right = {
            (*place, logs): value
            for place, groups in known.items()
            for logs, value in self._numbers.sums(groups).items()
        }
        degree = max((sum(logs) for *_, logs in right), default=0)
        return self._column(self._system(power).solve(right, degree))

    def starts(self, power: Sequence[Coefficient]) -> list[list[NumberPolynomial]]:
        """The solutions of lowest weight that begin at x^power."""
        return list(map(self._column, self._system(power).kernel.values()))

    def _resolvent(self, direction: int, power: Coefficient) -> list[Sparse] | None:
        if (direction, power) not in self._resolvents:
            span, one = Echelon(), self._numbers.one
            for k, column in enumerate(self._residues[direction]):
                span.add(k, {r: -c for r, c in column.items()} | {k: power - column.get(k, 0)})
            inverse = [span.express({r: one}) or {} for r in range(self.size)]
            self._resolvents[direction, power] = inverse if len(span) == self.size else None
        return self._resolvents[direction, power]

    def _regular(
        self, direction: int, inverse: Sequence[Sparse], known: list[dict[Exponents, Pairs]]
    ) -> list[NumberPolynomial]:
        """Solve a step without resonance, from the highest power of the logarithms down."""
        numbers, found = self._numbers, [NumberPolynomial() for _ in known]
        while any(known):
            logs = max(max(groups) for groups in known if groups)
            sums: dict[int, Pairs] = {}
            for groups, column in zip(known, inverse, strict=True):
                if logs in groups and (right := numbers.dot(groups.pop(logs))):
                    for k, entry in column.items():
                        sums.setdefault(k, []).append((entry, right))
            for k, value in numbers.sums(sums).items():
                found[k][logs] = value
                if ways := logs[direction]:
                    pair = (numbers.one * -ways, value)
                    known[k].setdefault(_lowered(logs, direction), []).append(pair)
        return found

    def _system(self, power: Sequence[Coefficient]) -> LocalSystem:
        def unknowns(degree: int) -> Iterator[tuple[int, Exponents]]:
            return ((k, m) for m in log_monomials(self._weight, degree) for k in range(self.size))

        def image(unknown: tuple[int, Exponents]) -> Sparse:
            (k, logs), found = unknown, Sparse()
            for i, columns in enumerate(self._residues):
                found |= {(i, r, logs): -value for r, value in columns[k].items()}
                found[i, k, logs] = power[i] - columns[k].get(k, 0)
                if logs[i]:
                    found[i, k, _lowered(logs, i)] = self._numbers.one * logs[i]
            return found

        if (key := tuple(power)) not in self._systems:
            self._systems[key] = LocalSystem(unknowns, image)
        return self._systems[key]

    def _column(self, solution: Sparse) -> list[NumberPolynomial]:
        one = self._numbers.one
        return [
            {logs: one * value for (j, logs), value in solution.items() if j == k}
            for k in range(self.size)
        ]


class Cascade:
    """The solution that starts in one block as given, and is zero in the blocks before it."""

    def __init__(
        self,
        equations: Sequence[BlockEquations],
        weight: Weight,
        numbers: Arithmetic,
        exponent: Sequence[Coefficient],
        start: tuple[int, Exponents, list[NumberPolynomial]],
    ):
        self._equations, self._weight, self.numbers = equations, weight, numbers
        self._exponent, self._start, self._points = exponent, start, 0
        self._next = {start[0]: dot(weight, start[1])}
        """For each block that the solution reaches, the first weight that is not known yet."""
        for number, each in enumerate(equations):
            if levels := [self._next[b] + lag for b, lag in each.lags.items() if b in self._next]:
                self._next[number] = min(levels)
        self._tables = {b: [PartsByWeight() for _ in range(equations[b].size)] for b in self._next}
        self.floors = dict(self._next)
        """No term in a block is lighter than this."""
        self.block, self.lowest = start[0], min(self.floors.values())

    def terms(
        self, level: int, block: int | None = None
    ) -> dict[tuple[Exponents, Exponents, int], Coefficient]:
        """Those of one weight in the unknown functions, by point, logarithms and component."""
        groups: dict[tuple[Exponents, Exponents, int], Pairs] = {}
        for number in self._tables if block is None else self._tables.keys() & {block}:
            self._extend(number, level)
            for component, k, factor in self._equations[number].unknowns:
                table = self._tables[number][k]
                for point, scale, _, polynomial in _products(factor, table, level):
                    for logs, value in polynomial.items():
                        groups.setdefault((point, logs, component), []).append((scale, value))
        return self.numbers.sums(groups)

    def _extend(self, number: int, last: int) -> None:
        if self._next[number] > last:
            return
        for source, lag in self._equations[number].lags.items():
            if source in self._next:
                self._extend(source, last - lag)
        while self._next[number] <= last:
            self._solve_level(number, self._next[number])
            self._next[number] += 1

    def _solve_level(self, number: int, level: int) -> None:
        """Terms of one weight can feed each other, in the order of the block's tie-break."""
        equations, tables = self._equations[number], self._tables[number]
        first, origin, start = self._start
        known: Known = {origin: {}} if (number, level) == (first, dot(self._weight, origin)) else {}
        self._spread(equations, {**self._tables, _OWN: tables}, level, known)
        tie_break, seen = equations.block.tie_break, set[Exponents]()
        waiting: list[tuple[int, Exponents]] = []
        while known:
            for point in known.keys() - seen:
                heappush(waiting, (dot(tie_break, point), point))
            seen |= known.keys()
            point = heappop(waiting)[1]
            column = equations.solve(self._power(point), known.pop(point))
            if (number, point) == (first, origin):
                column = start
            for table, polynomial in zip(tables, column, strict=True):
                if polynomial:
                    table.setdefault(level, []).append((point, polynomial))
            self._points += 1
            require_few_points(self._points)
            if tie_break != self._weight and any(column):
                newest = [{level: [(point, polynomial)]} for polynomial in column]
                self._spread(equations, {_OWN: newest}, level, known)
                known.pop(point, None)

    def _power(self, point: Exponents) -> list[Coefficient]:
        return [a + p for a, p in zip(self._exponent, point, strict=True)]

    def _spread(
        self,
        equations: BlockEquations,
        tables: dict[int, list[PartsByWeight]],
        level: int,
        known: Known,
    ) -> None:
        """What these terms give to the right sides of one weight."""
        for place, source, k, factor in equations.sources:
            if source in tables:
                for point, scale, _, polynomial in _products(factor, tables[source][k], level):
                    groups = known.setdefault(point, {}).setdefault(place, {})
                    for logs, value in polynomial.items():
                        groups.setdefault(logs, []).append((scale, value))
        for (i, r), factor in equations.denominators:
            for point, scale, earlier, polynomial in _products(factor, tables[_OWN][r], level):
                groups = known.setdefault(point, {}).setdefault((i, r), {})
                slope = scale * (self._exponent[i] + earlier[i])
                for logs, value in polynomial.items():
                    groups.setdefault(logs, []).append((slope, value))
                    if logs[i]:
                        groups.setdefault(_lowered(logs, i), []).append((scale * logs[i], value))


class Cascades:
    """The solutions of a system, family by family."""

    def __init__(self, blocks: Sequence[Block], weight: Weight):
        self._blocks, self._weight = blocks, weight
        self._known: dict[FunctionField, tuple[Arithmetic, list[BlockEquations]]] = {}

    def of(self, family: ExponentGroup) -> list[Cascade]:
        """A basis, in the order of the blocks in which its solutions begin."""
        field, weight = family.exponent[0].field, self._weight
        if field not in self._known:
            numbers = Arithmetic(field)
            self._known[field] = numbers, [BlockEquations(b, weight, numbers) for b in self._blocks]
        numbers, equations = self._known[field]
        exponent = list(map(numbers.of, family.exponent))
        return [
            Cascade(equations, weight, numbers, exponent, (block, shift, start))
            for block, shift in family.members
            for start in equations[block].starts(list(map(add, exponent, shift)))
        ]


def _products(
    factor: Levels | Coefficient, table: PartsByWeight, level: int
) -> Iterator[tuple[Exponents, Coefficient, Exponents, NumberPolynomial]]:
    """For one weight of a product: each point, a coefficient of the factor, the table's term."""
    if not isinstance(factor, Levels):
        yield from (
            (point, factor, point, polynomial) for point, polynomial in table.get(level, ())
        )
        return
    for earlier in table if factor.finite is None else (level - rise for rise in factor.finite):
        steps: Level = factor.at(level - earlier) if earlier in table else {}
        for step, scale in steps.items():
            for point, polynomial in table[earlier]:
                yield tuple(map(add, point, step)), scale, point, polynomial


def _lowered(logs: Exponents, index: int) -> Exponents:
    return (*logs[:index], logs[index] - 1, *logs[index + 1 :])
