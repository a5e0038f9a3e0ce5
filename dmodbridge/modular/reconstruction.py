"""Rational functions over Q from their values modulo primes."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import cache
from itertools import islice

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from dmodbridge.algebra.packed import PackedQuotient
from dmodbridge.errors import UnsettledError
from dmodbridge.modular.checkpoint import path_for
from dmodbridge.modular.image import POINTS_FOR_A_VARIABLE, discover
from dmodbridge.modular.lifting import WRONG, FreshSample, JoinedImages, shape_of
from dmodbridge.modular.points import sample_points
from dmodbridge.modular.primes import random_primes
from dmodbridge.modular.programs import NARROW_BITS
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.sampling import BlackBox, Sampling, Unlucky, operations_of

NARROW = " narrow"
"""What is added to the name of a checkpoint whose samples use the smaller primes."""
MAX_PRIMES = 1000
MAX_SETBACKS = 12


def reconstruct(
    box: BlackBox,
    context: fmpz_mpoly_ctx,
    sampling: Sampling | None = None,
    *,
    fingerprint: str | None = None,
    verifier: BlackBox | None = None,
) -> list[tuple[fmpz_mpoly, fmpz_mpoly]]:
    """Coprime numerator and denominator of each function in the box, in the ring `context`.

    A function is accepted once it matches `verifier` (by default the box) at a fresh point and
    prime. `fingerprint` is text that identifies the box; a checkpoint needs it.

    >>> from dmodbridge.modular.sampling import Pointwise
    >>> box = Pointwise(lambda at, p: [at[0] * pow(2 * at[0] - 3 * at[1], -1, p)])
    >>> reconstruct(box, fmpz_mpoly_ctx.get(("x", "y")))
    [(x, 2*x - 3*y)]
    """
    found = reconstruct_packed(box, context, sampling or Sampling(), fingerprint, verifier)
    return list(map(cache(PackedQuotient.polynomials), found))


def reconstruct_packed(
    box: BlackBox,
    context: fmpz_mpoly_ctx,
    sampling: Sampling,
    fingerprint: str | None,
    verifier: BlackBox | None = None,
) -> list[PackedQuotient]:
    """As `reconstruct`, before FLINT's polynomials are made. Equal functions are one object."""
    # Samples that were stored with wide primes are carried on with those.
    is_begun = sampling.checkpoint and path_for(sampling.checkpoint, fingerprint or "").exists()
    is_narrow = bool(operations_of(box)) and not is_begun
    if is_narrow and fingerprint is not None:
        fingerprint += NARROW
    primes = random_primes("reconstruction", sampling.seed, bits=NARROW_BITS if is_narrow else 63)
    setbacks, cause = 0, f"{MAX_PRIMES} primes are the limit"
    with Sampler(box, sampling, fingerprint, is_narrow) as sampler:
        attempt = _Attempt(sampler, verifier or box, context)
        for number, prime in enumerate(islice(primes, MAX_PRIMES), 1):
            try:
                sampler.tally.begin(f"prime {number}")
                if (answer := attempt.with_prime(prime)) is not None:
                    return answer
            except Unlucky as error:
                setbacks += 1
                cause = str(error)
            if setbacks + len(attempt.groups) > MAX_SETBACKS + number // 4:
                cause = cause if setbacks else "every prime gives different functions"
                break
    raise UnsettledError(f"rational reconstruction did not settle: {cause}")


class _Attempt:
    """What the primes so far have shown. Functions that are equal up to sign are found once."""

    def __init__(self, sampler: Sampler, verifier: BlackBox, context: fmpz_mpoly_ctx) -> None:
        self._sampler, self._verifier, self._context = sampler, verifier, context
        self._fresh = random_primes("verification", sampler.sampling.seed)
        self._test: FreshSample | None = None
        self.groups: dict[Hashable, JoinedImages] = {}
        self._group: JoinedImages | None = None
        self._done: dict[int, PackedQuotient] = {}
        #: For some functions, an earlier one and the sign by which they seem to differ.
        self._copies: dict[int, tuple[int, int]] = {}
        self._size = 0

    def with_prime(self, prime: int) -> list[PackedQuotient] | None:
        """The answer, if this prime completes it."""
        sampler, done = self._sampler, self._done
        group = self._group
        if group is None or not group.refill(sampler, self._context.nvars(), prime):
            group = self._group = self._discovered(prime)
        if not group.has_denominators:
            return None
        sampler.sampling.report("verifying", sampler.tally.count, sampler.tally.count)
        test, self._test = self._test or self._fresh_sample(), None
        group.lift(self._context, test, done)
        self._test, negated = (
            test,
            cache(lambda entry: replace(done[entry], divisor=-done[entry].divisor)),
        )
        if len(done.keys() | self._copies.keys()) < self._size:
            return None
        for entry, (first, sign) in self._copies.items():
            if not (test.values[entry] - sign * test.values[first]) % test.prime:
                done[entry] = done[first] if sign > 0 else negated(first)
        if len(done) < self._size:
            self._group, self._copies = None, {}
            raise Unlucky(WRONG)
        return [done[entry] for entry in range(self._size)]

    def _discovered(self, prime: int) -> JoinedImages:
        sampler, points = self._sampler, sample_points(self._context.nvars(), prime, "anchor")
        sampler.tally.begin("degrees", 1 + POINTS_FOR_A_VARIABLE * self._context.nvars())
        [([anchor], block)] = sampler.gather([(points, 1)], prime)
        values, firsts, copies = block[0] or (), dict[int, int](), {}
        for entry, value in enumerate(values):
            if entry not in self._done:
                first = firsts.setdefault(min(value, prime - value), entry)
                if first != entry:
                    copies[entry] = first, 1 if value == values[first] else -1
        entries = list(firsts.values())
        with sampler.only(entries, POINTS_FOR_A_VARIABLE * len(anchor)) as chosen:
            image = discover(chosen, anchor, [values[entry] for entry in entries], prime)
        self._size, self._copies = len(values), copies
        group = self.groups.setdefault((*entries, shape_of(image)), JoinedImages(image, entries))
        group.absorb(image)
        return group

    def _fresh_sample(self) -> FreshSample:
        prime = next(self._fresh)
        for point in islice(sample_points(self._context.nvars(), prime, "verification"), 8):
            if (values := self._verifier([point], prime)[0]) is not None:
                return FreshSample(point, prime, values)
        raise Unlucky("the black box fails at every point")
