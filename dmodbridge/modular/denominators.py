"""The denominators of a black box modulo one prime, found before any numerator.

Denominators share a few small factors. Those are found from few lines, and what is then left to
interpolate is polynomials.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import islice
from math import prod

from flint import nmod_poly

from dmodbridge.modular._circuits import Circuit
from dmodbridge.modular.evaluation import Quotients
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.programs import FIRST, ONE, ModularProgram
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.samples import SampleBlock, SamplePoint
from dmodbridge.modular.sampling import Unlucky
from dmodbridge.modular.univariate import (
    LineFit,
    Signature,
    factor_classes,
    fitted,
    line,
    polynomial_of,
    restrict,
)
from dmodbridge.modular.zippel import ModularTerms, lifted, powers, through_powers


@dataclass
class Factor:
    """A polynomial, with the entries whose denominators it divides and how often."""

    terms: ModularTerms
    signature: Signature


class Denominators:
    """The denominators of all entries, as products of shared factors."""

    def __init__(self, factors: list[Factor], size: int, prime: int) -> None:
        self.factors = factors
        powers: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        for number, factor in enumerate(factors):
            for entry, power in factor.signature:
                powers[entry].append((number, power))
        #: For each entry, (number of the factor, multiplicity).
        self.powers = [tuple(pairs) for pairs in powers]
        self._prime, self._values = prime, Quotients([(f.terms, {(): 1}) for f in factors])
        circuit, products = Circuit(0, len(factors)), dict[tuple[int, int], int]()

        def times(node: int, other: int) -> int:
            if (node, other) not in products:
                products[node, other] = circuit.product(node, other)
            return products[node, other]

        @cache
        def raised(pair: tuple[int, int]) -> int:
            return reduce(times, [FIRST + pair[0]] * pair[1])

        distinct = {key: place for place, key in enumerate(dict.fromkeys(self.powers))}
        outputs = [reduce(times, map(raised, key), ONE) for key in distinct]
        self._products = ModularProgram(circuit, outputs, len(factors))
        self._places = [distinct[key] for key in self.powers]

    def among(
        self, entries: Sequence[int]
    ) -> tuple[Callable[[Sequence[SamplePoint]], SampleBlock], array[int]]:
        """A function that gives the denominators of these entries, and the place of each."""
        wanted = dict.fromkeys(map(self._places.__getitem__, entries))
        numbers = {place: number for number, place in enumerate(wanted)}
        program, prime = self._products.only(list(wanted)), self._prime
        places = array("I", [numbers.get(place, 0) for place in self._places])
        return lambda points: program.run(self._values(points, prime), prime), places

    def cleared(
        self, entries: Sequence[int]
    ) -> Callable[[Sequence[SamplePoint], SampleBlock], SampleBlock]:
        """A function from some points and the values of these entries to their numerators."""
        bottoms_at, places = self.among(entries)

        def numerators(points: Sequence[SamplePoint], values: SampleBlock) -> SampleBlock:
            bottoms, tops = bottoms_at(points), SampleBlock(values.size, values.points)
            for number, entry in enumerate(entries):
                pairs = zip(
                    values.of_function(number), bottoms.of_function(places[entry]), strict=True
                )
                first = number * tops.stride
                tops.values[first : first + tops.points] = array(
                    "Q", [a * b % self._prime for a, b in pairs]
                )
            return tops

        return numerators


def find_denominators(
    sampler: Sampler,
    anchor: SamplePoint,
    slices: Sequence[list[LineFit]],
    size: int,
    prime: int,
) -> Denominators:
    """All denominators, given the functions on each axis through the anchor."""
    pure: list[Factor] = []
    mixed: list[dict[Signature, nmod_poly]] = []
    for axis, quotients in enumerate(slices):
        classes = factor_classes(quotients, prime)
        fixed = _fixed_part(sampler, anchor, axis, quotients, classes, prime)
        mixed.append({})
        for signature, polynomial in classes.items():
            common = polynomial.gcd(fixed)
            if common.degree() > 0:
                unit = [int(other == axis) for other in range(len(anchor))]
                terms = {
                    tuple(power * k for k in unit): int(value)
                    for power, value in enumerate(common.coeffs())
                    if value
                }
                pure.append(Factor(terms, signature))
            if polynomial != common:
                mixed[axis][signature] = polynomial // common

    known = Denominators(pure, size, prime)
    growing: dict[Signature, ModularTerms] = {key: {(): 1} for classes in mixed for key in classes}
    for axis, classes in enumerate(mixed):
        extended = _extend(sampler, anchor, axis, slices[axis], classes, growing, known, prime)
        growing = {
            key: extended.get(key) or {(*monomial, 0): c for monomial, c in terms.items()}
            for key, terms in growing.items()
        }
    for signature, terms in sorted(growing.items()):
        scale = pow(terms[max(terms)], -1, prime)
        pure.append(Factor({m: c * scale % prime for m, c in terms.items()}, signature))
    pure.sort(key=lambda factor: (max(factor.terms), factor.signature))
    return Denominators(pure, size, prime)


def _witnesses(signatures: Sequence[Signature], cost: Sequence[int]) -> list[int]:
    """A few cheap entries in whose denominators all these factors occur and can be told apart."""
    multiplicities = [dict(signature) for signature in signatures] + [{}]
    labels: list[tuple[int, ...]] = [()] * len(multiplicities)
    chosen = []
    for entry in sorted({e for s in signatures for e, _ in s}, key=lambda e: (cost[e], e)):
        finer = [(*old, m.get(entry, 0)) for old, m in zip(labels, multiplicities, strict=True)]
        if len(set(finer)) > len(set(labels)):
            labels = finer
            chosen.append(entry)
    return chosen


def _fixed_part(
    sampler: Sampler,
    anchor: SamplePoint,
    axis: int,
    quotients: list[LineFit],
    classes: dict[Signature, nmod_poly],
    prime: int,
) -> nmod_poly:
    """A polynomial with all the factors that depend on this axis alone, and no others of ours."""
    one = nmod_poly([1], prime)
    if len(anchor) == 1 or not classes:
        return prod(classes.values(), start=one)
    cost = [degree + len(bottom) // 8 for degree, bottom in quotients]
    entries = {min((entry for entry, _ in key), key=cost.__getitem__) for key in classes}
    rng = seeded("elsewhere", anchor, axis)
    elsewhere = tuple(rng.randrange(1, prime) for _ in anchor)
    with sampler.only(sorted(entries), max(cost[entry] for entry in entries)) as chosen:
        again = restrict(chosen, elsewhere, axis, prime)
    return prod((polynomial_of(bottom, prime) for _, bottom in again), start=one)


def _extend(
    sampler: Sampler,
    anchor: SamplePoint,
    axis: int,
    quotients: list[LineFit],
    classes: dict[Signature, nmod_poly],
    growing: dict[Signature, ModularTerms],
    known: Denominators,
    prime: int,
) -> dict[Signature, ModularTerms]:
    """The factors that depend on this axis, with it added to their variables."""
    if not classes:
        return {}
    count = max(len(growing[key]) for key in classes)
    starts = list(islice(powers(anchor[:axis], anchor[axis:], prime), count))
    on_lines = [list(classes.values())]
    if count > 1:
        cost = [degree + 2 for degree, _ in quotients]
        for key, polynomial in classes.items():
            for entry, power in key:
                cost[entry] += power * polynomial.degree()
        entries = _witnesses(list(classes), cost)
        short = [
            tuple((n, times[e]) for n, e in enumerate(entries) if e in times)
            for times in map(dict, classes)
        ]
        length = max(cost[entry] for entry in entries)
        lines = [(line(start, axis, prime), length) for start in starts[1:]]
        sampler.tally.begin(sampler.tally.stage, length * len(lines))
        with sampler.only(entries, length * len(lines)) as chosen:
            gathered = chosen.gather(lines, prime)
        numerators = known.cleared(entries)
        for points, values in gathered:
            fits = fitted([point[axis] for point in points], numerators(points, values), prime)
            found = factor_classes(fits, prime)
            if len(fits) < len(entries) or set(found) != set(short):
                raise Unlucky("the denominators differ from line to line")
            on_lines.append([found[key] for key in short])

    extended = {}
    for number, (key, polynomial) in enumerate(classes.items()):
        rows, terms = [], growing[key]
        known_part = Quotients([(terms, {(): 1})])(starts[: len(terms)], prime).of_function(0)
        for value, factors in zip(known_part, on_lines, strict=False):
            # A line gives the factor up to a constant. Its value at the start is already known.
            there = factors[number](anchor[axis])
            if not value or there == 0 or factors[number].degree() != polynomial.degree():
                raise Unlucky("a line meets a denominator in a special way")
            rows.append(list(map(int, (factors[number] * (value / there)).coeffs())))
        by_power = through_powers(terms, anchor[:axis], zip(*rows, strict=True), prime)
        extended[key] = lifted(list(terms), list(zip(*by_power, strict=True)))
    return extended
