"""At which values of ε, and with how many bits, a function is sampled for a Laurent series."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, log2

from dmodbridge.numerics.sampled.batches import LANES
from dmodbridge.values.samples import SampleKey

# Other samples may lose this much more to rounding than the one that was measured.
MARGIN_BITS = 12


def bits_of(digits: int) -> int:
    return ceil(digits * log2(10))


def node(index: int) -> int:
    """The values of ε are these multiples of a small h: 1, −2, 3, …"""
    return (index + 1) * (-1) ** index


@dataclass(frozen=True)
class Schedule:
    """How samples are asked for. The first one is taken twice, to measure the rounding."""

    lanes: int
    """So many samples cost as much as one."""
    allowance: int
    """The bits that the rougher first run has beyond those that would do if none were lost."""
    gap: int
    """The finer run has so many more."""

    def count(self, terms: int, wanted: int, shift: int) -> int:
        """The samples that should do, if the series converges up to about ε = 1/8."""
        least = terms + 1 + ceil((wanted + 8) / (shift - 3 - log2(terms + wanted / shift) + 1))
        return self.filled(least)

    def filled(self, count: int) -> int:
        """At least so many samples, and as many more as cost nothing."""
        return count + -(count + 1) % self.lanes

    def shift(self, terms: int, wanted: int) -> int:
        """The best log₂(1/h). A smaller h needs fewer samples, and more precision in each."""

        def cost(shift: int) -> float:
            return self.count(terms, wanted, shift) * (wanted + 250 + (terms + 2) * shift) ** 2.3

        least = 10 + (terms + wanted // 8).bit_length()
        return min(range(least, least + 8 + wanted // 4), key=cost)

    def needed_bits(self, terms: int, wanted: int, shift: int) -> int:
        """The precision that the samples must end with."""
        return wanted + (terms - 1) * shift + MARGIN_BITS + 24

    def first_for_series(self, terms: int, wanted: int, halvings: int) -> SampleKey:
        shift = self.shift(terms, wanted) + halvings
        return node(0), shift, self.needed_bits(terms, wanted, shift) + self.allowance

    def first_for_value(self, wanted: int) -> SampleKey:
        return 0, 0, wanted + 32 + self.allowance


SIDE_BY_SIDE = Schedule(LANES, 64, 24)
ONE_BY_ONE = Schedule(1, 64, 56)
"""That of releases up to 0.2.0. It is followed where a checkpoint holds its first sample."""
