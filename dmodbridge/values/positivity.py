"""A point near given ones at which a polynomial's coefficients are positive, by linear programming.

The coefficients are linear forms in the point's coordinates. One that vanishes at the given points
should stay zero, since each new monomial brings new masters.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from operator import mul

from flint import fmpq

RationalVector = tuple[fmpq, ...]


def dot(left: Sequence[fmpq], right: Sequence[fmpq]) -> fmpq:
    return sum(map(mul, left, right), fmpq(0))


def shortest(rows: Sequence[Sequence[fmpq]], bounds: Sequence[fmpq]) -> list[fmpq] | None:
    """The v with the least Σ|vⱼ| and rows·v ≥ bounds, by the dual simplex method and Bland's rule.

    >>> shortest([[fmpq(1), fmpq(-2)], [fmpq(1), fmpq(0)]], [fmpq(5), fmpq(1)])
    [1, -2]
    """
    width = 2 * len(rows[0])
    # Each basic variable is its row times the others, plus the last entry.
    table = [[*row, *(-x for x in row), -bound] for row, bound in zip(rows, bounds, strict=True)]
    costs = [fmpq(1)] * width + [fmpq(0)]
    free, basic = list(range(width)), list(range(width, width + len(rows)))
    while violated := [i for i, row in enumerate(table) if row[-1] < 0]:
        row = table[i := min(violated, key=basic.__getitem__)]
        options = [(costs[j] / row[j], free[j], j) for j in range(width) if row[j] > 0]
        if not options:
            return None
        pivot = row[j := min(options)[2]]
        row[:] = [1 / pivot if k == j else -x / pivot for k, x in enumerate(row)]
        for other in (*table, costs):
            if other is not row and (weight := other[j]):
                other[j] = fmpq(0)
                other[:] = [x + weight * y for x, y in zip(other, row, strict=True)]
        free[j], basic[i] = basic[i], free[j]
    values = {name: row[-1] for name, row in zip(basic, table, strict=True)}
    return [values.get(j, fmpq(0)) - values.get(j + width // 2, 0) for j in range(width // 2)]


class Positivity:
    """`forms` has one for each monomial, and `points` are those whose monomials must be kept."""

    def __init__(self, forms: Sequence[RationalVector], points: Sequence[RationalVector]) -> None:
        self._counts = Counter(form for form in forms if any(form))
        sizes = {form: max(abs(dot(form, point)) for point in points) for form in self._counts}
        self._sizes = {form: size for form, size in sizes.items() if size}
        self._absent = [form for form, _ in self._counts.most_common() if not sizes[form]]

    def monomials(self, point: RationalVector) -> int:
        return sum(count for form, count in self._counts.items() if dot(form, point) != 0)

    def holds(self, point: RationalVector) -> bool:
        return all(dot(form, point) > 0 for form in self._sizes)

    def find(
        self, base: RationalVector, directions: Sequence[RationalVector], widening: bool
    ) -> RationalVector | None:
        """Base plus a combination of the directions. With `widening`, it may have new monomials."""
        level = min(self._sizes.values(), default=fmpq(1)) / 1024
        zeros = [] if widening else self._absent
        found = self._solve(base, directions, zeros, level)
        if found is None:
            return None
        for form in self._absent if widening else ():
            if fewer := self._solve(base, directions, [*zeros, form], level):
                found, zeros = fewer, [*zeros, form]
        # A point well inside has smaller numbers, and equations with poles further apart.
        wanted = max(self._sizes.values(), default=level)
        while wanted > level:
            if inside := self._solve(base, directions, zeros, wanted):
                return inside
            wanted = min(
                wanted / 4, max([s for s in self._sizes.values() if s < wanted] or [wanted])
            )
        return found

    def _solve(
        self,
        base: RationalVector,
        directions: Sequence[RationalVector],
        zeros: Collection[RationalVector],
        level: fmpq,
    ) -> RationalVector | None:
        least = [(form, min(self._sizes.get(form, fmpq(0)), level)) for form in self._counts]
        least += [(tuple(-x for x in form), fmpq(0)) for form in zeros]
        if not least:
            return base
        rows = [[dot(form, direction) for direction in directions] for form, _ in least]
        steps = shortest(rows, [bound - dot(form, base) for form, bound in least])
        if steps is None:
            return None
        return tuple(x + dot(steps, [d[k] for d in directions]) for k, x in enumerate(base))
