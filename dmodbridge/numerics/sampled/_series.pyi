from collections.abc import Mapping, Sequence

_Dyadic = tuple[int, int, int]

class Rows:
    """Sparse rows N/q of rational functions. One thread may use them at a time.

    Row i has the polynomials from `first[i]` to `first[i + 1]`: q, and then N's entries, each in
    its `column`. Polynomial p has the coefficients from `start[p]` to `start[p + 1]`. The methods
    release the GIL, and raise `ZeroDivisionError` at a pole or if the precision is too low.
    """

    bits: int
    def __init__(
        self,
        first: Sequence[int],
        start: Sequence[int],
        column: Sequence[int],
        coefficients: Sequence[_Dyadic],
        bits: int,
    ) -> None: ...
    def times(self, point: _Dyadic, vector: Sequence[_Dyadic]) -> list[_Dyadic]:
        """(N/q)(point)·vector."""
    def step(self, centre: _Dyadic, step: _Dyadic, vector: Sequence[_Dyadic]) -> list[_Dyadic]:
        """F(centre + step) from F(centre), where q·F′ = N·F."""
    def moments(
        self,
        point: _Dyadic,
        vector: Sequence[_Dyadic],
        block_ends: Sequence[int],
        projectors: Mapping[int, Sequence[_Dyadic]],
        span: tuple[int, int, int],
        order: int,
        gain: float,
        probing: bool = False,
    ) -> tuple[list[_Dyadic], int]:
        """See _moments.h. The poles, and by how many bits the highest are below the largest."""
