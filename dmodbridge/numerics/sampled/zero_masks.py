"""Denominators as sets of their zeros, so that the degree of a common multiple is quickly had."""

from __future__ import annotations

from flint import fmpz_mpoly

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.polynomials import factorise


class ZeroMasks:
    """Only the first `moving` symbols count towards a degree."""

    def __init__(self, moving: int = 1) -> None:
        self._moving, self._bits = moving, 0
        self._masks: dict[tuple[object, ...], int] = {}
        self._zeros: dict[tuple[tuple[object, ...], int], int] = {}

    def of(self, entry: RationalFunction) -> int:
        """A bit for each zero of the denominator. So a common multiple is a union of bits."""
        below = entry.denominator.primitive()[1]
        if (key := _key(below)) not in self._masks:
            self._masks[key] = sum(
                self._bits_for(factor, level)
                for factor, power in factorise(below)[1]
                for level in range(power)
            )
        return self._masks[key]

    def _bits_for(self, factor: fmpz_mpoly, level: int) -> int:
        if (key := (_key(factor), level)) not in self._zeros:
            degree = int(max(sum(powers[: self._moving]) for powers in factor.monoms()))
            self._zeros[key] = (2**degree - 1) << self._bits
            self._bits += degree
        return self._zeros[key]


def _key(polynomial: fmpz_mpoly) -> tuple[object, ...]:
    """Polynomials that differ hardly ever share it, and a wrong mask would only cost time."""
    return polynomial.degrees(), *polynomial.coeffs()
