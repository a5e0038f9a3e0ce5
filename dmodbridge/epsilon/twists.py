"""Which square root each component of an ε-form takes.

A change of a root's sign is a symmetry, so each component can be chosen as one root times a
rational combination of the given ones. All work is done on these rational parts. Their system has
the exponent −1/2 wherever the root branches.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import lcm
from typing import NamedTuple

from dmodbridge.algebra import FunctionField, Matrix, RationalFunction
from dmodbridge.algebra.univariate import degree
from dmodbridge.epsilon import obstacles
from dmodbridge.epsilon.obstacles import PoleOrInfinity

Branching = frozenset[RationalFunction]
"""The irreducible polynomials under a root."""
Offsets = Mapping[PoleOrInfinity, Sequence[Fraction]]
"""The exponents at each point, without their multiples of ε."""


class NormalBlock(NamedTuple):
    """A gauge, the matrix that it gives, and the root that each new component lacks."""

    gauge: Matrix
    matrix: Matrix
    branchings: list[Branching]


def denominators(offsets: Offsets) -> dict[PoleOrInfinity, int]:
    return {point: lcm(*(n.denominator for n in each)) for point, each in offsets.items()}


def require_removable(offsets: Offsets, roots: bool) -> bool:
    """Whether square roots are needed. Raises `Obstacle` for fractions that must stay."""
    indices = denominators(offsets)
    if (worst := max(indices.values())) > 1 + roots:
        raise obstacles.fractional(indices)
    return worst > 1


def possible_branchings(offsets: Offsets) -> Iterator[Branching]:
    """A root branches where all exponents are half-integers, and may where some are."""
    kinds = {point: {n.denominator for n in each} for point, each in offsets.items()}
    always = [point for point, kind in kinds.items() if point is not None and kind == {2}]
    maybe = [point for point, kind in kinds.items() if point is not None and kind == {1, 2}]
    for count in range(len(maybe) + 1):
        for chosen in combinations(maybe, count):
            branching = frozenset([*always, *chosen])
            if 1 + total_degree(branching) % 2 in kinds[None]:
                yield branching


def total_degree(branching: Branching) -> int:
    return sum(degree(polynomial.numerator) for polynomial in branching)


def root_slopes(field: FunctionField, branchings: Iterable[Branching]) -> Matrix:
    """The diagonal matrix of the logarithmic derivatives of the roots."""
    slopes = [sum((f.diff(0) / f for f in each), field.zero) / 2 for each in branchings]
    return Matrix.diagonal(field, slopes)
