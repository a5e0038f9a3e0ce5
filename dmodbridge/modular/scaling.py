"""Homogeneous functions need one variable less: set it to 1, and put its powers back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from dmodbridge.modular.points import sample_points
from dmodbridge.modular.primes import random_primes
from dmodbridge.modular.reconstruction import Quotient, reconstruct
from dmodbridge.modular.sampling import BlackBox, SamplePoint, SampleValues, Sampling

_DEGREES = range(-1000, 1001)


@dataclass(frozen=True)
class _AtOne:
    box: BlackBox
    place: int

    def __call__(
        self, points: Sequence[SamplePoint], prime: int, /
    ) -> Sequence[SampleValues | None]:
        return self.box([(*p[: self.place], 1, *p[self.place :]) for p in points], prime)


def reconstruct_scaled(
    box: BlackBox,
    context: fmpz_mpoly_ctx,
    weights: Sequence[int],
    sampling: Sampling,
    fingerprint: str,
) -> list[Quotient] | None:
    """As `reconstruct`, or None unless each function is homogeneous for these weights.

    >>> from dmodbridge.modular.sampling import Pointwise
    >>> box = Pointwise(lambda at, p: [at[0] * pow(at[0] ** 2 + at[1], -1, p)])
    >>> reconstruct_scaled(box, fmpz_mpoly_ctx.get(("m", "s")), [1, 2], Sampling(), "")
    [(m, m^2 + s)]
    """
    if 1 not in weights or len(weights) < 2:
        return None
    if (degrees := _degrees(box, weights, sampling.seed)) is None:
        return None
    place = weights.index(1)
    others = [*weights[:place], *weights[place + 1 :]]
    fewer = fmpz_mpoly_ctx.get(("x", len(others)))
    found = reconstruct(_AtOne(box, place), fewer, sampling, fingerprint=f"{fingerprint} scaled")

    def restored(quotient: Quotient, degree: int) -> Quotient:
        top, bottom = (
            [(m, c, sum(map(int.__mul__, others, map(int, m)))) for m, c in part.terms()]
            for part in quotient
        )
        below = max([w for _, _, w in bottom] + [w - degree for _, _, w in top])

        def filled(terms: list[tuple[tuple[int, ...], fmpz, int]], total: int) -> fmpz_mpoly:
            return context.from_dict({(*m[:place], total - w, *m[place:]): c for m, c, w in terms})

        return filled(top, below + degree), filled(bottom, below)

    return list(map(restored, found, degrees))


def _degrees(box: BlackBox, weights: Sequence[int], seed: int) -> list[int] | None:
    prime = next(random_primes("scaling", seed))
    [(factor, *point)] = islice(sample_points(len(weights) + 1, prime, "scaling"), 1)
    moved = [x * pow(factor, w, prime) % prime for x, w in zip(point, weights, strict=True)]
    before, after = box([tuple(point), tuple(moved)], prime)
    if before is None or after is None or not all(before):
        return None
    known = {pow(factor, degree, prime): degree for degree in _DEGREES}
    ratios = [b * pow(a, -1, prime) % prime for a, b in zip(before, after, strict=True)]
    return [known[ratio] for ratio in ratios] if known.keys() >= {*ratios} else None
