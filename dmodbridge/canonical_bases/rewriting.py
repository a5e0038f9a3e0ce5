"""Long elements of a canonical basis, written again with a few integrals of the subsectors.

A correction that is long in the lower elements is often a few plain integrals, each with its
natural power of ε and a weight that is free of ε. At one point of the variables, those weights
solve a linear system with a row for each element and each value of ε.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from flint import nmod_mat

from dmodbridge.algebra import Matrix, RationalFunction
from dmodbridge.algebra.echelon import add_multiple
from dmodbridge.canonical_bases.elements import Element
from dmodbridge.canonical_bases.reductions import coordinates
from dmodbridge.canonical_bases.sparse_solutions import SparseSolver
from dmodbridge.canonical_bases.weights import WeightBox
from dmodbridge.euler.integrals import Summands
from dmodbridge.feynman.ibp._integrals import layer
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.sectors import dots_and_numerators, sector_of
from dmodbridge.modular.elimination import Eliminator
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.sampling import Unlucky

_VALUES_OF_EPSILON = 14
_OPTIONS_FOR_A_MASTER = 4
# An element is left alone up to the first length, and up to the second if its weights are plain.
_SHORT, _SHORT_IF_PLAIN, _LARGEST_PLAIN_NUMBER = 3, 6, 200
# The same if it is no longer than the sum on the cut that it came from.
_LONGEST_TOP = 12
_MOST_LINES_WITH_TWO_DOTS, _ENOUGH_INTEGRALS = 5, 900
_Samples = list[list[dict[int, int]]]
"""At each point and each value of ε, the coordinates of a sum in the first basis."""


@dataclass(frozen=True)
class _Column:
    summands: Summands
    cost: float
    samples: _Samples


@dataclass(frozen=True)
class _Offer:
    """`top` is canonical once multiples of the `varying` sums are taken off."""

    cost: float
    root: RationalFunction
    on_cut: dict[int, int]
    top: Summands
    varying: Sequence[Summands] = ()
    constant: Sequence[Summands] = ()
    """Lower elements with constant weights, which need not be taken off."""


class Rewriting:
    """The search for shorter sums in place of the long elements of a canonical basis.

    `sums` are the elements without their `roots`, and their top parts came from `elements`.
    """

    def __init__(
        self,
        relations: Relations,
        symmetric: int,
        sums: Sequence[Summands],
        roots: Sequence[RationalFunction],
        elements: Sequence[Element],
        eps: RationalFunction,
        weight: int,
    ):
        self._relations, self._symmetric, self._first = relations, symmetric, sums
        self._elements, self._eps, self._weight = elements, eps, weight
        self._field, seed = eps.field, relations.sampling.seed
        self._prime, rng = next(random_primes("rewriting", seed)), seeded("rewriting", seed)
        [self._parameter] = eps.free_symbols()
        place = self._field.index(self._parameter)
        values = [rng.randrange(1, self._prime) for _ in range(_VALUES_OF_EPSILON)]
        points = [[rng.randrange(1, self._prime) for _ in self._field.symbols] for _ in range(2)]
        self._points = [[(*p[:place], v, *p[place + 1 :]) for v in values] for p in points]
        self._roots = roots
        self._lower = [
            _Column(each, len(each), [[{i: 1}] * len(values)] * 2) for i, each in enumerate(sums)
        ]

    def run(self) -> tuple[list[Summands], Matrix] | None:
        """The new sums and the constant matrix that gives them, or None if nothing is gained."""
        numbered = groupby(range(len(self._first)), lambda i: self._elements[i].sector)
        spans = [span for _, each in numbered if any(map(self._is_long, span := list(each)))]
        for span in spans:
            self._rewrite(span)
        sums = [column.summands for column in self._lower]
        if sums == list(self._first):
            return None
        box = coordinates(self._relations, self._first, sums, self._symmetric)
        sampling = replace(self._relations.sampling, checkpoint=None)
        mix = box.matrix(self._field, len(sums), sampling, "")
        return (sums, mix) if all(entry.is_constant() for entry in mix.entries()) else None

    def _is_long(self, i: int) -> bool:
        summands = self._first[i]
        if len(summands) <= min(_LONGEST_TOP, len(self._elements[i].summands)):
            return False
        allowed = _SHORT_IF_PLAIN if self._is_plain(summands) else _SHORT
        return len(summands) > allowed or _largest_number(summands) > _LARGEST_PLAIN_NUMBER

    def _is_plain(self, summands: Summands) -> bool:
        """Whether each weight is a power of ε times a function of the variables."""
        return all(
            (w.diff(self._parameter) * self._eps / w).is_constant() for w in summands.values()
        )

    def _sampled(self, sums: Sequence[Summands]) -> list[_Samples]:
        box = coordinates(self._relations, self._first, sums, self._symmetric)
        found: list[_Samples] = [[] for _ in sums]
        for points in self._points:
            for each in found:
                each.append([])
            for values in box(points, self._prime):
                if values is None:
                    raise Unlucky("a random point is a pole")
                numbers = iter(values)
                for each, support in zip(found, box.replay.supports, strict=True):
                    each[-1].append(dict(zip(support, numbers, strict=False)))
        return found

    def _pool(self, sector: int, top: Sequence[Summands]) -> list[tuple[Summands, float]]:
        """Integrals of the subsectors with their powers of ε and their costs, plainest first."""
        relations, eps, found = self._relations, self._eps, list[tuple[Summands, float]]()
        below = [s for s in relations.sectors.alive if s != sector and not s & ~sector]
        below.sort(key=lambda s: -s.bit_count())
        most_dots = max(dots_and_numerators(indices)[0] for each in top for indices in each)
        tiers = [(0, 0, 1), (0, 1, 1), (1, 0, 1), (0, 0, 2), (2, 0, 1)]
        tiers += [(1, 1, 1)] * bool(most_dots)
        for number, (dots, numerators, kind) in enumerate(tiers):
            if len(found) > _ENOUGH_INTEGRALS:
                break
            weight = eps ** (self._weight - dots) * ((2 * eps - 1) / eps) ** (kind - 1)
            for each in below:
                if dots < 2 or each.bit_count() <= _MOST_LINES_WITH_TWO_DOTS:
                    integrals = layer(relations.size, each, dots, numerators)
                    found += [({indices: weight}, 1 + number / 50) for indices in integrals]
        return found

    def _rewrite(self, span: list[int]) -> None:
        """Give the sector the cheapest independent sums, among its own and those that we offer."""
        offers = [
            _Offer(self._cost(self._first[i]), self._roots[i], {i: 1}, self._first[i]) for i in span
        ]
        known, chosen = Eliminator(self._prime), dict[RationalFunction, list[Summands]]()
        for offer in sorted([*offers, *self._offers(span)], key=lambda offer: offer.cost):
            if known.normal_form(offer.on_cut) and (summands := self._completed(offer, span)):
                known.add_row(offer.on_cut)
                chosen.setdefault(offer.root, []).append(summands)
        # Each place keeps its root.
        sums = [chosen[self._roots[i]].pop(0) for i in span]
        for i, summands, samples in zip(span, sums, self._sampled(sums), strict=True):
            self._lower[i] = _Column(summands, len(summands), samples)

    def _offers(self, span: list[int]) -> Iterator[_Offer]:
        sector, before = self._elements[span[0]].sector, range(span[0])
        options = sector.found[: _OPTIONS_FOR_A_MASTER * len(span)]
        options += [self._elements[i] for i in span if self._elements[i] not in options]
        tops = [option.summands for option in options]
        pool = self._pool(sector_of(sector.cut.masters[0]), tops)
        samples = self._sampled([*(summands for summands, _ in pool), *tops])
        columns = [self._lower[i] for i in before]
        columns += (_Column(*pair, each) for pair, each in zip(pool, samples, strict=False))
        targets = samples[len(pool) :]
        every = [*(column.samples for column in columns), *targets]
        rows = sorted({j for each in every for j in each[0][0]} - set(span))
        matrices = [self._matrix(every, rows, point) for point in range(2)]
        solver = SparseSolver(matrices, [column.cost for column in columns])
        for number, (option, target) in enumerate(zip(options, targets, strict=True)):
            own = [{j: each[j] for j in span if j in each} for point in target for each in point]
            roots = {self._roots[j] for j, value in own[0].items() if value}
            free = {i for i in before if self._roots[i] in roots}
            is_canonical = len(roots) == 1 and own.count(own[0]) == len(own)
            if is_canonical and (found := solver.solution(number, free)):
                weights, cost = found
                constant = [k for k in weights if k in free and len(set(weights[k])) == 1]
                yield _Offer(
                    cost + len(option.summands) + option.price / 20,
                    roots.pop(),
                    own[0],
                    option.summands,
                    [columns[k].summands for k in weights if k not in constant],
                    [columns[k].summands for k in constant],
                )

    def _cost(self, summands: Summands) -> float:
        is_large = _largest_number(summands) > _LARGEST_PLAIN_NUMBER
        return len(summands) * (1 if self._is_plain(summands) else 1.3) + 10 * is_large

    def _matrix(self, columns: Sequence[_Samples], rows: Sequence[int], point: int) -> nmod_mat:
        starts = {j: k * _VALUES_OF_EPSILON for k, j in enumerate(rows)}
        matrix = nmod_mat(len(rows) * _VALUES_OF_EPSILON, len(columns), self._prime)
        for column, samples in enumerate(columns):
            for step, values in enumerate(samples[point]):
                for j, value in values.items():
                    if j in starts:
                        matrix[starts[j] + step, column] = value
        return matrix

    def _completed(self, offer: _Offer, span: list[int]) -> Summands | None:
        """The sum with exact weights, or None if the offer held only at the sampled values."""
        total = dict(offer.top)
        if offer.varying:
            sums = [*offer.varying, *offer.constant, offer.top]
            box = coordinates(self._relations, self._first, sums, self._symmetric)
            weights = WeightBox(box, span, self._field, self._parameter, len(offer.varying))
            if (found := weights.exactly(self._relations.sampling.seed)) is None:
                return None
            for weight, summands in zip(found, offer.varying, strict=True):
                add_multiple(total, -weight, summands)
        return total


def _largest_number(summands: Summands) -> int:
    parts = (part for w in summands.values() for part in (w.numerator, w.denominator))
    return max(abs(int(number)) for part in parts for number in part.coeffs())
