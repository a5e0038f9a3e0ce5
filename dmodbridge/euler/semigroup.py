"""The semigroup ℕA level by level, and the integration-by-parts relations between its points.

The point a = (k, m) stands for ∂^u of the integral, for any u with Au = a. That is the integral
with the factor x^m/g^k, times β₀(β₀ − 1)...(β₀ − k + 1). The Euler operators give the rows

    Σⱼ Aᵢⱼ zⱼ [a + aⱼ] + (aᵢ − βᵢ) [a] = 0.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from operator import add, itemgetter, sub

from flint import fmpz_mat

from dmodbridge.errors import UnsettledError
from dmodbridge.euler.lattices import IntegerVector, dot, integer_rows, primitive
from dmodbridge.modular.elimination import Eliminator, SparseRows

MAX_POINTS = 1_500_000
MAX_LEVELS = 2_000


class Semigroup:
    """Sums of the columns (1, α), numbered by level, then by degree, then lexicographically."""

    def __init__(self, terms: Sequence[IntegerVector], gaps: Sequence[IntegerVector] = ()) -> None:
        """`gaps` are further columns inside the hull of the terms, whose coefficient in g is 0."""
        self.terms = tuple(terms)
        self.generators = generators = (*terms, *gaps)
        largest = max(abs(entry) for generator in generators for entry in generator)
        self._radix = 1 << (2 * largest * MAX_LEVELS + 1).bit_length()
        self.steps = [self.key(generator) for generator in generators]
        #: For each level, the number of each point by its key.
        self.levels: list[dict[int, int]] = [{0: 0}]
        self._keys = [0]

    def key(self, point: IntegerVector) -> int:
        """A linear function that orders the points of one level."""
        key = sum(point[1:])
        for entry in reversed(point[1:]):
            key = key * self._radix + entry
        return key

    def level(self, number: int) -> dict[int, int]:
        while len(self.levels) <= number:
            keys: set[int] = set()
            for step in self.steps:
                keys.update(map(step.__add__, self.levels[-1]))
                if len(self._keys) + len(keys) > MAX_POINTS or len(self.levels) >= MAX_LEVELS:
                    raise UnsettledError(
                        f"the elimination needs degree {len(self.levels)} or more, which is past "
                        f"its limit of {MAX_POINTS:,} columns and degree {MAX_LEVELS:,}"
                    )
            start = len(self._keys)
            self._keys += sorted(keys)
            self.levels.append({k: n for n, k in enumerate(self._keys[start:], start)})
        return self.levels[number]

    def number(self, point: IntegerVector) -> int | None:
        """The number of a point, or None if it is not in the semigroup."""
        if point[0] < 0 or 2 * max(map(abs, point)) >= self._radix:
            return None
        return self.level(point[0]).get(self.key(point))

    def point(self, level: int, key: int) -> IntegerVector:
        entries, half = [level], self._radix // 2
        for _ in self.generators[0][1:]:
            key, digit = divmod(key + half, self._radix)
            entries.append(digit - half)
        return tuple(entries)

    def orders(self, point: IntegerVector) -> IntegerVector:
        """Some u with Au equal to this point of the semigroup."""
        key, orders = self.key(point), [0] * len(self.steps)
        for level in reversed(range(point[0])):
            j = next(j for j, step in enumerate(self.steps) if key - step in self.level(level))
            key -= self.steps[j]
            orders[j] += 1
        return tuple(orders)

    def base_below(
        self, points: Collection[IntegerVector], preferred: IntegerVector
    ) -> IntegerVector:
        """A point b with all these points in b + ℕA, as high as possible unless `preferred` does.

        Subtracting b from the points is made up for by subtracting it from β.
        """
        if all(self.number(tuple(map(sub, point, preferred))) is not None for point in points):
            return preferred
        lowest = min(points)
        offsets = {(p[0] - lowest[0], self.key(tuple(map(sub, p, lowest)))) for p in points}
        depth = 0
        while True:
            fitting = list(self.level(depth))
            for rise, offset in sorted(offsets):
                if fitting:
                    level = self.level(depth + rise)
                    fitting = [key for key in fitting if key + offset in level]
            if fitting:
                return tuple(map(sub, lowest, self.point(depth, fitting[0])))
            depth += 1


@dataclass
class Entries:
    """How the table of values for the relations is made from g's coefficients and β."""

    forms: list[IntegerVector]
    """The combinations of the rows of A that are used in their place."""
    weights: list[tuple[int, int]] = field(default_factory=list)
    """(integer, j) for that integer times the coefficient zⱼ."""
    diagonals: dict[tuple[int, int], int] = field(default_factory=dict)
    """The slot of (integer, i), for that integer minus the value of form i at β."""

    def __len__(self) -> int:
        return len(self.weights) + len(self.diagonals)

    def diagonal(self, height: int, i: int) -> int:
        if (height, i) not in self.diagonals:
            self.diagonals[height, i] = len(self)
        return self.diagonals[height, i]

    def values(self, coefficients: Sequence[int], beta: Sequence[int], prime: int) -> list[int]:
        moved = [dot(form, beta) for form in self.forms]
        table = [weight * coefficients[j] % prime for weight, j in self.weights]
        return table + [(height - moved[i]) % prime for height, i in self.diagonals]


