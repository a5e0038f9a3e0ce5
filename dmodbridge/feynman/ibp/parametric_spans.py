"""The integrals that the derivatives of one sum lead to, by relations in Feynman parameters.

The relations are those of `parametric_rows`, on points (k, ν). Such a point is the integral with
the indices ν in the dimension d + 2k, up to Γ functions. No numerator is needed to write them, and
points that are equal by a symmetry share a column. So this stays small for a graph with few lines
and many loops, where momentum space has many scalar products.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from operator import add, itemgetter

from dmodbridge.algebra import Matrix, PfaffianSystem, RationalFunction
from dmodbridge.algebra.matrices import Vector
from dmodbridge.errors import UnsettledError
from dmodbridge.euler.integrals import Summands, accumulate
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.dimensions import mass_dimensions
from dmodbridge.feynman.divergences import require_regulated
from dmodbridge.feynman.ibp.parametric import with_numerators
from dmodbridge.feynman.ibp.parametric_rows import ParametricRows, complexity
from dmodbridge.feynman.ibp.symmetries import Symmetries
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import Sectors, sector_of
from dmodbridge.ideals.least_operators import system_with_row
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.evaluation import Quotients, terms_of
from dmodbridge.modular.points import random_points
from dmodbridge.modular.replay import Replay
from dmodbridge.modular.sampling import Sampling

_MOST_TERMS = 20_000_000
# Levels of relations, and dots beyond those of the sum, in the order in which they are tried.
_MARGINS = (
    *((2, dots) for dots in range(5)),
    *((3, 0), (2, 5), (3, 1), (2, 6), (3, 2), (2, 7), (2, 8), (3, 4), (4, 1), (3, 6), (4, 3)),
)


class Orbits:
    """For each point, the one that stands for all its images under symmetries, and a sign."""

    def __init__(self, family: FeynmanIntegral) -> None:
        sectors, size = Sectors(family), 1 + len(family.propagators)
        self._signs = sectors.prescriptions.sign_of if -1 in sectors.prescriptions.signs else None
        symmetries = Symmetries(sectors, sectors.alive)

        def mover(renaming: Mapping[int, int]) -> Callable[[IntegerVector], IntegerVector]:
            # A line outside the image takes the index 0 from the end of the padded point.
            sources = {0: 0} | {new + 1: old + 1 for old, new in renaming.items()}
            return itemgetter(*(sources.get(place, size) for place in range(size)))

        moved = (s for s in sectors.alive if family.symmetries and not symmetries.is_trivial(s))
        self._movers = {s: list(map(mover, symmetries.renamings(s))) for s in moved}
        self._firsts: dict[IntegerVector, IntegerVector] = {}

    def of(self, point: IntegerVector) -> tuple[IntegerVector, int]:
        if (first := self._firsts.get(point)) is None:
            padded = (*point, 0)
            images = {move(padded) for move in self._movers.get(sector_of(point[1:]), ())}
            if point in (images := images or {point}):
                self._firsts |= dict.fromkeys(images, first := max(images))
            else:
                first = self._firsts[point] = self.of(images.pop())[0]
        return first, self._signs(point[1:]) * self._signs(first[1:]) if self._signs else 1


class ParametricSpan:
    """A sum of integrals, and masters for it and its derivatives by one variable.

    The masters are accepted once a further dot in the seeds leaves them as they are.
    """

    def __init__(
        self,
        family: FeynmanIntegral,
        integral: Summands,
        variable: str,
        sampling: Sampling,
        two_dimensions: bool = False,
    ) -> None:
        """With `two_dimensions`, the span also has the corner of each sector in d + 2."""
        require_regulated(family)
        self.family, places = with_numerators(family, list(integral))
        self.variable, self.sampling = variable, sampling
        named = {tuple(nu[j] for j in places): weight for nu, weight in integral.items()}
        #: The sum is `target` divided by Γ((L + 1)·d/2 − `least`), and times Γ(d/2).
        self.least = min(map(sum, named))
        self.rows, self.orbits = ParametricRows(self.family, self.least), Orbits(self.family)
        self.target: Summands = {}
        for indices, weight in named.items():
            for point, value in self.rows.integral(indices).items():
                accumulate(self.target, point, weight * value)
        self._two_dimensions, self._named = two_dimensions, list(named)
        self._height = max([1, *(point[0] for point in self.target)]) - 1
        self.relations, self.masters = self._settled()

    def _settled(self) -> tuple[SeededRelations, list[IntegerVector]]:
        for levels, dots in _MARGINS:
            relations, masters = self._seeded(levels, dots)
            while masters is not None:
                wider, again = self._seeded(levels, dots := dots + 1)
                if again == masters:
                    return relations, masters
                relations, masters = wider, again
        raise UnsettledError("the derivatives do not close within the limit on dots and degree")

    def _seeded(self, levels: int, dots: int) -> tuple[SeededRelations, list[IntegerVector] | None]:
        self.sampling.report(f"reducing with {dots} more dots in degree {levels}")
        seeds = list(self.rows.seeds(self.rows.dots(self._named, dots)))
        seeds += [(1, *point[1:]) for point in seeds] * self._two_dimensions
        seeds += self.target
        relations = SeededRelations(
            self.family, self.rows, self.orbits, seeds, levels + self._height, self.sampling
        )
        sums = [self.target]
        if self._two_dimensions:
            sums += ({(1, *sector): self.family.field.one} for sector in self.rows.terms)
        return relations, relations.closure(sums, self.variable)

    def system(self, basis: Sequence[IntegerVector]) -> tuple[PfaffianSystem, Vector]:
        """The equations of points that are a basis, and the row of `target` in it."""
        field = self.family.field
        slopes = [self.rows.derivative({point: field.one}, self.variable) for point in basis]
        rows = Matrix(field, [[]])
        if basis:
            box = self.relations.coordinates(basis, [*slopes, self.target])
            name = repr((self.family.file_entries(), self.variable, basis, self.target))
            rows = box.matrix(field, len(basis), self.sampling, name)
        return system_with_row(rows, self.variable)


class SeededRelations:
    """The relations at some seeds, eliminated at a random point."""

    def __init__(
        self,
        family: FeynmanIntegral,
        rows: ParametricRows,
        orbits: Orbits,
        seeds: Iterable[IntegerVector],
        levels: int,
        sampling: Sampling,
    ) -> None:
        """Points that the relations lead to are seeds too, if their k is below `levels`."""
        self._family, self._rows, self._orbits = family, rows, orbits
        self._point, self.prime = next(random_points(family.field, "spans", sampling.seed))
        self._slots: dict[RationalFunction, int] = {}
        self._table = array("Q")
        found: dict[IntegerVector, int] = {}
        self._matrix = self._written({orbits.of(p)[0] for p in seeds}, levels, found)
        self._points = sorted(found, key=complexity)
        self._columns = {point: column for column, point in enumerate(self._points)}
        self._matrix.renumber([self._columns[point] for point in found])
        self._matrix = self._matrix.select(self._matrix.simplest_first())
        self._echelon = Eliminator(self.prime)
        self._echelon.add_rows(self._matrix, self._table)

    def _slot(self, value: RationalFunction) -> int:
        if (slot := self._slots.setdefault(value, len(self._slots))) == len(self._table):
            self._table.append(value.modulo(self._point, self.prime))
        return slot

    def _written(
        self, seeds: set[IntegerVector], levels: int, found: dict[IntegerVector, int]
    ) -> SparseRows:
        rows, first_of, matrix = self._rows, self._orbits.of, SparseRows()
        size = len(rows.beta)
        weights = {
            (a, i, sign): self._slot(sign * a[i] * value)
            for a, value in rows.coefficients.items()
            for i in range(size)
            for sign in (1, -1)
        }
        diagonal = cache(lambda height, i: self._slot(height - rows.beta[i]))
        for level in range(levels):
            front = {point for point in (*seeds, *found) if point[0] == level}
            # At index 0, a relation joins a sector to its boundary.
            front |= {(*p[:i], 0, *p[i + 1 :]) for p in front for i in range(1, size) if p[i] == 1}
            for point in sorted(front):
                own, sign = first_of(point)
                reached: dict[IntegerVector, tuple[int, int]] = {}
                for i, terms, has_diagonal in rows.relations_at(point):
                    for a in terms:
                        if a not in reached:
                            image, turn = first_of(tuple(map(add, point, a)))
                            reached[a] = found.setdefault(image, len(found)), turn * sign
                    columns = [reached[a][0] for a in terms]
                    slots = [weights[a, i, reached[a][1]] for a in terms]
                    if has_diagonal:
                        columns.append(found.setdefault(own, len(found)))
                        slots.append(diagonal(point[i] or min(i, 1), i))
                    matrix.append(columns, slots)
                if len(matrix.columns) > _MOST_TERMS:
                    raise UnsettledError(
                        f"the relations in Feynman parameters are past {_MOST_TERMS:,} terms"
                    )
        return matrix

    def _row(self, summands: Summands) -> dict[int, int] | None:
        """A slot for each column, or None if a point is in no relation."""
        total: Summands = {}
        for point, weight in summands.items():
            first, sign = self._orbits.of(point)
            accumulate(total, first, sign * weight)
        if not total.keys() <= self._columns.keys():
            return None
        return {self._columns[point]: self._slot(weight) for point, weight in total.items()}

    def _values(self, row: dict[int, int]) -> dict[int, int]:
        return {column: self._table[slot] for column, slot in row.items()}

    def masters_in(self, summands: Summands) -> set[IntegerVector] | None:
        """The points that a sum reduces to, or None unless they all have k = 0."""
        if (row := self._row(summands)) is None:
            return None
        left = {self._points[column] for column in self._echelon.normal_form(self._values(row))}
        return None if any(point[0] for point in left) else left

    def closure(self, sums: Iterable[Summands], variable: str) -> list[IntegerVector] | None:
        """The points that these sums and all their derivatives reduce to, if the seeds suffice."""
        masters, waiting, one = set[IntegerVector](), list(sums), self._family.field.one
        while waiting:
            if (left := self.masters_in(waiting.pop())) is None:
                return None
            waiting += [self._rows.derivative({point: one}, variable) for point in left - masters]
            masters |= left
        return sorted(masters, key=complexity)

    def coordinates(self, basis: Sequence[IntegerVector], sums: Sequence[Summands]) -> Coordinates:
        """The box that writes sums in a basis of the span that they lie in."""
        one, rank = self._family.field.one, len(basis)
        given = [self._row(each) or {} for each in (*({point: one} for point in basis), *sums)]
        matrix = SparseRows()
        needed = self._matrix.select(self._echelon.needed_rows(map(self._values, given)))
        matrix.extend(needed, first=rank)
        moved = [{rank + column: slot for column, slot in row.items()} for row in given]
        matrix.extend(SparseRows({**moved[k], k: self._slot(-one)} for k in range(rank)))
        replay = Replay.onto(rank, matrix, SparseRows(moved[rank:]), self._table, self.prime)
        table = Quotients([(terms_of(f.numerator), terms_of(f.denominator)) for f in self._slots])
        return Coordinates(table, replay, mass_dimensions(self._family))
