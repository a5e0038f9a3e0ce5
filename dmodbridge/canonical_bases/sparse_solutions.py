"""Solutions of a linear system modulo a prime that use few of its columns.

The system is given at two points. Elimination prefers the first columns, and relations among the
columns are then added for as long as they make a solution cheaper.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from flint import nmod_mat

from dmodbridge.modular.matrices import pivot_columns

Weights = dict[int, tuple[int, ...]]
"""For some columns, the weight at each point."""


class SparseSolver:
    """The last columns of each matrix are the right sides, and the others have `costs`."""

    def __init__(self, matrices: Sequence[nmod_mat], costs: Sequence[float]):
        self._costs, self._prime = costs, matrices[0].modulus()
        echelons = [matrix.rref() for matrix in matrices]
        pivots = pivot_columns(echelons[0][0])
        self._columns: list[Weights] = [{} for _ in range(matrices[0].ncols())]
        for row, pivot in enumerate(pivots):
            for column in range(pivot, len(self._columns)):
                if echelons[0][0][row, column]:
                    self._columns[column][pivot] = tuple(int(e[row, column]) for e, _ in echelons)
        minus_one = (self._prime - 1,) * len(matrices)
        self._relations = [
            {**self._columns[k], k: minus_one} for k in set(range(len(costs))) - set(pivots)
        ]

    def solution(self, number: int, free: Collection[int]) -> tuple[Weights, float] | None:
        """For this right side, with its cost. A `free` column costs nothing at a constant weight."""
        found = self._columns[len(self._costs) + number]
        if any(column >= len(self._costs) for column in found):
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
                ratio = tuple(a * pow(b, -1, prime) % prime for a, b in pairs)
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