class SemigroupRelations:
    """The rows by level, without those that are known to follow from earlier ones.

    If a row reduces to zero, so do its shifts by the semigroup. Leaving those out saves nearly
    all the work that would be wasted.
    """

    def __init__(self, semigroup: Semigroup) -> None:
        self.semigroup = semigroup
        generators, size = semigroup.terms, len(semigroup.terms[0])
        # In echelon form, the rows at one point have distinct leading columns.
        order = sorted(range(len(generators)), key=lambda j: -semigroup.steps[j])
        tagged = [
            [*(generators[j][i] for j in order), *(int(i == k) for k in range(size))]
            for i in range(size)
        ]
        echelon = integer_rows(fmpz_mat(tagged).rref()[0])
        self.entries = Entries([primitive(row[-size:]) for row in reversed(echelon)])
        forms = self.entries.forms
        self._moves = [tuple(dot(form, a) for form in forms) for a in semigroup.generators]
        self._shapes = []
        weights = self.entries.weights
        for i in range(size):
            support = [j for j in range(len(generators)) if self._moves[j][i]]
            slots = list(range(len(weights), len(weights) + len(support)))
            weights += [(self._moves[j][i], j) for j in support]
            self._shapes.append((itemgetter(*support, -1), slots))
        self._heights: dict[int, IntegerVector] = {0: (0,) * size}
        self._redundant: dict[int, int] = {}
        #: The rows from each level to the next.
        self.layers: list[SparseRows] = []

    def layer(self, level: int) -> SparseRows:
        """The rows that start at this level."""
        while len(self.layers) <= level:
            self.layers.append(self._next_rows()[0])
        return self.layers[level]

    def learn(self, echelon: Eliminator, coefficients: Sequence[int], beta: Sequence[int]) -> None:
        """Feed the next layer to an elimination at generic β, and note its redundant rows."""
        rows, origins = self._next_rows()
        pivots = echelon.add_rows(rows, self.entries.values(coefficients, beta, echelon.prime))
        for (key, i), pivot in zip(origins, pivots, strict=True):
            if pivot is None:
                self._redundant[key] = self._redundant.get(key, 0) | 1 << i
        self.layers.append(rows)

    def _next_rows(self) -> tuple[SparseRows, list[tuple[int, int]]]:
        level, steps = len(self.layers), self.semigroup.steps[: len(self.semigroup.terms)]
        above = self.semigroup.level(level + 1)
        if level:
            self._ascend()
        rows, origins = SparseRows(), []
        for key, number in self.semigroup.level(level).items():
            skipped, heights = self._redundant.get(key, 0), self._heights[key]
            columns = [above[key + step] for step in steps]
            columns.append(number)
            for i, (pick, slots) in enumerate(self._shapes):
                if not skipped >> i & 1:
                    rows.append(pick(columns), [*slots, self.entries.diagonal(heights[i], i)])
                    origins.append((key, i))
        return rows, origins

    def _ascend(self) -> None:
        heights: dict[int, IntegerVector] = {}
        redundant: dict[int, int] = {}
        for step, move in zip(self.semigroup.steps, self._moves, strict=True):
            for key, old in self._heights.items():
                if key + step not in heights:
                    heights[key + step] = tuple(map(add, old, move))
            for key, mask in self._redundant.items():
                redundant[key + step] = redundant.get(key + step, 0) | mask
        self._heights, self._redundant = heights, redundant
