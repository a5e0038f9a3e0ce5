"""Solutions of a linear system modulo a prime that use few of its columns.

The system is given at two points. Elimination prefers the first columns, and relations among the
columns are then added for as long as they make a solution cheaper.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache
from itertools import compress

from flint import nmod_mat

from dmodbridge.modular.matrices import pivot_columns

_LONGEST = 48
Weights = dict[int, tuple[int, ...]]
"""For some columns, the weight at each point."""


class SparseSolver:
    """Solves linear systems modulo a prime with few and cheap columns.

    The last columns of each matrix are the right sides, and the others have `costs`.
    """

    def __init__(self, matrices: Sequence[nmod_mat], costs: Sequence[float]):
        self._costs, self._prime = costs, matrices[0].modulus()
        echelons = [matrix.rref()[0] for matrix in matrices]
        width, pivots = matrices[0].ncols(), pivot_columns(echelons[0])
        rows: list[list[int]] = [[] for _ in range(width)]
        for place in compress(range(len(pivots) * width), echelons[0].entries()):
            rows[place % width].append(place // width)
        # A long combination is of no use, and may hold only because there are too few rows.
        self._columns: dict[int, Weights] = {
            k: {pivots[row]: tuple(int(e[row, k]) for e in echelons) for row in each}
            for k, each in enumerate(rows)
            if len(each) <= _LONGEST
        }
        minus_one = (self._prime - 1,) * len(matrices)
        self._relations = [
            {**column, k: minus_one}
            for k, column in self._columns.items()
            if k < len(costs) and k not in column
        ]
        self._inverse = cache(lambda number: pow(number, -1, self._prime))

    def solution(self, number: int, free: Collection[int]) -> tuple[Weights, float] | None:
        """The weights for this right side, and their cost. Constant `free` ones cost nothing."""
        found = self._columns.get(len(self._costs) + number)
        if found is None or any(column >= len(self._costs) for column in found):
            return None

        def cost(weights: Weights) -> float:
            paid = (k for k, each in weights.items() if k not in free or len(set(each)) > 1)
            return sum(map(self._costs.__getitem__, paid))

        while (better := min(self._neighbours(found), key=cost, default=found)) and (
            cost(better) < cost(found) - 1e-9
        ):
            found = better
        return found, cost(found)

    def _neighbours(self, weights: Weights) -> list[Weights]:
        """The sums with a multiple of one relation that cancel more than they bring in."""
        prime, costs, found = self._prime, self._costs, []
        for relation in self._relations:
            shared = relation.keys() & weights.keys()
            added = sum(costs[k] for k in relation.keys() - shared)
            if sum(costs[k] for k in shared) <= added:
                continue
            gains: dict[tuple[int, ...], float] = {}
            for k in shared:
                pairs = zip(weights[k], relation[k], strict=True)
                ratio = tuple(a * self._inverse(b) % prime for a, b in pairs)
                gains[ratio] = gains.get(ratio, 0) + costs[k]
            for ratio in (ratio for ratio, gain in gains.items() if gain > added):
                moved = dict(weights)
                for k, entries in relation.items():
                    old = moved.pop(k, (0,) * len(ratio))
                    triples = zip(old, ratio, entries, strict=True)
                    if any(new := tuple((a - r * b) % prime for a, r, b in triples)):
                        moved[k] = new
                found.append(moved)
        return found
