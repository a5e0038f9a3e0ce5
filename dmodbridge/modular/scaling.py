"""Homogeneous functions need one variable less: set it to 1, and put its powers back."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from operator import mul

from flint import fmpz_mpoly_ctx

from dmodbridge.algebra.packed import Monomials, PackedQuotient, SharedFactor
from dmodbridge.modular.points import sample_points
from dmodbridge.modular.primes import random_primes
from dmodbridge.modular.reconstruction import reconstruct_packed
from dmodbridge.modular.samples import SamplePoint, SampleValues
from dmodbridge.modular.sampling import BlackBox, Sampling, operations_of
from dmodbridge.modular.zippel import Monomial

SCALED = " scaled"
"""What is added to the name of a checkpoint whose samples have one symbol at 1."""
_DEGREES = range(-1000, 1001)


@dataclass(frozen=True)
class _AtOne:
    box: BlackBox
    place: int

    def __call__(
        self, points: Sequence[SamplePoint], prime: int, /
    ) -> Sequence[SampleValues | None]:
        return self.box([(*p[: self.place], 1, *p[self.place :]) for p in points], prime)

    @property
    def operations(self) -> int:
        return operations_of(self.box)

    def only(self, functions: Sequence[int]) -> _AtOne:
        return _AtOne(self.box.only(functions), self.place)  # type: ignore[attr-defined]


def reconstruct_scaled(
    box: BlackBox,
    context: fmpz_mpoly_ctx,
    weights: Sequence[int],
    sampling: Sampling,
    fingerprint: str,
) -> list[PackedQuotient] | None:
    """As `reconstruct_packed`, or None unless each function is homogeneous for these weights.

    >>> from dmodbridge.modular.sampling import Pointwise
    >>> box = Pointwise(lambda at, p: [at[0] * pow(at[0] ** 2 + at[1], -1, p)])
    >>> [found] = reconstruct_scaled(box, fmpz_mpoly_ctx.get(("m", "s")), [1, 2], Sampling(), "")
    >>> found.polynomials()
    (m, m^2 + s)
    """
    if 1 not in weights or len(weights) < 2:
        return None
    if (degrees := _degrees(box, weights, sampling.seed)) is None:
        return None
    place = weights.index(1)
    others = [*weights[:place], *weights[place + 1 :]]
    fewer = fmpz_mpoly_ctx.get(("x", len(others)))
    found = reconstruct_packed(_AtOne(box, place), fewer, sampling, fingerprint + SCALED)

    scale, exponents = SharedFactor(context.gen(place)), dict[Monomial, int]()
    monomials = Monomials([], context)

    def weight(monomial: Sequence[int]) -> int:
        return sum(map(mul, others, map(int, monomial)))

    def filled(monomial: Sequence[int], total: int) -> Monomial:
        return (*monomial[:place], total - weight(monomial), *monomial[place:])

    @cache
    def factor(short: SharedFactor) -> tuple[SharedFactor, int, int]:
        """The homogeneous factor, its degree, and the sign that it took to lead positive."""
        total = max(map(weight, short.polynomial.monoms()))
        whole = context.from_dict({filled(m, total): c for m, c in short.polynomial.terms()})
        sign = 1 if whole.leading_coefficient() > 0 else -1
        return SharedFactor(whole * sign), total, sign

    @cache
    def number(short: Monomials, k: int, total: int) -> int:
        return exponents.setdefault(filled(short.exponents[k], total), len(exponents))

    weights_in = cache(lambda short: list(map(weight, short.exponents)))

    @cache
    def restored(short: PackedQuotient, degree: int) -> PackedQuotient:
        factors, total, divisor = [], degree, short.divisor
        for part, power in short.factors:
            whole, its_degree, sign = factor(part)
            factors.append((whole, power))
            total, divisor = total + its_degree * power, divisor * sign**power
        if (more := max(map(weights_in(short.monomials).__getitem__, short.numbers)) - total) > 0:
            factors.append((scale, more))
            total += more
        numbers = array("I", [number(short.monomials, k, total) for k in short.numbers])
        return PackedQuotient(monomials, numbers, short.coefficients, divisor, tuple(factors))

    answer = list(map(restored, found, degrees))
    monomials.exponents = list(exponents)
    return answer


def _degrees(box: BlackBox, weights: Sequence[int], seed: int) -> list[int] | None:
    prime = next(random_primes("scaling", seed))
    [(factor, *point)] = islice(sample_points(len(weights) + 1, prime, "scaling"), 1)
    moved = [x * pow(factor, w, prime) % prime for x, w in zip(point, weights, strict=True)]
    before, after = box([tuple(point), tuple(moved)], prime)
    if before is None or after is None or not all(before):
        return None
    known = {pow(factor, degree, prime): degree for degree in _DEGREES}
    ratio = cache(lambda a, b: b * pow(a, -1, prime) % prime)
    ratios = list(map(ratio, before, after))
    return [known[ratio] for ratio in ratios] if known.keys() >= {*ratios} else None
