"""Choosing a basis whose matrices have no large spurious denominator.

A basis that degenerates on some hypersurface puts it into every denominator, and multiplies the
cost of reconstruction and the size of the result. Exchanging a basis element for another integral
multiplies the basis's determinant by one coordinate of that integral. So on a line through all
symbols, we make the exchanges that divide out most of the determinant.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from math import prod

from flint import nmod_poly

from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.primes import random_primes, rational_number, seeded
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.samples import SampleBlock, SamplePoint
from dmodbridge.modular.sampling import Sampling, Unlucky
from dmodbridge.modular.univariate import over_common_denominator

QuotientRow = dict[int, tuple[nmod_poly, nmod_poly]]


@dataclass(frozen=True)
class _OnLine:
    box: Coordinates
    line: Sequence[tuple[int, int]]

    def __call__(self, points: Sequence[SamplePoint], prime: int, /) -> SampleBlock:
        return self.box(
            [tuple((a * t + b) % prime for a, b in self.line) for (t,) in points], prime
        )


def simpler_basis(
    box: Coordinates, rank: int, symbols: int, sampling: Sampling, fingerprint: str
) -> list[int]:
    """The places of a better basis, among the basis and then the targets of the box.

    The first element stays. The random choices are fixed, so that no seed changes the basis.
    """
    rng, prime = seeded("exchange"), next(random_primes("exchange"))
    line = [(rng.randrange(20, 200), rng.randrange(20, 200)) for _ in range(symbols)]
    basis = list(range(rank))
    fingerprint = repr((fingerprint, line, box.replay.supports))
    with Sampler(_OnLine(box, line), sampling, fingerprint) as sampler:
        sampler.tally.begin("choosing a basis")
        try:
            tops, bottom = over_common_denominator(sampler, prime)
        except Unlucky:
            return basis
    simple = _simple_part(bottom, prime)

    def spurious(polynomial: nmod_poly) -> nmod_poly:
        while (common := polynomial.gcd(simple)).degree() > 0:
            polynomial //= common
        return polynomial

    return exchanged(basis, box.replay.supports, tops, bottom, spurious, fixed=1)


def exchanged(
    basis: list[int],
    supports: Sequence[Sequence[int]],
    tops: Sequence[nmod_poly],
    bottom: nmod_poly,
    spurious: Callable[[nmod_poly], nmod_poly],
    fixed: int = 0,
) -> list[int]:
    """The places after all exchanges that pay, given the targets' coordinates on a line."""
    if spurious(bottom).degree() == 0:
        return basis
    rows = _rows(basis, supports, tops, bottom)
    while True:
        gain, place, column = 0, 0, 0
        for candidate, row in sorted(rows.items()):
            for j, (top, below) in row.items():
                if (
                    j >= fixed
                    and below.degree() > gain
                    and (removed := spurious(below).degree()) > gain
                ):
                    difference = removed - spurious(top).degree()
                    if difference > gain:
                        gain, place, column = difference, candidate, j
        if not gain:
            return basis
        rows[basis[column]] = _exchange(rows, rows.pop(place), column)
        basis[column] = place


def with_fewest_poles(
    basis: list[int],
    supports: Sequence[Sequence[int]],
    tops: Sequence[nmod_poly],
    bottom: nmod_poly,
    allowed: Collection[int],
) -> list[int]:
    """The places after all exchanges for `allowed` targets that leave fewer poles on the line."""

    def poles(rows: dict[int, QuotientRow]) -> int:
        product = bottom**0
        for _, below in (entry for row in rows.values() for entry in row.values()):
            product *= below // below.gcd(product)
        return int(product.degree() - product.gcd(product.derivative()).degree())

    def tried(place: int, column: int) -> dict[int, QuotientRow]:
        others = {other: dict(row) for other, row in rows.items() if other != place}
        others[basis[column]] = _exchange(others, rows[place], column)
        return others

    rows = _rows(basis, supports, tops, bottom)
    while moves := [(place, j) for place in sorted(rows.keys() & {*allowed}) for j in rows[place]]:
        count, place, column = min((poles(tried(*move)), *move) for move in moves)
        if count >= poles(rows):
            break
        rows, basis[column] = tried(place, column), place
    return basis


def _rows(
    basis: Sequence[int],
    supports: Sequence[Sequence[int]],
    tops: Sequence[nmod_poly],
    bottom: nmod_poly,
) -> dict[int, QuotientRow]:
    entries = iter(tops)
    return {
        place: {j: _lowest(top, bottom) for j, top in zip(s, islice(entries, len(s)), strict=True)}
        for place, s in enumerate(supports, len(basis))
    }


def _simple_part(polynomial: nmod_poly, prime: int) -> nmod_poly:
    """The factors of degree 1 or 2 over Q with small coefficients. They do no harm."""

    def is_small(factor: nmod_poly) -> bool:
        return all(rational_number(int(c), prime) is not None for c in factor.coeffs())

    factors = [factor for factor, _ in polynomial.factor()[1] if factor.degree() <= 2]
    split = [factor for factor in factors if factor.degree() == 1 and not is_small(factor)]
    factors += [first * second for first, second in combinations(split, 2)]
    return prod(filter(is_small, factors), start=nmod_poly([1], prime))


def _lowest(top: nmod_poly, bottom: nmod_poly) -> tuple[nmod_poly, nmod_poly]:
    common = top.gcd(bottom)
    return top // common, bottom // common


def _exchange(rows: dict[int, QuotientRow], entering: QuotientRow, column: int) -> QuotientRow:
    """Rewrite the rows for the new basis, and return that of the element which leaves it."""
    p, q = entering[column]
    leaving = {j: _lowest(-a * q, b * p) for j, (a, b) in entering.items()} | {column: (q, p)}
    for row in rows.values():
        if column in row:
            p, q = row.pop(column)
            for j, (a, b) in leaving.items():
                top, bottom = a * p, b * q
                if j in row:
                    c, d = row.pop(j)
                    top, bottom = top * d + c * bottom, bottom * d
                if not top.is_zero():
                    row[j] = _lowest(top, bottom)
    return leaving
