"""Boundary values that are formulas in ε, carried along a path by a given system."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import fmpq

from dmodbridge.algebra import PfaffianSystem, RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.numerics.approaches import Approach, Segment
from dmodbridge.numerics.arcs import Point
from dmodbridge.numerics.constants import ball_number
from dmodbridge.numerics.floats import Float, from_ball
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.rational_rows import LINE, Row, X, combination
from dmodbridge.numerics.walks import Tick
from dmodbridge.values.flow import along
from dmodbridge.values.points import on_line
from dmodbridge.values.stages import Chain, Factor, Stage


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


def segments(system: PfaffianSystem, points: Sequence[Point]) -> list[Stage]:
    """For a system whose one parameter is called eps."""
    ends = [list(map(on_line, point)) for point in points]
    return [Segment(along(system, b, a)[0], along(system, a, b)[0]) for a, b in pairwise(ends)]


def coefficients(
    equation: Sequence[Row],
    exponent: RationalFunction,
    terms: Sequence[tuple[Row, int]],
    scale: Gaussian,
    angle: float,
) -> Stage:
    """From F at x = 1, the coefficients of t^exponent·log(t)^k in rows·F, where t = scale·x."""
    shifted = [
        combination([(LINE.one, row), (-exponent / X, {i: LINE.one})])
        for i, row in enumerate(equation)
    ]
    rows, powers = zip(*terms, strict=True)
    approach = Approach(shifted, rows, Fraction(1), angle, (scale, powers))
    return Chain((approach, Factor(((on_line(scale), -exponent),))))
