"""At which values of ε, and with how many bits, a function is sampled for a Laurent series."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from math import ceil, log2

from flint import fmpq_mat

from dmodbridge.numerics.sampled.batches import LANES

SampleKey = tuple[int, int, int]
"""ε as a mantissa and a power of 1/2, and the bits to work with."""

# Other samples may lose this much more to rounding than the one that was measured.
MARGIN_BITS = 12


def bits_of(digits: int) -> int:
    """The bits that hold so many decimal digits."""
    return ceil(digits * log2(10))


def node(index: int) -> int:
    """The values of ε are these multiples of a small h: 1, −2, 3, …"""
    return (index + 1) * (-1) ** index


@cache
def fit_weights(count: int) -> fmpq_mat:
    """Row k takes the values at the first `count` nodes to the coefficient of the power k."""
    return fmpq_mat([[node(j) ** k for k in range(count)] for j in range(count)]).inv()


@dataclass(frozen=True)
class Schedule:
    """How samples are asked for. The first one is taken twice, to measure the rounding."""

    lanes: int
    """So many samples cost as much as one."""
    allowance: int
    """The bits that the rougher first run has beyond those that would do if none were lost."""
    gap: int
    """The finer run has so many more."""
    slack: int
    """The bits beyond those that the fit is expected to need."""
    indulgence: int
    """The first samples are not taken again if they seem to lack no more than so many bits."""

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
        return wanted + (terms - 1) * shift + MARGIN_BITS + self.slack


SIDE_BY_SIDE = Schedule(lanes=LANES, allowance=48, gap=24, slack=16, indulgence=10)
ONE_BY_ONE = Schedule(lanes=1, allowance=64, gap=56, slack=24, indulgence=0)
"""That of checkpoints with the label `values 1`, which are carried on as they began."""
