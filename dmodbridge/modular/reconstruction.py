"""Rational functions over Q from their values modulo primes."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from itertools import islice
from math import isqrt, lcm, prod

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from dmodbridge.errors import UnsettledError
from dmodbridge.modular.denominators import Denominators, Factor
from dmodbridge.modular.image import ModularImage, discover, refill
from dmodbridge.modular.points import sample_points
from dmodbridge.modular.primes import random_primes, rational_number
from dmodbridge.modular.sampling import BlackBox, Sampler, Sampling, Unlucky
from dmodbridge.modular.zippel import ModularTerms, Monomial

MAX_PRIMES = 1000
MAX_SETBACKS = 12

Quotient = tuple[fmpz_mpoly, fmpz_mpoly]
_Exact = dict[Monomial, Fraction]


def reconstruct(
    box: BlackBox,
    context: fmpz_mpoly_ctx,
    sampling: Sampling | None = None,
    *,
    fingerprint: str | None = None,
    verifier: BlackBox | None = None,
) -> list[Quotient]:
    """Numerator and denominator of each function in the box, in the variables of `context`.

    The answer is returned once it matches `verifier` (by default the box) at a fresh point and
    prime. `fingerprint` is text that identifies the box; a checkpoint needs it.

    >>> from dmodbridge.modular.sampling import Pointwise
    >>> box = Pointwise(lambda at, p: [at[0] * pow(2 * at[0] - 3 * at[1], -1, p)])
    >>> reconstruct(box, fmpz_mpoly_ctx.get(("x", "y")))
    [(x, 2*x - 3*y)]
    """
    sampling = sampling or Sampling()
    variables = context.nvars()
    primes = random_primes("reconstruction", sampling.seed)
    fresh = random_primes("verification", sampling.seed)
    # An unlucky prime gives other monomials, so its image lands in a group of its own.
    groups: dict[Hashable, _Residues] = {}
    group: _Residues | None = None
    setbacks, cause = 0, f"{MAX_PRIMES} primes are the limit"
    with Sampler(box, sampling, fingerprint) as sampler:
        for number, prime in enumerate(islice(primes, MAX_PRIMES), 1):
            try:
                sampler.stage = f"prime {number}"
                image = group.refilled(sampler, variables, prime) if group else None
                if image is None:
                    image = discover(sampler, variables, prime)
                    group = groups.setdefault(_shape(image), _Residues(image))
                if group is not None:
                    group.absorb(image)
                    answer = group.lift(context)
                    if answer is not None:
                        sampling.report("verifying", sampler.count)
                        _verify(answer, verifier or box, variables, next(fresh))
                        return answer
            except Unlucky as error:
                setbacks += 1
                cause = str(error)
            if setbacks + len(groups) > MAX_SETBACKS + number // 4:
                cause = cause if setbacks else "every prime gives different functions"
                break
    raise UnsettledError(f"rational reconstruction did not settle: {cause}")


def _shape(image: ModularImage) -> Hashable:
    factors = tuple((f.signature, frozenset(f.terms)) for f in image.denominators.factors)
    return factors, tuple(frozenset(terms) for terms in image.numerators)


def _verify(answer: list[Quotient], box: BlackBox, variables: int, prime: int) -> None:
    for point in islice(sample_points(variables, prime, "verification"), 8):
        [values] = box([point], prime)
        if values is None:
            continue
        for (top, bottom), value in zip(answer, values, strict=True):
            below = bottom(*point) % prime
            if below == 0 or (top(*point) - value * below) % prime:
                raise Unlucky("the result is wrong at a fresh point and prime")
        return
    raise Unlucky("the black box fails at every point")


class _Residues:
    """Images of one shape, joined by the Chinese remainder theorem."""

    def __init__(self, image: ModularImage) -> None:
        self.modulus = 1
        self.signatures = [factor.signature for factor in image.denominators.factors]
        self.powers = image.denominators.powers
        self.factors = [dict.fromkeys(f.terms, 0) for f in image.denominators.factors]
        self.numerators = [dict.fromkeys(terms, 0) for terms in image.numerators]
        self._hardest = 0

    def absorb(self, image: ModularImage) -> None:
        prime, modulus = image.prime, self.modulus
        inverse = pow(modulus, -1, prime)
        new = [factor.terms for factor in image.denominators.factors] + image.numerators
        for known, terms in zip(self.factors + self.numerators, new, strict=True):
            for monomial, old in known.items():
                known[monomial] = old + (terms[monomial] - old) * inverse % prime * modulus
        self.modulus *= prime

    def refilled(self, sampler: Sampler, variables: int, prime: int) -> ModularImage | None:
        """The next image the cheap way, which needs the denominators over Q."""
        factors = []
        for residues, signature in zip(self.factors, self.signatures, strict=True):
            exact = self._exact(residues, 1)
            if exact is None or any(c.denominator % prime == 0 for c in exact.values()):
                return None
            terms = {m: c.numerator * pow(c.denominator, -1, prime) for m, c in exact.items()}
            factors.append(Factor({m: c % prime for m, c in terms.items()}, signature))
        denominators = Denominators(factors, len(self.numerators), prime)
        supports = [list(terms) for terms in self.numerators]
        return refill(sampler, supports, denominators, variables, prime)

    def lift(self, context: fmpz_mpoly_ctx) -> list[Quotient] | None:
        """The functions over Q, if every coefficient is recognised."""
        factors = []
        for residues in self.factors:
            exact = self._exact(residues, 1)
            if exact is None:
                return None
            factors.append(_integral(exact, context))
        bottoms = {
            key: prod((factors[n][0] ** k for n, k in key), start=context.constant(1))
            for key in set(self.powers)
        }
        answer = {}
        entries = range(len(self.numerators))
        for entry in [*entries[self._hardest :], *entries[: self._hardest]]:
            key = self.powers[entry]
            exact = self._exact(self.numerators[entry], prod(factors[n][1] ** k for n, k in key))
            if exact is None:
                self._hardest = entry
                return None
            top, scale = _integral(exact, context)
            answer[entry] = top, bottoms[key] * scale
        return [answer[entry] for entry in entries]

    def _exact(self, residues: ModularTerms, scale: int) -> _Exact | None:
        """The polynomial times `scale`. Once met, a denominator costs later terms no bits."""
        # Most terms are short integers, which need no continued fraction.
        exact, common, small = {}, 1, isqrt(self.modulus) >> 1
        for monomial, residue in residues.items():
            whole = (residue * scale * common + small) % self.modulus - small
            if abs(whole) <= small:
                exact[monomial] = Fraction(whole, common)
                continue
            value = rational_number(whole, self.modulus)
            if value is not None:
                value /= common
            elif (value := rational_number(residue, self.modulus)) is not None:
                value *= scale
            else:
                return None
            exact[monomial] = value
            common = lcm(common, value.denominator)
        return exact


def _integral(terms: _Exact, context: fmpz_mpoly_ctx) -> tuple[fmpz_mpoly, int]:
    """An integer polynomial, and the number that the terms were multiplied by to get it."""
    scale = lcm(*(value.denominator for value in terms.values()))
    whole = {m: c.numerator * (scale // c.denominator) for m, c in terms.items()}
    return context.from_dict(whole), scale
