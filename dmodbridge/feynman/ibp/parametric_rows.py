"""A family of Feynman integrals with integer indices, sector by sector.

With the indices ν + δ, Lee and Pomeransky's formula is

    I(ν) = (−1)^|ν| Γ(d/2) / (Γ((L + 1)d/2 − |ν|) Π Γ(νᵢ)) · ∫ G^(−d/2) x^ν dx/x.

For each νᵢ ≤ 0 the integral has a pole in δ, which 1/Γ(νᵢ) cancels. So the limit δ → 0 can be
taken in the relations before any elimination: a column stands for the residue at all these poles,
and each row of `semigroup` keeps its most singular terms. What is left is graded by sector, the
set of positive indices, and needs no negative index.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import factorial, prod
from operator import add

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import LimitError, UnsettledError
from dmodbridge.euler.integrals import EulerIntegral, Summands, accumulate
from dmodbridge.euler.lattices import Configuration, IntegerVector
from dmodbridge.euler.reduction import Layout
from dmodbridge.euler.semigroup import Entries
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.sectors import MAX_DENOMINATORS
from dmodbridge.modular.elimination import SparseRows

MAX_ROWS = 2_000_000


def _sector(point: IntegerVector) -> IntegerVector:
    return tuple(int(index > 0) for index in point[1:])


class ParametricRows:
    """A family at δ = 0. The point (k, ν) stands for the residue of the point of `semigroup`."""

    def __init__(self, family: FeynmanIntegral, least: int) -> None:
        """No integral that is asked for has a sum of indices below `least`."""
        self._family, self._least = family, least
        count, zero = len(family.propagators), family.field.zero
        self.beta = (-family.dimension / 2, *[zero] * count)
        self.coefficients = EulerIntegral(family.field, family.G, self.beta).terms
        if count - len(family.numerators) > MAX_DENOMINATORS:
            raise LimitError(f"`masters` has a limit of {MAX_DENOMINATORS} denominators")
        self.prescriptions = Prescriptions(family)
        #: For each sector that is neither scaleless nor pinched, the terms of G that it keeps.
        self.terms: dict[IntegerVector, list[IntegerVector]] = {}
        self._shapes: dict[tuple[IntegerVector, int], list[IntegerVector]] = {}
        choices = dict.fromkeys(family.numerators, (0,)) | dict.fromkeys(family.cuts, (1,))
        for sector in product(*(choices.get(i, (0, 1)) for i in range(count))):
            if any(all(sector[j] for j in lines) for lines in self.prescriptions.pinches):
                continue
            terms = self._staying((0, *sector))
            if terms and Configuration(terms).rank == sum(sector) + 1:
                self.terms[sector] = terms

    def _staying(self, point: IntegerVector) -> list[IntegerVector]:
        """The terms of G that make no further index positive."""
        limits = [(i, -index) for i, index in enumerate(point) if i and index <= 0]
        return [a for a in self.coefficients if all(a[i] <= most for i, most in limits)]

    def integral(self, indices: IntegerVector) -> Summands:
        """I(ν) up to a factor that is the same for all ν, without negative indices."""
        family, total = self._family, sum(indices)
        if _sector((0, *indices)) not in self.terms:
            return {}
        scale = family.field.one * (-1) ** abs(total)
        for index in indices:
            scale *= Fraction(1, factorial(index - 1)) if index > 0 else _residue(-index)
        argument = family.dimension * (len(family.loops) + 1) / 2
        scale = prod((argument - step for step in range(self._least + 1, total + 1)), start=scale)
        pending, done = {(0, *indices): scale}, dict[IntegerVector, RationalFunction]()
        while pending:
            point = min(pending)
            value = pending.pop(point)
            i = next((i for i, index in enumerate(point) if index < 0), 0)
            if not i:
                done[point] = value
            for a in self._staying(point) if i else ():
                term = value * self.coefficients[a] * Fraction(a[i], -point[i])
                accumulate(pending, tuple(map(add, point, a)), term)
        return done

    def derivative(self, combination: Summands, variable: str) -> Summands:
        total: Summands = {}
        for point, value in combination.items():
            accumulate(total, point, value.diff(variable))
            for a in self.terms[_sector(point)]:
                slope = self.coefficients[a].diff(variable)
                accumulate(total, tuple(map(add, point, a)), value * slope)
        return total

    def is_symmetry(self, renaming: Mapping[int, int]) -> bool:
        """Whether renaming a sector's parameters keeps G, the cuts and the sense of each i0."""
        size, colours = len(self.beta), self.prescriptions.colours
        before, after = (
            self.terms.get(tuple(int(j in lines) for j in range(size - 1)), [])
            for lines in (renaming.keys(), renaming.values())
        )
        signed = {
            a: self.coefficients[a] * self.prescriptions.sign_of(a[1:]) for a in (*before, *after)
        }
        moved = {renamed(a, renaming): signed[a] for a in before}
        keeps_colours = all(colours[old] == colours[new] for old, new in renaming.items())
        return keeps_colours and moved == {a: signed[a] for a in after}

    def dots(self, masters: Sequence[IntegerVector], more: int) -> dict[IntegerVector, int]:
        """For each sector, the most dots of a master in or above it, and `more`."""
        dots = [(m, sum(index - 1 for index in m if index > 0)) for m in masters]
        return {
            sector: more
            + max(
                [
                    1,
                    *(
                        d
                        for m, d in dots
                        if all(s <= max(n, 0) for s, n in zip(sector, m, strict=True))
                    ),
                ]
            )
            for sector in self.terms
        }

    def seeds(self, dots: dict[IntegerVector, int]) -> Iterator[IntegerVector]:
        """The integrals of each sector with at most so many dots."""
        for sector, most in dots.items():
            lines = [-1, *(i for i, present in enumerate(sector) if present)]
            for chosen in combinations_with_replacement(lines, most):
                yield (0, *(present + chosen.count(i) for i, present in enumerate(sector)))

    def relations_at(self, point: IntegerVector) -> Iterator[tuple[int, list[IntegerVector], bool]]:
        """For each relation: its coordinate, its terms of G, and whether the point is in it."""
        sector = _sector(point)
        for i in range(len(point)):
            if (upper := (*sector[: i - 1], 1, *sector[i:]) if i else sector) in self.terms:
                if (upper, i) not in self._shapes:
                    self._shapes[upper, i] = [a for a in self.terms[upper] if a[i]]
                yield i, self._shapes[upper, i], sector in self.terms

    def relations(
        self,
        seeds: Iterable[IntegerVector],
        levels: int,
        known: Iterable[IntegerVector],
        most_rows: int = MAX_ROWS,
    ) -> tuple[Layout, dict[IntegerVector, int]]:
        """The rows at the seeds and at so many levels of what they lead to, and the columns."""
        size = len(self.beta)
        entries = Entries([tuple(int(i == j) for j in range(size)) for i in range(size)])
        slots = {}
        for j, a in enumerate(self.coefficients):
            for i in range(size):
                if a[i]:
                    slots[a, i] = len(entries.weights)
                    entries.weights.append((a[i], j))
        shapes = {
            (sector, i): ([a for a in terms if a[i]], [slots[a, i] for a in terms if a[i]])
            for sector, terms in self.terms.items()
            for i in range(size)
        }
        found: dict[IntegerVector, int] = {}

        def number(point: IntegerVector) -> int:
            return found.setdefault(point, len(found))

        rows, front = SparseRows(), set(seeds)
        for _ in range(levels):
            # At index 0, a row joins a sector to its boundary.
            front |= {(*p[:i], 0, *p[i + 1 :]) for p in front for i in range(1, size) if p[i] == 1}
            start = len(found)
            for point in sorted(front, key=complexity):
                sector, reached = _sector(point), dict[IntegerVector, int]()
                for i, index in enumerate(point):
                    upper = (*sector[: i - 1], 1, *sector[i:]) if i else sector
                    if upper not in self.terms:
                        continue
                    terms, values = shapes[upper, i]
                    for a in terms:
                        if a not in reached:
                            reached[a] = number(tuple(map(add, point, a)))
                    columns = [reached[a] for a in terms]
                    if sector in self.terms:
                        columns.append(number(point))
                        values = [*values, entries.diagonal(index or min(i, 1), i)]
                    rows.append(columns, values)
                if len(rows) > most_rows:
                    raise UnsettledError(
                        f"the reduction to these masters is past its limit of {most_rows:,} rows"
                    )
            level = next(iter(front))[0] + 1
            front = {point for point in list(found)[start:] if point[0] == level}
        for point in known:
            number(point)
        order = {point: n for n, point in enumerate(sorted(found, key=complexity))}
        rows.renumber([order[point] for point in found])
        return Layout(rows, entries, self.beta), order


def renamed(point: IntegerVector, renaming: Mapping[int, int]) -> IntegerVector:
    image = [point[0], *[0] * (len(point) - 1)]
    for old, new in renaming.items():
        image[new + 1] = point[old + 1]
    return tuple(image)


def _residue(count: int) -> int:
    """The slope of 1/Γ at −count."""
    return int((-1) ** count * factorial(count))


def complexity(point: IntegerVector) -> tuple[int, int, int, IntegerVector]:
    """A sort key that puts the points first which are best as masters."""
    return point[0], -point[1:].count(0), sum(point), point
