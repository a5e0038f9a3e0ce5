from collections.abc import Sequence

from dmodbridge.numerics.sampled.layouts import RowLayout

_Dyadic = tuple[int, int, int]

BEST_FORM: int
"""The forms of the kernel are 0 (portable), 1 (AVX2) and 2 (AVX-512)."""
MOMENT_SPARE_BITS: int

class Vector:
    """Numbers with a value in each lane. They never change, and serve all rows of one batch."""

    def __len__(self) -> int: ...

class Rows:
    """Sparse rows N/q of rational functions, with a value of ε and a precision for each lane.

    One thread may use them at a time. The methods release the GIL, and raise `ZeroDivisionError`
    at a pole or if the precision is too low.
    """

    bits: int
    def __init__(
        self, layout: RowLayout, parameter: Sequence[_Dyadic], bits: Sequence[int], form: int = ...
    ) -> None: ...
    def vector(self, samples: Sequence[Sequence[_Dyadic]]) -> Vector:
        """The vector with a list of numbers for each lane, or with one list for all."""
    def samples(self, vector: Vector) -> list[list[_Dyadic]]:
        """The numbers of a vector, as a list for each lane."""
    def times(self, point: Sequence[_Dyadic], vector: Vector) -> Vector:
        """(N/q)(point)·vector."""
    def choose_line(self, start: Sequence[_Dyadic], direction: Sequence[_Dyadic]) -> None:
        """For several variables: let the steps go along start + x·direction."""
    def step(self, centre: _Dyadic, step: _Dyadic, vector: Vector) -> Vector:
        """F(centre + step) from F(centre), where q·dF/dx = N·F."""
    def moments(
        self,
        point: _Dyadic,
        vector: Vector,
        block_ends: Sequence[int],
        projectors: tuple[Sequence[tuple[int, int]], Vector],
        span: tuple[int, int, int],
        order: int,
        gain: float,
        probing: bool,
    ) -> tuple[Vector, bool]:
        """The poles of _moments.h, and whether a rough lane confirms one of the highest order.

        `projectors` has the s and the place in the matrix of each entry, and then the entries.
        """
