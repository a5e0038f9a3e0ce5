"""From images modulo primes to quotients over Q. A function is done once it passes a fresh test."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import chain, islice
from math import gcd, isqrt, lcm, prod
from operator import mul
from typing import Any, cast

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from dmodbridge.algebra.packed import Monomials, PackedQuotient, SharedFactor
from dmodbridge.modular._interpolation import centred, value_at
from dmodbridge.modular.denominators import Denominators, Factor
from dmodbridge.modular.image import ModularImage, refill
from dmodbridge.modular.primes import rational_number
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.samples import SamplePoint
from dmodbridge.modular.sampling import Unlucky
from dmodbridge.modular.zippel import ModularTerms, Monomial, SparsePolynomials, values_of

WRONG = "the result is wrong at a fresh point and prime"
# A residue that is this many bits shorter than the modulus is taken for a whole number.
_SPARE_BITS = 18
_MOST_DOUBTS = 4


@dataclass(frozen=True)
class FreshSample:
    """The functions at a point and prime that played no part in finding them."""

    point: SamplePoint
    prime: int
    values: Sequence[int]


class JoinedImages:
    """Images of one shape, joined by the Chinese remainder theorem."""

    def __init__(self, image: ModularImage, entries: Sequence[int]) -> None:
        """`entries` has the number of each of the image's functions among all."""
        self.modulus, self._entries = 1, entries
        self._signatures = [factor.signature for factor in image.denominators.factors]
        self._powers, self._shape = image.denominators.powers, image.numerators
        self._factors = [dict.fromkeys(f.terms, 0) for f in image.denominators.factors]
        self._exact: list[dict[Monomial, Fraction]] | None = None
        #: The coefficients of the numerators that are not done, by their places in the image.
        self._open: dict[int, Sequence[int]] = dict.fromkeys(range(len(entries)), ())
        self._hardest: dict[int, int] = {}
        self._monomials: Monomials | None = None
        self._tested: tuple[FreshSample | None, array[int]] = None, array("Q")

    def absorb(self, image: ModularImage) -> None:
        tops, factors = image.numerators, [factor.terms for factor in image.denominators.factors]
        self._join(factors, [tops.coefficients[tops.span(k)] for k in self._open], image.prime)
        found = [{m: rational_number(c, self.modulus) for m, c in f.items()} for f in self._factors]
        is_known = all(c is not None for factor in found for c in factor.values())
        self._exact = cast(list[dict[Monomial, Fraction]], found) if is_known else None

    def _join(
        self, factors: Sequence[ModularTerms], numerators: Sequence[Sequence[int]], prime: int
    ) -> None:
        modulus, inverse = self.modulus, pow(self.modulus, -1, prime)
        for residues, terms in zip(self._factors, factors, strict=True):
            for monomial, old in residues.items():
                residues[monomial] = old + (terms[monomial] - old) * inverse % prime * modulus
        for (place, known), new in zip(self._open.items(), numerators, strict=True):
            pairs = zip(known, new, strict=True) if modulus > 1 else None
            self._open[place] = (
                [a + (b - a) * inverse % prime * modulus for a, b in pairs] if pairs else new
            )
        self.modulus *= prime

    def refill(self, sampler: Sampler, variables: int, prime: int) -> bool:
        """Add a prime the cheap way, which needs the denominators over Q. False if it fails."""
        if self._exact is None:
            return False
        factors, places = [], {old: new for new, old in enumerate(self._open)}
        images = []
        for exact, signature in zip(self._exact, self._signatures, strict=True):
            if any(c.denominator % prime == 0 for c in exact.values()):
                return False
            images.append(
                {m: c.numerator * pow(c.denominator, -1, prime) % prime for m, c in exact.items()}
            )
            if kept := tuple((places[old], power) for old, power in signature if old in places):
                factors.append(Factor(images[-1], kept))
        shape, numbers, ends = self._shape, array("I"), array("Q", [0])
        for place in self._open:
            numbers += shape.numbers[shape.span(place)]
            ends.append(len(numbers))
        known = SparsePolynomials(shape.monomials, ends, numbers, array("Q"))
        denominators = Denominators(factors, len(places), prime)
        entries = [self._entries[place] for place in self._open]
        with sampler.only(entries, max(known.sizes(), default=0)) as chosen:
            numerators = refill(chosen, known, denominators, variables, prime)
        if numerators is None:
            return False
        self._join(images, numerators, prime)
        return True

    @property
    def has_denominators(self) -> bool:
        return self._exact is not None

    def lift(
        self, context: fmpz_mpoly_ctx, test: FreshSample, done: dict[int, PackedQuotient]
    ) -> None:
        """Add the functions that are recognised and pass the test, in lowest terms, to `done`.

        Raises `Unlucky` afterwards if one was recognised beyond doubt, and failed.
        """
        factors = [_integral(exact, context) for exact in self._exact or ()]
        there = [int(factor(*test.point) % test.prime) for factor, _ in factors]
        shared = [SharedFactor(factor) for factor, _ in factors]

        @cache
        def denominator(key: tuple[tuple[int, int], ...]) -> tuple[Any, int, int]:
            """The factors, their ratio to the monic ones, and their value in the test."""
            value = prod(pow(there[n], k, test.prime) for n, k in key) % test.prime
            return (
                tuple((shared[n], k) for n, k in key),
                prod(factors[n][1] ** k for n, k in key),
                value,
            )

        shape, is_wrong = self._shape, False
        self._monomials = monomials = self._monomials or Monomials(shape.monomials, context)
        if self._tested[0] is not test:
            self._tested = test, values_of(shape.monomials, test.point, test.prime)
        values = self._tested[1]
        for place in list(self._open):
            entry, key, numbers = (
                self._entries[place],
                self._powers[place],
                shape.numbers[shape.span(place)],
            )
            bottom, scale, below = denominator(key)
            for common, whole, is_sure in self._candidates(place, scale):
                if isinstance(whole, array):
                    above = value_at(whole, numbers, values, test.prime)
                else:
                    above = sum(map(mul, whole, map(values.__getitem__, numbers)))
                if below and not (above - test.values[entry] * below * common) % test.prime:
                    if common > 1 and (spare := gcd(common, *whole)) > 1:
                        whole, common = [c // spare for c in whole], common // spare
                    done[entry] = PackedQuotient(monomials, numbers, whole, common, bottom)
                    del self._open[place]
                    break
                is_wrong |= is_sure
        if is_wrong:
            raise Unlucky(WRONG)

    def _candidates(self, place: int, scale: int) -> Iterator[tuple[int, Sequence[int], bool]]:
        """A common denominator, the whole coefficients over it, and whether all are short."""
        residues, modulus = self._open[place], self.modulus
        short, half, common = modulus >> _SPARE_BITS, modulus // 2, 1
        if isinstance(residues, array):
            # With one prime a try is cheap, so even long coefficients get theirs.
            while True:
                whole = centred(residues, scale * common % modulus, modulus)
                yield common, whole, False
                long = list(islice((c for c in whole if abs(c) > short), _MOST_DOUBTS))
                if not long:
                    yield common, whole, True
                fractions = filter(None, (rational_number(c, modulus) for c in long))
                more = next((f.denominator for f in fractions if f.denominator > 1), None)
                if more is None or (common := common * more) > modulus:
                    return
        start = self._hardest.get(place, 0)
        for k in chain(range(start, len(residues)), range(start)):
            if abs((residues[k] * scale * common + half) % modulus - half) > short:
                if (fraction := rational_number(residues[k] * scale * common, modulus)) is None:
                    self._hardest[place] = k
                    return
                common *= fraction.denominator
        found = [(c * scale * common + half) % modulus - half for c in residues]
        yield common, found, max(map(abs, found), default=0) <= isqrt(modulus)


def shape_of(image: ModularImage) -> Hashable:
    """An unlucky prime gives other monomials, and so another shape."""
    factors = tuple((f.signature, frozenset(f.terms)) for f in image.denominators.factors)
    tops = image.numerators
    return factors, tuple(tops.monomials), tops.ends.tobytes(), tops.numbers.tobytes()


def _integral(
    terms: Mapping[Monomial, Fraction], context: fmpz_mpoly_ctx
) -> tuple[fmpz_mpoly, int]:
    """The primitive multiple that leads positive, and the number by which it is one."""
    scale = lcm(*(value.denominator for value in terms.values()))
    whole = context.from_dict({m: c.numerator * (scale // c.denominator) for m, c in terms.items()})
    return (whole, scale) if whole.leading_coefficient() > 0 else (-whole, -scale)
