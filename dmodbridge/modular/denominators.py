"""The denominators of a black box modulo one prime, found before any numerator.

Denominators share a few small factors. Those are found from few lines, and what is then left to
interpolate is polynomials.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from math import prod

from flint import nmod_poly

from dmodbridge.modular._kernel import times_products
from dmodbridge.modular.evaluation import Quotients
from dmodbridge.modular.primes import seeded
from dmodbridge.modular.sampling import SamplePoint, Sampler, SampleValues, Unlucky
from dmodbridge.modular.univariate import (
    Fitter,
    ModularQuotient,
    Signature,
    factor_classes,
    line,
    restrict,
)
from dmodbridge.modular.zippel import ModularTerms, Supports, lifted, powers, terms_at


@dataclass
class Factor:
    """A polynomial, with the entries whose denominators it divides and how often."""

    terms: ModularTerms
    signature: Signature


class Denominators:
    """The denominators of all entries, as products of shared factors."""

    def __init__(self, factors: list[Factor], size: int, prime: int) -> None:
        self.factors = factors
        self._prime = prime
        powers: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        for number, factor in enumerate(factors):
            for entry, power in factor.signature:
                powers[entry].append((number, power))
        #: For each entry, (number of the factor, multiplicity).
        self.powers = [tuple(pairs) for pairs in powers]
        self._evaluation = Quotients([(factor.terms, {(): 1}) for factor in factors])
        self._parents, self._steps = array("I"), array("I")
        products: dict[tuple[int, int], int] = {}

        def place(key: tuple[tuple[int, int], ...]) -> int:
            at = 0
            for number in (number for number, power in key for _ in range(power)):
                if (at, number) not in products:
                    self._parents.append(at)
                    self._steps.append(number)
                    products[at, number] = len(self._steps)
                at = products[at, number]
            return at

        self._places = array("I", map(cache(place), self.powers))

    def clear(self, point: SamplePoint, values: SampleValues) -> array[int]:
        """The numerators' values, from the functions' values."""
        factors, given = self._evaluation.at(point, self._prime), array("Q", values)
        return times_products(given, factors, self._parents, self._steps, self._places, self._prime)


def find_denominators(
    sampler: Sampler,
    anchor: SamplePoint,
    slices: Sequence[list[ModularQuotient]],
    size: int,
    prime: int,
) -> Denominators:
    """All denominators, given the functions on each axis through the anchor."""
    pure: list[Factor] = []
    mixed: list[dict[Signature, nmod_poly]] = []
    for axis, quotients in enumerate(slices):
        classes = factor_classes([denominator for _, denominator in quotients])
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
    quotients: list[ModularQuotient],
    classes: dict[Signature, nmod_poly],
    prime: int,
) -> nmod_poly:
    """A polynomial with all the factors that depend on this axis alone, and no others of ours."""
    one = nmod_poly([1], prime)
    if len(anchor) == 1 or not classes:
        return prod(classes.values(), start=one)
    cost = [top.degree() + bottom.degree() for top, bottom in quotients]
    entries = {min((entry for entry, _ in key), key=cost.__getitem__) for key in classes}
    rng = seeded("elsewhere", anchor, axis)
    elsewhere = tuple(rng.randrange(1, prime) for _ in anchor)
    again = restrict(sampler, elsewhere, axis, prime, lambda values: [values[e] for e in entries])
    return prod((bottom for _, bottom in again), start=one)


def _extend(
    sampler: Sampler,
    anchor: SamplePoint,
    axis: int,
    quotients: list[ModularQuotient],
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
    on_lines = [classes]
    if count > 1:
        cost = [top.degree() + 2 for top, _ in quotients]
        for key, polynomial in classes.items():
            for entry, power in key:
                cost[entry] += power * polynomial.degree()
        entries = _witnesses(list(classes), cost)
        short = {
            key: tuple((n, dict(key)[e]) for n, e in enumerate(entries) if e in dict(key))
            for key in classes
        }
        length = max(cost[entry] for entry in entries)
        lines = [(line(start, axis, prime), length) for start in starts[1:]]
        for samples in sampler.gather(lines, prime):
            fitter = Fitter([point[axis] for point, _ in samples], prime)
            cleared = [known.clear(point, values) for point, values in samples]
            fits = [fitter.fit([row[entry] for row in cleared]) for entry in entries]
            found = factor_classes([fit[1] for fit in fits if fit])
            if not all(fits) or set(found) != set(short.values()):
                raise Unlucky("the denominators differ from line to line")
            on_lines.append({key: found[short[key]] for key in classes})

    extended = {}
    for key, polynomial in classes.items():
        support = Supports(anchor[:axis], prime).of(growing[key])
        rows = []
        for start, found in zip(starts[: len(growing[key])], on_lines, strict=False):
            # A line gives the factor up to a constant. Its value at the start is already known.
            there = found[key](anchor[axis])
            if there == 0 or found[key].degree() != polynomial.degree():
                raise Unlucky("a line meets a denominator in a special way")
            scaled = found[key] * (terms_at(growing[key], start, prime) / there)
            rows.append([int(scaled[power]) for power in range(polynomial.degree() + 1)])
        by_power = [support.solve(starts, column) for column in zip(*rows, strict=True)]
        extended[key] = lifted(support.monomials, list(zip(*by_power, strict=True)))
    return extended
