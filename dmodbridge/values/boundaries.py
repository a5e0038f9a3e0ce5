"""Boundary values that are formulas in ε, carried along a path by a given system."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import fmpq

from dmodbridge.algebra import PfaffianSystem, RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.numerics.constants import ball_number
from dmodbridge.numerics.floats import Float, from_ball
from dmodbridge.numerics.lines import pulled_back, straight
from dmodbridge.numerics.sampled.approaches import Segment
from dmodbridge.numerics.sampled.walks import Tick
from dmodbridge.values.points import SymbolValues
from dmodbridge.values.stages import Chain


@dataclass(frozen=True)
class Formulas:
    """A first stage. It takes no notice of the vector before it."""

    texts: tuple[str, ...]
    known: Mapping[str, fmpq]
    parameter: str

    def __call__(self, eps: fmpq, vector: Sequence[Float], bits: int, tick: Tick) -> list[Float]:
        known = {**self.known, self.parameter: eps}
        # The poles of a formula's terms may cancel.
        with working_precision(2 * bits):
            return [from_ball(ball_number(text, known)) for text in self.texts]


def line(at_zero: SymbolValues, at_one: SymbolValues) -> dict[str, RationalFunction]:
    return {name: straight(a, at_one[name]) for name, a in at_zero.items()}


def segments(system: PfaffianSystem, points: Sequence[SymbolValues]) -> Chain:
    """Along straight lines that meet no pole."""
    return Chain(
        tuple(
            Segment(pulled_back(system, line(b, a)), pulled_back(system, line(a, b)))
            for a, b in pairwise(points)
        )
    )
