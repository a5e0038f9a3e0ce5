"""A second way to reduce sums and several families: term by term, with numbers at one point.

It shares the identities of a single family with the first way. Everything else is done anew: each
crossing has its own elimination, equal sectors are found by another search, and scalar products
and weights are worked out as numbers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import compress
from operator import sub
from typing import cast

from flint import nmod_mat

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.integral_sums import Amplitude, in_member, member_of
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.euler.integrals import Summands
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.family_sets import AnyFamily, members_of
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.kinematics import quadratic_form
from dmodbridge.feynman.sectors import lines_of
from dmodbridge.modular.elimination import Eliminator
from dmodbridge.modular.sampling import Sampling
from dmodbridge.modular.zippel import monomial_at

ModularSum = dict[IntegerVector, int]
"""A residue for each integral, or for each monomial."""


class Termwise:
    """Sums as vectors in the masters of all members, side by side."""

    def __init__(self, family: AnyFamily, sampling: Sampling) -> None:
        own = replace(sampling, seed=sampling.seed + 1)
        self.members = {name: Relations(member, own) for name, member in members_of(family).items()}
        self.point, self.prime = next(iter(self.members.values())).point
        self._columns: dict[tuple[str, int], int] = {}

    def _at(self, value: RationalFunction) -> int:
        return value.modulo(self.point, self.prime)

    def vector(self, element: Summands | Amplitude) -> dict[int, int]:
        totals = {name: defaultdict[int, int](int) for name in self.members}
        if isinstance(element, Amplitude):
            terms = self._terms(element)
        else:
            terms = ((member_of(nu), tuple(nu), self._at(w)) for nu, w in element.items())
        for name, indices, value in terms:
            relations = self.members[name]
            if (number := relations.number(relations.padded(indices))) >= 0:
                totals[name][number] += value
        return {
            self._columns.setdefault((name, number), len(self._columns)): value
            for name, total in totals.items()
            for number, value in (self.members[name].normal_form(total) if total else {}).items()
        }

    def _terms(self, amplitude: Amplitude) -> Iterator[tuple[str, IntegerVector, int]]:
        count, prime = len(amplitude.products), self.prime
        weights: dict[int, ModularSum] = {}
        value_of = cache(lambda powers: monomial_at(tuple(map(int, powers)), self.point, prime))

        @cache
        def shifts(name: str, powers: IntegerVector) -> ModularSum:
            if not any(powers):
                return {(0,) * self.members[name].size: 1}
            last = max(k for k, power in enumerate(powers) if power)
            total = defaultdict[IntegerVector, int](int)
            for place, c in enumerate(lines(name, amplitude.products[last])):
                fewer = shifts(name, (*powers[:last], powers[last] - 1, *powers[last + 1 :]))
                for shift, value in fewer.items() if c else ():
                    total[tuple(n + (j == place) for j, n in enumerate(shift))] += c * value % prime
            return total

        lines = cache(self._by_lines)
        for weight, indices in amplitude.terms:
            if id(weight) not in weights:
                below = sum(int(c) * value_of(m[count:]) for m, c in weight.denominator.terms())
                weights[id(weight)] = parts = defaultdict[IntegerVector, int](int)
                for m, c in weight.numerator.terms():
                    parts[tuple(map(int, m[:count]))] += (
                        int(c) * value_of(m[count:]) * pow(below, -1, prime) % prime
                    )
            name = member_of(indices)
            padded = self.members[name].padded(indices)
            for powers, value in weights[id(weight)].items():
                for shift, factor in shifts(name, powers).items():
                    yield name, tuple(map(sub, padded, shift)), value * factor

    def _by_lines(self, name: str, pair: Sequence[str]) -> list[int]:
        """A scalar product as a combination of the member's lines and of 1."""
        family = self.members[name].family
        loops, momenta = len(family.loops), family.propagators[0].field
        columns = []
        for line in (*family.momenta.propagators, momenta.one, momenta(pair[0]) * momenta(pair[1])):
            terms, constant = quadratic_form(line, family.field)
            outer = {(a - loops, b - loops): c for (a, b), c in terms.items() if a >= loops}
            inner = {key: self._at(c) for key, c in terms.items() if key[0] < loops}
            columns.append({**inner, (-1, -1): self._at(constant + family.products.value(outer))})
        keys = set[tuple[int, int]]().union(*columns)
        rows = [[column.get(key, 0) for column in columns] for key in keys]
        reduced, rank = nmod_mat(rows, self.prime).rref()
        found = [0] * len(columns)
        for row in reduced.tolist()[:rank]:
            found[next(j for j, entry in enumerate(row) if entry)] = int(row[-1])
        if found.pop():
            raise UnsupportedError(f"{'*'.join(pair)} is a sum of lines only under the integral")
        return found

    def relations(self, symmetric: int) -> Iterator[Summands]:
        """Sums that vanish, within each member and between any two."""
        known: dict[object, list[tuple[str, int, ModularSum]]] = {}
        for name, relations in self.members.items():
            for each in relations.by_symmetry(symmetric):
                yield {in_member(name, nu): weight for nu, weight in each.items()}
            one, ours = relations.family.field.one, relations.sectors.prescriptions
            for sector, cut in relations.cuts.items():
                terms = self._polynomial(name, sector)
                key = tuple(sorted((c, *sorted(powers)) for powers, c in terms.items()))
                for other, its_sector, its_terms in known.setdefault(key, []):
                    theirs = self.members[other].sectors.prescriptions
                    if other.partition(":")[0] == name.partition(":")[0] and sector == its_sector:
                        yield from (
                            {in_member(name, m): one, in_member(other, m): -one}
                            for m in cut.masters
                        )
                    if not symmetric or other == name:
                        continue
                    lines, its_lines = lines_of(sector), lines_of(its_sector)
                    colours = (
                        [ours.colours[j] for j in lines],
                        [theirs.colours[j] for j in its_lines],
                    )
                    if (order := _matching(terms, its_terms, *colours)) is not None:
                        for indices in cut.dotted:
                            image = [0] * self.members[other].size
                            for j, k in zip(lines, order, strict=True):
                                image[its_lines[k]] = indices[j]
                            sign = ours.sign_of(indices) * theirs.sign_of(image)
                            yield {
                                in_member(name, indices): one,
                                in_member(other, image): -sign * one,
                            }
                        break
                known[key].append((name, sector, terms))

    def _polynomial(self, name: str, sector: int) -> ModularSum:
        """G of a sector, by the powers of its own parameters."""
        relations = self.members[name]
        inside = [sector >> j & 1 for j in relations.family.denominators]
        return {
            tuple(compress(powers, inside)): self._at(c)
            for powers, c in relations.sectors.prescriptions.terms.items()
            if sum(compress(powers, inside)) == sum(powers)
        }

    def count(self, symmetric: int) -> int:
        """The number of masters."""
        echelon, spanning = self._echelon(symmetric), self._spanning()
        return sum(echelon.add_row(self.vector(each)) is not None for each in spanning)

    def _spanning(self) -> list[Summands]:
        return [
            {in_member(name, indices): relations.family.field.one}
            for name, relations in self.members.items()
            for indices in relations.spanning
        ]

    @staticmethod
    def _raised(vector: Mapping[int, int], by: int) -> dict[int, int]:
        return {column + by: value for column, value in vector.items()}

    def _echelon(self, symmetric: int, by: int = 0) -> Eliminator:
        echelon = Eliminator(self.prime)
        for each in list(self.relations(symmetric)):
            echelon.add_row(self._raised(self.vector(each), by))
        return echelon

    def rows(
        self, basis: Sequence[Summands], targets: Sequence[Summands | Amplitude], symmetric: int
    ) -> list[list[int]]:
        """The coordinates of the targets. Raises `NoAnswerError` if the basis is none."""
        rank, vectors = len(basis), list(map(self.vector, targets))
        echelon = self._echelon(symmetric, rank)
        for place, element in enumerate(basis):
            row = {**self._raised(self.vector(element), rank), place: self.prime - 1}
            if cast(int, echelon.add_row(row)) < rank:
                raise NoAnswerError(f"master {place + 1} is a combination of those before it")
        forms = [
            echelon.normal_form(self._raised(v, rank))
            for v in (*vectors, *map(self.vector, self._spanning()))
        ]
        if any(column >= rank for form in forms for column in form):
            raise NoAnswerError("the masters do not span all integrals")
        return [[form.get(column, 0) for column in range(rank)] for form in forms[: len(targets)]]


def _matching(
    first: ModularSum,
    second: ModularSum,
    colours: Sequence[int],
    others: Sequence[int],
    order: tuple[int, ...] = (),
) -> tuple[int, ...] | None:
    """For each variable of one polynomial the variable of the other that it becomes, if any.

    A choice is followed up only while the two agree in the variables that are matched so far.
    """
    ours = sorted((c, powers[: len(order)]) for powers, c in first.items())
    if ours != sorted((c, tuple(powers[k] for k in order)) for powers, c in second.items()):
        return None
    if len(order) == len(colours):
        return order
    free = (
        k for k, colour in enumerate(others) if k not in order and colour == colours[len(order)]
    )
    return next(
        filter(None, (_matching(first, second, colours, others, (*order, k)) for k in free)), None
    )
