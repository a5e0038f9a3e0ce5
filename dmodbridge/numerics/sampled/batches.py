"""Samples that are worked out side by side."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from dmodbridge.numerics.floats import Float

LANES = 8
WIDEST_GAP = 56
"""The most by which the precisions in a batch may differ."""

Lanes = list[list[Float]]
"""A vector for each lane of a batch."""


class Batch(NamedTuple):
    """A value of ε and a precision for each of up to `LANES` lanes.

    All lanes are computed with the most bits. One that has fewer gets noise at its own level in
    every operation, so the same ε at two precisions shows what rounding does.
    """

    eps: tuple[fmpq, ...]
    bits: tuple[int, ...]
